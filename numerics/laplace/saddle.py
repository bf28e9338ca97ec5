"""Inversion of R(q)·exp(-k·q) on the parabola through the saddle of exp(s·t)·F(s).

With q = sqrt(a·s + b), a parabola around the branch point is a vertical line in q. On the line
through the saddle, exp(s·t - k·q) is a real Gaussian, so nothing cancels however far into the
tails t lies. The poles to the right of the line add their residues. A pole near the line would
spoil the trapezoidal rule, but by an amount that is itself a residue, which is taken off. So the
cost, about 0.73 nodes for each digit, does not depend on where the poles are.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import count

from mpmath import MPContext
from sympy import Expr

from derive.inversion.family import Term
from numerics.laplace.arithmetic import Estimate, Number, number, precision
from numerics.laplace.exact_residues import exact_residues
from numerics.laplace.poles import roots_of
from numerics.laplace.series import Series, exponential, shifted, times

SPARE_DIGITS = 6


@dataclass(frozen=True)
class _Integrand:
    """scale · Π N(q)^n / Π (q - p)^m · exp(s·t - k·q), with ds/dq taken in."""

    scale: Number
    numerators: list[tuple[list[Number], int]]
    poles: dict[Number, int]
    k: Number
    s_of_q: list[Number]


def invert_terms(terms: Sequence[tuple[Term, Expr]], digits: int) -> Estimate:
    """The sum of the terms' inverses, each at its own time, to `digits` of the largest part.

    The error is the change from a coarser rule in coarser arithmetic, plus a bound on rounding.
    """
    guard = SPARE_DIGITS + 2 * max(_exponent_digits(term, t) for term, t in terms)
    coarse = _sum(terms, digits, guard)
    fine = _sum(terms, digits + SPARE_DIGITS, guard)
    with precision(digits + 2 * SPARE_DIGITS):
        return Estimate(fine.value, abs(fine.value - coarse.value) + fine.error)


def _exponent_digits(term: Term, t: Expr) -> int:
    """The digits before the point in the largest exponent, which exp() turns into error."""
    with precision(15) as ctx:
        G, time = _integrand(ctx, ctx.prec, term), number(ctx, t)
        reach = max(map(abs, G.poles), default=ctx.zero)
        size = time * ctx.polyval([abs(c) for c in G.s_of_q], reach)
        return max(0, int(0.302 * ctx.mag(1 + size + G.k**2 / (time * G.s_of_q[0]))))


def _sum(terms: Sequence[tuple[Term, Expr]], digits: int, guard: int) -> Estimate:
    with precision(digits + guard) as ctx:
        line = residues = Estimate(ctx.zero, ctx.zero)
        outside = []
        for term, t in terms:
            G, time = _integrand(ctx, ctx.prec, term), number(ctx, t)
            poles = list(G.poles)
            if term.root is not None:
                saddle = G.k / (2 * time * G.s_of_q[0])
                line += _line(ctx, G, time, saddle, digits)
                poles = [p for p in poles if p.real > saddle]
            for p in poles:
                residues += _residue(ctx, G, time, p, [1])
                outside.append((term, t, p))
        if residues.error and abs(residues.value) <= 10**SPARE_DIGITS * residues.error:
            residues = exact_residues(ctx, outside) or residues
        total = line + residues
        return Estimate(total.value.real, total.error)


@lru_cache(maxsize=256)
def _integrand(ctx: MPContext, bits: int, term: Term) -> _Integrand:
    numerators = [([number(ctx, c) for c in P], n) for P, n in term.factors if n > 0]
    denominators = [(P, -n) for P, n in term.factors if n < 0]
    scale = number(ctx, term.scale) / ctx.fprod(number(ctx, P[0]) ** n for P, n in denominators)
    s_of_q = [ctx.one, ctx.zero]
    if term.root is not None:
        a, b = (number(ctx, x) for x in term.root)
        s_of_q = [1 / a, ctx.zero, -b / a]
        numerators.append(([2 / a, ctx.zero], 1))
    return _Integrand(scale, numerators, roots_of(ctx, denominators), number(ctx, term.k), s_of_q)


def _line(ctx: MPContext, G: _Integrand, t: Number, saddle: Number, digits: int) -> Estimate:
    """The integral up the line Re q = saddle, by the midpoint rule."""
    tau = t * G.s_of_q[0]
    reach = ctx.sqrt(digits * ctx.ln10 / tau)
    h = ctx.pi / (tau * reach)
    total = mass = ctx.zero
    negligible = ctx.mpf(10) ** -digits
    for n in count():
        y = (n + 0.5) * h
        z = ctx.mpc(saddle, y)
        above = ctx.fprod(ctx.polyval(N, z) ** m for N, m in G.numerators)
        below = ctx.fprod((z - p) ** m for p, m in G.poles.items())
        sample = ctx.exp(-tau * y * y) * above / below
        size = abs(sample.real) + abs(sample.imag)
        total, mass = total + sample.real, mass + size
        if y > reach and size <= negligible * mass:
            break
    height = G.scale * h / ctx.pi * ctx.exp(t * G.s_of_q[-1] - tau * saddle**2)
    estimate = Estimate(height * total, abs(height) * mass * negligible)
    for p, order in G.poles.items():
        if abs(p.real - saddle) < reach:
            side = 1 if p.real > saddle else -1
            rate = side * 2 * ctx.pi / h
            wave = exponential(ctx.exp(rate * (p - saddle)), rate, 0, order)
            weight = times([-side] + [0] * (order - 1), [1 + wave[0], *wave[1:]], -1)
            estimate += _residue(ctx, G, t, p, weight)
    return estimate


def _residue(ctx: MPContext, G: _Integrand, t: Number, p: Number, weight: Series) -> Estimate:
    """The residue at p of the integrand times a weight, given by its Taylor series there."""
    order = G.poles[p]
    s, slope, bend = shifted(G.s_of_q, p, 3)
    start = G.scale * ctx.exp(s * t - G.k * p)
    series = times(exponential(start, slope * t - G.k, bend * t, order), weight)
    # The same sum with every term positive bounds the rounding error.
    bound = exponential(abs(start), abs(slope) * t + G.k, abs(bend) * t, order)
    bound = times(bound, [abs(w) for w in weight])
    for N, n in G.numerators:
        series = times(series, shifted(N, p, order), n)
        bound = times(bound, shifted([abs(c) for c in N], abs(p), order), n)
    for other, m in G.poles.items():
        if other != p:
            series = times(series, [p - other, 1], -m)
            bound = times(bound, [abs(p - other), -1], -m)
    return Estimate(series[-1], 1000 * ctx.eps * bound[-1])
