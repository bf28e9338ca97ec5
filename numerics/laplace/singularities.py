"""Where the singularities of a transform are, so that a contour can stay to their right."""

from collections.abc import Iterator
from dataclasses import dataclass

from mpmath import MPContext
from sympy import Expr, Function, Mul, Poly, cos, cosh, exp, gamma, postorder_traversal, sin, sinh

from derive.symbols import s
from numerics.laplace.arithmetic import BREAKDOWNS, Number, compiled, number, precision
from numerics.laplace.far_field import spread
from numerics.laplace.poles import roots_of
from numerics.laplace.winding import Lost, zeros_outside

_ENTIRE = {"exp", "sin", "cos", "sinh", "cosh", "erf", "erfc", "erfi", "Si", "Shi"}
_ENTIRE |= {"airyai", "airybi"}
_CUT_FROM_ZERO = {"log", "gamma", "loggamma", "polygamma", "expint", "uppergamma", "Ei", "Ci"}
_CUT_FROM_ZERO |= {"Chi", "besseli", "besselj", "besselk", "bessely"}
_DIVISORS = {"tanh": cosh, "sech": cosh, "coth": sinh, "csch": sinh}
_DIVISORS |= {"tan": cos, "sec": cos, "cot": sin, "csc": sin}


@dataclass(frozen=True)
class Enclosure:
    """No singularity lies beyond Re s = right. Those beyond |Im s| = height lie far to the left."""

    right: Number
    height: Number


def enclosure(F: Expr, latest: Expr) -> Enclosure | None:
    """An enclosure fine enough for times up to `latest`, or None if none can be found."""
    with precision(60 + spread(F)) as ctx:
        found, unit = Enclosure(ctx.ninf, ctx.zero), 1 / number(ctx, latest)
        try:
            for g in dict.fromkeys(_watched(F)):
                if g.is_rational_function(s):
                    found = _with_roots(ctx, found, g)
                elif not _vanishes_only_on_the_cut(g):
                    found = _with_zeros(ctx, found, g, unit)
        except (Lost, *BREAKDOWNS):
            return None
        return found if ctx.isfinite(found.right) else Enclosure(ctx.zero, ctx.zero)


def _watched(F: Expr) -> Iterator[Expr]:
    """The expressions at whose zeros F may be singular, the inner ones first."""
    for x in postorder_traversal(F):
        name = x.func.__name__
        if not x.has(s) or name in _ENTIRE:
            continue
        if x.is_Pow and not (x.exp.is_Integer and x.exp > 0):
            yield from _factors(x.base)
        elif name in _DIVISORS:
            yield _DIVISORS[name](x.args[0])
        elif name in _CUT_FROM_ZERO and not any(order.has(s) for order in x.args[:-1]):
            # The poles of gamma lie left of its argument's zero only if that is a straight line.
            if "gamma" in name and not x.args[-1].diff(s).is_positive and name != "uppergamma":
                raise Lost
            yield from _factors(x.args[-1])
        elif isinstance(x, Function):
            raise Lost


def _factors(x: Expr) -> Iterator[Expr]:
    for factor in Mul.make_args(x):
        if factor.has(s) and not isinstance(factor, exp | gamma):  # Those are never 0.
            yield from _factors(factor.base) if factor.is_Pow else [factor]


def _vanishes_only_on_the_cut(g: Expr) -> bool:
    """Whether g is cosh or the like of sqrt(a·s + b), whose zeros lie left of the branch point."""
    name = g.func.__name__
    bessel = name in ("besseli", "besselk") and g.args[0].is_nonnegative
    if not (bessel or name in ("cosh", "sinh", "tanh", "coth")):
        return False
    return bool((g.args[-1] ** 2).diff(s).is_positive and not (g.args[-1] ** 2).diff(s).has(s))


def _with_roots(ctx: MPContext, found: Enclosure, g: Expr) -> Enclosure:
    roots = roots_of(ctx, [(tuple(Poly(g.as_numer_denom()[0], s).all_coeffs()), 1)])
    return Enclosure(
        max([found.right, *(root.real for root in roots)]),
        max([found.height, *(abs(root.imag) for root in roots)]),
    )


def _with_zeros(ctx: MPContext, found: Enclosure, g: Expr, unit: Number) -> Enclosure:
    """Widen the enclosure until g has no zero outside, then draw it tight again."""
    f = compiled(ctx, g)
    right = found.right if ctx.isfinite(found.right) else ctx.zero
    radius = 1e20 * ctx.mpf(10) ** spread(g) * max(1, unit, abs(right), found.height)

    def clear(ahead: Number, above: Number) -> bool:
        return not zeros_outside(ctx, f, right + ahead, found.height + above, unit, radius)

    ahead = unit
    while not clear(ahead, ahead):
        ahead *= 8
        if ahead > radius / 8:
            raise Lost
    above, short = ahead, ctx.zero
    while ahead - short > 2 * unit:
        middle = (ahead + short) / 2
        short, ahead = (short, middle) if clear(middle, above) else (middle, ahead)
    while above > 8 * unit and clear(ahead, above / 2):
        above /= 2
    return Enclosure(right + ahead, found.height + above)
