"""Any number of flat walls, or none, with constant pushes and a constant tensor.

`mirror` follows the step like a billiard ball, wall by wall in the order of impact, which keeps
its order at corners. `projection` undoes the deepest violation until none is left. A push
revisits only the walls that it moves, so a step of a single file costs about N.
"""

from typing import NamedTuple

from numpy import ndarray

from numerics.simulation.kernels import LANES
from numerics.simulation.kernels.compiling import inline, kernel
from numerics.simulation.kernels.free import (
    MARGIN,
    MIRROR,
    NOT_FINITE,
    Noise,
    Span,
    Sparse,
    Trail,
    diffuse,
    drift,
    leave_footprints,
)
from numerics.simulation.kernels.interpreter import Tape

MOST_PUSHES = 10_000  # For each wall, in one step.


class Polyhedron(NamedTuple):
    """The distance from wall j is n[j]·x + offset[j], and the wall pushes along r[j]."""

    b: Tape
    n: Sparse
    offset: ndarray
    r: Sparse
    coupled: Sparse  # Row j lists the walls that share a coordinate with r[j].


class Workspace(NamedTuple):
    registers: ndarray
    trail: Trail
    w: ndarray  # The distances from each wall, less the margin; and in a last row their least.
    velocity: ndarray
    urgency: ndarray  # Of each wall; 0 unless it is violated.
    winners: ndarray  # A tournament tree, with the most urgent wall at 1 and wall j at m + j.


@kernel
def advance(
    state: ndarray,
    noise: Noise,
    walls: Polyhedron,
    work: Workspace,
    scheme: int,
    steps: Span,
    h: float,
) -> int:
    """Take the steps, and count those that found no way back inside."""
    d, m, refused = len(work.velocity), len(walls.offset), 0
    n, w = walls.n, work.w
    for tile in range(len(state)):
        x, L = state[tile, :d], state[tile, d:]
        for step in range(*steps):
            leave_footprints(x, work.trail, tile, step)
            if not drift(x, walls.b, work.registers, h):
                return NOT_FINITE
            diffuse(x, noise, tile, step, h)
            least = w[m]
            for j in range(m):
                w_j, offset = w[j], _less_margin(walls.offset[j])
                for k in range(LANES):
                    w_j[k] = offset
                for e in range(n.first[j], n.first[j + 1]):
                    n_i, x_i = n.value[e], x[n.column[e]]
                    for k in range(LANES):
                        w_j[k] += _less_margin(n_i * x_i[k])
                for k in range(LANES):
                    least[k] = w_j[k] if j == 0 or w_j[k] < least[k] else least[k]
            for k in range(LANES):
                if least[k] < 0 and not _push_inside(x, L, k, walls, work, scheme == MIRROR):
                    refused += 1
                    for i in range(d):
                        x[i, k] = work.registers[i, k]
    return refused


@inline
def _push_inside(
    x: ndarray, L: ndarray, k: int, walls: Polyhedron, work: Workspace, mirror: bool
) -> bool:
    """Push the path in lane k until it breaks no wall, and say whether that succeeded."""
    m, n, r, v = len(L), walls.n, walls.r, work.velocity
    for i in range(len(x)):
        v[i] = x[i, k] - work.registers[i, k]
    for j in range(m):
        if work.w[j, k] < 0:
            _rank(j, x, k, walls, work, mirror)
    deepest = -work.w[m, k]
    for pushes in range(MOST_PUSHES * m):
        j = work.winners[1]
        if work.urgency[j] == 0:
            return True
        speed, size = 0.0, abs(walls.offset[j])
        for e in range(n.first[j], n.first[j + 1]):
            speed += n.value[e] * v[n.column[e]]
            size += abs(n.value[e] * x[n.column[e], k])
        depth = -work.w[j, k]
        # Projections only approach the tip of a wedge; reflections reach the inside.
        reflect = mirror or depth < 1e-6 * deepest or pushes > MOST_PUSHES * m // 2
        push = (2 * depth if reflect else depth) + MARGIN * size
        L[j, k] += push
        for e in range(r.first[j], r.first[j + 1]):
            x[r.column[e], k] += r.value[e] * push
            v[r.column[e]] -= r.value[e] * 2 * speed
        for e in range(walls.coupled.first[j], walls.coupled.first[j + 1]):
            _rank(walls.coupled.column[e], x, k, walls, work, mirror)
    for j in range(m):
        work.urgency[j] = 0.0
    return False


@inline
def _rank(j: int, x: ndarray, k: int, walls: Polyhedron, work: Workspace, mirror: bool) -> None:
    """Enter wall j in the tournament: by its depth, or by how much of the step lies beyond it."""
    n, urgency, winners = walls.n, work.urgency, work.winners
    w, speed = _less_margin(walls.offset[j]), 0.0
    for e in range(n.first[j], n.first[j + 1]):
        w += _less_margin(n.value[e] * x[n.column[e], k])
        speed += n.value[e] * work.velocity[n.column[e]]
    work.w[j, k] = w
    if w >= 0 and urgency[j] == 0:
        return
    urgency[j] = 0.0 if w >= 0 else w / min(speed, w) if mirror else -w
    node = (len(urgency) + j) // 2
    while node:
        left, right = winners[2 * node], winners[2 * node + 1]
        winners[node] = left if urgency[left] >= urgency[right] else right
        node //= 2


@inline
def _less_margin(term: float) -> float:
    """Lower a term of a distance by more than its rounding error."""
    return term - MARGIN * abs(term)
