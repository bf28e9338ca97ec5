from dataclasses import replace

import numpy as np
import pytest
from sympy import Rational

from derive import Problem
from numerics.simulation import run as simulator
from numerics.verification.routes.fem import fem_checks, is_plane

NAMES = ["velocity", "effective_diffusion", "gap_rates", "steady_density"]
NAMES += ["mean", "covariance", "local_time", "wall_density"]


def verdicts(problem):
    return {x.id: x.verdict for x in fem_checks(problem, 10**4, np.random.default_rng(0))}


def test_the_formulas_pass_and_each_fails_when_it_is_a_hundredth_off(example, monkeypatch):
    problem, derive = example("pushed_floor"), Problem.result
    assert verdicts(problem) == dict.fromkeys(NAMES, "pass")

    def corrupt(self, name):
        result = derive(self, name)
        value = result.formula.value * Rational(101, 100)
        return replace(result, formula=replace(result.formula, value=value))

    monkeypatch.setattr(Problem, "result", corrupt)
    assert verdicts(problem) == dict.fromkeys(NAMES, "fail")


@pytest.mark.parametrize("name", ["gyrator", "rough_floor"])
def test_the_simulator_passes_and_fails_with_a_wrong_push(name, example, monkeypatch):
    problem, simulate = example(name), simulator.simulate
    assert verdicts(problem) == {"simulate": "pass"}

    def wrong(problem, *arguments, **options):
        return simulate(problem.with_push("normal"), *arguments, **options)

    monkeypatch.setattr(simulator, "simulate", wrong)
    assert verdicts(problem) == {"simulate": "fail"}


def test_the_route_is_for_one_or_two_directions(example):
    assert is_plane(example("oblique_plane")) and not is_plane(example("single_file"))
