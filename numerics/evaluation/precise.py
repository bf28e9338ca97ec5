"""The value of a result to any number of digits."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, TypeVar

import mpmath
from sympy import Expr, Symbol, Tuple

from derive.errors import InputError, no_such_symbol
from derive.model.domain import as_test, requirements
from derive.paper.numbering import ASSUMED, PLACES
from derive.problems.problem import problem_of
from derive.reading.entries import entries, read_scalar
from derive.results.result import Result
from derive.shorthands import shorthands_in
from derive.symbols import s, t
from numerics.evaluation.balls import MOST_DIGITS, Point, TooCoarse, Undefined, precisions
from numerics.evaluation.digits import check_digits

Outcome = TypeVar("Outcome")
Values = Mapping[Symbol, Expr]


def evaluate(result: Result, /, digits: int = 15, **values: Any) -> Any:
    """An mpmath number that is right to `digits`; for a vector or a tensor, nested lists of them.

    Each symbol is passed by name. Parameters that are left out have the problem's values.
    """
    check_digits(digits)
    result, point = bind_values(result, values)
    return reshape([number(x, point, digits) for x in entries_at(result, point)], result.shape)


def bind_values(result: Result, given: Mapping[str, Any]) -> tuple[Result, dict[Symbol, Expr]]:
    """The result for the given values, which may open a gap, and the values of all its symbols."""
    problem, parameters = problem_of(result), {x.name for x in result.problem.symbols}
    if changed := {name: value for name, value in given.items() if name in parameters}:
        problem = problem.with_values(changed)
        result = problem.result(result.name) if len(problem.walls) > 1 else result
    whole = Tuple(result.formula.value, *requirements(result.formula, result.problem))
    used = Tuple(whole, *shorthands_in(whole, result.formula.shorthands).values()).free_symbols
    free = sorted(used - set(result.formula.shorthands), key=str)
    known = {x.name: x for x in (t, s, *problem.coordinates, *problem.symbols, *free)}

    point = {**result.formula.shorthands, **problem.parameters}
    for name, value in given.items():
        if name not in known:
            raise no_such_symbol(name, known)
        point[known[name]] = exact = read_scalar(value, name)
        if not exact.is_number:
            raise InputError(f"{name} = {value} must be a number, with no symbol in it.")
    if missing := [x.name for x in free if x not in point]:
        option = "--t TIMES" if missing[0] == "t" else f"--set {missing[0]}=VALUE"
        option += ", or an entry under [parameters]" * (missing[0] in parameters)
        raise InputError(
            f"{problem.name}: {result.name} needs a value for {', '.join(missing)}. Give {option}."
        )
    return result, point


def entries_at(result: Result, point: Values) -> list[Expr]:
    """The formulas that apply at a point, which must meet the result's conditions."""
    for condition in requirements(result.formula, result.problem):
        if not holds(as_test(condition), point):
            raise InputError(_broken(result, condition, point))
    formula = next(
        (x for x, where in result.formula.special_cases if holds(where, point)),
        result.formula.value,
    )
    return entries(formula)


def holds(test: Any, point: Values) -> bool:
    return _refined(test, point, 30, lambda at: at.holds(test))


def number(formula: Expr, point: Values, digits: int) -> Any:
    """What cancels to MOST_DIGITS digits is zero."""

    def settled(at: Point) -> Any:
        ball = at(formula)
        if ball.error <= abs(ball.value) * at.ctx.mpf(10) ** (-digits - 3):
            return mpmath.mpmathify(ball.value if ball.value.imag else ball.value.real)
        if ball.may_vanish and at.ctx.dps >= MOST_DIGITS:
            return mpmath.mpf(0)
        raise TooCoarse

    return _refined(formula, point, digits + 20, settled)


def reshape(flat: list[Any], shape: tuple[int, ...]) -> Any:
    if len(shape) == 2:
        return [flat[i : i + shape[1]] for i in range(0, len(flat), shape[1])]
    return flat if shape else flat[0]


def _refined(formula: Any, point: Values, digits: int, job: Callable[[Point], Outcome]) -> Outcome:
    for precision in precisions(digits):
        try:
            with suppress(TooCoarse):
                return job(Point(point, precision))
        except Undefined as error:
            raise InputError(f"{error} has no finite value here, or is beyond range.") from None
    raise InputError(f"{formula} cannot be evaluated here, even with {MOST_DIGITS} digits.")


def _broken(result: Result, condition: Any, point: Values) -> str:
    symbols = sorted(condition.free_symbols, key=str)
    now = ", ".join(f"{x} = {float(number(x, point, 15)):.12g}" for x in symbols)
    relation = f"{condition.lhs} {condition.rel_op} {condition.rhs}"
    message = f"{result.name} holds only where {relation}. Now {now}."
    if result.name in PLACES and condition in ASSUMED:
        message += f" The paper assumes that; {PLACES[result.name].result} holds without it."
    return message
