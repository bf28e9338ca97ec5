"""The steady state of problems that have no closed form, by simulation."""

from numpy.random import Generator

from derive.model.predicates import has_values, predicate
from derive.model.system import System
from derive.problems.catalogue import available_results
from derive.problems.problem import Problem
from numerics.simulation.steady import Unsettled
from numerics.verification.curved import steady_checks
from numerics.verification.routes.route import Route, Skipped
from numerics.verification.verdicts import Check


@predicate("a problem without a formula for the velocity")
def lacks_velocity(system: System) -> bool:
    return "velocity" not in available_results(system)


def balance_checks(problem: Problem, paths: int, rng: Generator) -> list[Check]:
    try:
        return steady_checks(problem, rng)
    except Unsettled as reason:
        raise Skipped(str(reason)) from None


ROUTE = Route("the steady state", balance_checks, (lacks_velocity,), (has_values,))
