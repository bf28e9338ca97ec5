"""Where the singularities of a transform are, so that a contour can stay to their right."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from flint import acb, arb
from sympy import Add, Expr, I, Mul, S, cos, cosh, exp, gamma, postorder_traversal, sin, sinh

from derive.inversion.polynomials import coefficients
from derive.symbols import s
from numerics.evaluation.arb import log2
from numerics.evaluation.compiled import free_symbols
from numerics.laplace.arithmetic import BREAKDOWNS, Arithmetic, arithmetic
from numerics.laplace.far_field import constant_decades
from numerics.laplace.poles import roots_of
from numerics.laplace.transforms import Transform, transform_function
from numerics.laplace.winding import MOST_RADIANS, Funnel, NotLocated, zeros_outside

_ENTIRE = {"exp", "sin", "cos", "sinh", "cosh", "erf", "erfc", "erfi", "Si", "Shi"}
_ENTIRE |= {"airyai", "airybi"}
_CUT_FROM_ZERO = {"log", "expint", "uppergamma", "lowergamma", "Ei", "Ci", "Chi"}
_CUT_FROM_ZERO |= {"besseli", "besselj", "besselk", "bessely"}
_GAMMAS = {"gamma", "loggamma", "polygamma"}
_DIVISORS = {"tanh": cosh, "sech": cosh, "coth": sinh, "csch": sinh}
_DIVISORS |= {"tan": cos, "sec": cos, "cot": sin, "csc": sin}
# For a large argument u, each function is like exp(c·u**n), with this c and n.
_EXPONENTS = {"cosh": (1, 1), "sinh": (1, 1), "besseli": (1, 1), "erfi": (1, 2), "erfc": (-1, 2)}
_EXPONENTS |= dict.fromkeys(("sech", "csch", "besselk", "expint", "uppergamma"), (-1, 1))
_EXPONENTS |= {"airyai": (-S(2) / 3, S(3) / 2), "airybi": (S(2) / 3, S(3) / 2)}
_STEEPNESSES = (1, 3, 9, 27, 81)
_BITS = 56
_USUAL_DIGITS = 20  # The costs of funnels are compared at this precision.


def enclose_singularities(F: Expr, latest: Expr) -> list[Funnel]:
    """Return funnels that each hold them all, and are tight enough for times up to `latest`.

    The first is the high one, and any others are lower but steeper. There are none if the
    singularities cannot be located.
    """
    funnels = []
    digits = 40 + constant_decades(F) + constant_decades(latest)
    with arithmetic("arb", digits) as ctx, suppress(*BREAKDOWNS):
        parts, unit = dict.fromkeys(_critical_parts(F)), (1 / ctx.number(latest)).mid()
        others = [g for g in parts if not g.is_rational_function(s)]
        roots = [root for g in parts if g not in others for root in _roots(ctx, g)] or [acb(0)]
        funnel = _around(roots, 1)
        for g in others:
            funnel = _include_zeros(funnel, g, unit)
        funnels.append(funnel)
        # Once an oscillation has died down, a low funnel with steep sides is the cheaper one.
        for steepness in reversed([x for x in _STEEPNESSES if x > funnel.steepness]):
            low = _around(roots, steepness).widened(unit, unit)
            if low.radians(latest, _USUAL_DIGITS) >= funnel.radians(latest, _USUAL_DIGITS):
                continue
            if not all(_holds_zeros(low, g, unit, _radius(funnel, g, unit)) for g in others):
                break
            funnels.append(low)
    return funnels


def _critical_parts(F: Expr) -> Iterator[Expr]:
    """The expressions at whose zeros F may be singular, the inner ones first."""
    for x in postorder_traversal(F):
        name = x.func.__name__
        if x.is_Atom or x.is_Add or x.is_Mul or name in _ENTIRE or s not in free_symbols(x):
            continue
        if x.is_Pow:
            yield from [] if x.exp.is_Integer and x.exp > 0 else _factors(x.base)
        elif name in _DIVISORS:
            yield _DIVISORS[name](x.args[0], evaluate=False)
        elif any(order.has(s) for order in x.args[:-1]):
            raise NotLocated
        # The poles of gamma lie left of its argument's zero only if that is a straight line.
        elif name in _CUT_FROM_ZERO or (name in _GAMMAS and x.args[-1].diff(s).is_positive):
            yield from _factors(x.args[-1])
        else:
            raise NotLocated


def _factors(x: Expr) -> Iterator[Expr]:
    for factor in Mul.make_args(x):
        if factor.has(s) and not isinstance(factor, exp | gamma):  # Those are never 0.
            yield from _factors(factor.base) if factor.is_Pow else [factor]


def _roots(ctx: Arithmetic, g: Expr) -> list[acb]:
    P = coefficients(g, s) or coefficients(g.as_numer_denom()[0], s)
    if P is None:
        raise NotLocated
    return [root for root, _ in roots_of(ctx, [(P, 1)])]


def _around(points: list[acb], steepness: int) -> Funnel:
    """The lowest funnel that would hold the points even if its steepness were less by 1."""
    right = max(z.real for z in points)
    height = max(abs(z.imag) - (steepness - 1) * (right - z.real) for z in points)
    return Funnel(right, height, steepness)


def _radius(funnel: Funnel, g: Expr, unit: arb) -> arb:
    """How far out the zeros of g are sought."""
    scale = max(arb(1), unit, abs(funnel.right), funnel.height)
    return (scale * arb(10) ** (20 + constant_decades(g))).mid()


def _holds_zeros(funnel: Funnel, g: Expr, unit: arb, radius: arb) -> bool:
    return not zeros_outside(_without_growth(g, radius), funnel, unit, radius)


def _include_zeros(funnel: Funnel, g: Expr, unit: arb) -> Funnel:
    """Widen the funnel until g has no zero outside, then draw it tight again."""
    radius = _radius(funnel, g, unit)
    f = _without_growth(g, radius)
    # Zeros in endless rows, as those of sinh(s**0.9), need sides that are steeper than the rows.
    for steepness in _STEEPNESSES:
        funnel = replace(funnel, steepness=max(steepness, funnel.steepness))
        if abs(log2(abs(f(funnel.side(radius))))) < 2000 * log2(radius):
            break
    else:
        raise NotLocated

    def is_clear(ahead: arb, above: arb) -> bool:
        return not zeros_outside(f, funnel.widened(ahead, above), unit, radius)

    ahead = unit
    while not is_clear(ahead, ahead):
        ahead *= 8
        if ahead > radius / 8:
            raise NotLocated
    above, short = ahead, arb(0)
    if ahead > unit and is_clear(unit, (1 + funnel.steepness) * ahead):  # No zero lies ahead.
        ahead, above = unit, (1 + funnel.steepness) * ahead
    reach = MOST_RADIANS * unit
    while ahead - short > 2 * unit:
        if ahead - short < ahead / 8 and above > reach:
            if not is_clear(ahead, reach):
                return funnel.widened(ahead, above)  # No contour will go around it, however tight.
            above = reach
        middle = (ahead + short) / 2
        short, ahead = (short, middle) if is_clear(middle, above) else (middle, ahead)
    while above > 8 * unit and is_clear(ahead, above / 2):
        above /= 2
    return funnel.widened(ahead, above)


def _without_growth(g: Expr, radius: arb) -> Transform:
    """A function that is real on the real axis and has the zeros of g, but does not turn endlessly
    on the way out, as cosh(sqrt(s)) does until it is divided by exp(sqrt(s))."""
    if (exponent := _growth_exponent(g, acb(radius))) != 0:
        g = Mul(g, exp(-exponent, evaluate=False), evaluate=False)
    f = transform_function(g, _BITS)
    return (lambda z: f(z) * f(z.conjugate()).conjugate()) if g.has(I) else f


def _growth_exponent(g: Expr, far: acb) -> Expr:
    """The φ(s) for which g is like exp(φ), up to a power of s, far along the real axis."""
    if s not in free_symbols(g):
        return S.Zero
    if g.is_Mul:
        return Add(*(_growth_exponent(factor, far) for factor in g.args))
    if g.is_Pow:
        return g.exp * _growth_exponent(g.base, far)
    if isinstance(g, exp):
        return g.exp
    if g.is_Add:
        exponents = list(dict.fromkeys(_growth_exponent(term, far) for term in g.args))
        if len(exponents) == 1:
            return exponents[0]
        return max(exponents, key=lambda x: transform_function(x, _BITS)(far).real.mid())
    if (name := type(g).__name__) not in _EXPONENTS:
        return S.Zero
    (c, n), u = _EXPONENTS[name], g.args[-1]
    at_far = transform_function(u, _BITS)(far).real
    if at_far < -100 and name in ("cosh", "sinh", "sech", "csch", "besseli", "erfi"):
        return c * (-u) ** n
    return c * u**n if at_far > 100 else S.Zero
