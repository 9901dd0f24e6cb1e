"""Minimising a smooth convex function over variables that are non-negative from `free` on.

Both optimisers evaluate through `function`, ask `stop` after each step, and return a point
that they evaluated last.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..common.arrays import Floats, Ints
from ..common.kernels.compiled import fast_kernel
from ..common.kernels.sync import share, together
from .corrections import Memory, descend

Function = Callable[[Floats], tuple[float, Floats]]
Stop = Callable[[Floats], bool]

_TRIALS = 6
_OVERSHOOT = 0.9
_LINE = 16  # Each member adds up in cache lines of its own.


def minimise_compiled(
    function: Function, point: Floats, free: int, memory: Memory, stop: Stop
) -> Floats:
    """L-BFGS-B with the active set read from the gradient, in place of the Cauchy search.

    The line search reads only slopes. Near the optimum, differences of the function's value
    drown in the noise of a single-precision projection long before its gradient does.
    """
    team, point, trial = memory.team, point.copy(), np.empty_like(point)
    direction, sums = np.empty(len(point), np.float32), np.zeros((team.size, _LINE))

    def slope_at(place: Floats) -> Floats:
        return function(place)[1].astype(np.float32, copy=False)

    def try_step(length: float, member: int, gate: Ints) -> None:
        own = gate, member, team.size
        if length == 1:
            descend(*memory.history, point, gradient, free, direction, *own)
        _step(point, gradient, free, direction, length, trial, sums[member], *own[1:])

    gradient = slope_at(point)
    while True:
        length = 1.0
        for _ in range(_TRIALS):
            together(team, 0, partial(try_step, length))
            memory.multiplied = memory.stored
            before, moved = sums[:, :2].sum(axis=0)
            if before >= 0 and moved:  # Clipping has turned the step uphill.
                length /= 4
                continue
            new_gradient = slope_at(trial)
            after = memory.note(point, trial, gradient, new_gradient)
            if after <= -_OVERSHOOT * before:
                break
            length *= max(before / (before - after), 0.1)
        else:
            memory.stored = memory.multiplied = 0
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
def _step(
    point: Floats,
    gradient: Floats,
    free: int,
    direction: Floats,
    length: float,
    trial: Floats,
    sums: Floats,
    member: int,
    members: int,
) -> None:
    """Fill a member's share of `trial`. `sums` gets the slope towards it, and its distance."""
    first, last = share(len(point), member, members)
    here, there = point[first:last], trial[first:last]
    slope, way, free = gradient[first:last], direction[first:last], free - first
    before = moved = 0.0
    for i in range(len(here)):
        there[i] = max(here[i] + length * way[i], -1e300 if i < free else 0.0)
        before += slope[i] * (there[i] - here[i])
        moved += abs(there[i] - here[i])
    sums[0], sums[1] = before, moved
