"""Inverse Laplace transforms, every value with an error estimate."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial

from mpmath import inf, nan
from sympy import Expr, S, Symbol

from derive.errors import InputError, suggestion
from derive.problems.arguments import MOST_TIMES, Scalar, Vector, check_count
from derive.reading.entries import as_list, format_value, read_scalar, substitute_by_name
from derive.results.step import Step
from derive.symbols import s
from derive.timeout import run_with_timeout
from numerics.evaluation.digits import check_digits
from numerics.laplace.arithmetic import Library
from numerics.laplace.parts import Part, parts_of
from numerics.laplace.plain import PLAIN_METHODS, plain_value
from numerics.laplace.transforms import check_transform
from numerics.laplace.values import SECONDS, Value, value_at

METHODS = ("auto", *PLAIN_METHODS)


@dataclass(frozen=True, repr=False)
class Inversion:
    """An inverse Laplace transform. Its closed form is sought when it is first asked for.

    Attributes
    ----------
    reading : sympy.Expr
        The transform as it was read, before any values were put in.
    transform : sympy.Expr
        The transform with its values: a formula in s alone.
    values : tuple of Value
        For each time, `t`, `value`, `error`, `converged` and `note`.

    Examples
    --------
    >>> numerics.invert("exp(-k*sqrt(s))/s", k=2).reading
    exp(-k*sqrt(s))/s
    """

    reading: Expr
    transform: Expr
    values: tuple[Value, ...]

    @property
    def closed_form(self) -> Expr | None:
        """The inverse for t > 0, or None if no formula was found that the numbers confirm.

        Examples
        --------
        >>> numerics.invert("besselk(0, sqrt(s))/s").closed_form
        expint(1, 1/(4*t))/2
        """
        return self._derivation[0]

    @property
    def steps(self) -> tuple[Step, ...]:
        """The steps to the closed form.

        Examples
        --------
        >>> [step.operation for step in numerics.invert("1/(s + 1)^2").steps]
        ['residues', 'result']
        """
        return self._derivation[1]

    def __repr__(self) -> str:
        return f"Inversion(closed_form={self.closed_form}, values={self.values})"

    @cached_property
    def _derivation(self) -> tuple[Expr | None, tuple[Step, ...]]:
        from numerics.laplace.confirmation import confirmed_closed_form

        return confirmed_closed_form(self.transform, self.values) or (None, ())


def invert(
    formula: str | Expr,
    /,
    t: Vector = (),
    *,
    digits: int = 15,
    method: str = "auto",
    **values: Scalar,
) -> Inversion:
    """Return the inverse Laplace transform of a formula in s, as numbers and in closed form.

    Parameters
    ----------
    formula
        The transform: text, LaTeX or SymPy.
    t
        One time, or a list of up to 100,000. At 0 the value is the limit from the right.
    digits
        A value has `converged` if its `error` is within a relative 10**-digits.
    method
        "auto"; or "talbot", "dehoog", "cohen" or "stehfest" for what one call to mpmath gives,
        with its error measured against "auto".
    **values
        A number for each other symbol. These names are read as symbols, never as functions.

    Returns
    -------
    Inversion
        With `values`, `closed_form`, `steps` and `reading`.

    Examples
    --------
    >>> result = numerics.invert("1/(s^2 + a^2)", t=[1, 100], a=2)
    >>> result.closed_form
    sin(2*t)/2
    >>> [(round(float(x.value), 12), x.converged) for x in result.values]
    [(0.454648713413, True), (-0.436648648607, True)]
    """
    reading, F = read_transform(formula, values)
    return Inversion(reading, F, tuple(invert_at(F, as_list(t), digits, method)))


def read_transform(formula: str | Expr, values: Mapping[str, Scalar]) -> tuple[Expr, Expr]:
    """Return the formula as it is read, and with the values put in exactly."""
    declared = {name: Symbol(name) for name in values} | {"s": s}
    F = substitute_by_name(read_scalar(formula, "the transform", declared), {"s": s})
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
    return F, filled


def invert_at(
    F: Expr,
    times: Iterable[Scalar],
    digits: int = 15,
    method: str = "auto",
    *,
    arithmetic: Library = "arb",
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> list[Value]:
    """Return the inverse of F, a formula in s alone, by numerical means only.

    With the `arithmetic` "mpmath", no value of the transform comes from Arb.
    """
    check_count("t", len(times := list(times)), MOST_TIMES)
    instants = list(map(_read_time, times))
    check_digits(digits)
    if method not in METHODS:
        raise InputError(
            f"There is no method {method!r}.{suggestion(str(method), METHODS)} "
            f"The methods are {', '.join(METHODS)}."
        )
    if missing := sorted(map(str, F.free_symbols - {s})):
        raise InputError(
            f"The transform is read as {F}, and has no value for {', '.join(missing)}; its "
            f"variable is s. Give one, as in --set {missing[0]}=1 (in Python, {missing[0]}=1)."
        )
    check_transform(F)
    # The analysis grows with the latest time, and a time too late must not spoil the others.
    scales: dict[int, list[Expr]] = {}
    for t in (distinct := dict.fromkeys(instants)) or [S.Zero]:
        scales.setdefault(int(t).bit_length() // 4, []).append(t)
    found: dict[Expr, Value] = {}
    for group in scales.values():
        parts = run_with_timeout(SECONDS, partial(parts_of, F, max(group)), None)
        for t in group if instants else ():
            found[t] = _value(F, parts, t, digits, method, arithmetic)
            progress(len(found), len(distinct))
    return [found[t] for t in instants]


def _value(
    F: Expr, parts: list[Part] | None, t: Expr, digits: int, method: str, library: Library
) -> Value:
    if parts is None:
        return Value(t, nan, inf, False, f"the transform was not analysed within {SECONDS} seconds")
    if method == "auto":
        return value_at(parts, t, digits, library)
    return plain_value(F, value_at(parts, t, digits + 3, library), digits, method)


def _read_time(value: Scalar) -> Expr:
    t = value if isinstance(value, Expr) and value.is_Rational else read_scalar(value, "t")
    if not t.is_number:
        raise InputError(f"t must be a number, not {t}.")
    if t < 0:
        raise InputError(f"The time {format_value(t)} is negative. Times start at 0.")
    return t
