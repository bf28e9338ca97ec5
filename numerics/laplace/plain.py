"""mpmath's own methods as they come, for comparison."""

from mpmath import inf, nan
from sympy import Expr

from derive.timeout import run_with_timeout
from numerics.laplace.arithmetic import BREAKDOWNS, mpmath_number, precision, to_global
from numerics.laplace.transforms import mpmath_function
from numerics.laplace.values import SECONDS, Value

PLAIN_METHODS = ("talbot", "dehoog", "cohen", "stehfest")


def plain_value(F: Expr, checked: Value, digits: int, method: str) -> Value:
    """Return what one call to mpmath gives. Its error is measured against the checked value."""
    t = checked.t
    with precision(2 * digits + 30) as ctx:
        f, time = mpmath_function(ctx, F), mpmath_number(ctx, t)
        try:
            with ctx.workdps(digits):
                value = run_with_timeout(
                    SECONDS, lambda: ctx.invertlaplace(f, time, method=method), ctx.nan
                )
        except BREAKDOWNS:
            value = ctx.nan
        if not ctx.isfinite(value):
            return Value(t, nan, inf, False, f"mpmath's {method} gives no number here")
        error = abs(value - checked.value) + checked.error
        converged = checked.converged and error <= abs(value) / 10**digits
        note = (
            checked.note or f"mpmath's {method} misses {ctx.nstr(ctx.mpf(checked.value), digits)}"
        )
        return Value(t, to_global(value), to_global(error), converged, "" if converged else note)
