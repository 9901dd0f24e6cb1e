"""What a certificate is read into. The bounds see these values, and never its JSON."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple


class Star(NamedTuple):
    """Vectors b over the facilities. Each stands for the square of Σ b_i·y_i."""

    factor: list[list[int]]  # Each of its columns is a b.
    # A multiplier, and an odd number of members: 2i for a +1 in b_i, and 2i + 1 for a −1.
    cuts: list[tuple[int, Sequence[int]]]
    shift: int = 0  # All is to be multiplied by 4 to this power.


class Stars(NamedTuple):
    scale: Fraction  # The cost that one unit of a multiplier stands for.
    stars: list[Callable[[], Star]]  # Each is read in its turn, as all would not fit the memory.
    rules: list[int] | None


class Matrix(NamedTuple):
    scale: Fraction
    cycles: list[int]
    cuts: list[list[int]]  # A multiplier, and an odd number of signed pairs.
    factor: list[list[int]]


class Parabola(NamedTuple):
    slope: Fraction
    until: Fraction
    diagonal: list[Fraction]


class Spectral(NamedTuple):
    pieces: list[Parabola]


class Sender(NamedTuple):
    stars: list[tuple[int, list[int]]]  # A multiplier, and the receivers.
    arcs: list[int]  # n times the tail, plus the head.
    amounts: list[int]


class Spreading(NamedTuple):
    scale: Fraction  # The flow that one unit of an amount stands for.
    weight: Fraction  # Likewise for a multiplier, between two facilities of length 1.
    cliques: list[tuple[int, list[int]]]
    senders: list[Callable[[], Sender]]  # One for each facility, read in its turn.


class Subsets(NamedTuple):
    """The verifier works out the optimum."""


class Moves(NamedTuple):
    """The verifier works out the optimum among the layouts that today's allows."""

    price: Fraction


class Neighbours(NamedTuple):
    """The verifier works out a cheap bound."""


class Split(NamedTuple):
    kind: str
    facilities: list[int]


class Symmetry(NamedTuple):
    mirror: list[int]
    twins: list[list[int]]


class Branch(NamedTuple):
    split: Split | Symmetry
    proof: Stars | None


class Leaf(NamedTuple):
    proof: Callable[[], Stars | Matrix] | None  # It is read by the process that bounds the leaf.


class Tree(NamedTuple):
    nodes: Iterator[Branch | Leaf]  # Each before its children.


class Part(NamedTuple):
    facilities: list[int]
    lower_bound: Fraction
    proof: "Proof"


class Parts(NamedTuple):
    parts: list[Part]


Multipliers = Stars | Matrix | Spectral | Spreading | Tree
Proof = Multipliers | Subsets | Neighbours | Parts


class Certificate(NamedTuple):
    order: list[int]
    cost: Fraction
    lower_bound: Fraction
    proof: Proof | Moves
    stretches: list[int] | None
