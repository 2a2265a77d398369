"""Names for the kinds of array that kernels take."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
# A structured array. Compiled code reads its fields as attributes, which mypy cannot follow.
Records = Any

_CACHE_LINE_BYTES = 64


def aligned_zeros(*shape: int) -> Floats:
    """An array that starts on a cache line, so that no vector load straddles two."""
    size = math.prod(shape)
    padded = np.zeros(size + _CACHE_LINE_BYTES // 8)
    start = -padded.ctypes.data % _CACHE_LINE_BYTES // 8
    return padded[start : start + size].reshape(shape)
