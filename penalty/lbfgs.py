"""Minimising a smooth convex function over variables that are non-negative from `free` on.

Both optimisers evaluate through `function`, ask `stop` after each step, and return a point
that they evaluated last.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.kernels.compiled import fast_kernel, kernel
from ..common.kernels.lanes import item
from ..common.kernels.sync import meet, share, together
from ..common.kernels.team import Team

Function = Callable[[Floats], tuple[float, Floats]]
Stop = Callable[[Floats], bool]

_TRIALS = 6
_OVERSHOOT = 0.9
_LINE = 16  # Each member adds up in cache lines of its own,
_SLOPE, _MOVED = 3, 4  # and leaves these two there.


class Memory:
    """The last steps, and the changes that they made to the gradient."""

    def __init__(self, corrections: int, variables: int, team: Team | None = None) -> None:
        # One more place than corrections, for the step that is being tried.
        self.pairs = np.zeros((2, corrections + 1, variables), np.float32)
        self.stored = 0
        self.team = team or Team(1)

    def __len__(self) -> int:
        return len(self.pairs[0]) - 1

    @property
    def next_pair(self) -> Floats:
        return self.pairs[:, self.stored % (len(self) + 1)]

    def follow(self, origins: Ints) -> None:
        """Each variable is now the one numbered in `origins`, or new where that is −1."""
        old, self.pairs = self.pairs, np.empty((2, len(self) + 1, len(origins)), np.float32)
        self.team.each(partial(_follow, old, self.pairs, origins, self.team.size))


def minimise_compiled(
    function: Function, point: Floats, free: int, memory: Memory, stop: Stop
) -> Floats:
    """L-BFGS-B with the active set read from the gradient, in place of the Cauchy search.

    The line search reads only slopes. Near the optimum, differences of the function's value
    drown in the noise of a single-precision projection long before its gradient does.
    """
    team, point, trial = memory.team, point.copy(), np.empty_like(point)
    work = np.empty((2, len(point)), np.float32)
    sums = np.zeros((2, team.size, _LINE))

    def slope_at(place: Floats) -> Floats:
        return function(place)[1].astype(np.float32, copy=False)

    def try_step(length: float, member: int, gate: Ints) -> None:
        history = memory.pairs, memory.stored
        _try(point, gradient, free, *history, length, work, trial, sums, gate, member, team.size)

    gradient = slope_at(point)
    while True:
        length, (step, change) = 1.0, memory.next_pair
        for _ in range(_TRIALS):
            together(team, 0, partial(try_step, length))
            before, moved = sums[0, :, _SLOPE].sum(), sums[0, :, _MOVED].any()
            if before >= 0 and moved:  # Clipping has turned the step uphill.
                length /= 4
                continue
            new_gradient = slope_at(trial)
            after = _slope_after(gradient, new_gradient, step, change)
            if after <= -_OVERSHOOT * before:
                break
            length *= max(before / (before - after), 0.1)
        else:
            memory.stored = 0
            function(point)
            return point
        memory.stored += 1
        point, trial, gradient = trial, point, new_gradient
        if stop(point) or before == 0:
            return point


def minimise_scipy(
    function: Function, point: Floats, free: int, memory: Memory, stop: Stop
) -> Floats:
    """The L-BFGS-B code that the thesis uses, with its own stopping rules off."""
    from scipy.optimize import Bounds, minimize

    def callback(current: Floats) -> None:
        if stop(current):
            raise StopIteration

    lower = np.where(np.arange(len(point)) < free, -np.inf, 0.0)
    options = {"maxcor": len(memory), "ftol": 0, "gtol": 0, "maxiter": 10**9, "maxfun": 10**9}
    outcome = minimize(
        function,
        point,
        jac=True,
        method="L-BFGS-B",
        bounds=Bounds(lower, np.inf),
        callback=callback,
        options=options,
    )
    if outcome.status != 99:  # After a failed line search the last evaluation was elsewhere.
        function(outcome.x)
    return np.asarray(outcome.x)


@fast_kernel
def _try(
    point: Floats,
    gradient: Floats,
    free: int,
    pairs: Floats,
    stored: int,
    length: float,
    work: Floats,
    trial: Floats,
    sums: Floats,
    gate: Ints,
    member: int,
    members: int,
) -> None:
    """Fill `trial`, and the memory's next step. A length of 1 starts a new line search."""
    first, last = share(len(point), member, members)
    own = slice(first, last)
    here, slope, there = point[own], gradient[own], trial[own]
    moving, direction, free = work[0][own], work[1][own], free - first
    if length == 1:
        for i in range(len(here)):
            moving[i] = (i < free) | (here[i] > 0) | (slope[i] <= 0)
            direction[i] = -slope[i] * moving[i]
        _two_loops(pairs, stored, own, moving, direction, sums, gate, member, members)
    step = pairs[0, stored % pairs.shape[1]][own]
    before = moved = 0.0
    for i in range(len(here)):
        there[i] = max(here[i] + length * direction[i], -1e300 if i < free else 0.0)
        step[i] = there[i] - here[i]
        before += slope[i] * step[i]
        moved += abs(step[i])
    sums[0, member, _SLOPE], sums[0, member, _MOVED] = before, moved


@fast_kernel
def _two_loops(
    pairs: Floats,
    stored: int,
    own: slice,
    moving: Floats,
    direction: Floats,
    sums: Floats,
    gate: Ints,
    member: int,
    members: int,
) -> None:
    """The recursion on a member's variables, of those that are not held at zero."""
    places, size = pairs.shape[1], len(direction)
    count = min(stored, places - 1)
    shares, curvatures = np.zeros(count, np.float32), np.zeros(count, np.float32)
    scale, turn = np.float32(0), 0
    for age in range(count):
        place = (stored - 1 - age) % places
        step, change = pairs[0, place][own], pairs[1, place][own]
        curvature = along = square = np.float32(0)
        for i in range(size):
            curvature += step[i] * change[i] * moving[i]
            square += change[i] * change[i] * moving[i]
            along += step[i] * direction[i]
        turn = 1 - turn
        curvature, square, along = _total(
            sums[turn], curvature, square, along, gate, member, members
        )
        if curvature > 1e-6 * square and square > 1e-30:
            part = along / curvature
            shares[age], curvatures[age] = part, curvature
            scale = curvature / square if scale == 0 else scale
            for i in range(size):
                direction[i] -= part * change[i] * moving[i]
    scale = np.float32(1) if scale == 0 else scale
    for i in range(size):
        direction[i] *= scale
    for age in range(count - 1, -1, -1):
        if curvatures[age] > 0:
            place = (stored - 1 - age) % places
            step, change = pairs[0, place][own], pairs[1, place][own]
            along = np.float32(0)
            for i in range(size):
                along += change[i] * direction[i]
            turn = 1 - turn
            along = _total(sums[turn], along, along, along, gate, member, members)[0]
            part = shares[age] - along / curvatures[age]
            for i in range(size):
                direction[i] += part * step[i] * moving[i]


@kernel
def _total(sums: Floats, a: Any, b: Any, c: Any, gate: Ints, member: int, members: int) -> Any:
    """Three sums over the team. Two calls in a row need different `sums`."""
    sums[member, 0], sums[member, 1], sums[member, 2] = a, b, c
    meet(gate, members)
    a = b = c = np.float32(0)
    for other in range(members):
        a += np.float32(sums[other, 0])
        b += np.float32(sums[other, 1])
        c += np.float32(sums[other, 2])
    return a, b, c


@fast_kernel
def _slope_after(gradient: Floats, new_gradient: Floats, step: Floats, change: Floats) -> float:
    slope = np.float32(0)
    for i in range(len(step)):
        change[i] = new_gradient[i] - gradient[i]
        slope += new_gradient[i] * step[i]
    return float(slope)


@fast_kernel
def _follow(old: Floats, new: Floats, origins: Ints, members: int, member: int) -> None:
    for vector in range(member, 2 * old.shape[1], members):
        source, target = old[vector % 2, vector // 2], new[vector % 2, vector // 2]
        for i in range(len(origins)):
            target[i] = item(source, max(origins[i], 0)) * (origins[i] >= 0)
