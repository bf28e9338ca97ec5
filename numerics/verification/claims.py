"""The claims of a user's file, as checks."""

from os import PathLike

from derive.errors import InputError
from derive.problems.problem import Problem
from derive.reading.claims_file import load_claims
from numerics.comparison.check import check
from numerics.verification.verdicts import Check, Route, Verdict

VERDICTS: dict[str, Verdict] = {"equal": "pass", "different": "fail", "undecided": "inconclusive"}


def claim_checks(path: str | PathLike[str], problem: Problem) -> list[Check]:
    """Compare each claim of a file with the result that it names."""
    checks = []
    for claim in load_claims(path):
        try:
            found = check(problem.result(claim.result), claim.formula, claim.assume)
        except InputError as error:
            raise InputError(f"{path}: claim {claim.id}: {error}") from None
        detail = f"{claim.result} is " + found.sentences
        digits = found.digits if found and not found.proved else None
        route: Route = "symbolic" if found.proved else "numeric"
        checks.append(Check(claim.id, route, VERDICTS[found.verdict], detail, digits))
    return checks
