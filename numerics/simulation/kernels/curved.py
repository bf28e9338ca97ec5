"""Walls of any shape, with any push and any tensor.

`mirror` finds where the step meets a wall and reflects the rest of it there, along the push, as
often as needed. `projection` makes its first push half as long, which ends on the tangent plane.
In a convex domain it needs no search, and takes that plane from the level at the step's end.
Beside each local time L, the state holds ∫ dL / nᵀDn, which grows at the rate ∮ P dS.
"""

from math import inf, sqrt
from typing import NamedTuple

from numpy import int64, ndarray, uint32, uint64

from numerics.simulation.kernels import LANES
from numerics.simulation.kernels.compiling import inline, kernel, routine
from numerics.simulation.kernels.free import (
    MARGIN,
    MIRROR,
    NOT_FINITE,
    OUTWARD_PUSH,
    Noise,
    Span,
    Trail,
    diffuse,
    drift,
    leave_footprints,
)
from numerics.simulation.kernels.impacts import (
    ALPHA,
    GRADIENT,
    LEVEL,
    LOST,
    NO_IMPACT,
    SCREEN,
    Search,
    Shape,
    find_impacts,
)
from numerics.simulation.kernels.interpreter import Tape, execute

MOST_PUSHES = 2000  # In one step.
# Each oblique reflection on a hollow wall lengthens the rest of a step, which may then never end.
# So later ones are along the normal. They are too rare to change the order of the bias.
MOST_OBLIQUE_PUSHES = 4
# A projection leaves the rest of a step along the wall, and on a hollow one it would creep for
# ever. So each push is longer by this share of its segment, but by its own length at most.
LIFT = 0.01


class Curved(NamedTuple):
    b: Tape  # The Itô drift, and then the entries of σ that depend on position.
    varying: ndarray  # The row and column of each of those entries.
    shape: Shape
    conormal: bool
    constant_tensor: bool
    flat: bool


class Workspace(NamedTuple):
    """Apart from `registers`, column a belongs to the path in lane[a]."""

    registers: ndarray
    trail: Trail
    search: Search
    push: ndarray  # The d entries of r, and then the depth beyond the wall and 1/nᵀDn.
    lane: ndarray
    kept: ndarray


@kernel
def advance(
    state: ndarray, noise: Noise, walls: Curved, work: Workspace, scheme: int, steps: Span, h: float
) -> int:
    """Take the steps, and count those that found no way back inside."""
    shape, search, d, refused = walls.shape, work.search, len(work.search.ray), 0
    from_end = scheme != MIRROR and shape.convex and walls.conormal and walls.constant_tensor
    lift = 0.0 if scheme == MIRROR or from_end or walls.flat else LIFT
    for tile in range(len(state)):
        x, L = state[tile, :d], state[tile, d:]
        for step in range(*steps):
            leave_footprints(x, work.trail, tile, step)
            if not drift(x, walls.b, work.registers, h):
                return NOT_FINITE
            diffuse(x, noise, tile, step, h)
            for e in range(len(walls.varying)):
                x_i, xi_j = x[walls.varying[e, 0]], noise.xi[walls.varying[e, 1]]
                sigma = work.registers[walls.b.outputs[d + e]]
                for k in range(LANES):
                    x_i[k] += sigma[k] * sqrt(h) * xi_j[k]
            for i in range(d):
                for k in range(LANES):
                    search.registers[i, k] = x[i, k]
            for k in range(LANES):
                work.lane[k] = k
            count, origin = len(x[0]), work.registers
            for pushes in range(MOST_PUSHES):
                count, origin = _pack_doubtful(count, origin, shape, work), search.origin
                if count == 0:
                    break
                if from_end:
                    _find_broken_walls(count, shape, search)
                else:
                    find_impacts(count, shape, search)
                normal = pushes >= MOST_OBLIQUE_PUSHES and not (walls.conormal or walls.flat)
                if not _measure_pushes(x, count, normal, walls, work):
                    return OUTWARD_PUSH
                factor = 2.0 if scheme == MIRROR or pushes else 1.0
                count, undone = _push(x, L, count, factor, lift, work)
                refused += undone
            for a in range(count):
                refused += _undo_step(x, work.lane[a], work)
    return refused


@routine
def _pack_doubtful(count: int, origin: ndarray, shape: Shape, work: Workspace) -> int:
    """Pack the segments, from `origin` to the first registers, that may have met a wall."""
    search, lane, kept = work.search, work.lane, work.kept
    registers, doubtful, d = search.registers, search.wall, len(search.ray)
    if not shape.convex:
        for i in range(d):
            for a in range(count):
                registers[d + i, a] = origin[i, a]
    execute(shape.screen, registers, count)
    for a in range(count):
        doubtful[a] = 0
    for j in range(len(shape.outputs)):
        margin = registers[shape.outputs[j, SCREEN]]
        for a in range(count):
            doubtful[a] |= not margin[a] >= 0
    total = uint64(0)
    for a in range(count):
        kept[total] = a
        total += uint64(doubtful[a])
    left = int(int64(total))
    for a in range(left):
        lane[a] = lane[kept[a]]
    for i in range(d):
        for a in range(left):
            search.origin[i, a], registers[i, a] = origin[i, kept[a]], registers[i, kept[a]]
    return left


@routine
def _find_broken_walls(count: int, shape: Shape, search: Search) -> None:
    """Name for each end of a step the first wall that it breaks."""
    execute(shape.surface, search.registers, count)
    for a in range(count):
        j = 0
        while j < len(shape.outputs) - 1 and search.registers[shape.outputs[j, LEVEL], a] >= 0:
            j += 1
        search.wall[a] = j


@routine
def _measure_pushes(x: ndarray, count: int, normal: bool, walls: Curved, work: Workspace) -> bool:
    """Fill in `work.push` from the tangent planes at the points in the registers.

    A push that is not conormal is then taken again where it meets the wall. That point lies to one
    side of the impact on average, and to ignore this would cost `mirror` its order.
    False means that a push points outward, at the first column of the registers.
    """
    search, outputs, push, d = work.search, walls.shape.outputs, work.push, len(x)
    registers, direction = search.registers, GRADIENT if normal else GRADIENT + d
    for i in range(d):
        for a in range(count):
            search.origin[i, a] = registers[i, a]
    for again in range(1 if walls.conormal else 2):
        if again:
            for i in range(d):
                for a in range(count):
                    registers[i, a] = x[i, work.lane[a]] + push[i, a] * push[d, a]
            execute(walls.shape.surface, registers, count)
        execute(walls.shape.push, registers, count)
        for a in range(count):
            if search.wall[a] < 0:
                continue
            j, k = uint32(search.wall[a]), work.lane[a]
            level, square, inward = registers[outputs[j, LEVEL], a], 0.0, 0.0
            for i in range(d):
                slope = registers[outputs[j, GRADIENT + i], a]
                level += slope * (x[i, k] - registers[i, a])
                square += slope * slope
                inward += slope * registers[outputs[j, direction + i], a]
            length = sqrt(square)
            depth = -level / length
            if again and not (inward > 0 and abs(depth - push[d, a]) < push[d, a] / 2):
                continue
            if inward < 0 and not walls.conormal:
                for i in range(d):
                    registers[i, 0] = registers[i, a]
                return False
            if not 0 < inward < inf or not depth < inf:
                search.wall[a] = LOST
            for i in range(d):
                push[i, a] = registers[outputs[j, direction + i], a] * (length / inward)
            push[d, a], push[d + 1, a] = max(depth, 0.0), square / registers[outputs[j, ALPHA], a]
    return True


@routine
def _push(
    x: ndarray, L: ndarray, count: int, factor: float, lift: float, work: Workspace
) -> tuple[int, int]:
    """Push by `factor` times the depth, and pack the new segments. Count them, and those undone."""
    search, d, m, left, undone = work.search, len(x), len(L) // 2, 0, 0
    for a in range(count):
        j, k = uint32(search.wall[a]), work.lane[a]
        if search.wall[a] == LOST:
            undone += _undo_step(x, k, work)
        elif search.wall[a] != NO_IMPACT:
            dL = factor * work.push[d, a]
            if lift > 0:
                square = 0.0
                for i in range(d):
                    square += search.ray[i, a] * search.ray[i, a]
                dL += min(lift * sqrt(square), dL)
            for i in range(d):
                dL += MARGIN * abs(x[i, k])
            L[j, k] += dL
            L[m + j, k] += dL * work.push[d + 1, a]
            for i in range(d):
                x[i, k] += work.push[i, a] * dL
                search.registers[i, left], search.origin[i, left] = x[i, k], search.origin[i, a]
            work.lane[left] = k
            left += 1
    return left, undone


@inline
def _undo_step(x: ndarray, k: int, work: Workspace) -> int:
    """Put a path that finds no way in back where its step began."""
    for i in range(len(x)):
        x[i, k] = work.registers[i, k]
    return 1
