"""The results at a wall, straight from a tensor and the wall: no problem needs to be set up."""

from typing import Any

from sympy import ImmutableMatrix, S
from sympy.core.relational import Relational

from derive.calculus import gradient
from derive.derivations.algebra import tidy
from derive.errors import InputError
from derive.problems.problem import Problem
from derive.reading.entries import as_list, is_list, read_scalar, read_vector, symbols_in
from derive.results.result import Result
from derive.symbols import InternalSymbol


def reflection(D: Any, wall: Any, variables: Any, *, flip: bool = False) -> Result:
    """The direction r = Dn/(nᵀDn) in which a wall pushes.

    `wall` is an inequality that holds inside, and `variables` are its coordinates. Or it is the
    position of a point on a curve or a surface, and `variables` are its parameters. The inside is
    then on the left of the curve, or on the side of the surface that the cross product of its two
    tangents points to; `flip` takes the other side.
    """
    return _result("reflection", D, wall, variables, None, flip)


def wall_drift(D: Any, wall: Any, variables: Any, *, flip: bool = False) -> Result:
    """The part of Dn that lies along the wall. The arguments are those of `reflection`."""
    return _result("wall_drift", D, wall, variables, None, flip)


def v_B(D: Any, wall: Any, variables: Any, tangent: Any = None, *, flip: bool = False) -> Result:
    """The drift tᵀDn along `tangent`. The other arguments are those of `reflection`.

    The tangent is by default that of the first parameter; for an inequality in two dimensions, the
    one that has the inside on its left.
    """
    return _result("v_B", D, wall, variables, tangent, flip)


def _result(name: str, D: Any, wall: Any, variables: Any, tangent: Any, flip: bool) -> Result:
    if is_list(wall) and not any(map(_is_inequality, wall)):
        return _on_a_surface(name, D, wall, variables, tangent, flip)
    if flip:
        raise InputError("flip is for a parametrised wall. Turn the inequality round instead.")
    problem = Problem(variables, D, wall, tangent=tangent)
    is_curve = len(problem.coordinates) == 2 and len(problem.walls) == 1
    if name == "v_B" and tangent is None and is_curve:
        across, up = gradient(problem.levels[0], problem.coordinates)
        problem = Problem(variables, D, wall, tangent=[up, -across])
    return problem.result(name)


def _is_inequality(part: Any) -> bool:
    return isinstance(part, Relational) or (isinstance(part, str) and bool({*"<>≤≥"} & {*part}))


def _on_a_surface(name: str, D: Any, wall: Any, variables: Any, tangent: Any, flip: bool) -> Result:
    """Only the normal matters, so the wall is replaced by its tangent plane."""
    known = {x.name: x for x in symbols_in((D, wall, variables, tangent))}
    parameters = [read_scalar(u, "variables", known) for u in as_list(variables)]
    d = len(parameters) + 1
    if len(as_list(wall)) != d or not all(u.is_Symbol for u in parameters):
        raise InputError(
            f"a wall in {len(as_list(wall))} dimensions has {len(as_list(wall)) - 1} parameters, "
            f"each a symbol, not {parameters}."
        )
    # t is a usual name for the parameter of a curve, but a problem keeps t and s to itself.
    stand_ins = {u: InternalSymbol(u.name, real=True) for u in parameters if u.name in ("t", "s")}
    tangents = read_vector(wall, "wall", d, known).jacobian(parameters).xreplace(stand_ins)
    x = ImmutableMatrix([InternalSymbol(f"X_{i + 1}") for i in range(d)])
    plane = tangents.row_join(x).det("berkowitz")
    normal = ImmutableMatrix([tidy(plane.diff(x_i)) for x_i in x]) * (-1 if flip else 1)
    if normal.is_zero_matrix:
        raise InputError(
            f"the wall {as_list(wall)} has no normal: its tangents are not independent."
        )
    along = (
        tangents[:, 0]
        if tangent is None
        else read_vector(tangent, "tangent", d, known).xreplace(stand_ins)
    )
    problem = Problem(
        x, D, [normal.dot(x) > S.Zero], tangent=along, name="the wall's tangent plane"
    )
    if varying := problem.diffusion.free_symbols & set(parameters):
        raise InputError(
            f"diffusion depends on position, through {varying.pop()}. It must be constant."
        )
    return problem.result(name)
