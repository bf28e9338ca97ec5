"""The route that compares long-time results with a steady run."""

from dataclasses import replace

import numpy as np
import pytest

from derive import Problem
from numerics.verification.routes.steady import steady_state_checks

NAMES = ("velocity", "effective_diffusion", "steady_density")


def verdicts(problem):
    checks = steady_state_checks(problem, 2000, np.random.default_rng(0))
    return {check.id: check.verdict for check in checks}


@pytest.mark.parametrize("name", ["spring", "channel_flow"])
def test_right_results_pass_and_scaled_ones_fail(example, monkeypatch, name):
    assert verdicts(example(name)) == dict.fromkeys(NAMES, "pass")
    derive = Problem.result

    def corrupt(problem, name):
        result = derive(problem, name)
        return replace(result, formula=replace(result.formula, value=result.formula.value * 5 / 4))

    monkeypatch.setattr(Problem, "result", corrupt)
    assert verdicts(example(name)) == dict.fromkeys(NAMES, "fail")
