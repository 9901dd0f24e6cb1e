"""Problems that are given by their middle costs: weighted betweenness, and seriation."""

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from .arrays import EPSILON, Floats, Ints
from .decimals import common_unit
from .errors import InputError, TooLargeError
from .instance import LARGEST_VALUE, SMALLEST_VALUE
from .names import checked_names
from .problem import Objective, Problem
from .rules.rule import Rule
from .rules.ruleset import Rules

MAX_OBJECTS = 300  # Their n³ costs take 0.2 GB.
_LARGEST_WHOLE = 2.0**50
_ROUNDING = 1e-14


class MiddleCosts(Problem):
    """`costs[k, i, j]` is for k between i and j, less the least of that triple's three.

    `given` holds the user's own numbers, from which the verifier works the costs out again.
    """

    def __init__(self, objective: Objective, given: Floats, names: Any, name: str) -> None:
        n = len(given)
        super().__init__(n, None if names is None else checked_names(names, n), name)
        self.objective, self.given = objective, given
        self.lengths = self.widths = np.ones(n)
        self.rules = Rules(self.lengths, 0.0)
        values, unit = in_whole_units(given)
        if objective == "betweenness":
            self._take(values.copy(), unit)
            return
        costs = np.empty((n, n, n))
        for k, row in enumerate(values):
            excess = row[:, None] - values  # Of d_ik over d_ij.
            costs[k] = np.maximum(excess, 0) if objective.endswith("deviations") else excess > 0
            costs[k] += costs[k].T.copy()
        self._take(costs, unit if objective.endswith("deviations") else Fraction(1))

    def _take(self, costs: Floats, unit: Fraction, constant: float = 0.0) -> None:
        """All are whole numbers of `unit`, unless that is 0."""
        at = np.arange(self.n)
        costs[at, at] = costs[at, :, at] = costs[:, at, at] = 0
        largest = max(costs.max(), -costs.min())
        least = np.minimum(costs, costs.transpose(1, 0, 2))
        np.minimum(least, costs.transpose(2, 1, 0), out=least)
        costs -= least
        least = least[(at[:, None, None] < at[:, None]) & (at[:, None] < at)]
        size, scale = np.abs(least).sum() + abs(constant), unit or Fraction(1)
        self._step = 0.0
        if unit and max(largest, size) < _LARGEST_WHOLE:
            self._step = float(unit * int(np.gcd.reduce(np.unique(costs).astype(int))))
        else:
            self.noise = float(self.n * EPSILON * size * scale)
        floor = float((Fraction(math.fsum(least)) + Fraction(constant)) * scale)
        self._unit = unit
        self._constant, self.offset = max(floor, 0.0), min(floor, 0.0)
        costs *= scale.numerator
        costs /= scale.denominator
        self.costs = costs
        self._least = least * float(scale)

    @property
    def constant(self) -> float:
        return self._constant

    @property
    def taken_out(self) -> Floats:
        return self._least

    def middle_costs(self, middle: Ints, one: Ints, other: Ints) -> Floats:
        return np.asarray(self.costs[middle, one, other])

    def price(self, layout: Ints) -> float:
        place = np.argsort(layout)
        is_left, is_right = (
            own.astype(float) for own in (place < place[:, None], place > place[:, None])
        )
        return self._constant + float((is_left[:, None] @ self.costs @ is_right[:, :, None]).sum())

    def with_offset(self, cost: float) -> float:
        """0.1 + 0.2 − 0.3 is 0: a sum's rounding must not be all that is left of it."""
        total = cost + self.offset
        if not (self.offset and self._unit and math.isfinite(total)):
            return total
        nearest = float(round(Fraction(total) / self._unit) * self._unit)
        return nearest if abs(nearest - total) <= _ROUNDING * max(cost, -self.offset) else total

    @cached_property
    def most_between(self) -> float:
        return float(self.costs.sum())

    @property
    def cost_step(self) -> float:
        return self._step

    def _deciding_bytes(self) -> bytes:
        return self.objective.encode() + (self.given + 0.0).astype("<f8").tobytes()

    def _set_rules(self, rules: Iterable[Rule]) -> None:
        rules = list(rules)
        if self.objective != "distance" and any(
            r.kind == "apart" and r.value is not None for r in rules
        ):
            raise InputError("objects have no lengths, so a rule 'apart' takes no room")
        super()._set_rules(rules)


def betweenness(costs: Any, names: Any = None, *, name: str = "betweenness") -> MiddleCosts:
    """The problem in which k between i and j costs `costs[k, i, j]`, which may be negative.

    The array is symmetric in i and j, or gives each cost on one side and 0 on the other.
    """
    shape = np.shape(costs) if hasattr(costs, "shape") else None
    check_objects(shape[0] if shape else len(costs) if hasattr(costs, "__len__") else 1)
    given = _checked(costs, "costs")
    if given.ndim != 3 or len(set(given.shape)) != 1:
        raise InputError(f"the costs must be an n by n by n array, not of shape {given.shape}")
    at = np.arange(len(given))
    given[at, at] = given[at, :, at] = given[:, at, at] = 0
    return MiddleCosts("betweenness", _symmetric(given, "costs"), names, name)


def seriation(
    dissimilarities: Any, names: Any = None, *, deviations: bool = False, name: str = "seriation"
) -> MiddleCosts:
    """The problem of the fewest anti-Robinson events, or of their least `deviations`.

    It takes a square or triangular matrix, a pandas frame, or SciPy's condensed distances.
    """
    if hasattr(dissimilarities, "columns"):
        labels = list(dissimilarities.columns)
        if set(labels) == set(dissimilarities.index):
            dissimilarities = dissimilarities.loc[labels]
        names = [*map(str, labels)] if names is None else names
    given = _checked(dissimilarities, "dissimilarities")
    if given.ndim == 1 and math.comb(n := math.isqrt(2 * len(given)) + 1, 2) == len(given):
        check_objects(n)
        condensed, given = given, np.zeros((n, n))
        given[np.triu_indices(n, 1)] = condensed
    if given.ndim != 2 or len(given) != given.shape[1]:
        raise InputError(f"dissimilarities of shape {given.shape} are neither square nor condensed")
    check_objects(len(given))
    np.fill_diagonal(given, 0)
    objective: Objective = "anti-robinson-deviations" if deviations else "anti-robinson"
    return MiddleCosts(objective, _symmetric(given, "dissimilarities"), names, name)


def check_objects(n: int) -> None:
    if n < 1:
        raise InputError("a problem needs at least one object")
    if n > MAX_OBJECTS:
        raise TooLargeError(f"{n} objects are more than this objective's limit of {MAX_OBJECTS}")


def in_whole_units(values: Floats) -> tuple[Floats, Fraction]:
    """So that sums and differences are exact. Without a unit they are as given, and it is 0."""
    unit = common_unit(np.unique(np.abs(values)))
    return (np.rint(values / float(unit)) if unit else values), unit


def _checked(values: Any, what: str) -> Floats:
    try:
        array = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"the {what} must be numbers, in rows of equal length: {error}") from None
    size = np.abs(array)
    for at in np.argwhere((size != 0) & ~((size >= SMALLEST_VALUE) & (size <= LARGEST_VALUE)))[:1]:
        limits = f"0, or of a size from {SMALLEST_VALUE:g} to {LARGEST_VALUE:g}"
        raise InputError(f"{what}{at.tolist()} is {array[tuple(at)]:g}, and must be {limits}")
    return array


def _symmetric(given: Floats, what: str) -> Floats:
    """In the last two indices. Numbers are only chosen, never computed."""
    turned = given.swapaxes(-1, -2)
    differs = ~np.isclose(given, turned, rtol=1e-12, atol=0)
    if differs.any() and ((given != 0) & (turned != 0)).any():
        at = np.argwhere(differs)[0].tolist()
        other = [*at[:-2], at[-1], at[-2]]
        raise InputError(
            f"{what}{at} is {given[*at]:g} and {what}{other} is {given[*other]:g}; "
            "they must be equal, or all on one side 0"
        )
    return np.where(np.abs(given) >= np.abs(turned), given, turned)
