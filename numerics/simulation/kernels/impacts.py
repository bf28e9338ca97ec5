"""Where a step first meets a wall of any shape.

Newton's method finds a crossing. It counts as the first only once the way up to it is proved to
be clear of all walls, so no wall is too thin to be met. The paths under search are packed side by
side, so that the walls' formulas still act on rows.
"""

from math import inf, nan, sqrt
from typing import NamedTuple

from numpy import ndarray, uint32

from numerics.simulation.kernels.compiling import inline, routine
from numerics.simulation.kernels.interpreter import execute, round_up_to_vectors

# The columns of a wall's row of outputs. Its gradient and then its push follow them.
LEVEL, SCREEN, CLEAR, BEND, ALPHA, GRADIENT = range(6)
# The rows of `Search.shares`.
TRIAL, INSIDE, OUTSIDE, STRIDE = range(4)
# What `Search.wall` holds in the end, if not a wall.
NO_IMPACT, LOST = -1, -2

# As shares of the step. A point of impact that is off by CLOSE turns the push by far less than
# the step itself does, and the push makes up for its distance from the wall.
CLOSE, NARROW, FINEST = 1e-3, 1e-6, 1e-13
MOST_TRIALS = 20_000


class Shape(NamedTuple):
    """Programs for the walls. Their inputs are the end of a segment, its origin, and the ray.

    SCREEN is not negative only if the segment is clear of the wall; it is cheap, and often in
    doubt. CLEAR is 1 only if the segment is clear, and leaves less doubt as the segment shrinks.
    BEND is half of φ'' along the ray if that is constant, and else 0. ALPHA is ∇φᵀD∇φ.
    """

    screen: ndarray
    bend: ndarray
    surface: ndarray  # Gives the levels and their gradients.
    clear: ndarray  # This and `push` follow `surface`.
    push: ndarray
    outputs: ndarray  # The registers of those values, with a row for each wall.
    convex: bool  # Then each segment between two inner points is clear.


class Search(NamedTuple):
    """Column a belongs to the a-th of the packed paths."""

    registers: ndarray
    origin: ndarray  # Where the rest of the step begins.
    ray: ndarray  # The rest of the step: the last inputs among the registers.
    roots: ndarray  # Shares of it at which it crosses each wall.
    shares: ndarray  # The trial, the end of the clear way, one outside, and the longest advance.
    wall: ndarray


@routine
def find_impacts(count: int, shape: Shape, search: Search) -> None:
    """Search the segments that end in the registers, and leave there each point of impact."""
    registers, origin, ray, d = search.registers, search.origin, search.ray, len(search.ray)
    trial, inside, outside, stride = (
        search.shares[TRIAL], search.shares[INSIDE], search.shares[OUTSIDE], search.shares[STRIDE]
    )  # fmt: skip
    for a in range(round_up_to_vectors(count)):
        trial[a], inside[a], outside[a], stride[a] = 1.0, 0.0, inf, 1.0
    for i in range(d):
        for a in range(round_up_to_vectors(count)):
            ray[i, a] = registers[i, a] - origin[i, a]
    execute(shape.bend, registers, count)
    for iteration in range(MOST_TRIALS):
        execute(shape.surface, registers, count)
        if not shape.convex:
            for i in range(d):
                for a in range(round_up_to_vectors(count)):
                    registers[d + i, a] = origin[i, a] + inside[a] * ray[i, a]
            execute(shape.clear, registers, count)
        _estimate_crossings(count, shape.outputs, search)
        searching = False
        for a in range(count):
            if outside[a] >= 0:
                searching |= _move_trial(a, shape, search, iteration < 20)
        if not searching:
            return
        for i in range(d):
            for a in range(round_up_to_vectors(count)):
                registers[i, a] = origin[i, a] + trial[a] * ray[i, a]
    for a in range(count):
        if outside[a] >= 0:
            search.wall[a] = LOST
    execute(shape.surface, registers, count)


@inline
def _estimate_crossings(count: int, outputs: ndarray, search: Search) -> None:
    """Find where each level falls through zero, from its tangent or parabola at the trial."""
    trial = search.shares[TRIAL]
    for j in range(len(outputs)):
        phi, root = search.registers[outputs[j, LEVEL]], search.roots[j]
        for i in range(len(search.ray)):
            gradient, ray = search.registers[outputs[j, GRADIENT + i]], search.ray[i]
            for a in range(round_up_to_vectors(count)):
                root[a] = gradient[a] * ray[a] + (root[a] if i else 0.0)
        bend = search.registers[outputs[j, BEND]]
        for a in range(round_up_to_vectors(count)):
            slope = root[a]
            fall = sqrt(slope * slope - 4 * bend[a] * phi[a]) - slope
            root[a] = trial[a] + 2 * phi[a] / fall if (fall > 0) & (fall < inf) else nan


@inline
def _move_trial(a: int, shape: Shape, search: Search, trust_newton: bool) -> bool:
    """Choose the next trial, and say if it is new. A negative OUTSIDE ends the search."""
    registers, outputs, roots, shares = search.registers, shape.outputs, search.roots, search.shares
    trial, inside, outside = shares[TRIAL, a], shares[INSIDE, a], shares[OUTSIDE, a]
    wall, broken, doubt = search.wall[a], False, -1
    for j in range(len(outputs)):
        if not registers[outputs[j, LEVEL], a] >= 0:
            if not broken or roots[j, a] < roots[uint32(wall), a]:
                wall = j
            broken = True
        elif not shape.convex and registers[outputs[j, CLEAR], a] != 1:
            doubt = j
    search.wall[a] = wall
    guess = roots[uint32(wall), a] if broken or outside < inf else nan
    if broken:
        outside = trial
    elif doubt >= 0:
        shares[STRIDE, a] = (trial - inside) / 2
        if trial - inside < FINEST:  # A wall that is too thin to hold a point.
            search.wall[a], outside = doubt, inside
    elif trial == 1 or guess < min(trial + CLOSE, outside):
        # Ending inside keeps the start of the next segment inside, at a corner too.
        search.wall[a], shares[OUTSIDE, a] = NO_IMPACT if trial == 1 else wall, -1.0
        return False
    else:
        inside, shares[STRIDE, a] = trial, 2 * shares[STRIDE, a]
    if outside - inside < NARROW:
        trial, outside = inside, -1.0
    elif trust_newton and inside < guess <= outside:
        trial = max(guess - CLOSE / 2, (inside + guess) / 2)
    else:
        trial = min((inside + outside) / 2, 1.0)
    shares[TRIAL, a] = min(trial, inside + shares[STRIDE, a])
    shares[INSIDE, a], shares[OUTSIDE, a] = inside, outside
    return True
