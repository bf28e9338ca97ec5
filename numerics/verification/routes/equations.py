"""Each finished result, as the user gets it, against its certificate."""

from collections.abc import Iterator

from numpy.random import Generator
from sympy import Eq, false

from derive.problems.problem import Problem
from derive.results.result import Result
from derive.symbols import s, t
from numerics.verification.certificates.catalogue import Certifier, certificate_for
from numerics.verification.routes.route import Route
from numerics.verification.verdicts import Check


def equation_checks(problem: Problem, paths: int, rng: Generator) -> Iterator[Check]:
    certifier = Certifier(problem)
    return (certificate_check(problem.result(name), certifier) for name in problem.results)


def certificate_check(result: Result, certifier: Certifier | None = None) -> Check:
    name, problem = result.name, result.problem
    if (certificate := certificate_for(problem, name)) is None:
        return Check(name, "equations", "fail", "there is no certificate for this result")
    # A certificate says for itself at which times and places its equations hold.
    conditions = [x for x in result.conditions if not x.has(t, s, *problem.coordinates)]
    if unmet := [x for x in conditions if x.xreplace(problem.parameters) is false]:
        detail = f"the problem's own values break its condition {unmet[0]}"
        return Check(name, "equations", "fail", detail)
    special = {where: result.formula.expand(x) for x, where in result.formula.special_cases}
    certifier = certifier or Certifier(problem)
    found = certifier.certify(certificate, result.expr, conditions, special.get(Eq(t, 0)))
    if found.undefined and not found.fault:
        return Check(
            name, "equations", "fail", f"it has no value where {found.undefined[0].lhs} = 0"
        )
    digits = found.digits if found.verdict == "pass" else None
    return Check(name, "equations", found.verdict, str(found), digits)


ROUTE = Route("the certificates", equation_checks)
