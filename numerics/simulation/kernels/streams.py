"""Random numbers: one SFC64 generator for each path, advanced a tile at a time.

The bits are those of numpy.random.SFC64, and Box and Muller's transform makes them normal. Its
logarithm, sine and cosine are series, which vectorise and round alike on every machine.
"""

from math import log, pi, sqrt

import numpy as np
from numpy import float64, ndarray, uint64

from numerics.simulation.kernels import LANES
from numerics.simulation.kernels.compiling import inline
from numerics.simulation.kernels.elementary import COSINE, SINE, horner
from numerics.simulation.kernels.memory import rows

_ATANH = tuple(1 / (2 * k + 1) for k in reversed(range(10)))
_ONE, _ROOT_HALF, _TWO_TO_52 = (float64(x).view(uint64) for x in (1, sqrt(0.5), 2**52))
_LOG_2 = log(2)


def seed_streams(seed: np.random.SeedSequence, tiles: int) -> ndarray:
    """For each tile the four words of LANES generators, drawn at random from all 2^256 states."""
    streams = rows(tiles, 4, dtype=uint64).reshape(tiles, -1)
    streams[:] = np.random.PCG64DXSM(seed).random_raw(streams.shape)
    return streams


@inline
def _bits(streams: ndarray, k: int) -> uint64:
    """The next 64 bits of the generator in lane k."""
    a, b, c = streams[k], streams[LANES + k], streams[2 * LANES + k]
    bits = a + b + streams[3 * LANES + k]
    streams[k] = b ^ (b >> uint64(11))
    streams[LANES + k] = c + (c << uint64(3))
    streams[2 * LANES + k] = ((c << uint64(24)) | (c >> uint64(40))) + bits
    streams[3 * LANES + k] += uint64(1)
    return bits


@inline
def _one_to_two(bits: uint64) -> float64:
    """A uniform number in [1, 2), with the high bits as its mantissa."""
    return uint64(bits >> uint64(12) | _ONE).view(float64)


@inline
def exponentials(streams: ndarray, out: ndarray) -> None:
    """-log u for u uniform on (0, 1], written u = m / 2^e with m between √½ and √2."""
    for k in range(LANES):
        u = float64(2.0 - _one_to_two(_bits(streams, k))).view(uint64)
        e = uint64(1023) - ((u + _ONE - _ROOT_HALF) >> uint64(52))
        m = uint64(u + (e << uint64(52))).view(float64)
        s = (m - 1.0) / (m + 1.0)
        halvings = uint64(e | _TWO_TO_52).view(float64) - 2.0**52
        out[k] = halvings * _LOG_2 - 2.0 * s * horner(_ATANH, s * s)


@inline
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
            x = radius * horner(COSINE, angle * angle)
            y = radius * angle * horner(SINE, angle * angle)
            first[k] = y if bits & uint64(2) else x
            second[k] = x if bits & uint64(2) else y
