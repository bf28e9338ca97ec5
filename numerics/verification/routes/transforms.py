"""The results in time, against the numerical inverses of their transforms."""

from numpy.random import Generator
from sympy import Rational

from derive.model.predicates import (
    CONSTANT,
    has_flat_walls,
    has_start,
    has_values,
    has_walls,
)
from derive.problems.problem import Problem
from derive.reading.entries import entries
from numerics.verification.routes.route import Route
from numerics.verification.scales import time_scale
from numerics.verification.talbot import talbot_check
from numerics.verification.verdicts import Check


def talbot_checks(problem: Problem, paths: int, rng: Generator) -> list[Check]:
    checks = []
    for result in map(problem.result, problem.results):
        if result.transform is not None:
            times = [time_scale(problem) * k for k in (Rational(1, 10), 1, 3, 30)]
            pairs = zip(entries(result.transform), entries(result.expr), strict=True)
            cases = [(*pair, problem.parameters, times) for pair in pairs]
            checks.append(talbot_check(result.name, cases, "the closed form against its transform"))
    return checks


ROUTE = Route(
    "the inverse transforms",
    talbot_checks,
    (has_walls, has_flat_walls, *CONSTANT, has_start),
    (has_values,),
)
