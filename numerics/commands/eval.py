"""`boundary-drift eval`."""

import json
import sys
from typing import Annotated, Any

import mpmath
from sympy import Expr
from typer import Exit, Option

from derive.commands.options import (
    Digits,
    Json,
    Name,
    ProblemFile,
    PushWord,
    Settings,
    Times,
    problem_and_rest,
    read_times,
)
from derive.errors import InputError
from derive.reading.entries import format_value
from derive.results.result import Result
from derive.symbols import t
from numerics.evaluation.digits import check_digits
from numerics.evaluation.precise import bind_values, entries_at, evaluate, reshape


def command(
    name: Name,
    times: Times = None,
    digits: Digits = 15,
    via: Annotated[
        str, Option(help="formula, or talbot to invert the Laplace transform numerically.")
    ] = "formula",
    path: ProblemFile = None,
    settings: Settings = None,
    push: PushWord = None,
    as_json: Json = False,
) -> None:
    """Give the value of a result, right to the last digit."""
    problem, given = problem_and_rest(path, settings, push)
    result = problem.result(name)
    check_digits(digits)
    if via not in ("formula", "talbot"):
        raise InputError(f"--via must be formula or talbot, not {via}.")
    if times is not None and "t" in given:
        raise InputError("Give the time once: with --t, or with --set t=VALUE.")
    points = [given] if times is None else [given | {"t": time} for time in read_times(times)]

    record = (_by_inversion if via == "talbot" else _by_formula)(result, points, digits)
    for note in result.notes:
        print(note, file=sys.stderr)
    if as_json:
        moments = {"t": [float(point["t"]) for point in points]} if "t" in points[0] else {}
        print(
            json.dumps({"name": result.name, **moments, **record, "notes": result.notes}, indent=2)
        )
    else:
        for point, value in zip(points, record["values"], strict=True):
            when = f"t = {format_value(point['t'])}: " if len(points) > 1 else ""
            print(when + str(value).replace("'", ""))
    if not all(record.get("converged", ())):
        raise Exit(1)


def _by_formula(result: Result, points: list[dict[str, Expr]], digits: int) -> dict[str, Any]:
    def text(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(text, value))
        return mpmath.nstr(value, digits).lstrip("+")

    return {"values": [text(evaluate(result, digits, **point)) for point in points]}


def _by_inversion(result: Result, points: list[dict[str, Expr]], digits: int) -> dict[str, Any]:
    from numerics.laplace.decimals import decimals
    from numerics.laplace.of_result import evaluate_by_inversion

    places = [bind_values(result, point)[1] for point in points]
    for place in places:
        entries_at(result, place)
    rows = evaluate_by_inversion(result, places[0], [place.get(t) for place in places], digits)
    for value in (value for row in rows for value in row if not value.converged):
        print(
            f"warning: not converged at t = {format_value(value.t)}: {value.note}.", file=sys.stderr
        )
    texts = [[decimals(value, digits) for value in row] for row in rows]
    return {
        "values": [reshape([value for value, _ in row], result.shape) for row in texts],
        "errors": [reshape([error for _, error in row], result.shape) for row in texts],
        "converged": [all(value.converged for value in row) for row in rows],
    }
