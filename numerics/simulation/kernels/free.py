"""The Euler–Maruyama step that every scheme takes before it looks at the walls (Eq. B1)."""

from math import sqrt
from typing import NamedTuple

from numpy import ndarray

from numerics.simulation.kernels import LANES
from numerics.simulation.kernels.compiling import inner
from numerics.simulation.kernels.interpreter import Tape, execute
from numerics.simulation.kernels.streams import normals

EXACT, PROJECTION, MIRROR = range(3)

Span = tuple[int, int]  # The number of the first step to take, and of the one after the last.

# What a kernel returns when a drift is not finite, in place of its count of refused steps.
NOT_FINITE = -1

# A push overshoots by this share of the terms of a level, so rounding cannot leave it negative.
MARGIN = 2.0**-49


class Sparse(NamedTuple):
    """A matrix by rows: row i has value[e] in column[e], for e from first[i] to first[i + 1]."""

    first: ndarray
    column: ndarray
    value: ndarray


class Noise(NamedTuple):
    sigma: Sparse  # σσᵀ = 2D.
    streams: ndarray
    bridges: ndarray  # Streams that split each step in two; or none.
    xi: ndarray  # Room for the normal numbers of this step.
    spare: ndarray  # With bridges, each tile's numbers for the second half of the step.


@inner
def diffuse(x: ndarray, noise: Noise, tile: int, step: int, h: float) -> None:
    """Add σ ΔW. With bridges, two steps share the ΔW of one step without them."""
    sigma, xi = noise.sigma, noise.xi
    if len(noise.bridges) == 0:
        normals(noise.streams[tile], xi)
    elif step % 2 == 0:
        spare = noise.spare[tile]
        normals(noise.streams[tile], xi)
        normals(noise.bridges[tile], spare)
        for i in range(len(xi)):
            for k in range(LANES):
                whole, bridge = xi[i, k] * sqrt(0.5), spare[i, k] * sqrt(0.5)
                xi[i, k], spare[i, k] = whole + bridge, whole - bridge
    else:
        xi = noise.spare[tile]
    for i in range(len(x)):
        for e in range(sigma.first[i], sigma.first[i + 1]):
            add(x[i], sigma.value[e] * sqrt(h), xi[sigma.column[e]])


@inner
def drift(x: ndarray, b: Tape, registers: ndarray, h: float) -> bool:
    """Add b h, if all of it is finite. The first registers keep the old position."""
    for i in range(len(x)):
        for k in range(LANES):
            registers[i, k] = x[i, k]
    execute(b.instructions, registers, len(x[0]))
    finite = True
    for i in range(len(x)):
        b_i = registers[b.outputs[i]]
        for k in range(LANES):
            finite &= abs(b_i[k]) < 1e150
    if finite:
        for i in range(len(x)):
            add(x[i], h, registers[b.outputs[i]])
    return finite


@inner
def add(row: ndarray, factor: float, other: ndarray) -> None:
    for k in range(LANES):
        row[k] += factor * other[k]
