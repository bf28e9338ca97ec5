"""Definite integrals across a layer: in closed form, or else as an Integral."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

from sympy import (
    Add,
    Expr,
    Integral,
    Limit,
    Pow,
    S,
    apart,
    erfc,
    exp,
    expint,
    factor_terms,
    gamma,
    limit,
    oo,
)
from sympy.calculus.accumulationbounds import AccumBounds
from sympy.core.relational import Relational

from derive.derivations.algebra import outside_functions, shorten
from derive.derivations.layers.antiderivatives import SEARCH_SECONDS, antiderivative
from derive.derivations.layers.frame import Layer, z
from derive.derivations.layers.signs import NoClosedForm, Signs
from derive.derivations.layers.terms import has_z, powers_of, split_exponential, sum_of, terms_of
from derive.shorthands import substitute
from derive.symbols import InternalSymbol
from derive.timeout import run_with_timeout

Outcome = TypeVar("Outcome")

_INNER_VARIABLES = (InternalSymbol("z1", "z'", real=True), InternalSymbol("z2", "z''", real=True))


def attempt(job: Callable[[Signs], Outcome], signs: Signs) -> Outcome | None:
    """The job's outcome, or None if it has no closed form. Only then are no conditions kept."""
    trial = signs.copy()
    try:
        outcome = job(trial)
    except NoClosedForm:
        return None
    signs.conditions, signs.shorthands = trial.conditions, trial.shorthands
    return outcome


def integral(f: Expr, a: Expr, b: Expr, layer: Layer, signs: Signs) -> Expr:
    """∫f dz from a to b, each of which is an end of the layer, or z itself."""
    closed = attempt(partial(closed_integral, f, a, b, layer), signs)
    return unevaluated_integral(f, a, b) if closed is None else closed


def unevaluated_integral(f: Expr, a: Expr, b: Expr) -> Expr:
    constant, f = outside_functions(factor_terms, f).as_independent(z, as_Add=False)
    if z not in (a, b):
        return constant * Integral(f, (z, a, b))
    variable = next(x for x in _INNER_VARIABLES if not f.has(x))
    return constant * Integral(f.xreplace({z: variable}), (variable, a, b))


def closed_integral(f: Expr, a: Expr, b: Expr, layer: Layer, signs: Signs) -> Expr:
    def by_antiderivative(signs: Signs) -> Expr:
        F = antiderivative(f, layer, signs)
        return value_at(F, b, layer, signs) - value_at(F, a, layer, signs)

    if (found := attempt(by_antiderivative, signs)) is not None:
        return found
    if (a, b) != (layer.lower, oo):
        raise NoClosedForm
    return _laplace_integral(f.xreplace({z: z + a}), signs)


def value_at(F: Expr, point: Expr, layer: Layer, signs: Signs) -> Expr:
    """The limit of F from inside the layer. One that is not finite raises NoClosedForm."""
    if point == z or not has_z(F):
        return F
    if point is oo:
        F = sum_of({k: c for k, c in terms_of(F).items() if not _decays(k, signs)})
    else:
        sides = {test: (test.lhs - test.rhs).xreplace({z: point}) for test in F.atoms(Relational)}
        F = F.xreplace({test: test.func(x, 0) for test, x in sides.items() if x.is_nonzero})
        powers = (x for x in F.atoms(Pow) if has_z(x.base) and not x.exp.is_number)
        vanishing = [x for x in powers if x.base.xreplace({z: point}).expand() == 0]
        for power in vanishing:
            signs.require(power.exp, 1)
        empty = [x for x in F.atoms(Integral) if x.limits[-1][1:] == (point, z)]
        value = substitute(F.xreplace(dict.fromkeys(vanishing + empty, S.Zero)), {z: point})
        value = value.xreplace({erfc(0, evaluate=False): S.One})
        if is_finite(value) and not any(x.has(S.ComplexInfinity) for x in _poles(F, point)):
            return value
    if not has_z(F):
        return F
    if not is_finite(value := signed_limit(F, point, "+" if point == layer.lower else "-", signs)):
        raise NoClosedForm
    return value


def signed_limit(f: Expr, point: Expr, side: str, signs: Signs) -> Expr:
    """SymPy's limit, for the signs that the symbols have at the problem's values."""
    if f.has(Integral):
        raise NoClosedForm
    signed = signs.as_signed_symbols((f.free_symbols | point.free_symbols) - {z})

    def search() -> Expr | None:
        try:
            return limit(f.xreplace(signed), z, point.xreplace(signed), side)
        except (NotImplementedError, ValueError, TypeError):
            return None

    value = run_with_timeout(4 * SEARCH_SECONDS, search, None)
    if value is None or value.has(Limit, AccumBounds, S.NaN):
        raise NoClosedForm
    return value.xreplace({abs(dummy): x * dummy / abs(dummy) for x, dummy in signed.items()})


def is_finite(value: Expr) -> bool:
    limits = dict.fromkeys(value.atoms(Integral), S.One)
    return not value.xreplace(limits).has(oo, -oo, S.ComplexInfinity, S.NaN, AccumBounds)


def _poles(F: Expr, point: Expr) -> list[Expr]:
    """F's reciprocals at a point, expanded, as a zero can hide in an unexpanded sum."""
    below = (x.base for x in F.atoms(Pow) if has_z(x.base) and x.exp.is_negative)
    return [1 / base.xreplace({z: point}).expand() for base in below]


def _decays(kernel: Expr, signs: Signs) -> bool:
    """Whether one of our own kernels goes to zero far from the wall."""
    factor, exponent = split_exponential(kernel)
    if any(rates := powers_of(exponent) or {}) and not factor.has(exp):
        signs.require(rates[max(rates)], -1)
        return True
    base, order = factor.as_base_exp()
    if exponent == 0 and any(powers_of(base) or ()):
        signs.require(order, -1)
        return True
    return isinstance(kernel, erfc)


def _laplace_integral(f: Expr, signs: Signs) -> Expr:
    """∫f dz over z > 0, where f holds powers or fractions times exp(-azⁿ)."""
    total = S.Zero
    for kernel, c in terms_of(f).items():
        factor, exponent = split_exponential(kernel)
        rates = terms_of(exponent)
        height = exp(rates.pop(S.One, S.Zero))
        base, n = next(iter(rates), S.One).as_base_exp()
        if len(rates) != 1 or base != z or not n.is_positive:
            raise NoClosedForm
        signs.require(rate := -rates[z**n], 1)
        if n == 1 and factor.is_rational_function(z):
            factor = run_with_timeout(SEARCH_SECONDS, partial(apart, factor, z), factor)
        for part in Add.make_args(factor):
            weight, power = part.as_independent(z, as_Add=False)
            signs.require_nonzero(weight.as_numer_denom()[1])
            total += c * weight * height * _laplace_pair(power, rate, n, signs)
    return total


def _laplace_pair(power: Expr, a: Expr, n: Expr, signs: Signs) -> Expr:
    """∫power·exp(-azⁿ) dz over z > 0."""
    base, order = (z, S.Zero) if power == 1 else power.as_base_exp()
    if base == z and not has_z(order):
        signs.require(order + 1, 1)
        return gamma(shorten((order + 1) / n)) / (n * a ** shorten((order + 1) / n))
    line = powers_of(base) or {}
    if n != 1 or line.keys() != {0, 1} or not (order.is_Integer and order < 0):
        raise NoClosedForm
    signs.require(shift := line[0] / line[1], 1)
    value = exp(a * shift) * expint(1, a * shift)
    for k in range(1, -order):  # By parts, from (z + shift)^-k to the next power.
        value = (shift**-k - a * value) / k
    return line[1] ** order * value
