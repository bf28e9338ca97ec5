"""The main job: derive, verify and draw a problem, into one folder."""

import json
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from derive.files import prepare_folder, write_bytes, write_text
from derive.model.predicates import is_dimer
from derive.problems.appendix import answers
from derive.problems.catalogue import all_steps
from derive.problems.problem import Problem
from derive.results.document import document
from numerics.report.jobs import FIGURES, PUSHES, can_simulate, plan
from numerics.report.pdf import NoPdf, compile_pdf
from numerics.report.pictures import ASSUMED
from numerics.simulation.counts import read_integer, seed_of
from numerics.verification.background import Announce, share_jobs
from numerics.verification.report import Report


def reproduce(
    problem: Problem, out: Path, scheme: str, paths: int, seed: int, announce: Announce
) -> tuple[Report, list[str]]:
    """Write the appendix, the verdicts, the figures and report.html into the folder `out`.

    `announce` is told of each job as it begins. Beside the verdicts come remarks for the user,
    such as why a file is missing.
    """
    jobs = share_jobs(partial(plan, problem, scheme, paths, seed))
    with jobs as finish_jobs, ThreadPoolExecutor(1) as thread:
        # These take a second to load, during which the other process is already at work.
        from numerics.report.page import Page
        from numerics.verification.verify import build_report

        _check_arguments(problem, scheme, paths, seed)
        prepare_folder(out)
        source = document(all_steps(problem), answers(problem))
        write_text(out / "derivations.tex", source)
        pdf = thread.submit(compile_pdf, source)
        page = Page(problem)
        done = finish_jobs(announce)

    pushes, (figures, remarks) = done.pop(PUSHES), done.pop(FIGURES)
    report = build_report(problem, [x for found in done.values() for x in found], seed, paths)
    write_text(out / "verification.json", json.dumps(report.record(), indent=2) + "\n")
    for name, content in (file for figure in figures for file in figure.files.items()):
        write_bytes(out / name, content)
    write_text(out / "report.html", page.render(report, pushes, figures))
    try:
        write_bytes(out / "derivations.pdf", pdf.result())
    except NoPdf as reason:
        remarks.append(
            f"derivations.pdf was not written: {reason}. report.html has the same derivations."
        )
    return report, [*remarks, ASSUMED] if is_dimer(problem) else remarks


def _check_arguments(problem: Problem, scheme: str, paths: int, seed: int) -> None:
    """Refuse bad arguments before the long work, and before anything is written."""
    from numerics.verification.verify import FEWEST_PATHS

    read_integer(paths, "paths", least=FEWEST_PATHS)
    seed_of(seed)
    if scheme != "auto" and can_simulate(problem):
        from numerics.simulation.schemes import choose_scheme

        choose_scheme(scheme, problem.numeric())
