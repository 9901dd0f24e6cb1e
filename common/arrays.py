"""Names for the kinds of array that we pass around."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

# Single or double precision, and any width of integer: the kernels take several.
Floats: TypeAlias = NDArray[Any]
Ints: TypeAlias = NDArray[Any]
Arrays: TypeAlias = dict[str, NDArray[Any]]

EPSILON = float(np.finfo(np.float64).eps)

# Kernels pass NumPy's scalars to each other: for each literal, numba would compile once more.
Whole = int | np.int64
Flag = bool | np.bool_
