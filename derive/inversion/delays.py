"""A transform as a sum of delayed ones: F(s) = Σ exp(-d·s)·G_d(s)."""

from collections.abc import Iterator
from functools import reduce

import sympy as sp
from sympy import Add, Dummy, Expr, Function, Mul, Poly, Pow, S, binomial, erf, erfc, exp, log
from sympy.functions.elementary.hyperbolic import HyperbolicFunction

from derive.errors import InputError
from derive.symbols import s

MOST_DELAYS = 2000

Delayed = dict[Expr, Expr]

_z = Dummy("z", positive=True)  # exp(-s)


class Endless(Exception):
    """The delays of the transform cannot be listed."""


def split_delays(F: Expr, horizon: Expr = S.Infinity) -> Delayed:
    """Each delay d up to `horizon`, with its G_d.

    A delay in a denominator, as in 1/(1 + exp(-s)), gives a geometric series. Only its terms up
    to the horizon have begun by then, so cutting it off there is exact.
    """
    marked = _marked(F)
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


def beside_delays(F: Expr) -> list[Expr]:
    """What stands beside the delays of F. The split holds if none of it hides another delay."""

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

    marked = _marked(F)
    return [x for x in leaves(marked) if x.has(s)] if marked.has(_z) else []


def _marked(F: Expr) -> Expr:
    """F with each delay exp(-d·s) as z**d."""
    F = F.xreplace(
        {x: exp(x.exp * log(x.base)) for x in F.atoms(Pow) if x.exp.has(s) and x.base.is_positive}
    )
    F = F.xreplace({x: x.rewrite(exp) for x in F.atoms(HyperbolicFunction) if _slope(x.args[0])})
    F = F.xreplace({x: 1 - erfc(x.args[0]) for x in F.atoms(erf) if _delay(erfc(x.args[0]))})
    return F.xreplace({x: _z**d * _advanced(x, d) for x in F.atoms(Function) if (d := _delay(x))})


def _delay(x: Expr) -> Expr:
    """The d of a function that falls off as exp(-d·s), and otherwise 0."""
    if isinstance(x, exp):
        return -_slope(x.exp)
    if isinstance(x, erfc) and x.args[0].xreplace({s: _z}).is_positive:
        return _slope(x.args[0] ** 2)
    if isinstance(x, sp.besselk | sp.expint | sp.uppergamma):
        return max(S.Zero, _slope(x.args[1]))
    return S.Zero


def _advanced(x: Expr, d: Expr) -> Expr:
    return exp(sp.expand_mul(x.exp + d * s)) if isinstance(x, exp) else exp(d * s) * x


def _slope(x: Expr) -> Expr:
    """The real coefficient of s among the terms of x, where sqrt(s**2 + 1) counts as s."""
    if x.is_Add:
        return Add(*map(_slope, x.args))
    slope, moving = x.as_independent(s, as_Add=False)
    if moving.is_Add:
        slope *= _slope(moving)
    else:
        powers = [factor.as_base_exp() for factor in Mul.make_args(moving)]
        if not all(n.is_Rational and base.is_rational_function(s) for base, n in powers):
            return S.Zero
        leading = [(*_leading(base), n) for base, n in powers]
        if sum(degree * n for _, degree, n in leading) != 1:
            return S.Zero
        slope *= Mul(*(c**n for c, _, n in leading))
    return slope if slope.is_extended_real else S.Zero


def _leading(x: Expr) -> tuple[Expr, int]:
    """The c and m of a rational function that tends to c·s**m."""
    above, below = (Poly(part, s, domain=sp.EXRAW) for part in x.as_numer_denom())
    return above.LC() / below.LC(), above.degree() - below.degree()


def _series(x: Expr, span: Expr) -> tuple[Expr, Delayed]:
    """The first delay of x, and its terms by their delay after that, complete up to `span`."""
    if not x.has(_z):
        return S.Zero, {S.Zero: x}
    if x == _z:
        return S.One, {S.Zero: S.One}
    if x.is_Add:
        parts = [_series(term, span) for term in x.args]
        first = min(start for start, _ in parts)
        return first, _collected(
            [(start - first + d, G) for start, terms in parts for d, G in terms.items()], span
        )
    if x.is_Mul:
        starts, factors = zip(*(_series(factor, span) for factor in x.args), strict=True)
        return Add(*starts), reduce(lambda A, B: _product(A, B, span), factors)
    if x.is_Pow and x.exp.is_number:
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
