"""The reflection and the boundary-induced drift at each wall of a problem."""

from collections.abc import Callable, Sequence
from functools import lru_cache

from sympy import (
    Abs,
    Eq,
    Expr,
    Mul,
    Symbol,
    factor,
    reduced,
    sqrt,
)
from sympy import ImmutableMatrix as Matrix

from derive.calculus import gradient
from derive.derivations.algebra import tidy, with_real_symbols
from derive.derivations.no_flux import general_law, push
from derive.derivations.statement import statement
from derive.formula import Formula
from derive.model.predicates import has_flat_walls
from derive.model.system import System
from derive.model.walls import Wall
from derive.results.result import Result
from derive.results.step import Steps
from derive.symbols import InternalSymbol


@lru_cache(maxsize=32)
def reflection(system: System) -> Result:
    return _at_walls(
        system,
        "reflection",
        InternalSymbol("r", "𝐫"),
        "In the present problem the direction of reflection is",
        lambda Dn, n, phi: Dn / n.dot(Dn),
        lambda r, n, phi: Matrix([r.dot(n) - 1, *_skew(r, system.diffusion * n)]),
    )


@lru_cache(maxsize=32)
def wall_drift(system: System) -> Result:
    D = system.diffusion
    return _at_walls(
        system,
        "wall_drift",
        InternalSymbol("wall_drift", "𝐯_{B}"),
        "The part of $𝐃𝐧$ that lies along the wall is",
        # On the wall n.dot(n) is 1. Keeping it lets the two terms factor on a sphere.
        lambda Dn, n, phi: Dn * n.dot(n) - n * n.dot(Dn),
        lambda v, n, phi: Matrix([v.dot(n), *(_skew(v, n) - n.dot(n) * _skew(D * n, n))]),
    )


@lru_cache(maxsize=32)
def v_B(system: System) -> Result:
    def tangent(phi: Expr) -> Matrix:
        return unit(system.tangent, phi, system.coordinates)

    return _at_walls(
        system,
        "v_B",
        InternalSymbol("v_B", "v_B"),
        "Along the given tangent, the boundary-induced drift is",
        lambda Dn, n, phi: Matrix([tangent(phi).dot(Dn)]),
        lambda v, n, phi: v - n.T * system.diffusion * tangent(phi),
    )


def unit_normal(wall: Wall) -> Matrix:
    """The inward unit normal of a wall, however its inequality is scaled."""
    phi, x = wall.level, wall.coordinates
    return unit(gradient(_unscaled(phi), x) if wall.normal.free_symbols else wall.normal, phi, x)


def unit(v: Matrix, phi: Expr, x: Sequence[Symbol]) -> Matrix:
    """`v` over its length, which is taken on the wall if it is constant there, as on a sphere."""
    square = tidy(v.dot(v))
    if square.has(*x) and square.is_polynomial(*x) and (phi := _unscaled(phi)).is_polynomial(*x):
        remainder = reduced(square, [phi], *x)[1]
        square = square if remainder.has(*x) else remainder
    return v / with_real_symbols(sqrt, square)


def _at_walls(
    system: System,
    name: str,
    symbol: InternalSymbol,
    sentence: str,
    value: Callable[[Matrix, Matrix, Expr], Matrix],
    residual: Callable[[Matrix, Matrix, Expr], Matrix],
) -> Result:
    """A result with a column for each wall."""
    levels = system.levels
    normals = [unit_normal(wall) for wall in system.boundary]
    columns = [
        value(push(system.diffusion, n), n, phi).applyfunc(_real_tidy)
        for n, phi in zip(normals, levels, strict=True)
    ]
    formula = Matrix.hstack(*columns)
    formula = formula[0] if name == "v_B" and len(levels) == 1 else formula
    notes = ("Each column belongs to one wall, and holds at its points.",) * (len(levels) > 1)

    def check() -> list[Expr]:
        return [e for wall in zip(columns, normals, levels, strict=True) for e in residual(*wall)]

    steps = Steps("At the wall")
    steps.add(
        "normal",
        "The inward unit normal is the normalised gradient of the wall's inequality"
        + (", with a column for each wall:" if notes else ":"),
        (InternalSymbol("n", "𝐧"), Matrix.hstack(*normals).applyfunc(_real_tidy)),
    )
    steps.add(f"{name} here", sentence, (symbol, formula), check=check)
    on_wall = (
        (Eq(*system.walls[0].args),) if not has_flat_walls(system) and len(levels) == 1 else ()
    )
    solution = Formula(symbol, formula, conditions=on_wall, axes=1 if name == "v_B" else None)
    return Result(name, system, solution, (*general_law().steps, *statement(system), *steps), notes)


def _real_tidy(expr: Expr) -> Expr:
    return with_real_symbols(tidy, expr) if expr.has(Abs) else tidy(expr)


def _skew(a: Matrix, b: Matrix) -> Matrix:
    """It vanishes when the vectors are parallel."""
    return a * b.T - b * a.T


def _unscaled(phi: Expr) -> Expr:
    """φ without the factors and odd powers that cannot change its sign."""

    def bare(real: Expr) -> Expr:
        parts = (part.as_base_exp() for part in Mul.make_args(factor(real)) if not part.is_positive)
        return Mul(*(base if order.is_odd and order > 0 else base**order for base, order in parts))

    return with_real_symbols(bare, phi)
