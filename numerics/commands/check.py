"""`boundary-drift check`."""

import json
from dataclasses import asdict
from typing import Annotated

from sympy import Eq, Symbol
from typer import Argument, Exit, Option

from derive.commands.options import (
    TAKES_A_FORMULA,
    Json,
    Name,
    ProblemFile,
    PushWord,
    Settings,
    problem_and_rest,
    read_settings,
    refuse_options,
)
from numerics.comparison.check import check

CONTEXT = TAKES_A_FORMULA


def command(
    name: Name,
    formula: Annotated[str, Argument(help="Plain text or LaTeX.")],
    assume: Annotated[
        list[str] | None, Option(metavar="COND", help="Such as 'F_w < 0'. Repeatable.")
    ] = None,
    path: ProblemFile = None,
    settings: Settings = None,
    push: PushWord = None,
    as_json: Json = False,
) -> None:
    """Compare a formula with a result, for all values of the symbols that --set leaves open."""
    refuse_options("check", name, formula)
    problem, _ = problem_and_rest(path, settings, push)
    fixed = [Eq(Symbol(x), value) for x, value in read_settings(settings).items()]
    comparison = check(problem.result(name), formula, [*(assume or ()), *fixed])
    print(json.dumps(asdict(comparison), indent=2) if as_json else comparison)
    if not comparison:
        raise Exit(1)
