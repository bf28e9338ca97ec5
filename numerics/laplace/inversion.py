"""Inverse Laplace transforms, every value with an error estimate."""

from collections.abc import Iterable

from mpmath import inf, nan
from sympy import Expr, S

from derive.errors import InputError, suggestion
from derive.patience import within
from derive.problems.entries import entry, shown
from derive.symbols import s
from numerics.laplace.parts import parts_of
from numerics.laplace.plain import PLAIN_METHODS, plain_value
from numerics.laplace.values import SECONDS, Value, value_at

METHODS = ("auto", *PLAIN_METHODS)
MOST_DIGITS = 1000


def invert_at(
    F: Expr, times: Iterable[Expr], digits: int = 15, method: str = "auto"
) -> list[Value]:
    """The inverse of F, a formula in s alone, by numerical means only."""
    times = [_time(t) for t in times]
    if isinstance(digits, bool) or not isinstance(digits, int) or not 1 <= digits <= MOST_DIGITS:
        raise InputError(f"digits must be a whole number from 1 to {MOST_DIGITS}, not {digits!r}.")
    if method not in METHODS:
        raise InputError(
            f"There is no method {method!r}.{suggestion(str(method), METHODS)} "
            f"The methods are {', '.join(METHODS)}."
        )
    if missing := sorted(map(str, F.free_symbols - {s})):
        raise InputError(
            f"The transform has no value for {', '.join(missing)}; its variable is s. "
            f"Give one, as in --set {missing[0]}=1 (in Python, {missing[0]}=1)."
        )
    parts = within(SECONDS, lambda: parts_of(F, max(times, default=S.Zero)), None)
    if parts is None:
        note = f"the transform could not be analysed within {SECONDS} seconds"
        return [Value(t, nan, inf, False, note) for t in times]
    if method == "auto":
        return [value_at(parts, t, digits) for t in times]
    return [plain_value(F, value_at(parts, t, digits + 3), digits, method) for t in times]


def _time(value: object) -> Expr:
    t = entry(value, "t")
    if not t.is_number:
        raise InputError(f"t must be a number, not {t}.")
    if t < 0:
        raise InputError(f"The time {shown(t)} is negative. Times start at 0.")
    return t
