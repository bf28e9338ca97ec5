"""The main job: derive, verify and draw a problem, into one folder."""

import json
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from pathlib import Path

from derive.files import prepare_folder, write_bytes, write_text
from derive.model.predicates import is_dimer
from derive.problems.catalogue import all_steps
from derive.problems.problem import Problem
from derive.results.document import document
from numerics.report.background import run_in_background
from numerics.report.page import render_page
from numerics.report.pdf import NoPdf, compile_pdf
from numerics.report.pictures import ASSUMED, Picture, pictures
from numerics.simulation.model import build_model
from numerics.simulation.request import read_integer, seed_of
from numerics.verification.report import Report
from numerics.verification.verify import FEWEST_PATHS, verify

Say = Callable[[str], None]


def reproduce(problem: Problem, out: Path, scheme: str, paths: int, seed: int, say: Say) -> Report:
    """Write the appendix, the verdicts, the figures and report.html into the folder `out`."""
    # What is wrong with the arguments is said before the long work, and before anything is written.
    paths, seed = read_integer(paths, "paths", least=FEWEST_PATHS), seed_of(seed)
    has_numbers = problem.start is not None and set(problem.symbols) <= set(problem.parameters)
    if has_numbers:
        build_model(problem, scheme)
    prepare_folder(out)

    drawing = run_in_background(partial(pictures, problem, scheme, paths, seed))
    with drawing if has_numbers else nullcontext(list[Picture]) as wait_for_figures:
        say("Deriving.")
        _write_derivations(problem, out, say)
        say("Verifying.")
        report = verify(problem, paths=paths, rng=seed)
        write_text(out / "verification.json", json.dumps(report.record(), indent=2) + "\n")
        say(
            "Drawing."
            if has_numbers
            else "No figure: they need a start, and a value for each symbol."
        )
        figures = wait_for_figures()
    if is_dimer(problem):
        say(ASSUMED)
    for name, content in (file for figure in figures for file in figure.files.items()):
        write_bytes(out / name, content)
    write_text(out / "report.html", render_page(report, figures))
    return report


def _write_derivations(problem: Problem, out: Path, say: Say) -> None:
    source = document(all_steps(problem))
    write_text(out / "derivations.tex", source)
    try:
        write_bytes(out / "derivations.pdf", compile_pdf(source))
    except NoPdf as reason:
        say(f"derivations.pdf was not written: {reason}. report.html has the same derivations.")
