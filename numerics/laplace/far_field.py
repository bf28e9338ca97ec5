"""What F does as s → ∞: whether it is a transform at all, and where its inverse starts."""

from flint import acb, arb
from mpmath import inf
from sympy import Dummy, Expr, PoleError, S, limit

from derive.errors import InputError
from derive.symbols import s
from derive.timeout import run_with_timeout
from numerics.evaluation.arb import BITS_PER_DIGIT, arb_precision, log2
from numerics.evaluation.compiled import free_symbols
from numerics.laplace.arithmetic import BREAKDOWNS, Estimate, arb_number, to_global
from numerics.laplace.transforms import transform_function

SECONDS = 5

_RAYS = (1, 2 + 1j, 1 + 1j, 1 + 2j, 1 + 20j)


def constant_decades(F: Expr) -> int:
    """Return how many powers of ten the constants of F lie from 1, all together."""

    def constants(x: Expr) -> set[Expr]:
        return set().union(*map(constants, x.args)) if s in free_symbols(x) else {x}

    with arb_precision(53):
        sizes = [abs(arb_number(x, 53)) for x in constants(F)]
        bits = sum(1 + abs(log2(size)) for size in sizes if size > 0)
    return int(min(bits / BITS_PER_DIGIT, 1000))


def require_transform(F: Expr, whole: Expr) -> None:
    """Refuse F, a part of `whole`, unless it is real and vanishes far to the right."""
    decades = 20 + 2 * constant_decades(F)
    with arb_precision(64):
        f, far = transform_function(F, 64), acb(10) ** decades
        try:
            rays = [(f(far * ray), f(far**2 * ray)) for ray in _RAYS]
        except BREAKDOWNS:
            rays = [(acb(1), acb(2))]
        if not all(
            b.abs_lower() <= 0.999999 * a.abs_lower() and abs(b) < far.real for a, b in rays
        ):
            near, farther = rays[0]
            message = (
                f"{whole} is not the Laplace transform of a function: it must tend to 0 as the "
                "real part of s grows, delays exp(-a*s) apart."
            )
            if abs(near / farther - 1) < 1e-6:
                value = farther.real.str(6, radius=False)
                message += f" Its limit {value} stands for an impulse; subtract it."
            raise InputError(message)
        if not rays[0][0].imag.contains(0):
            raise InputError(
                f"{whole} is not real for large real s, so its inverse is not real. "
                "Invert its real and imaginary parts one at a time."
            )


def hides_a_delay(G: Expr) -> bool:
    """Return whether G grows or falls as fast as some exp(a·s), as besseli(0, s) does."""
    with arb_precision(64):
        g, far = transform_function(G, 10), acb(10) ** (20 + 2 * constant_decades(G))
        try:
            near, farther = ((1 + abs(abs(g(z)).log())) / z.real for z in (far, far**2))
        except BREAKDOWNS:
            return True
        return not farther < 0.9 * near


def initial_value(F: Expr, digits: int) -> Estimate:
    """Return f(0+), the limit of s·F(s): SymPy's, if the numbers bear it out."""
    exact = run_with_timeout(SECONDS, lambda: _limit(s * F), None)
    decades = 2 * (digits + constant_decades(F))
    with arb_precision(bits := int(8 * decades * BITS_PER_DIGIT)):
        f, far, noise = transform_function(s * F, bits), acb(10) ** decades, arb((1, -bits // 2))
        near, farther = f(far).real, f(far**2).real
        if exact is not None and exact.is_infinite:
            if abs(farther) > 1.1 * abs(near):
                return Estimate(inf if farther > 0 else -inf, inf)
        elif exact is not None:
            value = arb_number(exact, bits).real
            if abs(farther - value) <= abs(near - value) / 10 + noise * (1 + abs(value)):
                return Estimate(to_global(value), to_global(abs(value) * noise))
        return Estimate(to_global(farther), to_global(abs(farther - near) + noise))


def _limit(x: Expr) -> Expr | None:
    positive = Dummy(positive=True)
    try:
        value = limit(x.xreplace({s: positive}), positive, S.Infinity)
    except (NotImplementedError, PoleError, ValueError, TypeError, RecursionError):
        return None
    return value if value.is_comparable else None
