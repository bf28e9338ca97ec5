"""Each equation of a manuscript, matched to a result and compared with it."""

from os import PathLike

from sympy import S
from sympy.logic.boolalg import Boolean

from derive.errors import InputError
from derive.problems.dimer import Dimer
from derive.problems.problem import Problem
from derive.reading.entries import as_list
from derive.reading.limits import ASSUMPTIONS
from derive.reading.manuscript.displays import read_manuscript
from numerics.comparison.claim import read_assumptions
from numerics.comparison.compare import make_pair
from numerics.verification.manuscript.judge import Judge
from numerics.verification.manuscript.left_sides import Matcher
from numerics.verification.manuscript.report import EquationCheck, ManuscriptReport, PartCheck
from numerics.verification.manuscript.shorthands import Shorthands
from numerics.verification.manuscript.statements import find_definitions, match_statements

# Their shorthands and variables may stand in a manuscript that does not state them.
_ALWAYS_KNOWN = ("wall_density_laplace", "cm_velocity_two_temperatures")


def check_manuscript(
    path: str | PathLike[str], problem: Problem | None = None, assume: object = ()
) -> ManuscriptReport:
    """Check the displayed equations of a LaTeX file against a problem's results, or the dimer's."""
    problem, manuscript = problem or Dimer(), read_manuscript(path)
    matcher, sorted_out, count = Matcher(problem), [], 0
    for equation in manuscript.equations:
        sorted_out.append((equation, match_statements(equation, count, matcher)))
        count += len(equation.relations)

    stated = {x.quantities[0].name for _, found in sorted_out for x in found if x.quantities}
    names = [name for name in problem.results if name in (*stated, *_ALWAYS_KNOWN)]
    shorthands = Shorthands(problem, map(problem.result, names))
    for equation, found in sorted_out:
        find_definitions(equation, found, shorthands)
    shorthands.assumptions = _read_assumptions(assume, shorthands, count)

    shown = [(equation, found) for equation, found in sorted_out if not equation.is_inline]
    parts = Judge(problem, shorthands).judge_all([x for _, found in shown for x in found])
    checks = []
    for equation, found in shown:
        own = [part for x in found for part in parts[x.position]]
        own = own or [PartCheck("", None, "unchecked", f"{equation.fault}.".capitalize())]
        checks.append(EquationCheck(*equation.place, equation.label, tuple(own)))
    return ManuscriptReport(tuple(checks), problem.name, manuscript.skipped)


def _read_assumptions(assume: object, shorthands: Shorthands, end: int) -> tuple[Boolean, ...]:
    """They may use the author's shorthands, as those stand at the end of the manuscript."""
    found: list[Boolean] = []
    try:
        if len(given := as_list(assume)) > ASSUMPTIONS:
            raise InputError(f"it has {len(given)} entries, beyond the limit of {ASSUMPTIONS}.")
        for condition in given:
            if isinstance(condition, str):
                found += shorthands.read_conditions(condition, end)
            else:
                found += read_assumptions(condition, shorthands.ours)
        make_pair(S.Zero, S.Zero, map(shorthands.ours.expand, found))
    except InputError as error:
        raise InputError(f"assume: {error}") from None
    return tuple(found)
