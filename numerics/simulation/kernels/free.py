"""The Euler–Maruyama step that every scheme takes before it looks at the walls (Eq. B1)."""

from math import sqrt
from typing import NamedTuple

from numpy import ndarray

from numerics.simulation.kernels import LANES
from numerics.simulation.kernels.compiling import inline
from numerics.simulation.kernels.interpreter import Tape, execute
from numerics.simulation.kernels.streams import normals

EXACT, PROJECTION, MIRROR = range(3)

Span = tuple[int, int]  # The number of the first step to take, and of the one after the last.

# What a kernel returns on bad input, in place of its count of refused steps.
NOT_FINITE, OUTWARD_PUSH = -1, -2

# A push overshoots by this share of the terms of a level, so rounding cannot leave it negative.
MARGIN = 2.0**-49


class Sparse(NamedTuple):
    """A matrix by rows: row i has value[e] in column[e], for e from first[i] to first[i + 1]."""

    first: ndarray
    column: ndarray
    value: ndarray


class Noise(NamedTuple):
    sigma: Sparse  # The constant entries of σ, where σσᵀ = 2D.
    streams: ndarray
    bridges: ndarray  # Streams that split each step in two; or none.
    xi: ndarray  # The normal numbers of this step.
    spare: ndarray  # With bridges, each tile's numbers for the second half of the step.


class Trail(NamedTuple):
    """One position of each path, taken at times that are spread evenly over the run."""

    footprints: ndarray  # By tile, coordinate and lane.
    pace: float  # Footprints of one tile in one step.


@inline
def leave_footprints(x: ndarray, trail: Trail, tile: int, step: int) -> None:
    """Record the positions of the lanes whose turn it is."""
    phase = (tile * 39 % 64) / 64
    for turn in range(int(step * trail.pace + phase), int((step + 1) * trail.pace + phase)):
        for i in range(len(x)):
            trail.footprints[tile, i, turn % LANES] = x[i, turn % LANES]


@inline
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
        for i in range(len(xi)):
            for k in range(LANES):
                xi[i, k] = noise.spare[tile, i, k]
    for i in range(len(x)):
        for e in range(sigma.first[i], sigma.first[i + 1]):
            add(x[i], sigma.value[e] * sqrt(h), xi[sigma.column[e]])


@inline
def drift(x: ndarray, b: Tape, registers: ndarray, h: float) -> bool:
    """Add b h, if all that the tape gives is finite. The first registers keep the old position."""
    for i in range(len(x)):
        for k in range(LANES):
            registers[i, k] = x[i, k]
    if len(b.instructions):
        execute(b.instructions, registers, len(x[0]))
    finite = True
    for output in b.outputs:
        for k in range(LANES):
            finite &= abs(registers[output, k]) < 1e150
    if finite:
        for i in range(len(x)):
            add(x[i], h, registers[b.outputs[i]])
    return finite


@inline
def add(row: ndarray, factor: float, other: ndarray) -> None:
    """Add a multiple of another row."""
    for k in range(LANES):
        row[k] += factor * other[k]
