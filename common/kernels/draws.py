"""Random numbers inside kernels."""

import numpy as np

from ..arrays import Ints
from .compiled import inline_kernel


@inline_kernel
def random_below(random: Ints, limit: int) -> int:
    """Xorshift on `random[0]`: a state of our own keeps threads' draws repeatable."""
    state = random[0]
    state ^= state << np.uint64(13)
    state ^= state >> np.uint64(7)
    state ^= state << np.uint64(17)
    random[0] = state
    return int(np.int64(((state >> np.uint64(32)) * np.uint64(limit)) >> np.uint64(32)))
