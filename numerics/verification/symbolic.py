"""Symbolic checks: of the residual of each step of a derivation, and of two formulas."""

from collections.abc import Iterable, Mapping

from sympy import ImmutableMatrix, Tuple

from derive.derivations.derivatives import derivatives_as_symbols
from derive.model.system import System
from derive.reading.entries import entries
from derive.results.step import Step
from derive.symbols import t
from numerics.comparison.compare import Pair, make_pair, prove_equal, survey
from numerics.comparison.proof import vanishes_everywhere
from numerics.comparison.regions import linked_conditions
from numerics.verification.proofs.cases import Case
from numerics.verification.proofs.identity import Identity
from numerics.verification.verdicts import Check, Verdict

PROOF_SECONDS = 120
_STEP_FAULTS: dict[Verdict, str] = {
    "fail": "does not vanish",
    "inconclusive": "was not proved to vanish",
}
_OUTCOMES: dict[Verdict, str] = {
    "pass": "simplifies to 0",
    "fail": "is not identically 0",
    "inconclusive": "was not simplified to 0",
}


def step_checks(derivations: Mapping[str, Iterable[Step]], problem: System) -> list[Check]:
    """One check for each derivation, over all its steps that have a residual."""
    checked = {id: [step for step in steps if step.check] for id, steps in derivations.items()}
    distinct = dict.fromkeys(step for steps in checked.values() for step in steps)
    verdicts = {step: _verdict(_residual(step, problem)) for step in distinct}

    def summary(id: str, steps: list[Step]) -> Check:
        for verdict, fault in _STEP_FAULTS.items():
            if wrong := [step.operation for step in steps if verdicts[step] == verdict]:
                return Check(id, "symbolic", verdict, f"the residual of '{wrong[0]}' {fault}")
        return Check(
            id, "symbolic", "pass", f"each step's residual vanishes ({len(set(steps))} in all)"
        )

    return [summary(id, steps) for id, steps in checked.items() if steps]


def proof_check(id: str, identity: Identity) -> Check:
    """Prove an identity, whose name is that of the difference of its sides."""
    verdict = _verdict(identity)
    return Check(id, "symbolic", verdict, f"{identity.name} {_OUTCOMES[verdict]}")


def as_pair(identity: Identity) -> Pair:
    left, right = map(ImmutableMatrix, zip(*identity.sides, strict=True))
    return make_pair(
        left, right, linked_conditions(identity.where, Tuple(left, right).free_symbols)
    )


def _residual(step: Step, problem: System) -> Identity:
    found = [derivatives_as_symbols(x) for x in dict.fromkeys(entries(step.residual)) if x != 0]
    symbols = Tuple(*found).free_symbols
    conditions = tuple(x for x in (*problem.conditions, t > 0) if x.free_symbols <= symbols)
    return Identity(step.operation, ImmutableMatrix(found), where=conditions)


def _verdict(identity: Identity) -> Verdict:
    """A failure needs a counterexample: that no proof was found shows nothing."""
    symbols = Tuple(identity.left, identity.right, *identity.where).free_symbols
    if Case((), len(symbols)).proves(identity):
        return "pass"
    if all(vanishes_everywhere(a - b) for a, b in identity.sides):
        return "pass"
    pair = as_pair(identity)
    if survey(pair, count=4).counterexample:
        return "fail"
    if prove_equal(pair, PROOF_SECONDS):
        return "pass"
    return "fail" if survey(pair).counterexample else "inconclusive"
