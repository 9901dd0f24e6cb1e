"""Minimising a smooth convex function over variables that are non-negative from `free` on.

Both optimisers evaluate through `function`, ask `stop` after each step, and return a point
that they evaluated last.
"""

from collections.abc import Callable

import numpy as np

from common.arrays import Floats, Ints
from common.compiled import fast_kernel

Function = Callable[[Floats], tuple[float, Floats]]
Stop = Callable[[Floats], bool]

_TRIALS = 6
_OVERSHOOT = 0.9


class Memory:
    """The last steps, and the changes that they made to the gradient."""

    def __init__(self, corrections: int, variables: int) -> None:
        self.pairs = np.zeros((2, corrections, variables), np.float32)
        self.stored = 0

    def __len__(self) -> int:
        return len(self.pairs[0])

    def add(self, step: Floats, change: Floats) -> None:
        self.pairs[:, self.stored % len(self)] = step, change
        self.stored += 1

    def follow(self, kept: Ints, variables: int) -> None:
        """The variables `kept` are now the first of `variables`."""
        old, self.pairs = self.pairs, np.zeros((2, len(self), variables), np.float32)
        self.pairs[:, :, : len(kept)] = old.take(kept, axis=2)


def minimise_compiled(
    function: Function, point: Floats, free: int, memory: Memory, stop: Stop
) -> Floats:
    """L-BFGS-B with the active set read from the gradient, in place of the Cauchy search.

    The line search reads only slopes. Near the optimum, differences of the function's value
    drown in the noise of a single-precision projection long before its gradient does.
    """
    _, gradient = function(point)
    while True:
        direction = _direction(
            point, gradient, free, memory.pairs[0], memory.pairs[1], memory.stored
        )
        length = 1.0
        for _ in range(_TRIALS):
            trial = point + length * direction
            np.maximum(trial[free:], 0, out=trial[free:])
            step = trial - point
            before = float(gradient @ step)
            if before >= 0 and step.any():  # Clipping has turned the step uphill.
                length /= 4
                continue
            _, new_gradient = function(trial)
            after = float(new_gradient @ step)
            if after <= -_OVERSHOOT * before:
                break
            length *= max(before / (before - after), 0.1)
        else:
            memory.stored = 0
            function(point)
            return point
        memory.add(step, new_gradient - gradient)
        point, gradient = trial, new_gradient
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
def _direction(
    point: Floats, gradient: Floats, free: int, steps: Floats, changes: Floats, stored: int
) -> Floats:
    """The two-loop recursion, on the variables that are not held at zero."""
    size, memory = len(point), len(steps)
    moving, direction = np.ones(size, np.float32), np.empty(size, np.float32)
    for i in range(size):
        if i >= free and point[i] <= 0 and gradient[i] > 0:
            moving[i] = 0
        direction[i] = -gradient[i] * moving[i]
    count = min(stored, memory)
    shares, curvatures = np.zeros(count, np.float32), np.zeros(count, np.float32)
    scale = np.float32(0)
    for age in range(count):
        step, change = steps[(stored - 1 - age) % memory], changes[(stored - 1 - age) % memory]
        curvature = along = square = np.float32(0)
        for i in range(size):
            curvature += step[i] * change[i] * moving[i]
            square += change[i] * change[i] * moving[i]
            along += step[i] * direction[i]
        if curvature > 1e-6 * square and square > 1e-30:
            share = along / curvature
            shares[age], curvatures[age] = share, curvature
            scale = curvature / square if scale == 0 else scale
            for i in range(size):
                direction[i] -= share * change[i] * moving[i]
    scale = np.float32(1) if scale == 0 else scale
    for i in range(size):
        direction[i] *= scale
    for age in range(count - 1, -1, -1):
        step, change = steps[(stored - 1 - age) % memory], changes[(stored - 1 - age) % memory]
        if curvatures[age] > 0:
            along = np.float32(0)
            for i in range(size):
                along += change[i] * direction[i]
            share = shares[age] - along / curvatures[age]
            for i in range(size):
                direction[i] += share * step[i] * moving[i]
    return direction
