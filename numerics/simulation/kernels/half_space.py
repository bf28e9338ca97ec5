"""One flat wall and constant drift, where no scheme needs a branch."""

from math import sqrt
from typing import NamedTuple

from numpy import ndarray

from numerics.simulation.kernels import LANES
from numerics.simulation.kernels.compiling import inline, kernel
from numerics.simulation.kernels.free import (
    EXACT,
    MARGIN,
    MIRROR,
    Noise,
    Span,
    add,
    diffuse,
)
from numerics.simulation.kernels.streams import exponentials


class HalfSpace(NamedTuple):
    """The distance from the wall is w = n·x + offset, and has the diffusivity alpha."""

    b: ndarray
    n: ndarray
    offset: float
    r: ndarray
    alpha: float


@kernel
def advance(
    state: ndarray, noise: Noise, wall: HalfSpace, work: ndarray, scheme: int, steps: Span, h: float
) -> int:
    """Take the steps. `work` is four spare rows."""
    d = len(wall.n)
    before, after, size, push = work[0], work[1], work[2], work[3]
    for tile in range(len(state)):
        x, L = state[tile, :d], state[tile, d]
        for step in range(*steps):
            if scheme == EXACT:
                _distance(x, wall, before, size)
            diffuse(x, noise, tile, step, h)
            for i in range(d):
                shift = wall.b[i] * h
                for k in range(LANES):
                    x[i, k] += shift
            _distance(x, wall, after, size)
            if scheme == EXACT:
                # The lowest point of the Brownian bridge between the two distances.
                exponentials(noise.streams[tile], push)
                spread = 4 * wall.alpha * h
                for k in range(LANES):
                    rise = after[k] - before[k]
                    after[k] = before[k] + (rise - sqrt(rise * rise + spread * push[k])) / 2
            factor = 2.0 if scheme == MIRROR else 1.0
            for k in range(LANES):
                depth = MARGIN * size[k] - after[k]
                push[k] = factor * depth if depth > 0 else 0.0
                L[k] += push[k]
            for i in range(d):
                add(x[i], wall.r[i], push)
    return 0


@inline
def _distance(x: ndarray, wall: HalfSpace, w: ndarray, size: ndarray) -> None:
    """Put the distance from the wall into w, and the sum of the sizes of its terms into size."""
    for k in range(LANES):
        w[k], size[k] = wall.offset, abs(wall.offset)
    for i in range(len(x)):
        n_i = wall.n[i]
        for k in range(LANES):
            w[k] += n_i * x[i, k]
            size[k] += abs(n_i * x[i, k])
