"""Arrays for the kernels to work in."""

from math import prod

import numpy as np
from numpy import ndarray

from numerics.simulation.kernels import LANES

LINE = 64  # Bytes in a line of the cache.


def rows(*shape: int, dtype: type = np.float64) -> ndarray:
    """Zeros with a last axis of LANES, placed so that no vector straddles two lines."""
    size = prod(shape) * LANES * np.dtype(dtype).itemsize
    space = np.zeros(size + LINE, np.uint8)
    first = -space.ctypes.data % LINE
    return space[first : first + size].view(dtype).reshape(*shape, LANES)


def registers_from(initial: ndarray) -> ndarray:
    """A row for each register of a tape, filled with what it holds at first."""
    registers = rows(len(initial))
    registers[:] = initial[:, None]
    return registers
