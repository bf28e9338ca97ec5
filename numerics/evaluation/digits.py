"""Decimal digits: how many may be asked for, and how numbers are rounded to them."""

from derive.errors import InputError
from numerics.evaluation.arb import Number, context

MOST_DIGITS = 1000


def check_digits(digits: int) -> None:
    """Raise an `InputError` unless `digits` is a whole number within the limit."""
    if isinstance(digits, bool) or not isinstance(digits, int) or not 1 <= digits <= MOST_DIGITS:
        raise InputError(f"digits must be a whole number from 1 to {MOST_DIGITS}, not {digits!r}.")


def format_digits(x: Number, digits: int) -> str:
    """Return a number as text, correctly rounded, which `mpmath.nstr` alone is not."""
    ctx = context(digits + 40)
    parts = []
    for part in (x.real, x.imag) if x.imag else (x.real,):
        if part and ctx.isfinite(part):
            scaled, shift = _shift_point(part, digits)
            part = ctx.sign(part) * ctx.floor(scaled + 0.5) / ctx.mpf(10) ** shift
        parts.append(part)
    return ctx.nstr(ctx.mpc(*parts) if x.imag else ctx.mpf(*parts), digits).lstrip("+")


def rounds_alike(x: Number, error: Number, digits: int) -> bool:
    """Return whether all numbers within `error` of x have the same digits."""
    ctx = context(digits + 40)
    for part in filter(None, (x.real, x.imag)) if error else ():
        scaled, _ = _shift_point(part, digits)
        if not abs(ctx.frac(scaled) - 0.5) > scaled * error / abs(ctx.mpf(part)) + 1e-30:
            return False
    return True


def _shift_point(x: Number, digits: int) -> tuple[Number, int]:
    """|x|·10**shift, which has `digits` digits before the point, and the shift."""
    ctx = context(digits + 40)
    wide = context(digits + 40 + int(ctx.mag(x)).bit_length() // 3)
    shift = digits - 1 - int(wide.floor(wide.log10(abs(wide.mpf(x)))))
    return abs(ctx.mpf(x)) * ctx.mpf(10) ** shift, shift
