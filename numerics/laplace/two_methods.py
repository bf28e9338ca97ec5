"""Inversion of any transform by two methods of different kinds, whose difference is the error."""

from mpmath import MPContext
from mpmath.calculus.inverselaplace import Cohen
from sympy import Expr

from derive.reading.limits import digits as longest_number
from numerics.laplace.arithmetic import (
    BREAKDOWNS,
    Estimate,
    Formula,
    Number,
    compiled,
    number,
    precision,
)
from numerics.laplace.far_field import spread
from numerics.laplace.singularities import Enclosure

MOST_RADIANS = 20_000


def invert_twice(F: Expr, t: Expr, around: Enclosure, digits: int) -> Estimate:
    """The inverse of F at t, to about `digits` of the size that its singularities suggest."""
    # Two constants that differ only in their last digits must not be rounded to one.
    guard = 10 + spread(F) + spread(t) + longest_number(F)
    with precision(1.5 * digits + guard) as ctx:
        f, time = compiled(ctx, F), number(ctx, t)
        radians = around.height * time
        if radians > MOST_RADIANS:
            return Estimate(ctx.nan, ctx.inf)

        def scaled(z: Number) -> Number:
            """The transform of a function that has, at time 1, the value exp(-right·t)·f(t)."""
            return f(z / time + around.right) / time

        try:
            line, contour = (
                _cohen(ctx, scaled, radians, digits),
                _talbot(ctx, scaled, radians, digits),
            )
        except BREAKDOWNS:
            return Estimate(ctx.nan, ctx.inf)
        # The margin is for two errors that happen to be alike. Two zeros have only lost all digits.
        error = 100 * abs(line - contour) + abs(line) / 10 ** (digits - 2) if line else ctx.inf
        growth = ctx.exp(around.right * time)
        return Estimate(growth * line, growth * error)


def _talbot(ctx: MPContext, f: Formula, height: Number, digits: int) -> Number:
    """The trapezoidal rule on Talbot's contour r·θ·(cot θ + i·ν), wide enough for ± i·height."""
    r = ctx.mpf(0.7) * digits
    nu = max(1, height / r)
    nodes = int(1.8 * digits * (nu + height / r))
    total = ctx.exp(r) * f(r).real * nu / 2
    for j in range(1, nodes):
        theta = ctx.pi * j / nodes
        cot = ctx.cot(theta)
        z = r * theta * ctx.mpc(cot, nu)
        total += (ctx.exp(z) * f(z) * ctx.mpc(nu, theta * (1 + cot * cot) - cot)).real
    return total * r / nodes


def _cohen(ctx: MPContext, f: Formula, height: Number, digits: int) -> Number:
    """The Fourier series on a vertical line, accelerated only well above the singularities."""
    rule = Cohen(ctx)
    with ctx.workprec(ctx.prec):  # The rule sets a precision of its own, far more than it needs.
        rule.calc_laplace_parameter(1, degree=int(2 * digits + height), alpha=2.4 * digits)
    return rule.calc_time_domain_solution([f(z) for z in rule.p], 1, manual_prec=True)
