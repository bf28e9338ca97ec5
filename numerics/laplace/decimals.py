"""A value and its error as text."""

from numerics.evaluation.digits import format_digits
from numerics.laplace.arithmetic import precision
from numerics.laplace.values import Value


def decimals(value: Value, digits: int) -> tuple[str, str]:
    """Return the value to `digits`, and an error, rounded up, that covers this rounding too."""
    with precision(2 * digits + 30) as ctx:
        x = ctx.mpf(value.value)
        if not ctx.isfinite(x):
            return str(float(x)), "inf"
        text = format_digits(x, digits)
        error = abs(ctx.mpf(text) - x) + value.error
        return text, ctx.nstr(1.05 * error, 2) if ctx.isfinite(error) else "inf"
