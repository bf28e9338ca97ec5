"""Is my formula right?"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import islice

from sympy import And, Eq, Expr, ImmutableMatrix, Or, Symbol, Tuple
from sympy.logic.boolalg import Boolean

from derive.errors import InputError
from derive.model.predicates import has_flat_walls
from derive.model.system import System
from derive.problems.dimer import Dimer
from derive.problems.problem import Problem
from derive.reading.entries import entries
from derive.results.result import Result
from derive.symbols import s, t
from derive.timeout import run_with_timeout
from numerics.comparison.claim import AT_THE_WALL, ClaimedFormula, read_claim_for
from numerics.comparison.compare import (
    SURVEY_SECONDS,
    NoValues,
    Pair,
    decide,
    make_pair,
)
from numerics.comparison.conclusion import DIAGNOSIS_SECONDS, Compared, conclude, name_regions
from numerics.comparison.conclusion import Comparison as Comparison
from numerics.comparison.regimes import (
    RegimeSearch,
    depends_on_regime,
    exists_in_every_regime,
    parameters_of_motion,
    regime_conditions,
)
from numerics.comparison.regions import linked_conditions

REGIME_SECONDS = 30
_MOST_OPTIONAL_REGIMES = 6  # Where the verdict's conditions name those that were compared.

Part = Callable[[Expr], Expr]


def check(
    result: Result | str, formula: object, assume: object = (), problem: Problem | None = None
) -> Comparison:
    """Compare a formula with a derived result. `numerics.check` describes the arguments."""
    if isinstance(result, str):
        result = (problem or Dimer()).result(result)
    return compare_claim(result, read_claim_for(result, formula, assume))


def compare_claim(result: Result, claim: ClaimedFormula, part: Part | None = None) -> Comparison:
    """Compare a formula that has been read with a result, or with a part of it such as an entry."""
    walls = result.problem.boundary
    if result.name in AT_THE_WALL and len(walls) > 1 and not has_flat_walls(result.problem):
        if part:
            raise InputError("with several curved walls, only the whole result can be compared.")
        return _compare_on_each_wall(result, claim)
    part = part or (lambda whole: whole)
    if depends_on_regime(result):
        return _compare_in_each_regime(result, claim, part)
    return compare_formulas(part(result.expr), result.formula.conditions, result.problem, claim)


def compare_formulas(
    derived: Expr, own: Sequence[Boolean], problem: System, claim: ClaimedFormula
) -> Comparison:
    """Compare a claim with a formula for a problem, which holds under `own`."""
    words, plain = claim.vocabulary, [claim.vocabulary.expand(c) for c in own]
    symbols = Tuple(derived, claim.expr, *plain, *claim.conditions).free_symbols
    shared = _conditions_on(symbols, problem)

    def run() -> Pair:
        conditions = dict.fromkeys([*shared, *plain, *claim.conditions])
        return make_pair(derived, claim.expr, conditions, map(words.expand, words.cases))

    pair = run_with_timeout(SURVEY_SECONDS, run, None)
    gaps = [] if pair else [f"The conditions take over {SURVEY_SECONDS} s to solve."]
    stated = [*shared, *(x > 0 for x in (t, s) if x in symbols), *own, *claim.assumptions]
    return conclude([(pair, decide(pair))] if pair else [], gaps, claim, stated)


def _compare_on_each_wall(result: Result, claim: ClaimedFormula) -> Comparison:
    """Each column of a result at curved walls holds on its own wall alone."""
    walls, found = result.problem.walls, []
    derived, claimed = (
        ImmutableMatrix(entries(x)).reshape(len(entries(x)) // len(walls), len(walls))
        for x in (result.expr, claim.value)
    )
    own = [c for c in result.formula.conditions if not c.has(*result.problem.coordinates)]
    for i, wall in enumerate(walls):
        column = replace(claim, value=claimed[:, i])
        found.append(
            compare_formulas(derived[:, i], [*own, Eq(*wall.args)], result.problem, column)
        )
    worst = min(found, key=lambda x: (x.verdict != "different", bool(x), x.proved))
    if worst:
        common = [c for c in worst.conditions if all(c in x.conditions for x in found)]
        worst = replace(worst, conditions=(*common, "each column on its own wall"))
    # A diagnosis was tested on one column only.
    diagnosis = worst.diagnosis and f"in column {found.index(worst) + 1}, {worst.diagnosis}"
    return replace(worst, diagnosis=diagnosis, reading=claim.reading)


def _compare_in_each_regime(result: Result, claim: ClaimedFormula, part: Part) -> Comparison:
    symbols = Tuple(claim.expr, *claim.conditions).free_symbols | parameters_of_motion(result)
    shared = _conditions_on(symbols, result.problem)
    conditions = [*shared, *claim.conditions]
    search = RegimeSearch(result, conditions)
    compared: Compared = []
    if not search.uncovered:
        raise NoValues(f"no values meet all of {', '.join(map(str, conditions))}.")
    must_cover = exists_in_every_regime(result)
    regimes = islice(search, None if must_cover else _MOST_OPTIONAL_REGIMES)

    def compare(stop_at: str) -> bool:
        for found in regimes:
            own = map(found.formula.expand, found.formula.conditions)
            pair = make_pair(part(found.expr), claim.expr, [*conditions, *own], symbols=symbols)
            if any(isinstance(c, Eq) for c in regime_conditions(found)):
                pair = replace(pair, regions=[replace(x, is_border=True) for x in pair.regions])
            compared.append((pair, decide(pair)))
            if compared[-1][1].verdict == stop_at:
                return True
        return False

    if run_with_timeout(REGIME_SECONDS, lambda: compare("different"), False):
        # The verdict is settled. The other regimes serve only to test a diagnosis.
        run_with_timeout(DIAGNOSIS_SECONDS / 2, lambda: compare(""), False)
    in_space = [c for c in result.formula.conditions if c.has(*result.problem.coordinates)]
    stated = [*shared, *in_space, *claim.assumptions]
    gaps: list[str] = []
    if compared and search.uncovered and not must_cover:
        covered = Or(*(And(*regime_conditions(x)) for x in search.found[: len(compared)]))
        stated += And.make_args(covered)
        return conclude(compared, gaps, claim, stated)
    causes = {
        "as no result was found there": search.without_result,
        "for lack of time": search.pending,
    }
    for cause, left_out in causes.items():
        if left_out:
            gaps.append(
                f"Not covered, {cause}: {name_regions(left_out, claim.vocabulary, shared)}."
            )
    return conclude(compared, gaps, claim, stated, is_complete=not search.pending)


def _conditions_on(symbols: Iterable[Symbol], problem: System) -> list[Boolean]:
    """The problem's conditions that restrict these symbols, directly or through others."""
    identities = [Eq(x, value, evaluate=False) for x, value in problem.definitions.items()]
    return linked_conditions([*identities, *problem.conditions], set(symbols))
