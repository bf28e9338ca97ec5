"""Walls of any shape.

`mirror` finds where the step meets a wall and reflects the rest of it there, along the conormal,
as often as needed. `projection` pushes along the conormal by Newton's method. The paths that are
outside are packed side by side, so that the walls' formulas still act on rows.
"""

from math import inf, nan, sqrt
from typing import NamedTuple

from numpy import int64, ndarray, uint64

from numerics.simulation.kernels import LANES
from numerics.simulation.kernels.compiling import inner, kernel
from numerics.simulation.kernels.free import MARGIN, MIRROR, NOT_FINITE, Noise, Span, diffuse, drift
from numerics.simulation.kernels.interpreter import Tape, execute, padded

MOST_PUSHES = 2000  # In one step.
# As shares of the step. A point of impact that is off by CLOSE turns the push by far less than
# the step itself does, and the push makes up for its distance from the wall.
CLOSE, NARROW = 1e-3, 1e-6


class Curved(NamedTuple):
    b: Tape
    levels: ndarray  # The first instructions of `shape`, which give the levels alone.
    shape: Tape  # The m levels, and then the gradient of each.
    metric: ndarray  # A wall pushes along metric·n.


class Room(NamedTuple):
    """Apart from `registers`, column a belongs to the path in lane[a]."""

    registers: ndarray
    shape: ndarray
    origin: ndarray  # Where the rest of the step begins.
    ray: ndarray  # The rest of the step.
    roots: ndarray  # Shares of it at which it crosses each wall.
    search: ndarray  # Shares of the step: the trial, one inside and one outside.
    lane: ndarray
    wall: ndarray
    found: ndarray
    r: ndarray


@kernel
def advance(
    state: ndarray, noise: Noise, walls: Curved, room: Room, scheme: int, steps: Span, h: float
) -> int:
    d, refused = len(room.r), 0
    for tile in range(len(state)):
        x, L = state[tile, :d], state[tile, d:]
        for step in range(*steps):
            if not drift(x, walls.b, room.registers, h):
                return NOT_FINITE
            diffuse(x, noise, tile, step, h)
            for i in range(d):
                for k in range(LANES):
                    room.shape[i, k] = x[i, k]
            for k in range(LANES):
                room.lane[k] = k
            count = _still_outside(len(x[0]), len(L), walls, room, room.registers)
            for pushes in range(MOST_PUSHES):
                if count == 0:
                    break
                if scheme == MIRROR:
                    _find_impacts(x, count, len(L), walls, room)
                    refused += _reflect(x, L, count, walls, room)
                else:
                    refused += _project(x, L, count, walls, room, 1.0 if pushes < 50 else 2.0)
                for a in range(count):
                    for i in range(d):
                        room.shape[i, a] = x[i, room.lane[a]]
                count = _still_outside(count, len(L), walls, room, room.origin)
            for a in range(count):
                refused += _refuse(x, room.lane[a], room)
    return refused


@inner
def _still_outside(count: int, m: int, walls: Curved, room: Room, origin: ndarray) -> int:
    """Pack the paths whose points, in the first registers of `shape`, break a wall."""
    execute(walls.levels, room.shape, count)
    lane, kept, outside, found = room.lane, uint64(0), room.wall, room.found
    for a in range(count):
        outside[a] = 0
    for j in range(m):
        phi = room.shape[walls.shape.outputs[j]]
        for a in range(count):
            outside[a] |= not phi[a] >= 0
    for a in range(count):
        found[kept] = a
        kept += outside[a]
    left = int(int64(kept))
    for a in range(left):
        lane[a] = lane[found[a]]
    for i in range(len(room.r)):
        for a in range(left):
            room.origin[i, a] = origin[i, found[a]]
    return left


@inner
def _find_impacts(x: ndarray, count: int, m: int, walls: Curved, room: Room) -> None:
    """Newton's method within a bracket. It leaves each point of impact, evaluated, in `shape`."""
    shape, origin, ray = room.shape, room.origin, room.ray
    trial, inside, outside = room.search[0], room.search[1], room.search[2]
    for a in range(padded(count)):
        trial[a], inside[a], outside[a] = 1.0, 0.0, 1.0
    for i in range(len(x)):
        for a in range(count):
            shape[i, a] = x[i, room.lane[a]]
            ray[i, a] = shape[i, a] - origin[i, a]
    for iteration in range(64):
        execute(walls.shape.instructions, shape, count)
        _newton(count, m, walls.shape.outputs, room)
        searching = False
        for a in range(count):
            if outside[a] >= 0:
                searching |= _narrow(a, m, walls.shape.outputs, room, iteration < 20)
        if not searching:
            break
        for i in range(len(x)):
            for a in range(padded(count)):
                shape[i, a] = origin[i, a] + trial[a] * ray[i, a]


@inner
def _newton(count: int, m: int, outputs: ndarray, room: Room) -> None:
    """Estimate the share of the step at which it crosses each wall."""
    d, trial = len(room.r), room.search[0]
    for j in range(m):
        phi, root = room.shape[outputs[j]], room.roots[j]
        for i in range(d):
            gradient, ray = room.shape[outputs[m + j * d + i]], room.ray[i]
            for a in range(padded(count)):
                root[a] = gradient[a] * ray[a] + (root[a] if i else 0.0)
        for a in range(padded(count)):
            slope = root[a]
            root[a] = trial[a] - phi[a] / slope if (-inf < slope) & (slope < 0) else nan


@inner
def _narrow(a: int, m: int, outputs: ndarray, room: Room, trusted: bool) -> bool:
    """Move a trial point on, and say if it moved. A negative `outside` marks the search as over."""
    trial, inside, outside = room.search[0], room.search[1], room.search[2]
    broken = False
    for j in range(m):
        if not room.shape[outputs[j], a] >= 0:
            if not broken or room.roots[j, a] < room.roots[room.wall[a], a]:
                room.wall[a] = j
            broken = True
    guess = room.roots[room.wall[a], a]
    # Ending inside keeps the start of the next bracket inside, at a corner too.
    if not broken and guess < min(trial[a] + CLOSE, outside[a]):
        outside[a] = -1.0
        return False
    outside[a], inside[a] = (trial[a], inside[a]) if broken else (outside[a], trial[a])
    if outside[a] - inside[a] < NARROW:
        trial[a], outside[a] = inside[a], -1.0
    elif trusted and inside[a] < guess <= outside[a]:
        trial[a] = max(guess - CLOSE / 2, (inside[a] + guess) / 2)
    else:
        trial[a] = (inside[a] + outside[a]) / 2
    return True


@inner
def _reflect(x: ndarray, L: ndarray, count: int, walls: Curved, room: Room) -> int:
    d, m, refused = len(x), len(L), 0
    for a in range(count):
        j, k, depth = room.wall[a], room.lane[a], 0.0
        length = _conormal(a, j, m, walls, room)
        for i in range(d):
            beyond = x[i, k] - room.shape[i, a]
            depth -= room.shape[walls.shape.outputs[m + j * d + i], a] * beyond
            room.origin[i, a] = room.shape[i, a]
        depth -= room.shape[walls.shape.outputs[j], a]
        refused += _push(x, L, j, k, 0.0 if depth < 0 else 2 * depth / length, room)
    return refused


@inner
def _project(x: ndarray, L: ndarray, count: int, walls: Curved, room: Room, factor: float) -> int:
    m, refused, outputs = len(L), 0, walls.shape.outputs
    for a in range(count):
        for i in range(len(x)):
            room.shape[i, a] = x[i, room.lane[a]]
    execute(walls.shape.instructions, room.shape, count)
    for a in range(count):
        j = 0
        while j < m - 1 and room.shape[outputs[j], a] >= 0:
            j += 1
        depth = -room.shape[outputs[j], a] / _conormal(a, j, m, walls, room)
        refused += _push(x, L, j, room.lane[a], factor * depth, room)
    return refused


@inner
def _conormal(a: int, j: int, m: int, walls: Curved, room: Room) -> float:
    """Put r = Dn / nᵀDn into the room, and return the length of the level's gradient."""
    d, r = len(room.r), room.r
    gradient = walls.shape.outputs[m + j * d :]
    square, weight = 0.0, 0.0
    for i in range(d):
        r[i] = 0.0
        for l in range(d):
            r[i] += walls.metric[i, l] * room.shape[gradient[l], a]
        square += room.shape[gradient[i], a] * room.shape[gradient[i], a]
        weight += room.shape[gradient[i], a] * r[i]
    length = sqrt(square)
    for i in range(d):
        r[i] *= length / weight
    return length


@inner
def _push(x: ndarray, L: ndarray, j: int, k: int, push: float, room: Room) -> int:
    if not 0 <= push < inf:
        return _refuse(x, k, room)
    for i in range(len(x)):
        push += MARGIN * abs(x[i, k])
    L[j, k] += push
    for i in range(len(x)):
        x[i, k] += room.r[i] * push
    return 0


@inner
def _refuse(x: ndarray, k: int, room: Room) -> int:
    """Put a path that finds no way in back where its step began."""
    for i in range(len(x)):
        x[i, k] = room.registers[i, k]
    return 1
