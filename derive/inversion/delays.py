"""A transform as a sum of delayed ones: F(s) = Σ exp(-d·s)·G_d(s)."""

from collections.abc import Iterator
from functools import lru_cache, reduce

import sympy as sp
from sympy import Add, Dummy, Expr, Function, Mul, Pow, S, binomial, erf, erfc, exp, log
from sympy.functions.elementary.hyperbolic import HyperbolicFunction

from derive.errors import InputError
from derive.inversion.polynomials import coefficients
from derive.symbols import s

MOST_DELAYS = 2000

Delayed = dict[Expr, Expr]

_z = Dummy("z", positive=True)  # exp(-s)


class DelaysNotListed(Exception):
    """The delays of the transform cannot be listed."""


def split_delays(F: Expr, horizon: Expr = S.Infinity) -> Delayed:
    """Return each delay d up to `horizon`, with its G_d.

    A delay in a denominator, as in 1/(1 + exp(-s)), gives a geometric series. Only its terms up
    to the horizon have begun by then, so cutting it off there is exact.
    """
    if (marked := _mark_delays(F)) == F:
        return {S.Zero: F} if F != 0 else {}
    first, series = _series(marked, horizon)
    if first.is_negative:
        first, series = _series(marked, horizon - first)
    parts = {first + d: G for d, G in series.items() if not (first + d - horizon).is_positive}
    if any(d.is_negative for d in parts):
        raise InputError(
            f"{F} is not a Laplace transform: it grows like {exp(-min(parts) * s)}. "
            "A delay is written exp(-a*s), with a > 0."
        )
    return parts


def factors_beside_delays(F: Expr) -> list[Expr]:
    """Return what multiplies the delays of F. The split holds if none of it hides another."""

    def leaves(x: Expr) -> Iterator[Expr]:
        if not x.has(_z):
            yield x
        elif x.is_Add or x.is_Mul:
            free, bound = x.as_independent(_z, as_Add=x.is_Add)
            yield free
            for y in x.make_args(bound):
                yield from leaves(y)
        else:
            for y in x.args:
                yield from leaves(y)

    marked = _mark_delays(F)
    return [x for x in leaves(marked) if x.has(s)] if marked.has(_z) else []


@lru_cache(maxsize=16)
def _mark_delays(F: Expr) -> Expr:
    """F with each delay exp(-d·s) as z**d."""
    # For complex s, the principal Ei(-s) is not the continuation of its values on the real axis.
    F = F.xreplace(
        {x: -sp.expint(1, -x.args[0]) for x in F.atoms(sp.Ei) if _is_negative(x.args[0])}
    )
    F = F.xreplace(
        {
            x: sp.gamma(x.args[0]) - sp.uppergamma(*x.args)
            for x in F.atoms(sp.lowergamma)
            if _slope(x.args[1]) and not x.args[0].has(s)
        }
    )
    F = F.xreplace(
        {x: exp(x.exp * log(x.base)) for x in F.atoms(Pow) if x.exp.has(s) and x.base.is_positive}
    )
    F = F.xreplace({x: x.rewrite(exp) for x in F.atoms(HyperbolicFunction) if _slope(x.args[0])})
    F = F.xreplace({x: 1 - erfc(x.args[0]) for x in F.atoms(erf) if _delay(erfc(x.args[0]))})
    return F.xreplace(
        {x: _z**d * _remove_delay(x, d) for x in F.atoms(Function) if (d := _delay(x))}
    )


def _is_negative(x: Expr) -> bool:
    return x.has(s) and bool(x.xreplace({s: _z}).is_negative)


def _delay(x: Expr) -> Expr:
    """The d of a function that falls off as exp(-d·s), and otherwise 0."""
    if isinstance(x, exp):
        return -_slope(x.exp)
    if isinstance(x, erfc) and x.args[0].xreplace({s: _z}).is_positive:
        return _slope(x.args[0] ** 2)
    if isinstance(x, sp.besselk | sp.expint | sp.uppergamma):
        return max(S.Zero, _slope(x.args[1]))
    return S.Zero


def _remove_delay(x: Expr, d: Expr) -> Expr:
    return exp(sp.expand_mul(x.exp + d * s)) if isinstance(x, exp) else exp(d * s) * x


def _slope(x: Expr) -> Expr:
    """The real coefficient of s among the terms of x, where sqrt(s**2 + 1) counts as s."""
    if x.is_Add:
        return Add(*map(_slope, x.args))
    factors = Mul.make_args(x)
    if not all(y.is_Add or y.is_Pow or y == s or not y.has(s) for y in factors):
        return S.Zero
    slope = Mul(*(y for y in factors if not y.has(s)))
    moving = Mul(*(y for y in factors if y.has(s)))
    if moving.is_Add:
        slope *= _slope(moving)
    else:
        powers = [factor.as_base_exp() for factor in Mul.make_args(moving)]
        if not all(n.is_Rational and base.is_rational_function(s) for base, n in powers):
            return S.Zero
        leading = [(*_leading_term(base), n) for base, n in powers]
        if sum(degree * n for _, degree, n in leading) != 1:
            return S.Zero
        slope *= Mul(*(c**n for c, _, n in leading))
    return slope if slope.is_extended_real else S.Zero


def _leading_term(x: Expr) -> tuple[Expr, int]:
    """The c and m of a rational function that tends to c·s**m."""
    if P := coefficients(x, s):
        return P[0], len(P) - 1
    (a, m), (b, n) = map(_leading_term, x.as_numer_denom())
    return a / b, m - n


def _series(x: Expr, span: Expr) -> tuple[Expr, Delayed]:
    """The first delay of x, and its terms by their delay after that, complete up to `span`."""
    if not x.has(_z):
        return S.Zero, {S.Zero: x}
    if x == _z:
        return S.One, {S.Zero: S.One}
    if x.is_Add:
        parts = [_series(term, span) for term in x.args]
        first = min(start for start, _ in parts)
        return first, _collect(
            [(start - first + d, G) for start, terms in parts for d, G in terms.items()], span
        )
    if x.is_Mul:
        starts, factors = zip(*(_series(factor, span) for factor in x.args), strict=True)
        return Add(*starts), reduce(lambda A, B: _product(A, B, span), factors)
    if x.is_Pow and x.exp.is_number:
        first, terms = _series(x.base, span)
        if S.Zero in terms:
            return first * x.exp, _power(terms, x.exp, span)
    raise DelaysNotListed


def _power(terms: Delayed, n: Expr, span: Expr) -> Delayed:
    """The binomial series."""
    head = terms[S.Zero]
    ratio = {d: G / head for d, G in terms.items() if d != 0}
    if ratio and not (n.is_Integer and n > 0) and span >= MOST_DELAYS * min(ratio):
        raise DelaysNotListed
    pairs: list[tuple[Expr, Expr]] = []
    power = {S.Zero: head**n}
    for j in range(MOST_DELAYS):
        if not power or (weight := binomial(n, j)) == 0:
            return _collect(pairs, span)
        pairs += [(d, weight * G) for d, G in power.items()]
        power = _product(power, ratio, span)
    raise DelaysNotListed


def _product(A: Delayed, B: Delayed, span: Expr) -> Delayed:
    return _collect([(d + e, G * H) for d, G in A.items() for e, H in B.items()], span)


def _collect(pairs: list[tuple[Expr, Expr]], span: Expr) -> Delayed:
    groups: dict[Expr, list[Expr]] = {}
    for d, G in pairs:
        if not (d - span).is_positive:
            groups.setdefault(d, []).append(G)
    if len(groups) > MOST_DELAYS:
        raise DelaysNotListed
    return {d: total for d, group in groups.items() if (total := Add(*group)) != 0}
