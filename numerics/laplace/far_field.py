"""What F does as s → ∞: whether it is a transform at all, and where its inverse starts."""

from mpmath import MPContext
from sympy import Dummy, Expr, PoleError, S, limit, preorder_traversal

from derive.errors import InputError
from derive.symbols import s
from derive.timeout import run_with_timeout
from numerics.laplace.arithmetic import BREAKDOWNS, Estimate, Number, compiled, number, precision

SECONDS = 5

_RAYS = (1, 2 + 1j, 1 + 1j, 1 + 2j, 1 + 20j)


def spread(F: Expr) -> int:
    """How many powers of ten the constants of F lie from 1, all together."""
    constants, walk = set(), preorder_traversal(F)
    for x in walk:
        if isinstance(x, Expr) and not x.has(s):
            constants.add(x)
            walk.skip()
    with precision(15) as ctx:
        bits = sum(abs(ctx.mag(number(ctx, x))) for x in constants if x != 0)
    return min(int(0.302 * bits), 1000)


def require_transform(F: Expr, whole: Expr) -> None:
    """Refuse F, a part of `whole`, unless it is real and vanishes far to the right."""
    decades = 20 + 2 * spread(F)
    with precision(10 * decades) as ctx:
        f, far = compiled(ctx, F), ctx.mpf(10) ** decades
        try:
            rays = [(f(far * ray), f(far**2 * ray)) for ray in _RAYS]
        except BREAKDOWNS:
            rays = [(ctx.one, ctx.inf)]
        noise = ctx.sqrt(ctx.eps)
        if not all(abs(farther) <= max(0.999999 * abs(near), noise) for near, farther in rays):
            near, farther = rays[0]
            constant = abs(farther) > noise and abs(near / farther - 1) < 1e-6
            raise InputError(
                f"{whole} is not the Laplace transform of a function: it must tend to 0 as the "
                "real part of s grows, delays exp(-a*s) apart."
                + (
                    f" Its limit {ctx.nstr(farther, 6)} stands for an impulse; subtract it."
                    if constant
                    else ""
                )
            )
        if abs(rays[0][0].imag) > noise * abs(rays[0][0]):
            raise InputError(
                f"{whole} is not real for large real s, so its inverse is not real. "
                "Invert its real and imaginary parts one at a time."
            )


def hides_a_delay(G: Expr) -> bool:
    """Whether G grows or falls as fast as some exp(a·s), as besseli(0, s) does."""
    decades = 20 + 2 * spread(G)
    with precision(10 * decades) as ctx:
        g, far = compiled(ctx, G), ctx.mpf(10) ** decades
        try:
            near, farther = ((1 + abs(ctx.log(abs(g(z))))) / z for z in (far, far**2))
        except BREAKDOWNS:
            return True
        return not farther < 0.9 * near


def initial_value(F: Expr, digits: int) -> Estimate:
    """f(0+), the limit of s·F(s): SymPy's, if the numbers bear it out."""
    exact = run_with_timeout(SECONDS, lambda: _limit(s * F), None)
    decades = 2 * (digits + spread(F))
    with precision(8 * decades) as ctx:
        f, far = compiled(ctx, s * F), ctx.mpf(10) ** decades
        near, farther = f(far).real, f(far**2).real
        if exact is not None and _approaches(ctx, near, farther, exact):
            value = ctx.inf * ctx.sign(farther) if exact.is_infinite else number(ctx, exact).real
            return Estimate(value, abs(value) * ctx.eps)
        return Estimate(farther, abs(farther - near) + ctx.sqrt(ctx.eps))


def _limit(x: Expr) -> Expr | None:
    positive = Dummy(positive=True)
    try:
        value = limit(x.xreplace({s: positive}), positive, S.Infinity)
    except (NotImplementedError, PoleError, ValueError, TypeError, RecursionError):
        return None
    return value if value.is_comparable else None


def _approaches(ctx: MPContext, near: Number, farther: Number, goal: Expr) -> bool:
    if goal.is_infinite:
        return abs(farther) > 1.1 * abs(near)
    value = number(ctx, goal)
    return abs(farther - value) <= abs(near - value) / 10 + ctx.sqrt(ctx.eps) * (1 + abs(value))
