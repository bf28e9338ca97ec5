"""The symbolic route through a derivation: the residual of each step must vanish."""

from collections.abc import Iterable, Mapping

from sympy import ImmutableMatrix

from derive.derivations.derivatives import derivatives_as_symbols
from derive.problems.problem import Problem
from derive.reading.entries import entries
from derive.results.step import Step
from numerics.comparison.compare import Pair, make_pair, prove_equal, survey
from numerics.comparison.polynomials import cancels_as_polynomial
from numerics.verification.verdicts import Check, Verdict

# Far beyond what any proof here takes, so that a busy machine does not change a verdict.
PATIENCE = 120
_FAULTS: dict[Verdict, str] = {
    "fail": "does not vanish",
    "inconclusive": "was not proved to vanish",
}


def step_checks(derivations: Mapping[str, Iterable[Step]], problem: Problem) -> list[Check]:
    """One check for each derivation, over all steps on the way to it."""
    checked = {id: [step for step in steps if step.check] for id, steps in derivations.items()}
    distinct = dict.fromkeys(step for steps in checked.values() for step in steps)
    verdicts = {step: _verdict(step, problem) for step in distinct}

    def summary(id: str, steps: list[Step]) -> Check:
        for verdict, fault in _FAULTS.items():
            if wrong := [step.operation for step in steps if verdicts[step] == verdict]:
                return Check(id, "symbolic", verdict, f"the residual of '{wrong[0]}' {fault}")
        return Check(
            id, "symbolic", "pass", f"each step's residual vanishes ({len(set(steps))} in all)"
        )

    return [summary(id, steps) for id, steps in checked.items()]


def proof_check(id: str, pair: Pair, what: str) -> Check:
    """A failure needs a counterexample: that no proof was found shows nothing."""
    if survey(pair, count=4).counterexample:
        return Check(id, "symbolic", "fail", f"{what} is not identically zero")
    if prove_equal(pair, PATIENCE):
        return Check(id, "symbolic", "pass", f"{what} reduces to zero")
    return Check(id, "symbolic", "inconclusive", f"{what} was not reduced to zero")


def _verdict(step: Step, problem: Problem) -> Verdict:
    residuals = [derivatives_as_symbols(x) for x in dict.fromkeys(entries(step.residual)) if x != 0]
    if all(map(cancels_as_polynomial, residuals)):
        return "pass"
    residual = ImmutableMatrix(residuals)
    conditions = [c for c in problem.conditions if c.free_symbols <= residual.free_symbols]
    pair = make_pair(residual, 0 * residual, conditions)
    if prove_equal(pair, PATIENCE):
        return "pass"
    return "fail" if survey(pair).counterexample else "inconclusive"
