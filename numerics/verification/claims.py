"""The claims of a user's file, as checks."""

from os import PathLike

from derive.errors import InputError
from derive.problems.problem import Problem
from derive.reading.claims_file import load_claims
from numerics.comparison.check import check
from numerics.comparison.samples import DIGITS
from numerics.verification.verdicts import Check, Route, Verdict

_VERDICTS: dict[str, Verdict] = {"equal": "pass", "different": "fail", "undecided": "inconclusive"}


def claim_checks(path: str | PathLike[str], problem: Problem) -> list[Check]:
    checks = []
    for claim in load_claims(path):
        try:
            found = check(problem.result(claim.result), claim.formula, claim.assume)
        except InputError as error:
            raise InputError(f"{path}: claim {claim.id}: {error}") from None
        detail = f"{claim.result} is " + str(found).replace("\n", ". ", 1).replace("\n", " ")
        digits = DIGITS if found and not found.proved else None
        route: Route = "symbolic" if found.proved else "numeric"
        checks.append(Check(claim.id, route, _VERDICTS[found.verdict], detail, digits))
    return checks
