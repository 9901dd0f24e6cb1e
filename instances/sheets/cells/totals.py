"""A total is one because it adds up, whatever it is called."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ....common.arrays import Floats
from ....common.decimals import decimal_scale


def slack(values: Floats) -> float:
    """How far each term may be off, since a sheet that is saved as shown has rounded it."""
    finite = values[np.isfinite(values)]
    scale = decimal_scale(finite[:: len(finite) // 10_000 + 1])
    return 0.5 / scale if scale and scale > 1 else 0.0


def adds_up(total: Any, parts: Any, terms: Any = 0, each: float = 0.0) -> Any:
    with np.errstate(invalid="ignore"):
        return np.abs(total - parts) <= 1e-9 * np.abs(total) + each * (terms + 1)


class Line(NamedTuple):
    """A column of a chart, or a row of it turned."""

    is_called_total: bool
    may_be_total: bool
    is_margin: bool  # The last, and with no line of its name across.
    stated: Any  # The cells that must add up. A blank corner need not.


def total_columns(values: Floats, lines: Sequence[Line]) -> set[int]:
    """The columns that add up the others, or a run of their neighbours. Words count as 0."""
    found: set[int] = set()
    each, sums = slack(values), values.sum(axis=0)
    is_part = np.array([not line.is_called_total for line in lines])
    for column, line in enumerate(lines):
        if not line.may_be_total or not (line.is_called_total or values[:, column].any()):
            continue
        beside = values[line.stated, max(column - 1, 0) : column + 2]
        is_exceeded = (beside > values[line.stated, column, None]).any(axis=0)
        if not line.is_called_total and is_exceeded.sum() == beside.shape[1] - 1:
            continue  # Each neighbour is somewhere larger, so neither is among its terms.
        own, tolerance = values[line.stated, column], each * line.is_called_total
        # Sums over whole columns rule most runs out at once.
        weights = sums - values[~line.stated].sum(axis=0)
        for parts in _runs(column, is_part, found, weights, tolerance * values.size):
            terms = values[np.ix_(line.stated, parts)]
            times = np.count_nonzero(terms, axis=1)
            if adds_up(own, terms.sum(axis=1), times, tolerance).all() and (
                line.is_called_total or _is_no_chance(terms, times, line.is_margin)
            ):
                found.add(column)
                is_part[column] = False
                break
    return found


def _runs(column: int, is_part: Any, found: set[int], weights: Floats, off: float) -> Iterator[Any]:
    parts = np.flatnonzero(is_part)
    before, after = parts[parts < column], parts[parts > column]
    since = before[before > max(found, default=-1)]
    runs = [np.append(before, after), before, since]
    for side in (before[::-1], after):
        fits = adds_up(weights[column], np.cumsum(weights[side]), 0, off)
        runs += [side[: last + 1] for last in np.flatnonzero(fits)[:3]]
    return (run for run in runs if adds_up(weights[column], weights[run].sum(), 0, off))


def _is_no_chance(terms: Floats, times: Any, is_margin: bool) -> bool:
    """A facility may well copy another's flows, but hardly add up several."""
    rows, columns = np.count_nonzero(times), np.count_nonzero(terms.any(axis=0))
    return bool(columns > 1 and (is_margin or rows >= (2 if times.max() > 1 else 3)))
