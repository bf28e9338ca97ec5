"""The steps of each result's derivation."""

from numpy.random import Generator

from derive.problems.problem import Problem
from numerics.verification.routes.route import Route
from numerics.verification.symbolic import step_checks
from numerics.verification.verdicts import Check


def derivation_checks(problem: Problem, paths: int, rng: Generator) -> list[Check]:
    return step_checks({name: problem.result(name).steps for name in problem.results}, problem)


ROUTE = Route("the steps of the derivations", derivation_checks)
