"""The reflection and the boundary-induced drift at each wall of a problem."""

from collections.abc import Callable, Sequence
from functools import lru_cache

from sympy import (
    Abs,
    Dummy,
    Eq,
    Expr,
    Function,
    Mul,
    Symbol,
    factor,
    reduced,
    simplify,
    sqrt,
)
from sympy import ImmutableMatrix as Matrix

from derive.derivations.no_flux import general_law, push
from derive.derivations.result import Result
from derive.derivations.statement import statement
from derive.derivations.step import Steps
from derive.problems.problem import Problem
from derive.problems.walls import flat_normal, gradient
from derive.symbols import Local


def reflection(problem: Problem) -> Result:
    return _at_walls(
        problem,
        "reflection",
        Local("r", "𝐫"),
        "In the present problem the direction of reflection is",
        lambda Dn, n, phi: Dn / n.dot(Dn),
        lambda r, n, phi: Matrix([r.dot(n) - 1, *_skew(r, problem.diffusion * n)]),
    )


def wall_drift(problem: Problem) -> Result:
    D = problem.diffusion
    return _at_walls(
        problem,
        "wall_drift",
        Local("wall_drift", "𝐯_{B}"),
        "The part of $𝐃𝐧$ that lies along the wall is",
        # On the wall n.dot(n) is 1. Keeping it lets the two terms factor on a sphere.
        lambda Dn, n, phi: Dn * n.dot(n) - n * n.dot(Dn),
        lambda v, n, phi: Matrix([v.dot(n), *(_skew(v, n) - n.dot(n) * _skew(D * n, n))]),
    )


def v_B(problem: Problem) -> Result:
    def tangent(phi: Expr) -> Matrix:
        return unit(problem.tangent, phi, problem.coordinates)

    return _at_walls(
        problem,
        "v_B",
        Local("v_B", "v_B"),
        "Along the given tangent, the boundary-induced drift is",
        lambda Dn, n, phi: Matrix([tangent(phi).dot(Dn)]),
        lambda v, n, phi: v - n.T * problem.diffusion * tangent(phi),
    )


def unit_normal(phi: Expr, x: Sequence[Symbol]) -> Matrix:
    """The inward unit normal of the wall φ = 0, however φ is scaled."""
    flat = flat_normal(phi, x)
    is_plain = flat is not None and not flat.free_symbols
    return unit(flat if is_plain else gradient(_unscaled(phi), x), phi, x)


def unit(v: Matrix, phi: Expr, x: Sequence[Symbol]) -> Matrix:
    """`v` over its length, which is taken on the wall if it is constant there, as on a sphere."""
    square = tidy(v.dot(v))
    if square.has(*x) and square.is_polynomial(*x) and (phi := _unscaled(phi)).is_polynomial(*x):
        remainder = reduced(square, [phi], *x)[1]
        square = square if remainder.has(*x) else remainder
    return v / _as_real(sqrt, square)


@lru_cache(maxsize=4096)
def tidy(expr: Expr) -> Expr:
    if expr.is_Atom:
        return expr
    return simplify(expr) if expr.atoms(Function) else factor(expr)


def _at_walls(
    problem: Problem,
    name: str,
    symbol: Local,
    sentence: str,
    value: Callable[[Matrix, Matrix, Expr], Matrix],
    residual: Callable[[Matrix, Matrix, Expr], Matrix],
) -> Result:
    """A result with a column for each wall."""
    x, levels = problem.coordinates, problem.levels
    normals = [unit_normal(phi, x) for phi in levels]
    columns = [
        value(push(problem.diffusion, n), n, phi).applyfunc(_real_tidy)
        for n, phi in zip(normals, levels, strict=True)
    ]
    formula = Matrix.hstack(*columns)
    formula = formula[0] if name == "v_B" and len(levels) == 1 else formula
    curved = [phi for phi in levels if flat_normal(phi, x) is None]
    notes = ("Each column belongs to one wall, and holds at its points.",) * (len(levels) > 1)

    def check() -> list[Expr]:
        return [e for wall in zip(columns, normals, levels, strict=True) for e in residual(*wall)]

    steps = Steps("At the wall")
    steps.add(
        "normal",
        "The inward unit normal is the normalised gradient of the wall's inequality"
        + (", with a column for each wall:" if notes else ":"),
        (Local("n", "𝐧"), Matrix.hstack(*normals).applyfunc(_real_tidy)),
    )
    steps.add(f"{name} here", sentence, (symbol, formula), check=check)
    on_wall = (Eq(*problem.walls[0].args),) if curved and len(levels) == 1 else ()
    return Result(
        name,
        problem,
        symbol,
        formula,
        (*general_law().steps, *statement(problem), *steps),
        {},
        on_wall,
        notes=notes,
    )


def _real_tidy(expr: Expr) -> Expr:
    return _as_real(tidy, expr) if expr.has(Abs) else tidy(expr)


def _skew(a: Matrix, b: Matrix) -> Matrix:
    """It vanishes when the vectors are parallel."""
    return a * b.T - b * a.T


def _unscaled(phi: Expr) -> Expr:
    """φ without the factors and odd powers that cannot change its sign."""

    def bare(real: Expr) -> Expr:
        parts = (part.as_base_exp() for part in Mul.make_args(factor(real)) if not part.is_positive)
        return Mul(*(base if order.is_odd and order > 0 else base**order for base, order in parts))

    return _as_real(bare, phi)


def _as_real(operation: Callable[[Expr], Expr], expr: Expr) -> Expr:
    real = {
        x: Dummy(x.name, real=True) for x in sorted(expr.free_symbols, key=str) if not x.is_real
    }
    return operation(expr.xreplace(real)).xreplace({dummy: x for x, dummy in real.items()})
