"""The direction from inner products in 16 bits, against the textbook recursion."""

import numpy as np
import pytest

from srflp.common.kernels.sync import together
from srflp.common.kernels.team import Team
from srflp.penalty.corrections import Memory, descend


def two_loops(pairs, gradient):
    q, shares = gradient.astype(float), []
    for step, change in reversed(pairs):
        shares.append(step @ q / (step @ change))
        q -= shares[-1] * change
    q *= pairs[-1][0] @ pairs[-1][1] / (pairs[-1][1] @ pairs[-1][1])
    for (step, change), share in zip(pairs, reversed(shares), strict=True):
        q += (share - change @ q / (step @ change)) * step
    return -q


@pytest.mark.parametrize("threads", [1, 2])
def test_the_direction_is_that_of_the_two_loops(threads):
    rng, size, pairs, team = np.random.default_rng(0), 5000, [], Team(threads)
    memory, curvatures = Memory(4, size, team), rng.uniform(0.1, 3, size)
    point, zero, found = np.ones(size), np.zeros(size, np.float32), np.empty(size, np.float32)
    for turn in range(9):
        step, gradient = rng.standard_normal(size), rng.standard_normal(size, np.float32)
        pairs = [*pairs[-3:], (step, curvatures * step)]
        gradient += 3 * pairs[0][1].astype(np.float32)
        memory.note(point, point + step, zero, pairs[-1][1].astype(np.float32))
        memory.stored += 1
        if turn == 5:  # The variables are renumbered, and some are new.
            origins = np.where(rng.random(size) < 0.3, -1, rng.permutation(size))
            memory.follow(origins)
            pairs = [[own[origins] * (origins >= 0) for own in pair] for pair in pairs]
        given = (*memory.history, point, gradient, 0, found)
        together(team, 0, lambda member, gate, own=given: descend(*own, gate, member, team.size))
        memory.multiplied, wanted = memory.stored, two_loops(pairs, gradient)
        assert np.linalg.norm(found - wanted) < 0.02 * np.linalg.norm(wanted)
    team.close()
