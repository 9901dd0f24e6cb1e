"""A user's families of cuts during one run."""

from collections.abc import Iterable, Sequence
from itertools import islice
from math import comb

import numpy as np

from ..arrays import Floats, Ints
from ..errors import FalseCutError, InputError
from ..sdp.model import Rows
from ..tracker import Tracker
from .cut import Cut, CutFamily
from .cut_terms import as_rows
from .points import at_factor, left_sides, on_betweenness, with_order
from .solution import Point
from .validity import Enumerator, Worst, rounding, worst_among

_MOST_RETURNED = 1_000_000  # From one call.
_DRAWN = 200  # Random layouts, and as many next to the best, for rows on many facilities.
_TOLERANCE = 1e-9  # A row may miss a layout by this share of its size, and is then moved.


class OwnCuts:
    def __init__(self, tracker: Tracker, families: Sequence[CutFamily]) -> None:
        self._tracker, self._families = tracker, families
        self._enumerator = Enumerator(tracker.instance.n)
        # Rows that could not be tried on all layouts meet each one that the run finds later.
        self._unproved: list[tuple[CutFamily, list[Cut], Rows]] = []
        if families:
            tracker.layout_checks.append(self._check_layout)

    def __bool__(self) -> bool:
        return bool(self._families)

    @property
    def are_complete(self) -> bool:
        return all(family.complete for family in self._families)

    def violated(self, point: Point, least: float) -> Rows:
        """Rows on Y that passed the checks, the most violated first."""
        for array in (point.distances, point.betweenness, point.orders, point.factor):
            if array is not None:
                array.flags.writeable = False
        found = [self._of_family(family, point, least) for family in self._families]
        rows = found[0][0]
        for more, _ in found[1:]:
            rows = rows.then(more)
        return rows.only(np.argsort(-np.concatenate([own for _, own in found]), kind="stable"))

    def for_matrix(self, factor: Floats, fixed: int, held: Rows, most: int, least: float) -> Rows:
        """Those that are not `held` yet, for a matrix that may have a border."""
        if not self:
            return held.only(slice(0))
        point = at_factor(self._tracker.instance, factor, fixed)
        rows = with_order(self.violated(point, least), comb(point.n, 2), len(factor))
        return fresh(rows, held, most)

    def _of_family(self, family: CutFamily, point: Point, least: float) -> tuple[Rows, Floats]:
        try:
            found: Cut | Iterable[Cut] = family.separate(point) or ()
            cuts = list(islice([found] if isinstance(found, Cut) else found, _MOST_RETURNED))
        except Exception as error:
            lacks = "; an LP's point has no matrix, factor or orders" * (point.factor is None)
            hint = lacks * ("NoneType" in str(error))
            raise RuntimeError(f"the cuts {family!r} raised {error!r}{hint}") from error
        try:
            rows = as_rows(cuts, point.widths)
            violations = rows.rhs - _left_sides(rows, point)
        except ValueError as error:
            raise InputError(
                f"the cuts {family!r} gave a row that cannot be used: {error}"
            ) from None
        worst = self._enumerator.worst(rows)
        if len(unproved := np.flatnonzero(np.isnan(worst.values))):
            drawn = worst_among(rows.only(unproved), self._some_layouts())
            worst.values[unproved], worst.layouts[unproved] = drawn
        _refuse_any(family, cuts, rows, worst)
        rows = rows._replace(rhs=np.minimum(rows.rhs, worst.values) - rounding(rows))
        kept = np.flatnonzero(violations > least)
        self._tracker.count("own_rows", len(kept))
        if len(unproved := np.intersect1d(unproved, kept)):
            self._unproved.append((family, [cuts[at] for at in unproved], rows.only(unproved)))
            self._tracker.count("own_rows_unproved", len(unproved))
        return rows.only(kept), violations[kept]

    def _some_layouts(self) -> Ints:
        rng, best = self._tracker.rng, self._tracker.layout
        layouts = [best, *(rng.permutation(best) for _ in range(_DRAWN))]
        for taken, put in rng.integers(len(best), size=(_DRAWN, 2)):
            layouts.append(np.insert(np.delete(best, taken), put, best[taken]))
        return np.array(layouts)

    def _check_layout(self, layout: Ints) -> None:
        for family, cuts, rows in self._unproved:
            _refuse_any(family, cuts, rows, worst_among(rows, layout[None]))


def fresh(rows: Rows, held: Rows, most: int) -> Rows:
    """The first few that are neither held already nor repeated."""
    keys = _keys(rows)
    first = np.sort(np.unique(keys, return_index=True)[1])
    return rows.only(first[~np.isin(keys[first], _keys(held))][:most])


def _keys(rows: Rows) -> Ints:
    """A hash of each row's terms, whatever their order."""
    matrix = rows.matrix
    terms = (matrix.indices.astype(np.uint64) << 24) + (matrix.data * 2**20).round().astype(
        int
    ).view(np.uint64)
    for shift, odd in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        terms = (terms ^ (terms >> shift)) * np.uint64(odd)
    sums = np.diff(np.cumsum(np.append(np.uint64(0), terms ^ (terms >> 31)))[matrix.indptr])
    return np.asarray(sums.view(np.int64) + (rows.rhs * 2**20).round().astype(np.int64))


def _left_sides(rows: Rows, point: Point) -> Floats:
    if point.factor is None:
        assert point.betweenness is not None
        cuts = on_betweenness(rows, point.n)
        return np.asarray(cuts.coefficients @ point.betweenness.ravel() + rows.rhs - cuts.sides)
    return left_sides(rows, point.factor)


def _refuse_any(family: CutFamily, cuts: list[Cut], rows: Rows, worst: Worst) -> None:
    size = abs(rows.matrix).sum(axis=1) + np.abs(rows.rhs)
    for at in np.flatnonzero(worst.values < rows.rhs - _TOLERANCE * size)[:1]:
        raise FalseCutError(
            f"the cuts {family!r} are not valid: {cuts[at]!r} cuts off the layout "
            f"{worst.layouts[at].tolist()} (from left to right, numbered from 0)"
        )
