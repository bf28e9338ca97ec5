"""Every check that applies to a problem."""

from collections.abc import Sequence
from os import PathLike
from typing import Any
from zlib import crc32

import numpy as np

from derive.model.predicates import first_unmet, meets
from derive.problems.dimer import Dimer
from derive.problems.problem import Problem
from numerics.simulation.request import read_integer, seed_of
from numerics.verification.claims import claim_checks
from numerics.verification.report import Report
from numerics.verification.routes.catalogue import ROUTES
from numerics.verification.routes.route import Skipped
from numerics.verification.table import Row
from numerics.verification.verdicts import Check, Definition, Finding, Outcome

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

    outcomes: list[Outcome] = []
    skipped = []
    for route in (route for route in ROUTES if meets(route.needs, problem)):
        try:
            if unmet := first_unmet(route.inputs, problem):
                raise Skipped(f"that needs {unmet.description}")
            # Seeded by name, so that a new route leaves the others' numbers alone.
            stream = np.random.default_rng([seed, crc32(route.subject.encode())])
            for outcome in route.run(problem, paths, stream):
                outcomes.append(outcome)
        except Skipped as reason:
            skipped.append(f"Skipped {route.subject}: {reason}.")
    findings = tuple(x for x in outcomes if isinstance(x, Finding))
    return Report(problem, _rows(outcomes), seed, paths, findings, tuple(skipped))


def _rows(outcomes: Sequence[Outcome]) -> tuple[Row, ...]:
    checks = [x for x in outcomes if isinstance(x, Check)]
    defines = {x.id: x.defines for x in outcomes if isinstance(x, Definition)}
    ids = dict.fromkeys(x.id for x in outcomes if not isinstance(x, Finding))
    return tuple(Row(id, tuple(x for x in checks if x.id == id), defines.get(id)) for id in ids)
