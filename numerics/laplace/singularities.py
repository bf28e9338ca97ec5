"""Where the singularities of a transform are, so that a contour can stay to their right."""

from collections.abc import Iterator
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


def enclose_singularities(F: Expr, latest: Expr) -> Funnel | None:
    """Return a funnel around them that is tight enough for times up to `latest`, or None."""
    with arithmetic("arb", 40 + constant_decades(F) + constant_decades(latest)) as ctx:
        funnel, unit = None, (1 / ctx.number(latest)).mid()
        origin = Funnel(arb(0), arb(0))
        try:
            for g in dict.fromkeys(_critical_parts(F)):
                if g.is_rational_function(s):
                    funnel = _include_roots(ctx, funnel, g)
                else:
                    funnel = _include_zeros(funnel or origin, g, unit)
        except BREAKDOWNS:
            return None
        return funnel or origin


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


def _include_roots(ctx: Arithmetic, funnel: Funnel | None, g: Expr) -> Funnel | None:
    P = coefficients(g, s) or coefficients(g.as_numer_denom()[0], s)
    if P is None:
        raise NotLocated
    for root, _ in roots_of(ctx, [(P, 1)]):
        funnel = funnel or Funnel(root.real, arb(0))
        right, height = max(funnel.right, root.real), max(funnel.height, abs(root.imag))
        funnel = replace(funnel, right=right, height=height)
    return funnel


def _include_zeros(funnel: Funnel, g: Expr, unit: arb) -> Funnel:
    """Widen the funnel until g has no zero outside, then draw it tight again."""
    scale = max(arb(1), unit, abs(funnel.right), funnel.height)
    radius = (scale * arb(10) ** (20 + constant_decades(g))).mid()
    f = _without_growth(g, radius)
    # Zeros in endless rows, as those of sinh(s**0.9), need sides that are steeper than the rows.
    for steepness in _STEEPNESSES:
        funnel = replace(funnel, steepness=max(steepness, funnel.steepness))
        if abs(log2(abs(f(funnel.side(radius))))) < 2000 * log2(radius):
            break
    else:
        raise NotLocated

    def widen(ahead: arb, above: arb) -> Funnel:
        right, height = (funnel.right + ahead).mid(), (funnel.height + above).mid()
        return replace(funnel, right=right, height=height)

    def is_clear(ahead: arb, above: arb) -> bool:
        return not zeros_outside(f, widen(ahead, above), unit, radius)

    ahead = unit
    while not is_clear(ahead, ahead):
        ahead *= 8
        if ahead > radius / 8:
            raise NotLocated
    above, short = ahead, arb(0)
    reach = MOST_RADIANS * unit
    while ahead - short > 2 * unit:
        if ahead - short < ahead / 8 and above > reach:
            if not is_clear(ahead, reach):
                return widen(ahead, above)  # No contour will go around it, however tight.
            above = reach
        middle = (ahead + short) / 2
        short, ahead = (short, middle) if is_clear(middle, above) else (middle, ahead)
    while above > 8 * unit and is_clear(ahead, above / 2):
        above /= 2
    return widen(ahead, above)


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
