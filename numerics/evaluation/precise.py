"""The value of a result to any number of digits."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar

import mpmath
from mpmath import mpmathify
from sympy import Basic, Expr, Symbol, Tuple
from sympy.logic.boolalg import Boolean

from derive.errors import InputError, no_such_symbol
from derive.model.domain import as_test, entry_tests, requirements
from derive.model.predicates import HALF_SPACE, meets
from derive.paper.numbering import ASSUMED, PLACES
from derive.problems.arguments import MOST_TIMES, Scalar, Vector, check_count
from derive.problems.problem import problem_of
from derive.reading.entries import as_list, entries, is_list, read_scalar
from derive.results.result import Result
from derive.shorthands import shorthands_in
from derive.symbols import s, t
from numerics.evaluation.arb import NotConverged, Number, TooCoarse, Undefined
from numerics.evaluation.balls import MOST_DIGITS, Ball, Point
from numerics.evaluation.digits import check_digits, rounds_alike

Outcome = TypeVar("Outcome")
Values = Mapping[Symbol, Expr]

_GUARD_DIGITS = 20
# Quadrature is slow at many digits. This many beyond those asked for tell 0, and end the attempts.
_INTEGRAL_ZERO_DIGITS, _INTEGRAL_MOST_DIGITS = 80, 320


def evaluate(result: Result, /, digits: int = 15, **values: Vector) -> Any:
    """Return the value of a result, right to a given number of digits.

    Parameters
    ----------
    result
        A result of any problem. Its formula may hold definite integrals.
    digits
        Significant digits, from 1 to 1000.
    **values
        A number for each symbol, by name; `t` may be a list of up to 100,000. A decimal is the
        rational that it spells. Parameters that are left out have the problem's values.

    Returns
    -------
    mpmath.mpf or list
        A number, or nested lists of them for a vector or a tensor. For a list of times, a list
        with one such value for each.

    Examples
    --------
    >>> dimer = derive.Dimer()
    >>> mpmath.nstr(numerics.evaluate(dimer.local_time, 30, t=1), 30)
    '0.779041158888157405821136709649'
    >>> [float(x) for x in numerics.evaluate(dimer.cm_mean, t=[0, 1], F_B=0)]
    [0.0, -0.3803624229462835]
    """
    several = is_list(values.get("t"))
    times = as_list(values.pop("t")) if several else None
    found = [
        reshape([ball.value for ball in balls], result.shape)
        for balls in evaluate_balls(result, values, times, digits)
    ]
    return found if several else found[0]


def evaluate_balls(
    result: Result, given: Mapping[str, Scalar], times: Sequence[Scalar] | None, digits: int
) -> Iterator[list[Ball]]:
    """Yield the result's entries at each time. A ball is `certified` if `digits` are proved."""
    check_digits(digits)
    result, points = bind_times(result, given, times)
    tests = entry_tests(result.formula, result.problem)
    for point in points:
        at = _Refinement(point)
        formulas = _entries(result, at)
        applies = [at.holds(test) for test in tests]
        surely = not at.has_guessed
        balls = [
            at.ball(formula, digits) if it_applies else Ball(mpmath.nan, mpmath.mpf(0))
            for formula, it_applies in zip(formulas, applies, strict=True)
        ]
        yield [ball._replace(certified=surely and ball.certified) for ball in balls]


def bind_times(
    result: Result, given: Mapping[str, Scalar], times: Sequence[Scalar] | None
) -> tuple[Result, list[Values]]:
    """Return what `bind_values` does, with one point for each time; without times, one point."""
    if times is None:
        result, point = bind_values(result, given)
        return result, [point]
    check_count("t", len(times), MOST_TIMES)
    result, point = bind_values(result, {**given, "t": 0})
    return result, [point | {t: _read_number(time, "t")} for time in times]


def bind_values(result: Result, given: Mapping[str, Scalar]) -> tuple[Result, dict[Symbol, Expr]]:
    """Return the result for the given values, and the values of all its symbols.

    Derivations choose their case by the problem's values, so other values need a new one.
    A half-space has all its cases in one formula.
    """
    problem, parameters = problem_of(result), {x.name for x in result.problem.symbols}
    if changed := {name: value for name, value in given.items() if name in parameters}:
        problem = problem.with_values(changed)
        result = result if meets(HALF_SPACE, problem) else problem.result(result.name)
    whole = Tuple(result.formula.value, *requirements(result.formula, result.problem))
    used = Tuple(whole, *shorthands_in(whole, result.formula.shorthands).values()).free_symbols
    free = sorted(used - set(result.formula.shorthands), key=str)
    known = {x.name: x for x in (t, s, *problem.coordinates, *problem.symbols, *free)}

    point = {**result.formula.shorthands, **problem.parameters}
    for name, value in given.items():
        if name not in known:
            raise no_such_symbol(name, known)
        if name not in parameters:
            point[known[name]] = _read_number(value, name)
    if missing := [x.name for x in free if x not in point]:
        option = "--t TIMES" if missing[0] == "t" else f"--set {missing[0]}=VALUE"
        option += ", or an entry under [parameters]" if missing[0] in parameters else ""
        raise InputError(
            f"{problem.name}: {result.name} needs a value for {', '.join(missing)}. Give {option}."
        )
    return result, point


def entries_at(result: Result, point: Values) -> list[Expr]:
    """Return the formulas that apply at a point, which must meet the result's conditions."""
    return _entries(result, _Refinement(point))


def holds(test: Boolean, point: Values) -> bool:
    """Return whether a condition holds at a point, with all the digits that it takes to tell."""
    return _Refinement(point).holds(test)


def number(formula: Expr, point: Values, digits: int) -> Number:
    """Return a formula's value to `digits`. What cancels at the highest precision is 0."""
    return _Refinement(point).ball(formula, digits).value


def reshape(flat: list[Any], shape: tuple[int, ...]) -> Any:
    """Return entries that are listed row by row as a scalar, a list or a list of rows."""
    if len(shape) == 2:
        return [flat[i : i + shape[1]] for i in range(0, len(flat), shape[1])]
    return flat if shape else flat[0]


class _Refinement:
    """One point at rising precisions. Formulas share what was computed at each."""

    def __init__(self, values: Values) -> None:
        self.values, self.has_guessed = values, False
        self._at = cache(lambda digits: Point(values, digits))

    def holds(self, test: Boolean) -> bool:
        def decide(at: Point) -> bool:
            before, truth = at.estimates, at.holds(test)
            self.has_guessed |= at.estimates > before
            return truth

        return self._refine(test, 15, decide)

    def ball(self, formula: Expr, digits: int) -> Ball:
        last_error = mpmath.inf

        def sharp_ball(at: Point) -> Ball:
            nonlocal last_error
            ctx, (value, error, certified) = at.ctx, at(formula)
            if error <= abs(value) / ctx.mpf(10) ** (digits + 3):
                is_sure = rounds_alike(value, error, digits)
                # Only a value that is exactly halfway between two decimals never will.
                if is_sure or not certified or error <= abs(value) / 10 ** (digits + 15):
                    return Ball(mpmathify(value), mpmathify(error), certified and is_sure)
            enough = digits + _INTEGRAL_ZERO_DIGITS if at.has_integrated else MOST_DIGITS
            if ctx.dps >= enough and abs(value) <= error < ctx.mpf(10) ** (-ctx.dps // 2):
                return Ball(mpmath.mpf(0), mpmathify(2 * error), certified=False)
            if not certified and error > last_error / 1000:
                raise NotConverged("more digits do not lessen its error")
            last_error = error
            raise TooCoarse

        return self._refine(formula, digits, sharp_ball)

    def _refine(self, formula: Basic, digits: int, job: Callable[[Point], Outcome]) -> Outcome:
        precision = digits + _GUARD_DIGITS
        while True:
            at = self._at(precision)
            try:
                with suppress(TooCoarse):
                    return job(at)
            except NotConverged as error:
                raise InputError(f"{formula} does not converge here: {error}.") from None
            except Undefined as error:
                raise InputError(f"{error} has no finite value here, or is beyond range.") from None
            most = digits + _INTEGRAL_MOST_DIGITS if at.has_integrated else MOST_DIGITS
            if precision >= most:
                raise InputError(
                    f"{formula} has no finite value here, or none that {most} digits can find."
                )
            precision = min(most, 2 * precision - digits if at.has_integrated else 3 * precision)


def _entries(result: Result, at: _Refinement) -> list[Expr]:
    for condition in requirements(result.formula, result.problem):
        if not at.holds(as_test(condition, result.problem)):
            raise InputError(_explain_unmet(result, condition, at.values))
    cases = (x for x, where in result.formula.special_cases if at.holds(where))
    return entries(next(cases, result.formula.value))


def _read_number(value: Scalar, name: str) -> Expr:
    exact = read_scalar(value, name)
    if not exact.is_number:
        raise InputError(f"{name} = {value} must be a number, with no symbol in it.")
    return exact


def _explain_unmet(result: Result, condition: Boolean, point: Values) -> str:
    symbols = sorted(condition.free_symbols, key=str)
    now = ", ".join(f"{x} = {float(number(x, point, 15)):.12g}" for x in symbols)
    if condition.is_Relational:
        message = f"{result.name} holds only where {condition.lhs} {condition.rel_op} "
        message += f"{condition.rhs}. Now {now}."
    else:
        message = f"{result.name} holds only where {condition}. Now {now}."
    if result.name in PLACES and condition in ASSUMED:
        message += f" The paper assumes that; {PLACES[result.name].result} holds without it."
    return message
