"""The reflection and the boundary-induced drift at each wall of a problem."""

from collections.abc import Callable, Sequence
from functools import lru_cache

from sympy import Abs, Expr, Mul, S, Symbol, count_ops, reduced, sqrt
from sympy import ImmutableMatrix as Matrix

from derive.calculus import gradient
from derive.derivations.algebra import tidy, with_real_symbols
from derive.derivations.balance import opening_steps
from derive.derivations.no_flux import push
from derive.fast_algebra import factor
from derive.formula import Formula
from derive.model.domain import on_a_wall
from derive.model.predicates import has_flat_walls, is_conormal
from derive.model.system import System
from derive.model.walls import Wall
from derive.results.result import Result
from derive.results.step import Steps
from derive.symbols import InternalSymbol

_MOST_OPERATIONS = 8

# A function of a vector, a wall's unit normal and the wall.
AtWall = Callable[[Matrix, Matrix, Wall], Matrix]


@lru_cache(maxsize=32)
def reflection(system: System) -> Result:
    return _at_walls(
        system,
        "reflection",
        InternalSymbol("r", "𝐫"),
        "In the present problem the direction of reflection is",
        lambda pushed, n, wall: pushed / n.dot(pushed),
        lambda r, n, wall: Matrix([r.dot(n) - 1, *_wedge_product(r, system.push_direction(wall))]),
    )


@lru_cache(maxsize=32)
def wall_drift(system: System) -> Result:
    def residual(v: Matrix, n: Matrix, wall: Wall) -> Matrix:
        return Matrix([v.dot(n), *_wedge_product(v - n.dot(n) * _alpha_r(system, wall, n), n)])

    pushed = "𝐃𝐧" if is_conormal(system) else r"\alpha 𝐫"
    return _at_walls(
        system,
        "wall_drift",
        InternalSymbol("wall_drift", "𝐯_{B}"),
        f"The part of ${pushed}$ that lies along the wall is",
        # On the wall n.dot(n) is 1. Keeping it lets the two terms factor on a sphere.
        lambda pushed, n, wall: pushed * n.dot(n) - n * n.dot(pushed),
        residual,
    )


@lru_cache(maxsize=32)
def v_B(system: System) -> Result:
    def tangent(wall: Wall) -> Matrix:
        return normalise(system.tangent, wall)

    return _at_walls(
        system,
        "v_B",
        InternalSymbol("v_B", "v_B"),
        "Along the given tangent, the boundary-induced drift is",
        lambda pushed, n, wall: Matrix([tangent(wall).dot(pushed)]),
        lambda v, n, wall: v - _alpha_r(system, wall, n).T * tangent(wall),
    )


@lru_cache(maxsize=256)
def unit_normal(wall: Wall) -> Matrix:
    """The inward unit normal of a wall, however its inequality is scaled."""
    if not wall.normal.free_symbols:
        return normalise(wall.normal, wall)
    return normalise(gradient(_without_scale(wall.level), wall.coordinates), wall)


def normalise(v: Matrix, wall: Wall) -> Matrix:
    """`v` over its length, which is taken on the wall if it is constant there, as on a sphere."""
    square, x = tidy(v.dot(v)), wall.coordinates
    is_polynomial = square.has(*x) and square.is_polynomial(*x)
    if is_polynomial and (phi := _without_scale(wall.level)).is_polynomial(*x):
        remainder = reduced(square, [phi], *x)[1]
        square = square if remainder.has(*x) else remainder
    return v / with_real_symbols(sqrt, square)


def _at_walls(
    system: System,
    name: str,
    symbol: InternalSymbol,
    sentence: str,
    value: AtWall,
    residual: AtWall,
) -> Result:
    """A result with a column for each wall. Its `value` is a function of the push αr."""
    x, walls = system.coordinates, system.boundary
    slopes: dict[InternalSymbol, Expr] = {}
    normals = [_short_normal(wall, slopes) for wall in walls]
    columns = [
        value(push(system, wall, n), n, wall).applyfunc(_tidy_as_real)
        for n, wall in zip(normals, walls, strict=True)
    ]
    formula = Matrix.hstack(*map(_restrict_to_flat_wall, columns, walls))
    formula = formula[0] if name == "v_B" and len(walls) == 1 else formula
    notes = ("Each column belongs to one wall, and holds at its points.",) if walls[1:] else ()

    def check() -> list[Expr]:
        misses = (e for wall in zip(columns, normals, walls, strict=True) for e in residual(*wall))
        return [miss.xreplace(slopes) for miss in misses]

    steps = Steps("At the wall")
    steps.add(
        "normal",
        "The inward unit normal is the normalised gradient of the wall's inequality"
        + (", with a column for each wall:" if notes else ":"),
        (InternalSymbol("n", "𝐧"), Matrix.hstack(*normals).applyfunc(_tidy_as_real)),
        *slopes.items(),
    )
    steps.add(f"{name} here", sentence, (symbol, formula), check=check)
    on_wall = (on_a_wall(system),) if formula.has(*x) or not has_flat_walls(system) else ()
    solution = Formula(symbol, formula, slopes, on_wall, axes=1 if name == "v_B" else None)
    return Result(name, system, solution, (*opening_steps(system), *steps), notes)


def _short_normal(wall: Wall, slopes: dict[InternalSymbol, Expr]) -> Matrix:
    """The unit normal. Long slopes of a wavy wall get names, which are added to `slopes`."""

    def name(slope: Expr) -> Expr:
        if slope.is_algebraic_expr(*wall.coordinates) or count_ops(slope) <= _MOST_OPERATIONS:
            return slope
        symbol = InternalSymbol(f"h_{len(slopes) + 1}", real=True)
        slopes[symbol] = slope
        return symbol

    if wall.is_flat:
        return unit_normal(wall)
    direction = gradient(_without_scale(wall.level), wall.coordinates)
    named = direction.applyfunc(name)
    return unit_normal(wall) if named == direction else named / sqrt(named.dot(named))


def _alpha_r(system: System, wall: Wall, n: Matrix) -> Matrix:
    """The push from the problem's own statement of it, for the checks."""
    if wall.push == "conormal":
        return system.diffusion * n
    direction = system.push_direction(wall)
    return n.dot(system.diffusion * n) * direction / n.dot(direction)


def _restrict_to_flat_wall(field: Matrix, wall: Wall) -> Matrix:
    """The field on the wall, if it is the same all along it; and otherwise the field as it is."""
    x: Sequence[Symbol] = wall.coordinates
    if not wall.is_flat or not field.has(*x):
        return field
    foot = Matrix(x) - wall.normal * wall.level / wall.normal.dot(wall.normal)
    on_wall = field.xreplace(dict(zip(x, foot.expand(), strict=True))).applyfunc(_tidy_as_real)
    return field if on_wall.has(*x, S.NaN, S.ComplexInfinity) else on_wall


def _tidy_as_real(expr: Expr) -> Expr:
    return with_real_symbols(tidy, expr) if expr.has(Abs) else tidy(expr)


def _wedge_product(a: Matrix, b: Matrix) -> Matrix:
    """abᵀ - baᵀ, which vanishes when the vectors are parallel."""
    return a * b.T - b * a.T


def _without_scale(phi: Expr) -> Expr:
    """φ without the factors and odd powers that cannot change its sign."""

    def strip(real: Expr) -> Expr:
        parts = (part.as_base_exp() for part in Mul.make_args(factor(real)) if not part.is_positive)
        return Mul(*(base if order.is_odd and order > 0 else base**order for base, order in parts))

    return with_real_symbols(strip, phi)
