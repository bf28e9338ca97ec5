import pytest

from derive import Problem
from numerics import check, evaluate
from numerics.verification.routes import equations, steps
from numerics.verification.verify import run_route


@pytest.mark.parametrize("force", ["-sign(y - 1/2)", "-abs(y - 1/2)", "-Heaviside(y - 1/2)"])
def test_a_drift_that_changes_its_formula_is_not_failed_at_the_joint(force):
    problem = Problem(["x", "y"], 1, "0 < y < 1", [1, force])
    checks = [x for part in (steps, equations) for x in run_route(part.ROUTE, problem, 2000, 0)]
    assert {x.verdict for x in checks if x.id == "steady_density"} == {"pass"}


def test_a_density_that_jumps_at_the_joint_still_fails():
    well = Problem(["x", "y"], 1, "0 < y < 1", [1, "-sign(y - 1/2)"])
    right = "exp(-abs(y - 1/2))/(2 - 2*exp(-1/2))"
    verdicts = [
        check("steady_density", formula, problem=well, via="equations").verdict
        for formula in (right, f"{right}*(1 + sign(y - 1/2)/2)")
    ]
    assert verdicts == ["equal", "different"]


def test_two_layers_of_different_diffusivity_spread_by_its_mean():
    problem = Problem(["x", "y"], "1 + 2*Heaviside(y - 1/4)", "0 < y < 1")
    assert float(evaluate(problem.effective_diffusion)[0][0]) == pytest.approx(1 / 4 + 3 * 3 / 4)
