"""Every check that applies to a problem."""

from collections.abc import Callable, Sequence
from functools import partial
from os import PathLike
from typing import TYPE_CHECKING, overload
from zlib import crc32

import numpy as np

from derive.errors import InputError
from derive.model.predicates import Predicate, first_unmet, has_values, meets
from derive.problems.dimer import Dimer
from derive.problems.problem import Problem
from derive.reading.entries import as_list
from numerics.simulation.counts import read_integer, seed_of
from numerics.simulation.errors import CannotSimulate
from numerics.verification.background import Jobs, can_fork, share_jobs
from numerics.verification.claims import claim_checks
from numerics.verification.report import Report
from numerics.verification.routes.catalogue import ROUTES
from numerics.verification.routes.route import Route, Skipped
from numerics.verification.table import Row
from numerics.verification.verdicts import Check, Definition, Finding, Outcome, Skip

if TYPE_CHECKING:
    from numerics.verification.manuscript.report import ManuscriptReport

File = str | PathLike[str]
Seed = int | np.random.Generator | None
Progress = Callable[[int, int, str], None]

PATHS = 10**5
FEWEST_PATHS = 2000  # Fewer do not give standard errors that a verdict can rest on.
_CHECKING = "Checking "


@overload
def verify(
    problem: Problem | None = ...,
    claims: File | None = ...,
    *,
    paths: int = ...,
    rng: Seed = ...,
    progress: Progress | None = ...,
) -> Report: ...


@overload
def verify(
    problem: Problem | None = ...,
    claims: File | None = ...,
    *,
    tex: File | None,
    assume: object = ...,
    paths: int = ...,
    rng: Seed = ...,
    progress: Progress | None = ...,
) -> "Report | ManuscriptReport": ...


def verify(
    problem: Problem | None = None,
    claims: File | None = None,
    *,
    tex: File | None = None,
    assume: object = (),
    paths: int = PATHS,
    rng: Seed = 0,
    progress: Progress | None = None,
) -> "Report | ManuscriptReport":
    """Check a problem's results by independent routes; for the dimer, the paper's formulas too.

    Parameters
    ----------
    problem
        By default the dimer.
    claims
        A file of formulas, to check those alone.
    tex
        A LaTeX manuscript, to check its displayed equations alone.
    assume
        Conditions under which the manuscript's equations are claimed, such as "F_w < 0".
    paths
        The most that one simulation may use.
    rng
        A seed or a NumPy generator.
    progress
        Called before each route, with how many are done, how many there are, and what it checks.

    Returns
    -------
    Report or ManuscriptReport
        A verdict for each result by each route, and what had to be skipped; with `tex`, a verdict
        for each equation.

    Examples
    --------
    >>> disc = derive.Problem(["x", "y"], ["a", "b"], "x^2 + y^2 < 1")
    >>> report = numerics.verify(disc)
    >>> report.ok, [row.id for row in report.rows]
    (True, ['reflection', 'wall_drift'])
    """
    if tex is not None:
        from numerics.verification.manuscript.check import check_manuscript

        if claims is not None:
            raise InputError("Give a manuscript or a file of claims, not both.")
        return check_manuscript(tex, problem, assume)
    if as_list(assume):
        raise InputError(
            "Assumptions are for a manuscript. Give one with --tex, or leave them out."
        )

    problem, seed = problem or Dimer(), seed_of(rng)
    paths = read_integer(paths, "paths", least=FEWEST_PATHS)
    if claims is not None:
        return Report(problem, _rows(claim_checks(claims, problem)), seed, paths)

    def announce(job: str, done: int, total: int) -> None:
        if progress:
            progress(done, total, job.removeprefix(_CHECKING))

    plan, found = partial(route_jobs, problem, paths, seed), {}
    if can_fork():
        with share_jobs(plan) as finish_jobs:
            found = finish_jobs(announce)
    else:  # A new interpreter would spend most of the time on starting.
        for done, (name, job) in enumerate((jobs := plan()).items()):
            announce(name, done, len(jobs))
            found[name] = job()
    return build_report(problem, [x for outcomes in found.values() for x in outcomes], seed, paths)


def route_jobs(problem: Problem, paths: int, seed: int) -> Jobs:
    """A job for each route that is meant for the problem."""
    return {
        _CHECKING + route.subject: partial(run_route, route, problem, paths, seed)
        for route in ROUTES
        if meets(route.needs, problem)
    }


def run_route(route: Route, problem: Problem, paths: int, seed: int) -> list[Outcome]:
    """The outcomes of one route. They do not depend on which other routes run, or where."""
    outcomes: list[Outcome] = []
    try:
        if unmet := first_unmet(route.inputs, problem):
            raise Skipped(_missing_input(unmet, problem))
        stream = np.random.default_rng([seed, crc32(route.subject.encode())])
        for outcome in route.run(problem, paths, stream):
            outcomes.append(outcome)
    except (Skipped, CannotSimulate) as reason:
        outcomes.append(Skip(f"Skipped {route.subject}: {str(reason).rstrip('.')}."))
    return outcomes


def build_report(problem: Problem, outcomes: Sequence[Outcome], seed: int, paths: int) -> Report:
    findings = tuple(x for x in outcomes if isinstance(x, Finding))
    skipped = tuple(x.text for x in outcomes if isinstance(x, Skip))
    return Report(problem, _rows(outcomes), seed, paths, findings, skipped)


def _missing_input(unmet: Predicate, problem: Problem) -> str:
    names = ", ".join(x.name for x in problem.symbols if x not in problem.parameters)
    return f"that needs {f'a value for {names}' if unmet is has_values else unmet.description}"


def _rows(outcomes: Sequence[Outcome]) -> tuple[Row, ...]:
    checks = [x for x in outcomes if isinstance(x, Check)]
    defines = {x.id: x.defines for x in outcomes if isinstance(x, Definition)}
    ids = dict.fromkeys(x.id for x in outcomes if isinstance(x, Check | Definition))
    return tuple(Row(id, tuple(x for x in checks if x.id == id), defines.get(id)) for id in ids)
