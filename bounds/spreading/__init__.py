"""The spreading bound: the distance polytope of §2.2, with one variable for each flow.

Flow e has a length d_e ≥ (l_i + l_j)/2, and D is the shortest paths under d. In a row, each sender
s sends l_s·l_t to each other member t of a set S, along fixed paths. Every layout carries that at
least as far as

    l_s·(l(S)²/4 + l_s·l(S)/2)    if the only sender stands outside S: a star;
    (l(S)³ − Σ l_t³)/3            if all of S send: a clique.

Multipliers under which no flow carries more than its own weight prove a bound.
"""
