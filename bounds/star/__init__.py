"""The star relaxation.

Star r is the matrix S[i, j] = y_ri·y_rj over the other facilities: −1 where r stands between i
and j, and +1 elsewhere. A triple's three entries lie in a simplex, and each star is a cut
matrix: it is semidefinite and obeys the odd clique inequalities.

A star numbers the other facilities from 0, skipping r, and stores its upper triangle by rows.
"""

FEWEST_PACKED = 62  # Smaller instances' certificates list their numbers for a reader.
