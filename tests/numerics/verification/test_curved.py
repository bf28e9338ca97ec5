import pytest

from derive import InputError, Problem, load_problem
from numerics.simulation import model
from numerics.simulation.settling import Unsettled
from numerics.verification import curved
from numerics.verification.curved import steady_checks

XY, D, DISC = ["x", "y"], [1, 0.25], "x^2 + y^2 < 1"
TILTED = [[1, 0.4], [0.4, 0.5]]
WITH_POTENTIAL = {
    "trap in a disc": Problem(XY, D, DISC, ["-2*x", "-2*y"], start=[0, 0]),
    "half a disc": Problem(XY, TILTED, [DISC, "y > 0"], [0, -1], start=[0, 0.5]),
    "trap on a floor": Problem(XY, TILTED, "y > 0", ["-x - 0.4*y", "-0.4*x - y/2"], start=[0, 1]),
    "micrometre ball": Problem(
        [*XY, "z"], [1e-12, 5e-13, 2e-13], "x^2 + y^2 + z^2 < 1e-12", start=[0, 0, 0]
    ),
}


def verdicts(problem, paths=1500):
    return {check.id: check.verdict for check in steady_checks(problem, 1, paths)}


def push_along_the_normal(monkeypatch):
    monkeypatch.setattr(model, "push_direction", lambda problem, wall, gradient: gradient)


@pytest.mark.parametrize("name", WITH_POTENTIAL)
def test_both_laws_hold_for_the_conormal_and_fail_for_the_normal(name, monkeypatch):
    assert verdicts(WITH_POTENTIAL[name]) == {"balance": "pass", "boltzmann": "pass"}
    push_along_the_normal(monkeypatch)
    assert verdicts(WITH_POTENTIAL[name]) == {"balance": "fail", "boltzmann": "fail"}


def test_the_cavity_has_a_current_and_so_only_the_balance(examples, monkeypatch):
    cavity = load_problem(examples / "cavity.toml")
    assert verdicts(cavity) == {"balance": "pass"}
    push_along_the_normal(monkeypatch)
    assert verdicts(cavity) == {"balance": "fail"}


def test_the_balance_holds_for_a_push_and_a_tensor_that_vary(monkeypatch):
    tensor, push = ["1 + x^2", 0.5], [["-x - y/2", "-y + x/2"]]
    problem = Problem(XY, tensor, DISC, ["1/2", 0], start=[0, 0], push=push)
    assert verdicts(problem) == {"balance": "pass"}
    push_along_the_normal(monkeypatch)
    assert verdicts(problem) == {"balance": "fail"}


def test_a_step_ten_times_too_long_causes_no_false_alarm(monkeypatch):
    monkeypatch.setattr(curved, "STEP", 10 * curved.STEP)
    assert set(verdicts(WITH_POTENTIAL["trap in a disc"], 5000).values()) == {"pass"}


def test_a_barrier_that_paths_never_cross_causes_no_false_alarm():
    wells = Problem(["x"], 1, "x^2 < 1.2", ["80*x*(1 - x^2)"], start=[1])
    assert verdicts(wells) == {"balance": "pass", "boltzmann": "pass"}


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        (Problem(XY, D, DISC), "no start"),
        (Problem(XY, D, "y > 0", ["y", 0], start=[0, 1]), "the mean of y keeps changing"),
        (Problem(XY, D, "x^2 + y^2 > 1", start=[2, 0]), "no steady state"),
        (Problem(XY, D, "y > 0", ["x", "y"], start=[1, 1]), "run away"),
    ],
)
def test_without_a_steady_state_nothing_is_claimed(problem, reason):
    with pytest.raises(Unsettled, match=reason):
        steady_checks(problem, 1)


def test_a_drift_that_is_not_finite_is_bad_input_and_not_a_verdict():
    with pytest.raises(InputError, match="not finite"):
        steady_checks(Problem(XY, D, DISC, ["sqrt(x)", 0], start=[0.5, 0]), 1)
