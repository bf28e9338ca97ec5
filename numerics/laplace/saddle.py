"""Inversion of R(q)·exp(-k·q) on the parabola through the saddle of exp(s·t)·F(s).

With q = sqrt(a·s + b), a parabola around the branch point is a vertical line in q. On the line
through the saddle, exp(s·t - k·q) is a real Gaussian, so nothing cancels however far into the
tails t lies. The poles to the right of the line add their residues. A pole near the line would
spoil the trapezoidal rule, but by an amount that is itself a residue, which is taken off. So the
cost, about 0.73 nodes for each digit, does not depend on where the poles are.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count

from sympy import Expr

from derive.inversion.family import Term
from numerics.evaluation.arb import Number
from numerics.laplace.arithmetic import Arithmetic, Estimate, Library, arithmetic, to_global
from numerics.laplace.exact_residues import exact_residues
from numerics.laplace.poles import roots_of
from numerics.laplace.series import Series, exponential_series, horner, multiply, taylor_series

SPARE_DIGITS = 6

_USUAL_GUARD = 20  # Enough for exponents of up to seven digits.
_EXACT_DIGITS = 100  # Below this, more digits are a quicker cure for cancellation than algebra is.


@dataclass(frozen=True)
class _Integrand:
    """scale · Π N(q)^n / Π (q - p)^m · exp(s·t + shift - k·q), with ds/dq taken in."""

    scale: Number
    numerators: list[tuple[list[Number], int]]
    poles: list[tuple[Number, int]]
    shift: Number
    k: Number
    s_of_q: list[Number]
    t: Number

    @property
    def exponent_digits(self) -> int:
        """The digits before the point in the largest exponent, which exp() turns into error."""
        reach = max((abs(p) for p, _ in self.poles), default=0)
        size = abs(self.shift) + self.t * horner([abs(c) for c in self.s_of_q], reach)
        _, _, exponent, length = to_global(1 + size + self.k**2 / (self.t * self.s_of_q[0]))._mpf_
        return int(0.302 * (exponent + length))


def invert_terms(terms: Sequence[tuple[Term, Expr]], digits: int, library: Library) -> Estimate:
    """Return the sum of the terms' inverses, each at its own time, to `digits` of the largest.

    The error is twice the change from a coarser rule in coarser arithmetic, plus a bound on
    rounding. The change alone can fall short, as a pole of high order may spoil the finer rule.
    """
    guard, sums = _USUAL_GUARD, list[Estimate]()
    while len(sums) < 2:
        wanted = digits + SPARE_DIGITS * len(sums)
        with arithmetic(library, wanted + guard) as ctx:
            integrands = [_integrand(ctx, term, t) for term, t in terms]
            needed = 0 if sums else SPARE_DIGITS + 2 * max(G.exponent_digits for G in integrands)
            if needed > guard:
                guard = needed
                continue
            sums.append(_sum(ctx, terms, integrands, wanted))
            error = 2 * abs(sums[-1].value - sums[0].value) + sums[-1].error
    return Estimate(to_global(sums[-1].value), to_global(error))


def _sum(
    ctx: Arithmetic, terms: Sequence[tuple[Term, Expr]], integrands: list[_Integrand], digits: int
) -> Estimate:
    line = residues = Estimate(ctx.real(0), ctx.real(0))
    outside = []
    for (term, t), G in zip(terms, integrands, strict=True):
        poles = G.poles
        if term.root is not None:
            saddle = ctx.midpoint(G.k / (2 * G.t * G.s_of_q[0]))
            line += _line(ctx, G, saddle, digits)
            poles = [(p, order) for p, order in poles if p.real > saddle]
        for p, order in poles:
            residues += _residue(ctx, G, p, order, [1])
            outside.append((term, t, p))
    cancel = residues.error > 0 and not abs(residues.value) > 10**SPARE_DIGITS * residues.error
    if cancel and digits > _EXACT_DIGITS:
        residues = exact_residues(ctx, outside) or residues
    total = line + residues
    return Estimate(ctx.midpoint(total.value.real), total.error)


def _integrand(ctx: Arithmetic, term: Term, t: Expr) -> _Integrand:
    numerators = [(list(map(ctx.number, P)), n) for P, n in term.factors if n > 0]
    denominators = [(P, -n) for P, n in term.factors if n < 0]
    scale = ctx.number(term.scale) / math.prod(ctx.number(P[0]) ** n for P, n in denominators)
    zero = ctx.real(0)
    s_of_q = [ctx.real(1), zero]
    if term.root is not None:
        a, b = map(ctx.number, term.root)
        s_of_q = [1 / a, zero, -b / a]
        numerators.append(([2 / a, zero], 1))
    poles = roots_of(ctx, denominators)
    shift, k, time = map(ctx.number, (term.shift, term.k, t))
    return _Integrand(scale, numerators, poles, shift, k, s_of_q, time)


def _line(ctx: Arithmetic, G: _Integrand, saddle: Number, digits: int) -> Estimate:
    """The integral up the line Re q = saddle, by the midpoint rule."""
    tau = G.t * G.s_of_q[0]
    reach = ctx.sqrt(digits * math.log(10) / tau)
    h = ctx.midpoint(ctx.pi / (tau * reach))
    total = mass = ctx.real(0)
    negligible = ctx.real(10) ** -digits
    for n in count():
        y = (n + 0.5) * h
        z = ctx.complex(saddle, y)
        sample = ctx.exp(-tau * y * y)
        for N, m in G.numerators:
            sample *= horner(N, z) ** m
        for p, m in G.poles:
            sample /= (z - p) ** m
        size = abs(sample.real) + abs(sample.imag)
        total, mass = total + sample.real, mass + size
        if y > reach and not size > negligible * mass:
            break
    height = G.scale * h / ctx.pi * ctx.exp(G.t * G.s_of_q[-1] + G.shift - tau * saddle * saddle)
    estimate = Estimate(height * total, abs(height) * mass * negligible)
    for p, order in G.poles:
        if abs(p.real - saddle) < reach:
            side = 1 if p.real > saddle else -1
            rate = side * 2 * ctx.pi / h
            wave = exponential_series(ctx.exp(rate * (p - saddle)), rate, 0, order)
            weight = multiply([-side] + [0] * (order - 1), [1 + wave[0], *wave[1:]], -1)
            estimate += _residue(ctx, G, p, order, weight)
    return estimate


def _residue(ctx: Arithmetic, G: _Integrand, p: Number, order: int, weight: Series) -> Estimate:
    """The residue at p of the integrand times a weight, given by its Taylor series there."""
    s, slope, bend = taylor_series(G.s_of_q, p, 3)
    start = G.scale * ctx.exp(s * G.t + G.shift - G.k * p)
    series = multiply(exponential_series(start, slope * G.t - G.k, bend * G.t, order), weight)
    # The same sum with every term positive bounds the rounding error.
    bound = exponential_series(abs(start), abs(slope) * G.t + G.k, abs(bend) * G.t, order)
    bound = multiply(bound, [abs(w) for w in weight])
    for N, n in G.numerators:
        series = multiply(series, taylor_series(N, p, order), n)
        bound = multiply(bound, taylor_series([abs(c) for c in N], abs(p), order), n)
    for other, m in G.poles:
        if other is not p:
            series = multiply(series, [p - other, 1], -m)
            bound = multiply(bound, [abs(p - other), -1], -m)
    return Estimate(series[-1], 1000 * ctx.eps * bound[-1])
