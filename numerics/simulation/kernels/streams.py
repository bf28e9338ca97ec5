"""Random numbers: one SFC64 generator for each path, advanced a tile at a time.

The bits are those of numpy.random.SFC64, and Box and Muller's transform makes them normal. Its
logarithm, sine and cosine are series, which vectorise and round alike on every machine.
"""

from math import factorial, log, pi, sqrt

import numpy as np
from numpy import float64, ndarray, uint64

from numerics.simulation.kernels import LANES
from numerics.simulation.kernels.compiling import inner
from numerics.simulation.kernels.memory import rows

_ATANH = tuple(1 / (2 * k + 1) for k in reversed(range(10)))
_SIN = tuple((-1) ** k / factorial(2 * k + 1) for k in reversed(range(8)))
_COS = tuple((-1) ** k / factorial(2 * k) for k in reversed(range(9)))
_ONE, _ROOT_HALF, _TWO_TO_52 = (float64(x).view(uint64) for x in (1, sqrt(0.5), 2**52))
_LOG_2 = log(2)


def seeded(seed: np.random.SeedSequence, tiles: int) -> ndarray:
    """For each tile the four words of LANES generators, drawn at random from all 2^256 states."""
    streams = rows(tiles, 4, dtype=uint64).reshape(tiles, -1)
    streams[:] = np.random.PCG64DXSM(seed).random_raw(streams.shape)
    return streams


@inner
def _bits(streams: ndarray, k: int) -> uint64:
    a, b, c = streams[k], streams[LANES + k], streams[2 * LANES + k]
    bits = a + b + streams[3 * LANES + k]
    streams[k] = b ^ (b >> uint64(11))
    streams[LANES + k] = c + (c << uint64(3))
    streams[2 * LANES + k] = ((c << uint64(24)) | (c >> uint64(40))) + bits
    streams[3 * LANES + k] += uint64(1)
    return bits


@inner
def _one_to_two(bits: uint64) -> float64:
    return uint64(bits >> uint64(12) | _ONE).view(float64)


@inner
def _series(coefficients: tuple[float, ...], x: float) -> float:
    total = coefficients[0]
    for i in range(1, len(coefficients)):
        total = total * x + coefficients[i]
    return total


@inner
def exponentials(streams: ndarray, out: ndarray) -> None:
    """-log u for u uniform on (0, 1], written u = m / 2^e with m between √½ and √2."""
    for k in range(LANES):
        u = float64(2.0 - _one_to_two(_bits(streams, k))).view(uint64)
        e = uint64(1023) - ((u + _ONE - _ROOT_HALF) >> uint64(52))
        m = uint64(u + (e << uint64(52))).view(float64)
        s = (m - 1.0) / (m + 1.0)
        halvings = uint64(e | _TWO_TO_52).view(float64) - 2.0**52
        out[k] = halvings * _LOG_2 - 2.0 * s * _series(_ATANH, s * s)


@inner
def normals(streams: ndarray, out: ndarray) -> None:
    """Fill an even number of rows with standard normal numbers."""
    for i in range(len(out) // 2):
        first, second = out[2 * i], out[2 * i + 1]
        exponentials(streams, first)
        for k in range(LANES):
            # The high bits give an angle within ±π/4, and two low bits the quarter of the circle.
            bits = _bits(streams, k)
            angle, radius = (_one_to_two(bits) - 1.5) * (pi / 2), sqrt(2.0 * first[k])
            radius = -radius if bits & uint64(1) else radius
            x = radius * _series(_COS, angle * angle)
            y = radius * angle * _series(_SIN, angle * angle)
            first[k] = y if bits & uint64(2) else x
            second[k] = x if bits & uint64(2) else y
