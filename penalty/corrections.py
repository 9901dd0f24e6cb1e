"""L-BFGS's memory, and the direction that it gives.

With a million cuts, reading the memory takes longer than the dual function. So it is held in 16
bits, and the two-loop recursion runs on its inner products, which takes two passes over it in all
(Chen, Wang and Zhou, Large-scale L-BFGS using MapReduce, 2014).
"""

from functools import partial

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.kernels.compiled import fast_kernel, inline_kernel
from ..common.kernels.lanes import item
from ..common.kernels.sync import meet, share
from ..common.kernels.team import Team

_BLOCK = 2048  # Variables that stay in the first cache while all corrections pass them.
_STEP, _CHANGE = 0, 1
_UPPER, _HALF = np.uint32(0xFFFF0000), np.uint32(16)


class Memory:
    """The last steps, and how they changed the gradient of the variables that they moved."""

    def __init__(self, corrections: int, variables: int, team: Team | None = None) -> None:
        self.team, places = team or Team(1), corrections + 1  # One more, for the step on trial.
        self._pairs = np.zeros(
            (places, variables), np.uint32
        )  # A step's 16 bits, then its change's.
        # Each member's share of each vector's product with each later change, and the gradient.
        self._products = np.zeros((self.team.size, places + 1, 2, places))
        self.stored = self.multiplied = 0  # How many pairs there were, and which have products.

    def __len__(self) -> int:
        return len(self._pairs) - 1

    @property
    def history(self) -> tuple[Ints, Floats, int, int]:
        return self._pairs, self._products, self.stored, min(self.multiplied, self.stored)

    def note(self, point: Floats, trial: Floats, gradient: Floats, new_gradient: Floats) -> float:
        """Write the next pair, to count once `stored` is raised. Return the slope at its end."""
        pair = self._pairs[self.stored % (len(self) + 1)]
        return _note(point, trial, gradient, new_gradient, pair)

    def follow(self, origins: Ints) -> None:
        """Each variable is now the one numbered in `origins`, or new where that is −1."""
        old, self._pairs = self._pairs, np.empty((len(self) + 1, len(origins)), np.uint32)
        self.team.each(partial(_follow, old, self._pairs, origins.astype(np.int32), self.team.size))
        self.multiplied = 0


@fast_kernel
def descend(
    pairs: Ints,
    products: Floats,
    stored: int,
    multiplied: int,
    point: Floats,
    gradient: Floats,
    free: int,
    direction: Floats,
    gate: Ints,
    member: int,
    members: int,
) -> None:
    """Fill a member's share of `direction`. Variables from `free` on may be held at zero."""
    places, own = len(pairs), products[member]
    oldest, a, b = (
        max(stored - places + 1, 0),
        np.empty(_BLOCK, np.float32),
        np.empty(_BLOCK, np.float32),
    )
    first, last = share(len(point), member, members)
    # Each sweep multiplies by the gradient, and by one change whose products are not yet known.
    sweeps = range(max(min(multiplied, stored - 1), oldest), stored)
    for place in range(places):
        own[places, _STEP, place] = own[places, _CHANGE, place] = 0
        for later in sweeps:
            own[later % places, _STEP, place] = own[later % places, _CHANGE, place] = 0
    for start in range(first, last, _BLOCK):
        end = min(start + _BLOCK, last)
        here, slope = point[start:end], gradient[start:end]
        for i in range(len(slope)):
            a[i] = slope[i] * _moves(i < free - start, here[i], slope[i])
        for later in sweeps:
            row, pair = later % places, pairs[later % places][start:end]
            for i in range(len(pair)):
                b[i] = _change(pair[i])
            for earlier in range(oldest, later + 1):
                place, pair = earlier % places, pairs[earlier % places][start:end]
                step_a = step_b = change_a = change_b = np.float32(0)
                for i in range(len(pair)):
                    step, change = _step(pair[i]), _change(pair[i])
                    step_a, change_a = step_a + step * a[i], change_a + change * a[i]
                    step_b, change_b = step_b + step * b[i], change_b + change * b[i]
                own[row, _STEP, place] += step_b
                own[row, _CHANGE, place] += change_b
                if later == stored - 1:
                    own[places, _STEP, place] += step_a
                    own[places, _CHANGE, place] += change_a
    meet(gate, members)
    weights, scale = _two_loops(products, oldest, stored)
    for start in range(first, last, _BLOCK):
        end = min(start + _BLOCK, last)
        here, slope, way = point[start:end], gradient[start:end], direction[start:end]
        for i in range(len(slope)):
            a[i] = np.float32(scale) * slope[i]
        for earlier in range(oldest, stored):
            place, pair = earlier % places, pairs[earlier % places][start:end]
            step, change = (
                np.float32(weights[_STEP, place]),
                np.float32(scale * weights[_CHANGE, place]),
            )
            for i in range(len(pair)):
                a[i] += step * _step(pair[i]) - change * _change(pair[i])
        for i in range(len(slope)):
            way[i] = -a[i] * _moves(i < free - start, here[i], slope[i])


@fast_kernel
def _two_loops(shares: Floats, oldest: int, stored: int) -> tuple[Floats, float]:
    """The inverse Hessian times g is scale·(g − Σ weight·change) + Σ weight·step."""
    places = shares.shape[3]
    products, weights, scale = np.zeros(shares.shape[1:]), np.zeros((2, places)), 0.0
    for member in range(len(shares)):
        for row in range(places + 1):
            for place in range(places):
                products[row, _STEP, place] += shares[member, row, _STEP, place]
                products[row, _CHANGE, place] += shares[member, row, _CHANGE, place]
    for turn in range(2 * (stored - oldest)):
        is_back = turn < stored - oldest
        number = stored - 1 - turn if is_back else turn - stored + 2 * oldest
        i = number % places
        curvature, square = products[i, _STEP, i], products[i, _CHANGE, i]
        if not (curvature > 1e-6 * square and square > 1e-30):
            continue
        if is_back:
            along, scale = products[places, _STEP, i], scale or curvature / square
            for later in range(number + 1, stored):
                along -= weights[_CHANGE, later % places] * products[later % places, _STEP, i]
            weights[_CHANGE, i] = along / curvature
        else:
            along = scale * products[places, _CHANGE, i]
            for other in range(oldest, stored):
                j = other % places
                both = products[i, _CHANGE, j] if other < number else products[j, _CHANGE, i]
                along -= scale * weights[_CHANGE, j] * both
                along += weights[_STEP, j] * products[i, _STEP, j] if other < number else 0
            weights[_STEP, i] = weights[_CHANGE, i] - along / curvature
    return weights, scale or 1.0


@fast_kernel
def _note(
    point: Floats, trial: Floats, gradient: Floats, new_gradient: Floats, pair: Ints
) -> float:
    slope = np.float32(0)
    for i in range(len(pair)):
        step = np.float32(trial[i] - point[i])
        change = np.float32((new_gradient[i] - gradient[i]) * np.float32(step != 0))
        pair[i] = np.uint32(_rounded(step) & _UPPER | _rounded(change) >> _HALF)
        slope += new_gradient[i] * step
    return float(slope)


@fast_kernel
def _follow(old: Ints, new: Ints, origins: Ints, members: int, member: int) -> None:
    for place in range(member, len(old), members):
        source, target = old[place], new[place]
        for i in range(len(origins)):
            target[i] = item(source, max(origins[i], 0)) * (origins[i] >= 0)


@inline_kernel
def _moves(is_free: bool, value: float, slope: float) -> np.float32:
    return np.float32(is_free | (value > 0) | (slope <= 0))


@inline_kernel
def _step(pair: np.uint32) -> np.float32:
    return np.uint32(pair & _UPPER).view(np.float32)


@inline_kernel
def _change(pair: np.uint32) -> np.float32:
    return np.uint32(pair << _HALF).view(np.float32)


@inline_kernel
def _rounded(value: np.float32) -> np.uint32:
    """Its upper half is the nearest bfloat16."""
    return np.uint32(np.float32(value).view(np.uint32) + 0x8000)
