"""`boundary-drift verify`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from derive.commands.options import (
    Json,
    ProblemFile,
    PushWord,
    Settings,
    chosen_problem,
    whole_number,
)
from derive.commands.progress import show_progress
from numerics.verification.report import Report
from numerics.verification.terminal import print_report
from numerics.verification.verify import PATHS, verify

if TYPE_CHECKING:
    from numerics.verification.manuscript.report import ManuscriptReport

Paths = Annotated[int, whole_number("Paths in each simulation.")]
Seed = Annotated[int, whole_number("Seed of all random numbers.")]


def command(
    claims: Annotated[
        Path | None, Option(metavar="FILE", help="Check the formulas in this file instead.")
    ] = None,
    tex: Annotated[
        Path | None, Option(metavar="FILE", help="Check the equations of this manuscript instead.")
    ] = None,
    assume: Annotated[
        list[str] | None, Option(metavar="COND", help="For --tex, such as 'F_w < 0'. Repeatable.")
    ] = None,
    path: ProblemFile = None,
    settings: Settings = None,
    push: PushWord = None,
    paths: Paths = PATHS,
    seed: Seed = 0,
    strict: Annotated[
        bool, Option("--strict", help="Also exit with 1 if a check was skipped.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Check every result by independent routes; for the dimer, every equation of the paper too."""
    problem = chosen_problem(path, settings, push)
    with show_progress("Verifying") as bar:

        def progress(done: int, total: int, subject: str) -> None:
            bar.describe(f"Checking {subject}")
            bar(done, total)

        report = verify(
            problem, claims, tex=tex, assume=assume or (), paths=paths, rng=seed, progress=progress
        )
    show(report, as_json)
    if not report.ok or (strict and not report.is_complete):
        raise Exit(1)


def show(report: "Report | ManuscriptReport", as_json: bool) -> None:
    if as_json:
        print(json.dumps(report.record(), indent=2))
    elif isinstance(report, Report):
        print_report(report.rows, report.remarks)
    else:
        print(report)
