"""Every check that applies to a problem."""

from os import PathLike
from typing import Any

import numpy as np

from derive.derivations.half_space.distance import limits
from derive.model.predicates import is_dimer
from derive.paper import printed
from derive.paper.collision import collision
from derive.paper.numbering import DEFINITIONS, NUMBERS
from derive.problems.dimer import Dimer
from derive.problems.problem import Problem
from numerics.simulation.request import read_integer, seed_of
from numerics.verification.claims import claim_checks
from numerics.verification.report import Report
from numerics.verification.symbolic import step_checks
from numerics.verification.table import Row
from numerics.verification.verdicts import Check

PATHS = 10**5
FEWEST_PATHS = 2000  # Fewer do not give standard errors that a verdict can rest on.


def verify(
    problem: Problem | None = None,
    claims: str | PathLike[str] | None = None,
    *,
    paths: int = PATHS,
    rng: Any = 0,
) -> Report:
    """Check a problem's results by independent routes; for the dimer, the paper's formulas too.

    With a file of `claims`, check those alone. `paths` is the most that one simulation may use.
    """
    problem, seed = problem or Dimer(), seed_of(rng)
    paths = read_integer(paths, "paths", least=FEWEST_PATHS)
    if claims is not None:
        return Report(problem, _rows(claim_checks(claims, problem)), seed, paths)

    streams = np.random.default_rng(seed).spawn(3)
    checks = step_checks({x: problem.result(x).steps for x in problem.results}, problem)
    equations = _paper_rows(problem, paths, seed, streams[1]) if is_dimer(problem) else []
    numbers, skipped = _by_numbers(problem, paths, streams[0])
    if not is_dimer(problem):
        return Report(problem, _rows(checks + numbers), seed, paths, (), skipped)

    from numerics.verification.findings import findings

    rows = (*equations, *_rows(checks + numbers))
    return Report(problem, rows, seed, paths, tuple(findings(paths, streams[2])), skipped)


def _by_numbers(problem: Problem, paths: int, rng: Any) -> tuple[list[Check], tuple[str, ...]]:
    from numerics.simulation.steady import Unsettled
    from numerics.verification import curved, long_times, one_wall, pushes

    if missing := [x.name for x in problem.symbols if x not in problem.parameters]:
        return [], (f"Checks by numbers need a value for {', '.join(missing)}.",)
    checks = []
    if problem.start is not None and problem.normals is not None and problem.has_constant_drift:
        checks.append(pushes.push_check(problem, paths, rng))
    if "velocity" not in problem.results:
        try:
            return checks + curved.steady_checks(problem, rng), ()
        except Unsettled as reason:
            return checks, (f"The steady state was not checked: {reason}.",)

    if "mean" in problem.results:
        checks += one_wall.talbot_checks(problem) + one_wall.simulation_checks(problem, paths, rng)
    try:
        return checks + long_times.long_time_checks(problem, paths, rng), ()
    except long_times.Unreachable as reason:
        return checks, (f"The long-time results were not simulated: {reason}.",)


def _paper_rows(dimer: Problem, paths: int, seed: int, rng: Any) -> list[Row]:
    from numerics.verification import paper

    claims = printed.EQUATIONS
    checks = [check for x in claims for check in paper.formula_checks(x, claims[x], seed)]
    # These steps lead to no result of their own.
    early, late = limits()
    checks += step_checks({"A15": [early], "A16": [late], "B5": collision(dimer)}, dimer)
    checks += paper.talbot_checks(claims, dimer) + paper.simulation_checks(claims, paths, rng)
    return [Row(x, tuple(c for c in checks if c.id == x), DEFINITIONS.get(x)) for x in NUMBERS]


def _rows(checks: list[Check]) -> tuple[Row, ...]:
    ids = dict.fromkeys(check.id for check in checks)
    return tuple(Row(id, tuple(check for check in checks if check.id == id)) for id in ids)
