"""Walls and features of the drift that are narrower than a step."""

import re

import numpy as np
import pytest

from derive import Problem
from numerics import simulate

XY = ["x", "y"]
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize("scheme", ["mirror", "projection"])
@pytest.mark.parametrize(
    ("wall", "side"),
    [
        ("abs(x) > 0.01", "x"),
        ("abs(x) > 0", "x"),
        ("x^2 > 1e-20", "x"),
        ("1/x^2 < 1e6", "x"),
        ("exp(-x^2/1e-8) < 0.5", "x"),
        ("(x - y)^2 > 1e-8", "x - y"),
        ("abs(x^2 + y^2 - 1) > 1e-5", "1 - x^2 - y^2"),
        ("abs(x - sin(3*y)/4) > 1e-5", "x - sin(3*y)/4"),
        ("Piecewise((x, x > 0), (-2*x, True)) > 1e-4", "x"),
    ],
)
def test_no_path_passes_through_a_thin_wall(wall, side, scheme):
    problem = Problem(XY, [1, 0.3], wall, start=[0.5, 0])
    run = simulate(problem, 1, 600, scheme=scheme, dt=0.02, rng=1, observe=f"sign({side})")
    assert run.observed.item() == 1
    assert run.local_time.item() > 0.3


def test_a_thin_wall_reflects_as_a_thick_one_does():
    thin, thick = (Problem("x", 1, wall, start=[1]) for wall in ("abs(x) > 0.01", "x > 0.01"))
    ours, exact = simulate(thin, 1, 20_000, rng=2), simulate(thick, 1, 10**6, rng=2)
    assert abs(ours.mean - exact.mean) < 4 * ours.mean_error
    assert abs(ours.local_time - exact.local_time) < 4 * ours.local_time_error


def test_paths_leave_the_corner_of_a_wall_evenly():
    run = simulate(Problem(XY, 1, "max(x, y) > 0", start=[0, 0]), 1, 3000, rng=3)
    # The radius has the mean √(πt), and the angle is uniform on three quarters of the circle.
    assert np.all(abs(run.mean - np.sqrt(np.pi) / (1.5 * np.pi)) < 4 * run.mean_error)


def barrier(height, width, at=0.5):
    drift = f"{height}*(x - {at})/({width})^2*exp(-(x - {at})^2/(2*({width})^2))"
    return Problem("x", 1, "0 < x < 1", [drift], start=[0.1])


@pytest.mark.parametrize(
    ("problem", "place"),
    [
        (barrier(8, 0.01), 0.5),
        (barrier(8, 1e-9, at=0.3), 0.3),
        (Problem("x", 1, "x > 0", ["-1e6*sech(1e6*(x - 0.7))^2"], start=[0.1]), 0.7),
        (Problem(XY, 1, [], ["-1e5*exp(-1e10*(x + y - 0.6)^2)"] * 2, start=[0, 0]), None),
    ],
)
def test_a_feature_that_steps_jump_over_is_named(problem, place):
    with pytest.warns(UserWarning, match="too long for the drift .*(Use dt|widen)") as said:
        simulate(problem, 0.2, 2000, rng=4)
    found = float(re.search(r"near x = ([-\d.e]+)", str(said[0].message))[1])
    assert place is None or found == pytest.approx(place, abs=0.02)


def test_the_advised_step_gives_the_right_answer_without_a_warning():
    problem, beyond = barrier(4, 0.02, at=0.2), "Heaviside(x - 0.2)"
    with pytest.warns(UserWarning, match="Use dt") as said:
        rough = simulate(problem, 0.02, 10_000, dt=1e-3, rng=5, observe=beyond)
    dt = float(re.search(r"Use dt = (\S+)", str(said[0].message))[1])
    run = simulate(problem, 0.02, 10_000, dt=dt, rng=5, observe=beyond)
    truth = 0.07085  # By finite volumes on 5,000 cells.
    assert abs(run.observed - truth) < 4 * run.observed_error < abs(rough.observed - truth)


@pytest.mark.parametrize("drift", ["-x^3", "-3*sign(x)", "1 + 2*sin(6*x)", "8*x*(1 - x^2)"])
def test_an_ordinary_drift_brings_no_warning(drift):
    assert simulate(Problem("x", 1, "x > -3", [drift], start=[0.5]), 0.1, 50_000, rng=6).dt > 1e-4
