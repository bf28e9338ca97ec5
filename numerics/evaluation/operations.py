"""SymPy's operators and functions as functions of Arb's complex balls."""

import operator
from collections.abc import Callable
from functools import partial, reduce

import flint
from flint import acb
from mpmath.libmp import NoConvergence
from sympy import Basic, Expr, Function

from numerics.evaluation.arb import (
    BITS_PER_DIGIT,
    NAN,
    context,
    error_ball,
    from_mpmath,
    to_mpmath,
)

Operation = Callable[..., acb]

_HIGHEST_ZETA = 1e9  # Farther from the real axis, one call could take hours.
_SAME_NAMES = "exp sin cos tan cot sec csc sinh cosh tanh coth sech csch erf erfi gamma sinc"
_MEROMORPHIC: dict[str, Operation] = {
    **{name: getattr(acb, name) for name in _SAME_NAMES.split()},
    "erfc": lambda z: _erfc(z),
    "Si": acb.si,
    "Shi": acb.shi,
    "airyai": acb.airy_ai,
    "airybi": acb.airy_bi,
    "airyaiprime": lambda z: z.airy_ai(derivative=1),
    "airybiprime": lambda z: z.airy_bi(derivative=1),
    "factorial": lambda z: (z + 1).gamma(),
}
# These are cut where their last argument is negative.
_BRANCHED: dict[str, Operation] = {
    "log": acb.log,
    "loggamma": acb.lgamma,
    "Ei": lambda z: _ei(z),
    "Ci": acb.ci,
    "Chi": acb.chi,
    "polygamma": lambda n, z: z.polygamma(n),
    "expint": lambda n, z: z.expint(n),
    "uppergamma": lambda a, z: z.gamma_upper(a),
    "lowergamma": lambda a, z: z.gamma_lower(a),
    "besseli": lambda n, z: z.bessel_i(n),
    "besselj": lambda n, z: z.bessel_j(n),
    "besselk": lambda n, z: z.bessel_k(n),
    "bessely": lambda n, z: z.bessel_y(n),
}
# Each with the expression that is negative on its cuts.
_INVERSES: dict[str, tuple[Operation, Operation]] = {
    "asin": (acb.asin, lambda z: 1 - z * z),
    "acos": (acb.acos, lambda z: 1 - z * z),
    "atanh": (acb.atanh, lambda z: 1 - z * z),
    "atan": (acb.atan, lambda z: 1 + z * z),
    "asinh": (acb.asinh, lambda z: 1 + z * z),
    "acosh": (acb.acosh, lambda z: z - 1),
}
_OF_RECIPROCAL = {"acot": "atan", "acoth": "atanh", "asec": "acos", "acsc": "asin"}
# Functions of real arguments, which Arb continues analytically between their kinks and jumps.
_PIECEWISE: dict[str, Operation] = {
    "sign": acb.real_sgn,
    "floor": acb.real_floor,
    "ceiling": acb.real_ceil,
    "Abs": lambda z, analytic: z.real_abs(analytic) if analytic else acb(abs(z)),
    "Heaviside": lambda z, at_zero, analytic: (
        at_zero if z.is_zero() and not analytic else z.real_heaviside(analytic)
    ),
    "Max": lambda *zs, analytic: reduce(partial(acb.real_max, analytic=analytic), zs),
    "Min": lambda *zs, analytic: reduce(partial(acb.real_min, analytic=analytic), zs),
}
# Functions that are not analytic, or whose cuts are not listed here.
_OTHERS: dict[str, Operation] = {
    "re": lambda z: acb(z.real),
    "im": lambda z: acb(z.imag),
    "arg": lambda z: acb(z.arg()),
    "conjugate": acb.conjugate,
    "atan2": lambda y, x: acb(flint.arb.atan2(y.real, x.real)),
    "LambertW": lambda z, branch=0: z.lambertw(int(float(branch.real))),
    "zeta": lambda z, *a: _zeta(z, *a),
    "polylog": lambda n, z: z.polylog(n),
}


def arb_operation(node: Basic, analytic: bool = False) -> Operation | None:
    """Return the function that gives a ball for `node` from balls for its arguments.

    With `analytic`, that ball is finite only if the function is analytic on all of theirs.
    None means that Arb lacks the function, or that it cannot be tested for being analytic.
    """
    name = type(node).__name__
    if node.is_Add:
        return operator.add if len(node.args) == 2 else lambda *terms: reduce(operator.add, terms)
    if node.is_Mul:
        return operator.mul if len(node.args) == 2 else lambda *parts: reduce(operator.mul, parts)
    if node.is_Pow:
        return _power(node.exp, analytic)
    if name in _MEROMORPHIC:
        return _MEROMORPHIC[name]
    if name in _PIECEWISE:
        return partial(_PIECEWISE[name], analytic=analytic)
    if name in _BRANCHED:
        f = _BRANCHED[name]
        return (lambda *zs: NAN if _meets_cut(zs[-1]) else f(*zs)) if analytic else f
    if name in _INVERSES or name in _OF_RECIPROCAL:
        return _inverse(name, analytic)
    return None if analytic else _OTHERS.get(name)


def mpmath_operation(node: Basic) -> Operation | None:
    """Return mpmath's function for `node`, if it has one. Its radii are estimates, not bounds."""
    name = type(node).__name__
    if not (isinstance(node, Function) and hasattr(context(15), name)):
        return None

    def estimate(*balls: acb) -> acb:
        ctx = context(int(flint.ctx.prec / BITS_PER_DIGIT) + 5)
        f, centre = getattr(ctx, name), [to_mpmath(ctx, z) for z in balls]
        try:
            value = ctx.convert(f(*centre))
            error = abs(value) * ctx.eps * 10**6
            for i, z in enumerate(balls):
                moved = f(*centre[:i], centre[i] + to_mpmath(ctx, z.rad()), *centre[i + 1 :])
                error += 2 * abs(moved - value)
        except (ArithmeticError, ValueError, TypeError, NoConvergence):
            return NAN
        return from_mpmath(value) + error_ball(from_mpmath(error).real, real=not value.imag)

    return estimate


def _erfc(z: acb) -> acb:
    """Arb's own erfc gives a useless radius for a large real argument that is not exact."""
    if z.real > 100 and z.imag.is_zero():
        return (z * z).gamma_upper(0.5) / acb.pi().sqrt()
    return z.erfc()


def _ei(z: acb) -> acb:
    """Likewise for Ei, far from the positive axis."""
    if z.real < 0 and z.imag.is_zero():
        return -(-z).expint(1)
    if z.imag.contains(0):
        return z.ei()
    return acb(0, z.imag.sgn()) * acb.pi() - (-z).expint(1)


def _zeta(z: acb, *shift: acb) -> acb:
    if not abs(z.imag) > _HIGHEST_ZETA:
        return z.zeta(*shift)
    return 1 + error_ball(2 ** (2 - z.real), real=False) if z.real > 2 and not shift else NAN


def _meets_cut(z: acb) -> bool:
    """Whether a ball may hold a point of the negative axis, or 0."""
    return z.imag.contains(0) and not z.real > 0


def _power(exponent: Expr, analytic: bool) -> Operation:
    if exponent.is_Integer:
        if (n := int(exponent)) == -1:
            return lambda z, _: 1 / z
        # A wide ball's power may hold 0 though the ball does not, so the division comes first.
        return (lambda z, _: z**n) if n >= 0 else lambda z, _: (1 / z) ** -n
    if exponent.is_Rational and exponent.q == 2:
        root, n = acb.sqrt if exponent.p > 0 else acb.rsqrt, abs(int(exponent.p))
        return (lambda z, _: root(z, analytic) ** n) if n > 1 else lambda z, _: root(z, analytic)

    def power(z: acb, w: acb) -> acb:
        if not analytic and z.contains(0) and not z.is_zero() and w.imag.is_zero() and w.real > 0:
            return error_ball(z.abs_upper() ** w.real, real=False)
        return z.pow(w, analytic)

    return power


def _inverse(name: str, analytic: bool) -> Operation:
    if name in _OF_RECIPROCAL:
        of_reciprocal = _inverse(_OF_RECIPROCAL[name], analytic)
        has_value_at_zero = name == "acot" and not analytic
        return lambda z: acb.pi() / 2 if has_value_at_zero and z.is_zero() else of_reciprocal(1 / z)
    f, cut = _INVERSES[name]
    return (lambda z: NAN if _meets_cut(cut(z)) else f(z)) if analytic else f
