"""`boundary-drift latex`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from derive.commands.options import (
    ProblemFile,
    PushWord,
    Settings,
    chosen_problem,
)
from derive.commands.progress import show_progress
from derive.files import write_text
from derive.problems.appendix import answers
from derive.problems.catalogue import all_steps
from derive.results.document import document, fragment
from derive.results.step import Derivation


def command(
    names: Annotated[list[str] | None, Argument(help="Results. Without any, all.")] = None,
    as_fragment: Annotated[
        bool, Option("--fragment", help="No preamble, and narrow enough for one column.")
    ] = False,
    out: Annotated[Path | None, Option(metavar="FILE", help="Write here.")] = None,
    path: ProblemFile = None,
    settings: Settings = None,
    push: PushWord = None,
) -> None:
    """Write derivations as LaTeX."""
    problem = chosen_problem(path, settings, push)
    with show_progress("Deriving"):
        steps = [step for name in names or () for step in problem.result(name).steps]
        derivation = Derivation(steps, problem) if names else all_steps(problem)
        source = (fragment if as_fragment else document)(derivation, answers(problem, names))
    if out is None:
        print(source, end="")
    else:
        write_text(out, source)
