"""Walls must leave room, hold the start, and have the tangent."""

from fractions import Fraction
from itertools import combinations

from sympy import ImmutableMatrix, cancel, denom, numer, simplify, together

from derive.calculus import gradient
from derive.errors import InputError
from derive.fast_algebra import has_independent_columns
from derive.model.system import System
from derive.model.validation.feasibility import Row, as_fractions, can_be_positive
from derive.model.validation.sampling import Sampler
from derive.model.validation.values import current_values, is_known
from derive.model.walls import Wall
from derive.reading.entries import format_value


def check_walls(system: System) -> None:
    for wall in system.boundary:
        if wall.normal.xreplace(system.parameters).is_zero_matrix:
            raise InputError(
                f"walls: {wall} does not depend on the coordinates "
                f"{', '.join(map(str, system.coordinates))}.{current_values(system, wall.level)}"
            )


def check_start(system: System) -> None:
    if (start := system.start) is None:
        return
    if start.free_symbols & set(system.coordinates):
        raise InputError(f"start = {list(start)} must be a point, with no coordinate in it.")
    at_start = dict(zip(system.coordinates, start, strict=True))
    for wall, phi in zip(system.walls, system.levels, strict=True):
        height = phi.xreplace(at_start).xreplace(system.parameters)
        if height.is_negative or (height.is_number and not height.is_real):
            raise InputError(
                f"start = [{', '.join(map(format_value, start))}] is outside the domain: "
                f"it breaks {wall}.{current_values(system, phi.xreplace(at_start))}"
            )


def check_room(system: System) -> None:
    """Some point must lie strictly inside all walls. Flat ones are tested exactly."""
    if system.start is not None:
        at_start = dict(zip(system.coordinates, system.start, strict=True))
        if all(
            phi.xreplace(at_start).xreplace(system.parameters).is_positive for phi in system.levels
        ):
            return
    known = [wall for wall in system.boundary if is_known(system, wall.level)]
    flat = [wall for wall in known if wall.is_flat]
    unknown = [wall for wall in system.boundary if wall.is_flat and wall not in known]
    for pair in combinations(unknown, 2):
        if _face_away(*pair):
            raise _no_room(system, list(pair), "no point lies inside them all.")
    if len(flat) > 1 and not _are_independent(flat, system):
        far = [*[Fraction(0)] * len(system.coordinates), Fraction(1)]
        if not can_be_positive([*(plane_of(wall, system) for wall in flat), far]):
            raise _no_room(system, flat, "no point lies inside them all.")
    if known != flat and next(Sampler(system, known).inside(), None) is None:
        cause = "no point was found inside them all. If there is one, give it as the start."
        raise _no_room(system, known, cause)


def plane_of(wall: Wall, system: System) -> Row:
    """The normal of a flat wall and then its level at the origin, at the system's values."""
    return as_fractions(x.xreplace(system.parameters) for x in (*wall.normal, wall.offset))


def _are_independent(walls: list[Wall], system: System) -> bool:
    N = ImmutableMatrix.hstack(*(wall.normal for wall in walls)).xreplace(system.parameters)
    return has_independent_columns(N)


def _face_away(first: Wall, second: Wall) -> bool:
    """Whether two flat walls are parallel with no room between them, whatever their values."""
    if (ratio := first.opposes(second)) is None:
        return False
    return bool(cancel(second.offset + ratio * first.offset).is_nonpositive)


def _no_room(system: System, walls: list[Wall], cause: str) -> InputError:
    levels = ImmutableMatrix([wall.level for wall in walls])
    return InputError(
        f"walls: {', '.join(map(str, walls))} leave no room: {cause}"
        + current_values(system, levels)
    )


def check_tangent(system: System) -> None:
    if (tangent := system.tangent) is None:
        return
    if tangent.xreplace(system.parameters).is_zero_matrix:
        raise InputError("tangent is the zero vector. Give a direction along the wall.")
    for wall, phi in zip(system.walls, system.levels, strict=True):
        across = simplify(tangent.dot(gradient(phi, system.coordinates)))
        # A multiple of φ vanishes on the wall, which is all that is asked.
        remainder = denom(cancel(numer(together(across)) / numer(together(phi))))
        if remainder.free_symbols & set(system.coordinates):
            raise InputError(
                f"tangent = {list(tangent)} is not tangent to the wall {wall}: "
                f"its product with the wall's normal is {across}, not 0."
            )
