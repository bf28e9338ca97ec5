"""A transform as a sum of delayed ones: F(s) = Σ exp(-d·s)·G_d(s)."""

from functools import reduce

from sympy import LC, Add, Expr, Mul, Pow, S, binomial, degree, exp, expand_mul, log
from sympy.functions.elementary.hyperbolic import HyperbolicFunction

from derive.errors import InputError
from derive.symbols import s

MOST_DELAYS = 2000

Delayed = dict[Expr, Expr]


class Endless(Exception):
    """The transform has more delays than can be listed."""


def split_delays(F: Expr, horizon: Expr = S.Infinity) -> Delayed:
    """Each delay d up to `horizon`, with its G_d.

    A delay in a denominator, as in 1/(1 + exp(-s)), gives a geometric series. Only its terms up
    to the horizon have begun by then, so cutting it off there is exact.
    """
    if not any(map(_is_delay, F.atoms(exp, HyperbolicFunction))) and not _powers_in_s(F):
        return {S.Zero: F}
    F = F.xreplace({x: exp(x.exp * log(x.base)) for x in _powers_in_s(F)})
    F = F.replace(
        lambda x: isinstance(x, HyperbolicFunction) and _is_delay(x), lambda x: x.rewrite(exp)
    )
    first, series = _series(F, horizon)
    if first.is_negative:
        first, series = _series(F, horizon - first)
    parts = {first + d: G for d, G in series.items() if not (first + d - horizon).is_positive}
    if any(d.is_negative for d in parts):
        raise InputError(
            f"{F} is not a Laplace transform: it grows like {exp(-min(parts) * s)}. "
            "A delay is written exp(-a*s), with a > 0."
        )
    return parts


def _powers_in_s(F: Expr) -> list[Expr]:
    return [x for x in F.atoms(Pow) if x.base.is_positive and _slope(x.exp) != 0]


def _is_delay(x: Expr) -> bool:
    slope = _slope(x.args[0])
    return slope != 0 and slope.is_extended_real is not False


def _slope(x: Expr) -> Expr:
    """The coefficient of s among the terms of x, where sqrt(s**2 + 1) counts as s."""
    if x.is_Add:
        return Add(*map(_slope, x.args))
    constant, moving = x.as_independent(s, as_Add=False)
    if not moving.has(s):
        return S.Zero
    if moving.is_Add:
        return constant * _slope(moving)
    powers = [factor.as_base_exp() for factor in Mul.make_args(moving)]
    if not all(n.is_Rational and base.is_polynomial(s) for base, n in powers):
        return S.Zero
    if sum(degree(base, s) * n for base, n in powers) != 1:
        return S.Zero
    return constant * Mul(*(LC(base, s) ** n for base, n in powers))


def _series(x: Expr, span: Expr) -> tuple[Expr, Delayed]:
    """The first delay of x, and its terms by their delay after that, complete up to `span`."""
    if not any(map(_is_delay, x.atoms(exp))):
        return S.Zero, {S.Zero: x}
    if isinstance(x, exp) and _is_delay(x):
        slope = _slope(x.exp)
        return -slope, {S.Zero: exp(expand_mul(x.exp - slope * s))}
    if x.is_Add:
        parts = [_series(term, span) for term in x.args]
        starts = [start for start, _ in parts]
        first = min(starts) if all(start.is_number for start in starts) else S.Zero
        return first, _collected(
            [(start - first + d, G) for start, terms in parts for d, G in terms.items()], span
        )
    if x.is_Mul:
        starts, factors = zip(*(_series(factor, span) for factor in x.args), strict=True)
        return Add(*starts), reduce(lambda A, B: _product(A, B, span), factors)
    if x.is_Pow and not x.exp.has(s):
        first, terms = _series(x.base, span)
        if S.Zero in terms:
            return first * x.exp, _power(terms, x.exp, span)
    raise Endless


def _power(terms: Delayed, n: Expr, span: Expr) -> Delayed:
    """The binomial series."""
    head = terms[S.Zero]
    ratio = {d: G / head for d, G in terms.items() if d != 0}
    if ratio and span.is_infinite and not (n.is_Integer and n > 0):
        raise Endless
    pairs: list[tuple[Expr, Expr]] = []
    power = {S.Zero: head**n}
    for j in range(MOST_DELAYS):
        if not power or (weight := binomial(n, j)) == 0:
            return _collected(pairs, span)
        pairs += [(d, weight * G) for d, G in power.items()]
        power = _product(power, ratio, span)
    raise Endless


def _product(A: Delayed, B: Delayed, span: Expr) -> Delayed:
    return _collected([(d + e, G * H) for d, G in A.items() for e, H in B.items()], span)


def _collected(pairs: list[tuple[Expr, Expr]], span: Expr) -> Delayed:
    groups: dict[Expr, list[Expr]] = {}
    for d, G in pairs:
        if not (d - span).is_positive:
            groups.setdefault(d, []).append(G)
    if len(groups) > MOST_DELAYS:
        raise Endless
    return {d: total for d, group in groups.items() if (total := Add(*group)) != 0}
