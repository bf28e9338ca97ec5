"""Whether averages over a layer's steady density exist, judged at the two ends of the layer.

An integral converges at infinity if its integrand falls faster than 1/z. That shows in the
integrand's logarithmic slope, which is known even where the integrand has no closed form.
"""

from collections.abc import Iterable
from itertools import pairwise

from sympy import (
    Abs,
    Eq,
    Expr,
    Max,
    Min,
    Piecewise,
    Poly,
    Pow,
    Rational,
    S,
    cancel,
    cos,
    oo,
    sign,
    sin,
)
from sympy.core.relational import Relational

from derive.derivations.layers.frame import Layer, z
from derive.derivations.layers.integrals import attempt, is_finite, signed_limit
from derive.derivations.layers.signs import NoClosedForm, Signs, factors
from derive.derivations.layers.terms import has_z, sum_of, terms_of

_SAMPLES = 64


def is_regular(layer: Layer, signs: Signs) -> bool:
    """Whether, at the problem's values, G is positive and all is finite between the walls."""
    fields = (layer.G, *layer.D.values(), *layer.b.values())
    below = [x.base for f in fields for x in f.atoms(Pow) if x.exp.is_negative]
    ends = [end.xreplace(signs.values) for end in layer.ends]
    parts = [x.xreplace(signs.values) for x in (layer.G, *below) if has_z(x)]
    if not all(end.is_number for end in ends):
        return True
    return not any(_has_zero(x, *ends) for x in factors(parts) if x.free_symbols == {z})


def converges(slope: Expr, weights: Iterable[Expr], end: Expr, layer: Layer, signs: Signs) -> bool:
    """Whether each weight times exp(∫slope) has a finite integral near one end of the layer.

    The conditions for a yes are recorded. Raises NoClosedForm if it cannot be told.
    """
    if end is oo:
        bounds = [k for f in weights for k in terms_of(_without_waves(_far_form(f, signs)))]
        slope = _far_form(slope, signs)
        slope = sum_of({k: c for k, c in terms_of(slope).items() if not isinstance(k, sin | cos)})
        return all(_falls_fast(slope + k.diff(z) / k, signs) for k in dict.fromkeys(bounds))
    # The change of variable that sends the wall to infinity.
    away = end + (1 if end == layer.lower else -1) / z
    for f in weights:
        if f != 0 and not all(is_finite(x.xreplace({z: end}).expand()) for x in (slope, f)):
            turned = (slope + f.diff(z) / f).xreplace({z: away}) * away.diff(z) - 2 / z
            if not _falls_fast(_far_form(turned, signs), signs):
                return False
    return True


def _falls_fast(slope: Expr, signs: Signs) -> bool:
    """Whether z·slope stays below -1 for large z."""
    if slope.is_rational_function(z):
        return _far_sign(z * slope + 1, signs, -1) < 0

    def by_limits(signs: Signs) -> bool:
        terms = terms_of(slope)
        limits = {kernel: signed_limit(kernel, oo, "-", signs) for kernel in terms}
        if all(map(is_finite, limits.values())):
            level = sum(c * limits[kernel] for kernel, c in terms.items())
            if side := signs.of(S(level), -1):
                return side < 0
        excess = signed_limit(z * slope + 1, oo, "-", signs)
        return signs.of(excess.xreplace({oo: S.One, -oo: -S.One}).replace(sign, S), -1) < 0

    if (found := attempt(by_limits, signs)) is not None:
        return found
    if not (fixed := sorted(slope.free_symbols & set(signs.values), key=str)):
        raise NoClosedForm
    for x in fixed:
        signs.assume(Eq(x, signs.values[x]))
    return _falls_fast(slope.xreplace(signs.values), signs)


def _far_sign(rational: Expr, signs: Signs, expected: int = 0) -> int:
    """The sign of a rational function for large z."""
    leading = []
    for polynomial in cancel(rational).as_numer_denom():
        for c in Poly(polynomial, z).coeffs():
            if not c.xreplace(signs.values).is_zero:
                leading.append(c)
                break
            if c != 0:
                signs.assume(Eq(signs.without_positive_factors(c), 0))
    return signs.of(leading[0] / leading[1], expected) if len(leading) == 2 else 0


def _far_form(f: Expr, signs: Signs) -> Expr:
    """The case of a piecewise function that applies for large z."""
    if not any(map(has_z, f.atoms(Abs, sign, Max, Min, Piecewise))):
        return f
    if not f.is_Relational and not f.is_Piecewise and not isinstance(f, Abs | sign | Max | Min):
        return f.func(*(_far_form(x, signs) for x in f.args))

    def side(x: Expr) -> int:
        if not (x := _far_form(x, signs)).is_rational_function(z):
            raise NoClosedForm
        return _far_sign(x, signs)

    if isinstance(f, Abs | sign):
        return side(f.args[0]) * (_far_form(f.args[0], signs) if isinstance(f, Abs) else S.One)
    cases = f.rewrite(Piecewise)
    tests = {x: x.func(side(x.lhs - x.rhs), 0) for x in cases.atoms(Relational)}
    return _far_form(cases.xreplace(tests), signs)


def _without_waves(f: Expr) -> Expr:
    """A function of the same size for large z, with each sine and cosine as some fixed number."""
    waves = sorted(filter(has_z, f.atoms(sin, cos)), key=str)
    return f.xreplace({wave: Rational(1, 7 + i) for i, wave in enumerate(waves)})


def _has_zero(f: Expr, lower: Expr, upper: Expr) -> bool:
    """Exactly for a polynomial, and otherwise as far as samples show a change of sign."""
    polynomial = f.as_poly(z)
    if polynomial and polynomial.domain.is_Exact and polynomial.domain.is_Numerical:
        return any(lower < root < upper for root in polynomial.real_roots())
    shares = [Rational(i, _SAMPLES) for i in range(1, _SAMPLES)]
    points = [lower + (x / (1 - x) if upper is oo else x * (upper - lower)) for x in shares]
    values = [f.xreplace({z: point}).evalf() for point in points]
    return any(not (a * b).is_positive for a, b in pairwise(values))
