"""Steady runs against answers that are known by another road."""

import numpy as np
import pytest
from scipy.special import i0

from derive import Problem, read_formula
from numerics.simulation.settling import Unsettled, variables_of
from numerics.simulation.steady import simulate_steady

XY = ["x", "y"]
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def scores(run, name, expected):
    """By how many errors the leading entries of a quantity miss."""
    value, error = (getattr(run, name + end).ravel()[: len(expected)] for end in ("", "_error"))
    return (value - expected) / error


KNOWN = {
    "ring": {"velocity": [1 / 15] * 2, "effective_diffusion": [1 / 6] * 4},
    "spring": {"velocity": [0.129711554835] * 2, "effective_diffusion": [0.210340728264] * 4},
    "channel_flow": {
        "velocity": [2, 0], "effective_diffusion": [0.972380952381], "wall_density": [0.5, 0.5],
    },
    "hindered": {"effective_diffusion": [0.64873402837958, 0, 0, 0], "wall_density": [1]},
    "pushed_floor": {"velocity": [-0.75, 0], "effective_diffusion": [2.725], "wall_density": [3]},
    "rough_floor": {"velocity": [0.291819864, 0], "effective_diffusion": [0.156301681]},
    "tandem": {"mean": [0.5, 0.75], "velocity": [0, 0]},
    "gyrator": {"covariance": [0.202301, -0.0186234], "wall_density": [1.4558505]},
}  # fmt: skip


@pytest.mark.parametrize("name", KNOWN)
def test_the_examples_have_their_known_long_times(example, name):
    run = simulate_steady(example(name), 896, rng=1)
    for quantity, expected in KNOWN[name].items():
        assert abs(scores(run, quantity, expected)).max() < 4


def test_errors_are_as_large_as_the_scatter_between_seeds(example):
    runs = [simulate_steady(example("pushed_floor"), 500, rng=seed) for seed in range(40)]
    for quantity, expected in KNOWN["pushed_floor"].items():
        z = np.array([scores(run, quantity, expected)[0] for run in runs])
        assert abs(z.mean()) < 4 / np.sqrt(40) and z.std() == pytest.approx(1, abs=4 / np.sqrt(80))


@pytest.mark.parametrize("scheme", ["mirror", "projection"])
def test_the_error_covers_the_bias_of_a_long_step(scheme):
    floor = Problem("x", 1, "x > 0", [-2], start=[0.5])
    run = simulate_steady(floor, 5000, scheme=scheme, dt=0.05, rng=2)
    # The statistical error alone is 0.002, and the bias of such a step 0.05 or more.
    assert abs(scores(run, "mean", [0.5])) < 1 and 0.01 < run.mean_error < 0.07


def test_a_periodic_drift_spreads_paths_as_lifson_and_jackson_say():
    run = simulate_steady(Problem("x", 1, [], ["-sin(x)"], start=[1]), 1000, rng=3)
    assert np.isnan(run.mean) and abs(scores(run, "effective_diffusion", [i0(1) ** -2])) < 4


def test_what_grows_has_no_value_and_what_is_confined_no_transport(example):
    run = simulate_steady(example("pushed_floor"), 500, rng=4, observe=["y", "x", "L", "exp(-y)"])
    assert np.isnan(run.observed).tolist() == [False, True, True, False]
    assert np.isnan(run.covariance).tolist() == [[True, True], [True, False]]
    assert run.velocity[1] == 0 and not run.effective_diffusion[1].any()


def test_a_wall_that_paths_leave_behind_ceases_to_matter():
    run = simulate_steady(Problem(XY, 1, "y > 0", [0, 1], start=[0, 0]), 1000, rng=5)
    assert np.isnan(run.mean).all() and run.wall_density == 0
    assert abs(scores(run, "velocity", [0, 1])).max() < 4


@pytest.mark.parametrize(("length", "time"), [(1e-6, 1e-9), (1e3, 1e9)])
def test_the_time_to_settle_follows_the_units(length, time):
    slab = Problem("x", length**2 / time, f"0 < x < {length}", start=[length / 2])
    run = simulate_steady(slab, 500, rng=6)
    assert abs(scores(run, "covariance", [length**2 / 12])) < 4 and 0.5 < run.burn_in / time < 8


def test_a_steady_run_goes_on_until_its_error_is_met(example):
    run = simulate_steady(example("pushed_floor"), error=0.02, rng=7)
    assert not run.partial and 0.012 < run.effective_diffusion_error.max() < 0.02
    assert simulate_steady(example("ring"), dt=0.1, error=0.002, paths=500, rng=7).partial


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        (Problem("x", 1, "x > 0", start=[0]), "the mean of x keeps changing"),
        (Problem("x", 1, [], ["x"], start=[0]), "run away"),
    ],
)
def test_paths_that_do_not_settle_are_reported(problem, reason):
    with pytest.raises(Unsettled, match=reason):
        simulate_steady(problem, 200)


def test_a_well_that_paths_never_leave_brings_a_warning():
    with pytest.warns(UserWarning, match="barrier"):
        simulate_steady(Problem("x", 1, [], ["80*x*(1 - x^2)"], start=[1]), 200, rng=8)


@pytest.mark.parametrize(
    ("formulas", "expected"),
    [
        (["x^2 - 2*x*y + y^2", "exp(2*y - 2*x)"], ["x - y"]),
        (["y - sin(2*x)"], ["y", "sin(2*x)", "cos(2*x)"]),
        (["max(abs(x), 1)", "Piecewise((1, x > y), (0, True))"], ["x", "x - y"]),
        (["3"], []),
    ],
)
def test_only_the_directions_that_matter_must_settle(formulas, expected):
    x = [read_formula(name) for name in XY]
    assert variables_of(map(read_formula, formulas), x) == list(map(read_formula, expected))
