"""Pushes must point inward, and must be able to leave every corner."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations, islice
from math import hypot

from sympy import ImmutableMatrix as Matrix

from derive.errors import InputError
from derive.model.system import System
from derive.model.validation.feasibility import (
    Row,
    as_fractions,
    has_nonnegative_solution,
    is_s_matrix,
)
from derive.model.validation.geometry import plane_of
from derive.model.validation.sampling import Sampler, describe_point, dot, float_function
from derive.model.validation.tensors import is_indefinite
from derive.model.validation.values import current_values, is_known
from derive.model.walls import Wall

MOST_CORNERS = 500


def check_pushes(system: System) -> None:
    pushes = {wall.push for wall in system.boundary}
    if "mobility" in pushes and system.mobility is None:
        raise InputError('push = "mobility" needs the tensor `mobility`, which is not given.')
    # One definite tensor times each normal points inward, and leaves every corner.
    if len(pushes) <= 1 and all(isinstance(push, str) for push in pushes):
        return
    directions = {wall: system.push_direction(wall) for wall in system.boundary}
    for wall, r in directions.items():
        if r.dot(wall.normal).xreplace(system.parameters).is_positive is False:
            raise _not_inward(system, wall, current_values(system, r.dot(wall.normal)))
    known = [wall for wall, r in directions.items() if is_known(system, wall.level, r)]
    plain = [w for w in known if w.is_flat and not directions[w].has(*system.coordinates)]
    if len(plain) == len(system.boundary):
        _check_flat_corners(system, plain)
    elif len(known) == len(system.boundary):
        _check_at_samples(system)


def _check_flat_corners(system: System, walls: list[Wall]) -> None:
    """NᵀR must be completely-S, as far as its walls meet (Taylor and Williams, 1993)."""
    N, R = system.normals, Matrix.hstack(*map(system.push_direction, walls))
    assert N is not None
    Q = (N.T * R).xreplace(system.parameters)
    rows = [as_fractions(row) for row in Q.tolist()]
    # Either test settles all corners at once.
    worst_case = [
        [x if i == j else min(x, 0 * x) for j, x in enumerate(row)] for i, row in enumerate(rows)
    ]
    if is_s_matrix(worst_case) or not is_indefinite(Q + Q.T):
        return
    planes, corners = [plane_of(wall, system) for wall in walls], [[i] for i in range(len(walls))]
    for corner in corners:  # The list grows: only walls that meet can be part of a larger corner.
        if not is_s_matrix([[rows[i][j] for j in corner] for i in corner]):
            raise _no_process([walls[i] for i in corner], current_values(system, R))
        larger = ([*corner, i] for i in range(corner[-1] + 1, len(walls)))
        corners += [each for each in larger if _do_meet(planes, each)]
        if len(corners) > MOST_CORNERS + len(walls):
            raise InputError(
                f"push: the corners to be tested are beyond the limit of {MOST_CORNERS}. "
                "Use fewer walls, or pushes that lean less."
            )


def _do_meet(planes: Sequence[Row], corner: list[int]) -> bool:
    """Whether some point lies on the planes of the corner, and inside or on the others."""
    others = [j for j in range(len(planes)) if j not in corner]
    A = [
        [*normal, *(-n for n in normal), *(-Fraction(i == j) for j in others)]
        for i, (*normal, _) in enumerate(planes)
    ]
    return has_nonnegative_solution(A, [-plane[-1] for plane in planes])


def _check_at_samples(system: System) -> None:
    """Where normals or pushes vary, test points of each wall and of each corner between two."""
    sampler = Sampler(system, system.boundary)
    n = {wall: float_function(wall.normal, system) for wall in system.boundary}
    r = {wall: float_function(system.push_direction(wall), system) for wall in system.boundary}
    for wall in (wall for wall in system.boundary if not isinstance(wall.push, str)):
        for x in sampler.on(wall):
            if dot(n[wall](x), r[wall](x)) < 1e-12 * hypot(*n[wall](x)) * hypot(*r[wall](x)):
                raise _not_inward(system, wall, f" It fails at {describe_point(system, x)}.")
    for pair in islice(combinations(system.boundary, 2), MOST_CORNERS):
        for x in sampler.on(*pair):
            (a, b), (c, d) = ([dot(n[i](x), r[j](x)) for j in pair] for i in pair)
            if b < 0 and c < 0 and b * c > a * d * (1 - 1e-9):
                raise _no_process(pair, f" They meet at {describe_point(system, x)}.")


def _not_inward(system: System, wall: Wall, where: str) -> InputError:
    return InputError(
        f"push: {list(system.push_direction(wall))} does not point inward from the wall {wall}. "
        f"Its product with the inward normal {list(wall.normal)} must be above 0.{where}"
    )


def _no_process(walls: Sequence[Wall], where: str) -> InputError:
    return InputError(
        f"push: the pushes admit no process at the corner of {' and '.join(map(str, walls))}, "
        "since no mix of them points inside (the matrix N^T R is not completely-S). "
        f"Let them lean less toward the corner.{where}"
    )
