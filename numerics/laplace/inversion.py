"""Inverse Laplace transforms, every value with an error estimate."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from mpmath import inf, nan
from sympy import Expr, S

from derive.errors import InputError, suggestion
from derive.reading.entries import as_list, format_value, read_scalar, substitute_by_name
from derive.results.step import Step
from derive.symbols import s
from derive.timeout import run_with_timeout
from numerics.evaluation.digits import check_digits
from numerics.laplace.parts import Part, parts_of
from numerics.laplace.plain import PLAIN_METHODS, plain_value
from numerics.laplace.values import SECONDS, Value, value_at

METHODS = ("auto", *PLAIN_METHODS)


@dataclass(frozen=True)
class Inversion:
    """The inverse for t > 0 as a formula, if numbers confirm one; the steps to it; and values."""

    closed_form: Expr | None
    steps: tuple[Step, ...]
    values: tuple[Value, ...]


def invert(
    formula: str | Expr, /, t: Any = (), *, digits: int = 15, method: str = "auto", **values: Any
) -> Inversion:
    """The inverse Laplace transform of a formula in s, at one time `t` or at several.

    Further keywords give values to the formula's other symbols. Each value has an `error`, and
    has `converged` if that is within a relative 10**-digits. The `method` "talbot", "dehoog",
    "cohen" or "stehfest" gives what mpmath does, with its error measured against "auto".
    """
    return inversion(transform(formula, values), as_list(t), digits, method)


def inversion(F: Expr, times: list[Any], digits: int, method: str) -> Inversion:
    from numerics.laplace.confirmation import confirmed_closed_form

    values = invert_at(F, times, digits, method)
    closed_form, steps = confirmed_closed_form(F, values) or (None, ())
    return Inversion(closed_form, steps, tuple(values))


def transform(formula: str | Expr, values: Mapping[str, Any]) -> Expr:
    """The formula with the values put in, exactly."""
    F = substitute_by_name(read_scalar(formula, "the transform"), {"s": s})
    names = {x.name for x in F.free_symbols} - {"s"}
    numbers = {name: read_scalar(value, name) for name, value in values.items()}
    for name, number in numbers.items():
        if name not in names:
            raise InputError(f"{F} has no parameter {name}.{suggestion(name, names)}")
        if not number.is_number:
            raise InputError(f"{name} must be a number, not {number}.")
    if "t" in names - set(numbers):
        raise InputError(f"{F} contains the time t. A transform is a formula in s.")
    filled = substitute_by_name(F, numbers)
    if filled.has(S.NaN, S.ComplexInfinity):
        raise InputError(f"{F} divides by zero at the values given.")
    return filled


def invert_at(
    F: Expr, times: Iterable[Expr], digits: int = 15, method: str = "auto"
) -> list[Value]:
    """The inverse of F, a formula in s alone, by numerical means only."""
    times = [_time(t) for t in times]
    check_digits(digits)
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
    # The analysis grows with the latest time, and a time too late must not spoil the others.
    scales: dict[int, list[Expr]] = {}
    for t in times or [S.Zero]:
        scales.setdefault(int(t).bit_length() // 4, []).append(t)
    found: dict[Expr, Value] = {}
    for group in scales.values():
        parts = run_with_timeout(SECONDS, partial(parts_of, F, max(group)), None)
        found |= {t: _value(F, parts, t, digits, method) for t in group if times}
    return [found[t] for t in times]


def _value(F: Expr, parts: list[Part] | None, t: Expr, digits: int, method: str) -> Value:
    if parts is None:
        return Value(t, nan, inf, False, f"the transform was not analysed within {SECONDS} seconds")
    if method == "auto":
        return value_at(parts, t, digits)
    return plain_value(F, value_at(parts, t, digits + 3), digits, method)


def _time(value: object) -> Expr:
    t = read_scalar(value, "t")
    if not t.is_number:
        raise InputError(f"t must be a number, not {t}.")
    if t < 0:
        raise InputError(f"The time {format_value(t)} is negative. Times start at 0.")
    return t
