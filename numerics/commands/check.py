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
from numerics.verification.check import check

CONTEXT = TAKES_A_FORMULA


def command(
    name: Name,
    formula: Annotated[str, Argument(help="Plain text, LaTeX, Mathematica or MATLAB.")],
    assume: Annotated[
        list[str] | None, Option(metavar="COND", help="Such as 'F_w < 0'. Repeatable.")
    ] = None,
    via: Annotated[
        str,
        Option(
            metavar="ROUTE",
            help="derivation: compare with the derived result. equations: test the equations "
            "that define it, with no derivation.",
        ),
    ] = "derivation",
    path: ProblemFile = None,
    settings: Settings = None,
    push: PushWord = None,
    as_json: Json = False,
) -> None:
    """Compare a formula with a result, for all values of the symbols that --set leaves open."""
    refuse_options("check", name, formula)
    problem, _ = problem_and_rest(path, settings, push)
    fixed = [Eq(Symbol(x), value) for x, value in read_settings(settings).items()]
    comparison = check(name, formula, [*(assume or ()), *fixed], problem, via=via)
    print(json.dumps(asdict(comparison), indent=2) if as_json else comparison)
    if not comparison:
        raise Exit(1)
