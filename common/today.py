"""Today's layout, and plans for it: orders with free stretches, in exact numbers."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher
from fractions import Fraction
from itertools import pairwise
from numbers import Integral, Real
from typing import Any, NamedTuple, Protocol

from .arrays import Floats
from .decimals import as_written
from .errors import InputError
from .names import Directory, key, tidy

HALF = Fraction(1, 2)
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
    closed_up: tuple[str, ...] = ()  # Those of them that leave no room, as none is known.

    @property
    def stretches(self) -> list[Fraction]:
        return [free for free in self.arrangement.free if free]

    def notes(self, labels: Sequence[str]) -> list[str]:
        new = [labels[f] for f in sorted(self.new)]
        return [
            f"'{name}' is not in today's layout, so it is new: for today's cost it stands at the "
            "right end, which lengthens the row, and placing it is no move"
            for name in new
        ] + [
            f"'{name}' is in today's layout but not in the flows, so it goes" for name in self.gone
        ]

    def guesses(self) -> list[str]:
        names = ", ".join(f"'{name}'" for name in self.closed_up)
        return [
            f"today's row was taken as closed up where {names} stood. If so, say it by leaving "
            "that out of today's layout. Otherwise give today's layout with positions or lengths"
        ] * bool(names)


class _Plant(Protocol):
    @property
    def objective(self) -> str: ...
    @property
    def directory(self) -> Directory: ...

    names: tuple[str, ...] | None
    labels: tuple[str, ...]
    lengths: Floats
    clearance: float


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


def facilities_in(plant: _Plant, given: Sequence[object]) -> list[int | None]:
    """None for one that is to go. Only names can tell that, or that another is new."""
    directory, known = plant.directory, {*map(key, plant.labels)}
    is_by_number = all(isinstance(name, Real) for name in given) or (
        all(key(name).isdecimal() for name in given) and not any(map(str.isdecimal, known))
    )
    if plant.objective != "distance" or not plant.names or is_by_number:
        return [*directory.order(given)]
    found = [directory.find(name) if directory.has(name) else None for name in given]
    counts = Counter(f for f in found if f is not None)
    for f in (f for f, count in counts.items() if count > 1):
        raise InputError(f"'{plant.labels[f]}' stands twice in the order")
    unknown = [tidy(name) for name, f in zip(given, found, strict=True) if f is None]
    missing = [label for f, label in enumerate(plant.labels) if f not in counts]
    if 2 * len(counts) < max(len(given), directory.n):
        odd = f"no facility is called '{unknown[0]}'" if unknown else f"'{missing[0]}' is missing"
        raise InputError(
            f"only {len(counts)} of its {len(given)} names are among the {directory.n} "
            f"facilities; {odd}"
        )
    for at, name in enumerate(unknown):
        if not name or key(name) in map(key, unknown[:at]):
            raise InputError(f"'{name}' stands twice in the order" if name else "a name is empty")
        for label in (label for label in missing if _may_be_misspelt(name, label)):
            raise InputError(
                f"no facility is called '{name}'; did you mean '{label}'? If it is another, "
                "which is to go, give it a name unlike that"
            )
    return found


def _may_be_misspelt(*names: str) -> bool:
    """Lathe 1 and Lathe 2 differ on purpose."""
    numbers = [re.findall(r"0*(\d+)", name) for name in names]
    if all(numbers) and numbers[0] != numbers[1]:
        return False
    one, other = (re.findall(r"[^\W\d_]+|[1-9]\d*", key(name)[:200]) for name in names)
    first, second = "".join(one), "".join(other)
    is_part = {*one} <= {*other} or {*other} <= {*one} or sorted(first) == sorted(second)
    return is_part or SequenceMatcher(None, first, second).ratio() >= 0.72


def today_placed(
    plant: _Plant,
    names: Sequence[object],
    positions: Sequence[Fraction],
    side: Fraction = HALF,
    sizes: Mapping[int, Fraction] | None = None,
) -> Today:
    """`side` of each length lies left of its position. `sizes` go by the place in `names`."""
    lefts, gone = {}, []
    for at, f in enumerate(facilities_in(plant, names)):
        if f is None:
            size = (sizes or {}).get(at, Fraction(0))
            gone.append((tidy(names[at]), positions[at] - side * size, size))
        else:
            lefts[f] = positions[at] - side * as_written(plant.lengths[f])
    return today_at(lefts, plant.lengths.tolist(), plant.clearance, plant.labels, gone)


def today_in_order(
    plant: _Plant, names: Sequence[object], sizes: Mapping[int, Fraction] | None = None
) -> Today:
    """Side by side from 0. One that is to go leaves its room if it is among the `sizes`."""
    found, sizes = facilities_in(plant, names), sizes or {}
    order, free = [], [Fraction(0)]
    for at, f in enumerate(found):
        if f is not None:
            order.append(f)
            free.append(Fraction(0))
        elif at in sizes:
            free[-1] += sizes[at] + as_written(plant.clearance)
    new = sorted({*range(len(plant.labels))} - {*order})
    free[-1:-1] = [Fraction(0)] * len(new)
    gone = {at: tidy(names[at]) for at, f in enumerate(found) if f is None}
    closed_up = tuple(name for at, name in gone.items() if at not in sizes)
    arrangement = Arrangement((*order, *new), tuple(free))
    return Today(arrangement, Fraction(0), frozenset(new), tuple(gone.values()), closed_up)


def today_from(plant: _Plant, given: Any) -> Today:
    """From an order, or from a mapping or a series of centres."""
    values = list(given.values() if isinstance(given, Mapping) else given)
    is_series = hasattr(given, "iloc") and all(isinstance(value, Real) for value in values)
    if is_series and all(isinstance(label, Integral) for label in given.index):
        is_series = 0 not in given.index and sorted(values) != [*range(1, len(values) + 1)]
    if not (is_series or isinstance(given, Mapping)):
        return today_in_order(plant, values)
    for name, centre in given.items():
        if not (isinstance(centre, Real) and math.isfinite(centre)):
            raise InputError(f"the centre of '{name}' must be a number, not {centre!r}")
    pairs = sorted(given.items(), key=lambda pair: pair[1])
    # Whole numbers are names here if the facilities have such names.
    names = [str(name) for name, _ in pairs]
    if plant.objective != "distance":
        return today_in_order(plant, names)
    return today_placed(plant, names, [as_written(centre) for _, centre in pairs])
