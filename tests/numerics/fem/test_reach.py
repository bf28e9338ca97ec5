"""Problems with known answers, of each kind that the solver takes. Errors must cover the truth."""

from math import e, exp, pi, sqrt

import numpy as np
import pytest
from scipy.integrate import quad

from derive import Dimer, InputError, Problem
from numerics import evaluate, solve
from numerics.fem.errors import NoSteadyState, NotConverged

XY, DISC, TILTED = ["x", "y"], "x^2 + y^2 < 1", [[2, 0.6], [0.6, 0.5]]


def assert_covered(source, **exact):
    for name, truth in exact.items():
        value, error = getattr(source, name), getattr(source, f"{name}_error")
        assert (abs(value.ravel() - np.ravel(truth)) <= error.ravel()).all(), name


def two_wells(height):
    return Problem("x", 1, [], f"-4*{height}*x*(x^2 - 1) - 1", start=[1])


def mean_in_two_wells(height):
    def moment(n):
        return quad(lambda x: x**n * exp(-height * (x * x - 1) ** 2 - x), -3, 3, points=[-1, 1])[0]

    return moment(1) / moment(0)


STEADY = {
    "a hole": (
        lambda: Problem(XY, TILTED, "1/4 < x^2 + y^2 < 1"),
        {"covariance": np.eye(2) * 5 / 16, "wall_density": [4 / 3, 8 / 3]},
    ),
    "a hole that no coarse mesh would meet": (
        lambda: Problem(XY, 1, [DISC, "(x - 0.3)^2 + y^2 > 1e-8"], start=[0, 0]),
        {"wall_density": np.array([2, 2e-4]) / (1 - 1e-8)},
    ),
    "a thin ring": (
        lambda: Problem(XY, 1, "0.99^2 < x^2 + y^2 < 1", start=[0.995, 0]),
        {"covariance": np.eye(2) * (1 + 0.99**2) / 4},
    ),
    "corners within one wall": (
        lambda: Problem(XY, TILTED, "abs(x) + abs(y) < 1"),
        {"covariance": np.eye(2) / 6, "wall_density": 2 * sqrt(2)},
    ),
    "a stadium": (
        lambda: Problem(XY, 1, "max(abs(x) - 1, 0)^2 + y^2 < 1"),
        {"wall_density": (4 + 2 * pi) / (4 + pi)},
    ),
    "a root that ends at a corner": (
        lambda: Problem(XY, 1, ["y < sqrt(1 - x^2)", "y > 0"]),
        {"mean": [0, 4 / 3 / pi]},
    ),
    "the start's piece of two": (
        lambda: Problem(XY, 1, "x*y > 0", [1, 2], start=[-1, -1]),
        {"mean": [-1, -0.5]},
    ),
    "an unbounded bowl": (
        lambda: Problem(XY, 1, "y > x^2", [0, -1]),
        {"mean": [0, 1.5], "covariance": np.diag([0.5, 1.5])},
    ),
    "a sheared trap with no walls": (
        lambda: Problem(XY, [1, 2], [], ["-x + y", "-2*y"]),
        {"covariance": [4 / 3, 1 / 3, 1 / 3, 1]},
    ),
    "pushes that lean away from a corner": (
        lambda: Problem(XY, 0.5, ["x > 0", "y > 0"], [-1, -1], push=[[1, 0.5], [0.8, 1]]),
        {"wall_density": [2 / 3, 5 / 3]},
    ),
    "a tensor that vanishes on a wall": (
        lambda: Problem(XY, "1 - x^2 - y^2", DISC, start=[0, 0]),
        {"covariance": np.eye(2) / 4},
    ),
    "Taylor and Aris's pipe": (
        lambda: Problem([*XY, "z"], 1, DISC, [0, 0, "20*(1 - x^2 - y^2)"]),
        {"velocity": [0, 0, 10], "effective_diffusion": np.diag([0, 0, 1 + 100 / 48])},
    ),
    "three in a file, with normal pushes": (
        lambda: Problem(list("abc"), [1.5, 1, 0.5], ["a > b", "b > c"], [0, 0, 1], push="normal"),
        {"velocity": 1 / 3, "effective_diffusion": 1 / 3},
    ),
    "Lifson and Jackson's periodic potential": (
        lambda: Problem("x", 1, [], "sin(x)", period=["2*pi"]),
        {"velocity": 0, "effective_diffusion": np.i0(1) ** -2},
    ),
    "cells of a period that are closed": (
        lambda: Problem(XY, 1, "sin(x)^2 + y^2 < 1/2", period=["pi", 0], start=["pi", 0]),
        {"mean": [pi, 0], "velocity": 0},
    ),
    "a far offset, multiplied out": (
        lambda: Problem(XY, 1, "x^2 - 2e7*x + 1e14 + y^2 < 1", start=[1e7, 0]),
        {"mean": [1e7, 0], "covariance": np.eye(2) / 4},
    ),
    "other units for each coordinate": (
        lambda: Problem(XY, [1e-12, 1e6], "1e12*x^2 + y^2/1e6 < 1", start=[0, 0]),
        {"covariance": np.diag([1e-12, 1e6]) / 4},
    ),
    "a layer of a millionth, far from the start": (
        lambda: Problem("x", 1, "0 < x < 1", -1e6, start=[0.5]),
        {"mean": 1e-6, "wall_density": [1e6, 0]},
    ),
    "a deeper well behind a barrier": (lambda: two_wells(12), {"mean": mean_in_two_wells(12)}),
    "a power law's tail": (
        lambda: Problem("x", 1, "x > 1", "-5/x"),
        {"mean": 4 / 3, "covariance": 2 / 9},
    ),
    "a density that goes as a small power at a wall": (
        lambda: Problem("x", 1, "0 < x < 1", "1/(10*x)"),
        {"mean": 11 / 21, "wall_density": [0, 1.1]},
    ),
}


@pytest.mark.parametrize("name", STEADY)
def test_the_steady_errors_cover_the_truth(name):
    build, exact = STEADY[name]
    solution = solve(build())
    assert solution.converged
    assert_covered(solution.steady, **exact)


@pytest.mark.parametrize("digits", [2, 5, 8])
def test_the_errors_in_time_cover_the_closed_forms(digits, example):
    problem, times = example("oblique_plane"), [1e-3, 1.5, 40]
    solution = solve(problem, times, digits=digits)
    for name in ("mean", "covariance", "local_time", "wall_density"):
        exact = evaluate(problem.result(name), t=times)
        assert_covered(solution, **{name: [float(y) for x in exact for y in np.ravel(x)]})
    assert (solution.covariance_error <= 10.0**-digits * abs(solution.covariance)).all()


def test_a_large_peclet_number_in_time_keeps_its_digits():
    dimer = Dimer().with_values({"D_A": 0.013, "D_B": 0.0075, "x_A0": 2.5, "x_B0": -2.5})
    solution = solve(dimer, [1, 3])
    assert solution.converged
    assert_covered(solution, wall_density=[0, 34.1092458342800549])


def test_a_plane_problem_in_time_follows_the_ornstein_uhlenbeck_mean():
    solution = solve(Problem(XY, [1, 2], [], ["-x + y", "-2*y"], start=[3, 1]), 1, digits=3)
    assert_covered(solution, mean=[4 / e - e**-2, e**-2])


def test_a_narrow_barrier_and_a_thin_wall_are_not_jumped():
    bump = Problem("x", 1, "0 < x < 1", "80000*(x - 0.5)*exp(-(x - 0.5)^2/0.0002)", start=[0.1])
    beyond = solve(bump, 0.2, observe="Piecewise((1, x > 0.5), (0, True))")
    assert beyond.observed[0, 0] == pytest.approx(0.01221, abs=5e-6)
    assert_covered(beyond.steady, observed=0.5)
    wall = solve(Problem("x", 1, "abs(x) > 0.001", start=[1]), 1, observe="sign(x)")
    assert_covered(wall, observed=1)
    assert wall.steady is None and wall.converged


def test_a_micron_cavity_far_from_the_origin_has_the_same_digits(example):
    r = "sqrt((x - 1)^2 + (y - 1000)^2)"
    drift = [f"2e-6*(x - 1)/{r}", f"2e-6*(y - 1000)/{r}"]
    small = Problem(XY, [1e-12, 0.25e-12], f"{r} < 1e-6", drift, start=["1 + 5e-7", 1000])
    steady = solve(small, digits=3).steady
    assert steady.covariance.diagonal() == pytest.approx([0.157967e-12, 0.616471e-12], 1e-5, 0)
    assert steady.wall_density == pytest.approx([7.872688e6], 1e-5)


def test_a_period_gives_the_same_values_in_time_as_the_whole_channel(example):
    # An observed formula that does not repeat makes the solver mesh the channel as it is.
    folded, whole = (solve(example("rough_floor"), 0.2, digits=3, observe=f) for f in ([], "x"))
    for name in ("mean", "covariance", "local_time"):
        allowed = getattr(folded, f"{name}_error") + getattr(whole, f"{name}_error")
        assert (abs(getattr(folded, name) - getattr(whole, name)) <= allowed).all()


def test_an_observed_pole_is_covered_even_where_the_digits_are_not_met():
    with pytest.warns(UserWarning, match="digits, not 5"):
        solution = solve(Problem("x", 1, "0 < x < 1"), observe="x^(-3/4)")
    assert not solution.converged
    assert_covered(solution.steady, observed=4)


@pytest.mark.parametrize(
    ("build", "kind", "words"),
    [
        (lambda: Problem([*XY, "z"], 1, "x^2 + y^2 + z^2 < 1"), InputError, "3 dir.*simulate"),
        (lambda: Problem(XY, 1, [DISC, "abs(x) > 0.001"]), InputError, "several pieces"),
        (lambda: Problem(XY, 1, "y > 0", [1, 1]), NoSteadyState, "no steady state"),
        (lambda: Problem(XY, 1, "x^2 + y^2 > 1"), NoSteadyState, "no steady state"),
        (lambda: Problem(XY, 1, [DISC, "x^2 > 0"]), NotConverged, "both of its sides"),
        (lambda: Problem(XY, 1, ["x^2 + (y - 1)^2 > 1", "0 < y < 1", DISC]), NotConverged, "cusp"),
        (lambda: Problem("x", 1, "x > 1", "-2.5/x"), NotConverged, "may be infinite"),
        (lambda: Problem("x", 1, "0 < x < 1", "-1/(2*x)"), NotConverged, "infinite on the wall"),
        (lambda: two_wells(80), NotConverged, "high barrier"),
    ],
)
def test_what_cannot_be_solved_gets_a_message_and_no_number(build, kind, words):
    with pytest.raises(kind, match=words):
        solve(build())
