"""The results at a wall, straight from a tensor and the wall: no problem needs to be set up."""

from sympy import ImmutableMatrix, S
from sympy.core.relational import Relational

from derive.calculus import gradient
from derive.derivations.algebra import tidy
from derive.errors import InputError
from derive.problems.arguments import Tensor, Vector
from derive.problems.problem import Problem
from derive.reading.entries import as_list, is_list, read_scalar, read_vector, symbols_in
from derive.results.result import Result
from derive.symbols import InternalSymbol


def reflection(D: Tensor, wall: Vector, variables: Vector, *, flip: bool = False) -> Result:
    """Return the direction r = Dn/(nᵀDn) in which a no-flux wall pushes (Eq. 6).

    Parameters
    ----------
    D
        A symmetric, positive definite diffusion tensor.
    wall
        An inequality that holds inside; or the position of a point on a curve or a surface.
    variables
        The coordinates of the inequality, or the parameters of the curve or the surface.
    flip
        The inside is on the left of a curve, and where the cross product of a surface's two
        tangents points. True takes the other side.

    Returns
    -------
    Result
        A vector, valid at the points of the wall.

    Examples
    --------
    >>> derive.reflection([[2, 1], [1, 4]], "y > 0", ["x", "y"]).expr.T
    Matrix([[1/4, 1]])
    """
    return _derive_at_wall("reflection", D, wall, variables, None, flip)


def wall_drift(D: Tensor, wall: Vector, variables: Vector, *, flip: bool = False) -> Result:
    """Return the part of Dn that lies along a wall.

    Parameters
    ----------
    D, wall, variables, flip
        As for `reflection`.

    Returns
    -------
    Result
        A vector, valid at the points of the wall.

    Examples
    --------
    >>> derive.wall_drift([[2, 1], [1, 1]], "y > 0", ["x", "y"]).expr.T
    Matrix([[1, 0]])
    """
    return _derive_at_wall("wall_drift", D, wall, variables, None, flip)


def v_B(
    D: Tensor, wall: Vector, variables: Vector, tangent: Vector | None = None, *, flip: bool = False
) -> Result:
    """Return the boundary-induced drift tᵀDn along a tangent t of a wall (Eq. 1).

    Parameters
    ----------
    D, wall, variables, flip
        As for `reflection`.
    tangent
        By default that of the first parameter; for an inequality in the plane, the one that has
        the inside on its left.

    Returns
    -------
    Result
        A scalar, valid at the points of the wall.

    Examples
    --------
    >>> derive.v_B(["D_1", "D_2"], ["cos(theta)", "sin(theta)"], "theta").expr
    (D_1 - D_2)*sin(2*theta)/2
    """
    return _derive_at_wall("v_B", D, wall, variables, tangent, flip)


def _derive_at_wall(
    name: str, D: Tensor, wall: Vector, variables: Vector, tangent: Vector | None, flip: bool
) -> Result:
    if is_list(wall) and not any(map(_is_inequality, as_list(wall))):
        return _on_a_surface(name, D, wall, variables, tangent, flip)
    if flip:
        raise InputError("flip is for a parametrised wall. Turn the inequality round instead.")
    problem = Problem(variables, D, wall, tangent=tangent)
    is_curve = len(problem.coordinates) == 2 and len(problem.walls) == 1
    if name == "v_B" and tangent is None and is_curve:
        across, up = gradient(problem.levels[0], problem.coordinates)
        problem = Problem(variables, D, wall, tangent=[up, -across])
    return problem.result(name)


def _is_inequality(part: object) -> bool:
    return isinstance(part, Relational) or (isinstance(part, str) and bool({*"<>≤≥"} & {*part}))


def _on_a_surface(
    name: str, D: Tensor, wall: Vector, variables: Vector, tangent: Vector | None, flip: bool
) -> Result:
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
            f"diffusion depends on position, through {varying.pop()}. On a parametrised wall it "
            "must be constant; write the wall as an inequality instead."
        )
    return problem.result(name)
