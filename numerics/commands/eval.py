"""`boundary-drift eval`."""

import json
import sys
from typing import Annotated, Any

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
from derive.commands.progress import Progress, show_progress
from derive.errors import InputError
from derive.reading.entries import format_value
from derive.results.result import Result
from numerics.evaluation.digits import check_digits, format_digits
from numerics.evaluation.precise import bind_times, entries_at, evaluate_balls, reshape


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
    if "t" in given:
        instants: list[Expr] | None = [given.pop("t")]
    else:
        instants = None if times is None else read_times(times)

    route = _by_inversion if via == "talbot" else _by_formula
    with show_progress(f"Evaluating {result.name}") as progress:
        record, warnings = route(result, given, instants, digits, progress)
    for line in (*result.notes, *warnings):
        print(line, file=sys.stderr)
    if as_json:
        moments = {"t": list(map(float, instants))} if instants else {}
        print(
            json.dumps({"name": result.name, **moments, **record, "notes": result.notes}, indent=2)
        )
    else:
        for i, value in enumerate(record["values"]):
            when = f"t = {format_value(instants[i])}: " if instants and len(instants) > 1 else ""
            print(when + str(value).replace("'", ""))
    if not all(record.get("converged", ())):
        raise Exit(1)


def _by_formula(
    result: Result,
    given: dict[str, Expr],
    times: list[Expr] | None,
    digits: int,
    progress: Progress,
) -> tuple[dict[str, Any], list[str]]:
    """The JSON record of the values, and warnings."""
    rows = []
    for row in evaluate_balls(result, given, times, digits):
        rows.append(row)
        progress(len(rows), len(times) if times else None)
    texts = [[format_digits(ball.value, digits) for ball in row] for row in rows]
    record = {
        "values": [reshape(row, result.shape) for row in texts],
        "certified": all(ball.certified for row in rows for ball in row),
    }
    if doubts := [ball.error for row in rows for ball in row if ball.value == 0 and ball.error]:
        size = format_digits(max(doubts), 1)
        return record, [f"A value that is given as 0 is only known to be within {size} of it."]
    return record, []


def _by_inversion(
    result: Result,
    given: dict[str, Expr],
    times: list[Expr] | None,
    digits: int,
    progress: Progress,
) -> tuple[dict[str, Any], list[str]]:
    """The same from the result's transform. Its errors are estimates, so nothing is certified."""
    from numerics.laplace.decimals import decimals
    from numerics.laplace.of_result import evaluate_by_inversion

    result, points = bind_times(result, given, times)
    if result.transform is not None and not times:
        raise InputError(f"{result.name} needs a time to invert its transform. Give --t TIMES.")
    for point in points:
        entries_at(result, point)
    rows = evaluate_by_inversion(result, points[0], times or [], digits, progress)
    texts = [[decimals(value, digits) for value in row] for row in rows]
    record = {
        "values": [reshape([value for value, _ in row], result.shape) for row in texts],
        "errors": [reshape([error for _, error in row], result.shape) for row in texts],
        "converged": [all(value.converged for value in row) for row in rows],
        "certified": False,
    }
    failures = [value for row in rows for value in row if not value.converged]
    return record, [
        f"warning: not converged at t = {format_value(x.t)}: {x.note}." for x in failures
    ]
