"""Derivatives for real variables, left unsimplified, which is many times faster than SymPy's."""

from collections.abc import Sequence
from functools import lru_cache

from sympy import (
    Abs,
    Add,
    Basic,
    Expr,
    Function,
    Integral,
    Max,
    Min,
    Mul,
    Piecewise,
    Pow,
    S,
    Sum,
    Symbol,
    cos,
    cosh,
    erf,
    erfc,
    erfi,
    exp,
    log,
    pi,
    sign,
    sin,
    sinh,
    sqrt,
    tanh,
)
from sympy import ImmutableMatrix as Matrix
from sympy.core.function import ArgumentIndexError
from sympy.core.relational import Relational

from derive.symbols import t
from numerics.verification.proofs.identity import Unsettled

# They have one branch, and so cannot make a function that is constant piece by piece.
_SINGLE_VALUED = (exp, erf, erfc, erfi, sin, cos, sinh, cosh, tanh, Piecewise)


@lru_cache(maxsize=2**14)
def derivative(f: Expr, x: Symbol) -> Expr:
    """The derivative of a formula or a matrix, away from the borders between its cases."""
    if f.is_Matrix:
        return f.applyfunc(lambda entry: derivative(entry, x))
    if f.is_Atom:
        return S.One if f == x else S.Zero
    if f.is_Piecewise:
        cases = [(derivative(value, x), test) for value, test in f.args]
        return Piecewise(*cases, evaluate=False) if any(a != 0 for a, _ in cases) else S.Zero
    if isinstance(f, Integral | Sum):
        return _under_the_sign(f, x) if x in f.free_symbols else S.Zero
    slopes = {i: slope for i, part in enumerate(f.args) if (slope := derivative(part, x)) != 0}
    return _sum([_product([*_partial(f, i), slope]) for i, slope in slopes.items()])


def gradient(f: Expr, x: Sequence[Symbol]) -> Matrix:
    return Matrix([derivative(f, x_i) for x_i in x])


def divergence(field: Matrix, x: Sequence[Symbol]) -> Expr:
    return _sum([derivative(part, x_i) for part, x_i in zip(field, x, strict=True)])


def may_jump(f: Expr, x: Sequence[Symbol]) -> bool:
    """Whether f could have a step in x, as sign(x - 1) has, which its derivative does not show.

    It is False only for formulas that are analytic for t > 0, but for poles.
    """
    nodes = _nodes(f)
    parts = [y for y in nodes if isinstance(y, Function | Relational | Max | Min | Integral | Sum)]
    roots = [y.base for y in nodes if y.is_Pow and not y.exp.is_Integer]
    return any(not isinstance(y, _SINGLE_VALUED) and y.has(*x) for y in parts) or any(
        base.as_independent(*x, as_Add=False)[1].as_base_exp()[0] not in (1, t) for base in roots
    )


@lru_cache(maxsize=2**12)
def _nodes(f: Basic) -> frozenset[Basic]:
    """All distinct parts. SymPy's `atoms` walks through a repeated part each time."""
    return frozenset({f}).union(*map(_nodes, f.args))


def _partial(f: Expr, i: int) -> list[Expr]:
    """The factors of the derivative of f by its argument number i."""
    z = f.args[0]
    if f.is_Add:
        return []
    if f.is_Mul:
        return [*f.args[:i], *f.args[i + 1 :]]
    if f.is_Pow:
        return [f, log(z)] if i else [f.exp, Pow(z, f.exp - 1, evaluate=False)]
    if isinstance(f, erf | erfc):
        bell = exp(_product([S.NegativeOne, z, z]), evaluate=False)
        return [(2 if isinstance(f, erf) else -2) / sqrt(pi), bell]
    if isinstance(f, Abs | sign):
        return [sign(z) if isinstance(f, Abs) else S.Zero]
    try:
        return [f.fdiff(i + 1)]
    except (ArgumentIndexError, AttributeError):
        raise Unsettled(f"{f} has no derivative in closed form") from None


def _under_the_sign(f: Integral | Sum, x: Symbol) -> Expr:
    """Leibniz's rule, for the outermost of the limits."""
    *inner, (y, lower, upper) = f.limits
    body = f.func(f.function, *inner) if inner else f.function
    inside = S.Zero if x == y else derivative(body, x)
    terms = [] if inside == 0 else [f.func(inside, (y, lower, upper))]
    for end, side in ((lower, -1), (upper, 1)):
        if (speed := derivative(end, x)) != 0:
            terms.append(side * speed * body.subs(y, end))
    return _sum(terms)


def _sum(terms: list[Expr]) -> Expr:
    return Add(*(term for term in terms if term != 0), evaluate=False)


def _product(factors: list[Expr]) -> Expr:
    if S.Zero in factors:
        return S.Zero
    return Mul(*(factor for factor in factors if factor != 1), evaluate=False)
