"""A series in the place of a closed form whose poles cancel at a small Péclet number x.

Between two walls a result is a sum of terms such as 1/x⁶ and 1/(x⁴(eˣ - 1)²), and yet is finite
at x = 0. Near there it is replaced by its power series, in which the poles have cancelled.
"""

from collections import defaultdict

from sympy import (
    QQ,
    Abs,
    Add,
    Dummy,
    Eq,
    Expr,
    Function,
    Integral,
    Mul,
    Piecewise,
    Poly,
    Pow,
    Symbol,
    Tuple,
    cancel,
    count_ops,
    exp,
    factor_terms,
    horner,
    ring,
    sring,
    together,
    true,
)
from sympy.logic.boolalg import Boolean
from sympy.polys.ring_series import rs_exp, rs_mul, rs_series_inversion
from sympy.polys.rings import PolyElement

from derive.shorthands import Shorthands, expand_shorthands, shorthands_in
from derive.symbols import InternalSymbol

# The series serves for |x| < 2, where its terms fall like (2/2π)ⁿ.
_REACH, _ORDER, _MOST_OPERATIONS = 2, 30, 1500
_SERIES, _x = ring("x", QQ)
_X, _EXP = Dummy("x"), Dummy("exp")


class _NoSeries(Exception):
    """The formula is not of the kind that has one."""


def with_series(entry: Expr, shorthands: Shorthands) -> tuple[Expr, Shorthands]:
    """The entry with a case for a small x, if it needs one, and the shorthands of that case."""
    used = (entry, *shorthands_in(entry, shorthands).values())
    if not any(map(_exponents_in_divisors, used)) or any(f.has(Integral) for f in used):
        return entry, {}
    plain = expand_shorthands(entry, shorthands)
    drifts = Tuple(*plain.atoms(Eq)).free_symbols
    peclet = InternalSymbol("peclet", real=True)
    try:
        x, rational = _in_exponent(plain.replace(Piecewise, _general_case), drifts)
        series = _series(rational).xreplace({_X: peclet})
    except _NoSeries:
        return entry, {}
    if shorthands.get(peclet, x) != x:
        return entry, {}
    name = InternalSymbol(f"series{sum(y.name.startswith('series') for y in shorthands) + 1}")
    cases = Piecewise((name, Abs(peclet) < _REACH), (entry, True), evaluate=False)
    return cases, {peclet: x, name: series}


def _exponents_in_divisors(f: Expr) -> set[Expr]:
    divisors = (g.base for g in f.atoms(Pow) if g.exp.is_negative and g.base.is_Add)
    return {g.args[0] for divisor in divisors for g in divisor.atoms(exp)}


def _general_case(*cases: tuple[Expr, Boolean]) -> Expr:
    *special, (value, rest) = cases
    is_general = rest is true and all(isinstance(test, Eq) for _, test in special)
    return value if is_general else Piecewise(*cases)


def _in_exponent(f: Expr, drifts: set[Symbol]) -> tuple[Expr, Expr]:
    """The exponent x, and f as a fraction in x and eˣ, for which one symbol has given way."""
    exponents = _exponents_in_divisors(f)
    if len(exponents) != 1 or count_ops(f) > _MOST_OPERATIONS:
        raise _NoSeries
    (x,) = exponents
    multiples = {g: cancel(g.args[0] / x) for g in f.atoms(exp)}
    if not all(k.is_Integer for k in multiples.values()):
        raise _NoSeries
    f = f.xreplace({g: _EXP**k for g, k in multiples.items()})

    # The series must not divide by a drift, so that goes first. Any other symbol will do as well.
    above, below = x.as_numer_denom()
    for y in sorted(x.free_symbols, key=lambda y: (y not in drifts, below.has(y), y.name)):
        line = above - _X * below
        if not (slope := line.diff(y)).has(y) and not any(g.has(y) for g in f.atoms(Function)):
            solved = {y: -line.xreplace({y: 0}) / slope}
            sums = {g: cancel(g.xreplace(solved)) for g in f.atoms(Add) if g.is_polynomial()}
            shorter = {g: h for g, h in sums.items() if g.has(y) and not h.is_Add}
            return x, f.xreplace(shorter | solved)
    raise _NoSeries


def _series(f: Expr) -> Expr:
    """The series in x of a fraction in x and eˣ, as a sum of constants times rational series."""
    above, below = together(f).as_numer_denom()
    constant, below = factor_terms(below).as_independent(_X, _EXP, as_Add=False)
    if not below.free_symbols <= {_X, _EXP} or not above.is_polynomial(_X, _EXP):
        raise _NoSeries
    polynomials, (above, _) = sring([above, _X * _EXP], domain=QQ)
    others = [g for g in polynomials.symbols if g not in (_X, _EXP)]
    kernels: dict[Expr, dict[tuple[int, int], Expr]] = defaultdict(dict)
    for powers, k in above.terms():
        power = dict(zip(polynomials.symbols, powers, strict=True))
        kernels[Mul(*(g ** power[g] for g in others))][power[_X], power[_EXP]] = k
    weights: dict[Poly, list[Expr]] = defaultdict(list)
    for monomial, kernel in kernels.items():
        scale, shape = (p := Poly.from_dict(kernel, _X, _EXP, domain=QQ)).LC(), p.monic()
        weights[shape].append(scale * monomial)

    divisor = Poly(below, _X, _EXP)
    length = 2 * _ORDER + divisor.total_degree()
    pole = (expanded := _expand(divisor, length)).tail_degree()
    if pole < 2:  # One difference is all that cancels, and expm1 sees to that.
        raise _NoSeries
    inverse = rs_series_inversion(expanded.quo(_x**pole), _x, pole + _ORDER)
    total = []
    for shape, parts in weights.items():
        series = rs_mul(_expand(shape, pole + _ORDER), inverse, _x, pole + _ORDER)
        sizes = [abs(series.coeff(_x**n)) * _REACH**n for n in range(1, pole + _ORDER)]
        if 10**11 * max(sizes[-2:]) > max(sizes):
            raise _NoSeries
        if series:
            lowest = series.tail_degree()
            nested = horner(series.quo(_x**lowest).as_expr(_X))
            total.append(factor_terms(Add(*parts)) / constant * _X ** (lowest - pole) * nested)
    return Add(*total)


def _expand(polynomial: Poly, length: int) -> PolyElement:
    """The first terms of the series of a polynomial in x and eˣ."""
    terms = (
        QQ(k.p, k.q) * _x**n * (rs_exp(m * _x, _x, length) if m else 1)
        for (n, m), k in polynomial.terms()
    )
    return rs_mul(sum(terms, _SERIES.zero), _SERIES.one, _x, length)
