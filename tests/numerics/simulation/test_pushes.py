"""Pushes of any direction, tensors that vary, no walls, and the local time as an observable."""

import numpy as np
import pytest
from scipy.special import erfcx

from derive import InputError, Problem
from numerics import simulate
from numerics.simulation.steady import simulate_steady

XY, DISC = ["x", "y"], "x^2 + y^2 < 1"


def within_errors(run, name, expected):
    return np.all(abs(getattr(run, name) - expected) <= 4.5 * getattr(run, f"{name}_error"))


@pytest.mark.parametrize(("scheme", "paths"), [("exact", 10**6), ("mirror", 10_000)])
def test_the_pushed_floor_has_its_known_moments(example, scheme, paths):
    run = simulate(example("pushed_floor"), 2, paths, scheme=scheme, rng=1)
    assert within_errors(run, "mean", [-1.170856102, 0.34171220404])
    cross = 0.35512485438
    assert within_errors(run, "covariance", [[10.514567164, cross], [cross, 0.12123192736]])


@pytest.mark.parametrize("scheme", ["mirror", "projection"])
@pytest.mark.parametrize("wall", ["y > 0", "0 < y < 50", "y + y^3 > 0"])
@pytest.mark.parametrize(("push", "slip"), [("conormal", 1.2), ("normal", 0), ("mobility", -0.25)])
def test_every_kernel_moves_paths_along_the_wall_by_their_push(scheme, wall, push, slip):
    def run(start):
        D, mobility = [[2, 0.6], [0.6, 0.5]], [[1, -0.5], [-0.5, 2]]
        problem = Problem(XY, D, wall, start=[0, start], push=push, mobility=mobility)
        return simulate(problem, 1, 100, scheme=scheme, dt=0.02, rng=2)

    # With one seed, the paths far from the wall show the noise alone.
    pushed, free = run(0), run(25)
    assert pushed.local_time[0, 0] > 0.4
    assert pushed.mean[0, 0] - free.mean[0, 0] == pytest.approx(slip * pushed.local_time[0, 0])


def test_mirror_keeps_its_order_where_the_push_varies():
    # This wall shrinks x by exp(−dL). Looking back from t = 1, the lowest point of y has the law
    # of L, so ⟨x⟩ = ⟨exp(−L)⟩ = erfcx(1).
    problem = Problem(XY, [0.01, 1], "y > 0", start=[1, 0], push=[["-x", 1]])
    coarse, fine = (simulate(problem, 1, 10**6, dt=dt, rng=3) for dt in (0.25, 0.0625))
    biases = [run.mean[0, 0] - erfcx(1) for run in (coarse, fine)]
    assert np.log(biases[0] / biases[1]) / np.log(4) == pytest.approx(1, abs=0.2)


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_push_at_a_fixed_angle_keeps_a_disc_evenly_filled():
    problem = Problem(XY, 1, DISC, start=[0, 0], push=[["-x - y", "-y + x"]])
    run = simulate_steady(problem, 500, rng=4, observe="x^2 + y^2")
    assert within_errors(run, "observed", 0.5) and within_errors(run, "wall_density", 2)


def test_a_push_that_turns_outward_along_its_wall_is_refused():
    with pytest.raises(InputError, match="inward"):
        simulate(Problem(XY, 1, "y > 0", start=[0, 0], push=[[1, "9 - x^2"]]), 3, 500, dt=0.01)


def test_a_stiff_potential_approaches_the_push_mobility_and_not_the_conormal():
    D, mobility = [1, 0.25], [0.5, 1]

    def soft(k):
        force = f"({k}*max(x_B - x_A, 0) - 2)"
        drift = [f"{force}/2", f"-{force}"]
        return Problem(["x_A", "x_B"], D, [], drift, start=[0.5, -0.5])

    def hard(push):
        pair = ["x_A", "x_B"]
        problem = Problem(pair, D, "x_A > x_B", [-1, 2], start=[0.5, -0.5], mobility=mobility)
        return simulate(problem.with_push(push), 1, 10**6, rng=5).mean[0]

    means = [simulate(soft(k), 1, 20_000, dt=0.05 / k, rng=5).mean[0] for k in (8, 128)]
    misses = [abs(mean - hard("mobility")).max() for mean in means]
    # The core is soft over a distance of 1/√k.
    assert misses[1] < misses[0] / 2.5 and misses[1] < 0.08
    assert abs(means[1] - hard("conormal")).min() > 0.7


@pytest.mark.parametrize(
    "tensor", [[["1 + x^2", "y/2"], ["y/2", "1 + x/2"]], ["1 - x^2 - y^2", "1 - x^2 - y^2"]]
)
def test_equilibrium_is_boltzmanns_whatever_the_tensor(tensor):
    shape = Problem(XY, tensor, DISC, start=[0, 0])
    drift = shape.diffusion @ np.array([-2 * x for x in shape.coordinates])
    run = simulate_steady(
        Problem(XY, tensor, DISC, list(drift), start=[0, 0]), 500, rng=6, observe="x^2 + y^2"
    )
    # The density is exp(−r²) / (π(1 − 1/e)).
    assert within_errors(run, "mean", 0) and within_errors(run, "observed", 1 - 1 / (np.e - 1))
    assert within_errors(run, "wall_density", 2 / (np.e - 1))


def test_the_hindered_sphere_has_its_known_height(example):
    run = simulate(example("hindered"), 1, 30_000, rng=7)
    assert within_errors(run, "mean", [0, 0.90580494])


@pytest.mark.parametrize(
    ("tensor", "message"),
    [("2 + sign(x - 1)", "without jumps"), ("1 - x/2 + x^2/20", "positive definite")],
)
def test_a_tensor_that_cannot_be_simulated_says_why(tensor, message):
    with pytest.raises(InputError, match=message):
        simulate(Problem("x", tensor, "x > 0", [9], start=[0]), 1, 500, dt=0.05, rng=0)


def test_without_walls_a_trap_relaxes_freely():
    run = simulate(Problem("x", 1, [], ["-x"], start=[1]), 1, 30_000, rng=8)
    assert run.local_time.shape == (1, 0)
    assert within_errors(run, "mean", np.exp(-1))
    assert within_errors(run, "covariance", 1 - np.exp(-2))


def test_observables_may_use_the_local_times_unless_the_problem_has_their_names():
    run = simulate(Problem("x", 1, "x > 0", start=[0]), 1, rng=9, observe="exp(-L)")
    assert within_errors(run, "observed", 0.4275835762)
    slab = Problem("x", 1, "0 < x < L", start=[0], parameters={"L": 2})
    run = simulate(slab, 1, 100, rng=9, observe=["L_1", "L_2", "L"])
    assert run.observed[0] == pytest.approx([*run.local_time[0], 2])
