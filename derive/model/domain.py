"""The conditions under which a formula of a system holds, and how numbers are tested for them."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations_with_replacement

from sympy import (
    Abs,
    Add,
    DiracDelta,
    Dummy,
    Eq,
    Expr,
    Heaviside,
    Le,
    Max,
    Mul,
    Or,
    Piecewise,
    Rational,
    S,
    Symbol,
    Tuple,
    sign,
    sqrt,
    true,
)
from sympy.logic.boolalg import Boolean

from derive.formula import Formula
from derive.model.system import System, assumed_signs
from derive.reading.entries import entries
from derive.symbols import t

# A point that is typed in decimals misses a curved wall. It may do so by these fractions of the
# length over which the wall bends, and of the size of the point's coordinates.
_SHAPE_TOLERANCE, _SIZE_TOLERANCE = Rational(1, 10**5), Rational(1, 10**6)


@lru_cache(maxsize=256)
def plain_conditions(formula: Formula, system: System) -> tuple[Boolean, ...]:
    """The system's conditions on the formula's symbols and the formula's own, in plain symbols."""
    own = [formula.expand(condition) for condition in formula.conditions]
    symbols = formula.expr.free_symbols
    shared = [c for c in system.conditions if c.free_symbols & symbols]
    return tuple(c for c in dict.fromkeys(shared + own) if c.free_symbols or not c)


@lru_cache(maxsize=32)
def requirements(formula: Formula, system: System) -> tuple[Boolean, ...]:
    """Conditions on the inputs, relaxed where a special case such as t = 0 gives the value."""
    special = [where for _, where in formula.special_cases]
    used = formula.expand(Tuple(*formula.conditions)).free_symbols
    stated = plain_conditions(formula, system)
    shared = [c for c in system.conditions if c in stated or c.has(*used)]
    own = [c for c in formula.conditions if c.negated not in special]
    own = [t >= 0 if c == (t > 0) and Eq(t, 0) in special else c for c in own]
    signs = [c for c in assumed_signs(system) if formula.expr.has(c.lhs)]
    return (*signs, *shared, *own)


def on_a_wall(system: System) -> Boolean:
    """The equation of the walls. A formula with this condition has one column for each wall."""
    if len(system.walls) == 1:
        return Eq(*system.walls[0].args)
    return Eq(Mul(*system.levels, evaluate=False), 0, evaluate=False)


def as_test(requirement: Boolean, system: System) -> Boolean:
    """The requirement as it is tested on numbers, where a point is only near enough to a wall."""
    if isinstance(requirement, Eq) and requirement == on_a_wall(system):
        return Or(*(_near_wall(level, system.coordinates) for level in system.levels))
    return requirement


def entry_tests(formula: Formula, system: System) -> list[Boolean]:
    """For each entry, row by row, where it has a value once the requirements are met.

    With several walls, a column that varies along its wall means nothing on the other walls.
    """
    count = len(system.walls)
    if count < 2 or on_a_wall(system) not in formula.conditions:
        return [true] * len(entries(formula.value))
    x = system.coordinates
    columns = [
        _near_wall(level, x) if formula.expr[:, i].has(*x) or not wall.is_flat else true
        for i, (wall, level) in enumerate(zip(system.boundary, system.levels, strict=True))
    ]
    return columns * formula.value.rows


@lru_cache(maxsize=32)
def _near_wall(level: Expr, coordinates: tuple[Symbol, ...]) -> Boolean:
    """Whether a point's distance from the surface `level` = 0 is within the tolerances."""
    # A repeated factor has no slope on the wall, and so would tell nothing of the distance.
    powers = (factor.as_base_exp() for factor in Mul.make_args(level))
    factors = [base for base, order in powers if base.has(*coordinates) and not order.is_negative]
    real = {x: Dummy(real=True) for x in level.free_symbols}
    x, back = [real.get(x_i, x_i) for x_i in coordinates], {y: x for x, y in real.items()}
    misses = (_relative_distance(phi.xreplace(real), x).xreplace(back) for phi in factors)
    return Or(*(Le(miss, 1, evaluate=False) for miss in misses))


def _relative_distance(phi: Expr, x: Sequence[Symbol]) -> Expr:
    """The distance |φ|/|∇φ| from the surface φ = 0, in units of the tolerance.

    The surface bends over the length |∇φ/∇²φ|; at an inflection, over the root of |∇φ/∇³φ|.
    """

    def derivatives(order: int) -> list[Expr]:
        found = (phi.diff(*axes) for axes in combinations_with_replacement(x, order))
        smooth = (f.replace(DiracDelta, lambda *_: S.Zero) for f in found)
        return [f.replace(Heaviside, lambda z, *_: (1 + sign(z)) / 2) for f in smooth if f != 0]

    slope = sqrt(Add(*(f**2 for f in derivatives(1))))
    size = Add(*map(Abs, Add.make_args(phi))) / slope + sqrt(Add(*(x_i**2 for x_i in x)))
    curvatures = [(Abs(f) / slope) ** Rational(1, n - 1) for n in (2, 3) for f in derivatives(n)]
    limits = {1 / (_SIZE_TOLERANCE * size), *(k / _SHAPE_TOLERANCE for k in curvatures)}
    ratio = Abs(phi) / slope * Max(*limits, evaluate=False)
    return Piecewise((0, Eq(phi, 0)), (2, Eq(slope, 0)), (ratio, True), evaluate=False)
