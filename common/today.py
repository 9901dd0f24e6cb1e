"""Today's layout, and plans for it: orders with free stretches, in exact numbers."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from .decimals import as_written
from .errors import InputError

_NOISE = Fraction(1, 10**11)  # Of the row: a gap or an overlap that only rounding has made.


class Arrangement(NamedTuple):
    order: tuple[int, ...]  # From 0.
    # What is free before each facility and after the last, beyond the clearance.
    free: tuple[Fraction, ...]

    @staticmethod
    def packed(order: Sequence[int]) -> "Arrangement":
        return Arrangement(tuple(order), (Fraction(0),) * (len(order) + 1))

    def lefts(self, widths: Sequence[Fraction]) -> list[Fraction]:
        """By facility, its left edge from the row's start. `widths` include the clearance."""
        lefts, edge = [Fraction(0)] * len(self.order), Fraction(0)
        for f, free in zip(self.order, self.free, strict=False):
            lefts[f] = edge + free
            edge = lefts[f] + widths[f]
        return lefts


class Today(NamedTuple):
    arrangement: Arrangement  # It has the new facilities at its right end.
    start: Fraction = Fraction(0)  # Of the row, in the user's positions.
    new: frozenset[int] = frozenset()  # They stand nowhere yet, so placing one is no move.
    gone: tuple[str, ...] = ()  # The names of those that are to go.

    @property
    def stretches(self) -> list[Fraction]:
        return [free for free in self.arrangement.free if free]


def exact_widths(lengths: Sequence[float], clearance: float) -> list[Fraction]:
    return [as_written(length) + as_written(clearance) for length in lengths]


def today_at(
    lefts: Mapping[int, Fraction],
    lengths: Sequence[float],
    clearance: float,
    labels: Sequence[str],
    gone: Sequence[tuple[str, Fraction, Fraction]] = (),
) -> Today:
    """From left edges. Each one that is `gone` has a name, a left edge and a length.

    The row reaches from the first edge to the last, as nothing is known of the floor beyond.
    """
    gap = as_written(clearance)
    spans = [(left, left + as_written(lengths[f]) + gap, f) for f, left in lefts.items()]
    ends = [(left, left + length + gap) for _, left, length in gone]
    ends += [(left, right) for left, right, _ in spans]
    start, end = min(left for left, _ in ends), max(right for _, right in ends)
    noise, free = _NOISE * (end - start + abs(start)), []
    for (_, right, one), (left, _, other) in pairwise(
        [(start, start, -1), *sorted(spans), (end, end, -1)]
    ):
        if left < right - noise:
            both, room = f"'{labels[one]}' and '{labels[other]}'", left - right + gap
            if room < -noise:
                raise InputError(f"{both} overlap by {float(-room):g}")
            raise InputError(
                f"{both} stand {max(float(room), 0):g} apart, which is less than the clearance "
                f"of {clearance:g}"
            )
        free.append(left - right if left > right + noise else Fraction(0))
    new = [f for f in range(len(labels)) if f not in lefts]
    order = (*(f for _, _, f in sorted(spans)), *new)
    arrangement = Arrangement(order, (*free[:-1], *[Fraction(0)] * len(new), free[-1]))
    return Today(arrangement, start, frozenset(new), tuple(name for name, _, _ in gone))
