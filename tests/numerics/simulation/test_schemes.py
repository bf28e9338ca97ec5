"""Each scheme against answers that are known by another road."""

import numpy as np
import pytest
from scipy.integrate import dblquad, quad
from scipy.special import zeta

from derive import Dimer, Problem, load_problem, single_file
from numerics import simulate
from numerics.simulation.ensemble import Ensemble
from numerics.simulation.model import build_model

XY, DISC = ["x", "y"], "x^2 + y^2 < 1"
CM_AND_GAP = ["(x_A + x_B)/2", "x_A - x_B"]


def within_errors(estimate, error, expected):
    return np.all(abs(np.asarray(estimate) - expected) < 4.5 * np.asarray(error))


def orders(biases):
    """Of biases at steps that are each a quarter of the last."""
    return np.log(np.divide(biases[:-1], biases[1:])) / np.log(4)


# The figures of these tests are 40-digit quadratures of the half-line density, cut short.
@pytest.mark.parametrize(
    ("values", "t", "cm_mean", "cm_variance", "gap_mean"),
    [
        ({}, 0.1, -0.019384794126, 0.037322089240, 0.843691235244),
        ({}, 2, 0.045770071011, 0.672989147015, 0.474620426065),
        ({}, 20, 1.244791666672, 6.672770182294, 0.468750000034),
        ({"D_A": 0.013, "D_B": 0.0075}, 20, 0.160255335366, 0.190246856541, 0.0128125),
        ({"F_A": 0.7, "F_B": -0.2}, 2, 0.527451459028, 0.732609832963, 2.964708754170),
        ({"F_A": 0.3, "F_B": 0.3}, 2, 0.701019178781, 0.706122065925, 1.606115072686),
        ({"x_A0": 0, "x_B0": 0}, 2, 0.210058979183, 0.672372945865, 0.460353875096),
    ],
)
def test_exact_has_no_bias_on_the_dimer(values, t, cm_mean, cm_variance, gap_mean):
    observe = [*CM_AND_GAP, f"((x_A + x_B)/2 - ({cm_mean}))^2"]
    run = simulate(Dimer(**values), [t / 3, t], 10**6, rng=1, observe=observe)
    assert run.scheme == "exact"
    assert within_errors(run.observed[1], run.observed_error[1], [cm_mean, gap_mean, cm_variance])


HALF_SPACES = {
    "tilted_floor": (
        2, [2.8100546448, 0.3417122040], 2.3417122040,
        [[5.2945739754, 0.1454783128], [0.1454783128, 0.1212319274]],
    ),
    "oblique_plane": (
        1.5, [2.4423051462, 1.2730735283, -0.3932711403], 1.9673033074,
        [[4.9051496188, 0.3401994918, -2.0211377859], [0.3401994918, 1.0535993224, -0.1948503812],
         [-2.0211377859, -0.1948503812, 1.7841466606]],
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", HALF_SPACES)
@pytest.mark.parametrize(("scheme", "paths"), [("exact", 10**6), ("mirror", 20_000)])
def test_the_half_space_examples_have_their_known_moments(examples, name, scheme, paths):
    t, mean, local_time, covariance = HALF_SPACES[name]
    run = simulate(load_problem(examples / f"{name}.toml"), t, paths, scheme=scheme, rng=2)
    assert within_errors(run.mean, run.mean_error, mean)
    assert within_errors(run.local_time, run.local_time_error, local_time)
    assert within_errors(run.covariance, run.covariance_error, covariance)


def test_the_cavity_has_the_steady_state_that_finite_elements_give(examples):
    cavity = load_problem(examples / "cavity.toml")
    run = simulate(cavity, [4, 6], 10_000, dt=0.001, rng=3, observe=["x^2", "y^2"])
    assert within_errors(run.observed, run.observed_error, [0.157967, 0.616471])


def test_the_cavity_has_the_wall_density_that_finite_elements_give(examples):
    cavity, D = load_problem(examples / "cavity.toml"), np.array([1, 0.25])
    paths = Ensemble(build_model(cavity), np.array([0.5, 0.1]), 4000, np.random.SeedSequence(3))
    paths.advance(4000, 0.001)
    total = np.zeros(4000)
    for _ in range(1000):
        before = paths.local_times()
        paths.advance(1, 0.0005)
        x, (dL,) = paths.positions(), paths.local_times() - before
        # The local time grows as nᵀDn P, and the wall lies halfway back along the push.
        n = x + dL / 2 * D[:, None] * x / (D @ x**2)
        total += dL * (n**2).sum(axis=0) / (D @ n**2) / 0.5
    assert within_errors(total.mean(), total.std() / np.sqrt(4000), 7.872688)


def test_the_single_file_has_its_velocity_gaps_and_diffusion(examples):
    gaps = ["x_1 - x_2", "x_2 - x_3", "x_3 - x_4"]
    run = simulate(load_problem(examples / "single_file.toml"), [6, 12], 8000, rng=4, observe=gaps)
    assert within_errors(run.observed, run.observed_error, [3 / 7, 1 / 4, 3 / 10])
    assert within_errors(np.diff(run.mean, axis=0) / 6, np.hypot(*run.mean_error) / 6, 1 / 3)
    growth, error = np.diff(run.covariance, axis=0) / 12, np.hypot(*run.covariance_error) / 12
    assert within_errors(growth, error, 1 / 12)


def test_projection_is_the_printed_rule_step_by_step():
    t, D_A, D_B = np.arange(1, 51) * 0.05, 0.5, 0.25
    options = {"scheme": "projection", "dt": 0.05, "rng": 5, "keep": 200}
    pushed = simulate(Dimer(), t, 200, **options)
    # The same seed far from the wall gives the trial moves of Eq. B1.
    free = simulate(Dimer(x_A0=100), t, 200, **options).samples
    x, total = np.tile([0.5, -0.5], (200, 1)), 0
    for i, move in enumerate(np.diff(free, axis=0, prepend=np.tile([100, -0.5], (1, 200, 1)))):
        x += move
        dL = np.maximum(0, x[:, 1] - x[:, 0])
        x += np.outer(dL, [D_A, -D_B]) / (D_A + D_B)
        total += dL.mean()
        assert pushed.samples[i] == pytest.approx(x, abs=1e-11)
    assert pushed.local_time[-1, 0] == pytest.approx(total / np.sqrt(2))


def test_projection_bias_shrinks_as_the_root_of_the_step():
    steps, biases = [0.064, 0.016, 0.004], []
    for dt in steps:
        run = simulate(Dimer(), 6, 10**5, scheme="projection", dt=dt, rng=6, observe="x_A - x_B")
        biases.append(run.observed.item() - 0.46875)
        # The mean of a random walk's maximum, to its second term.
        expected = zeta(0.5) / np.sqrt(2 * np.pi) * np.sqrt(1.5 * dt) + 1.6 * dt / 4
        assert within_errors(biases[-1], run.observed_error, expected)
    assert orders(biases) == pytest.approx(0.5, abs=0.1)


FLOORS = {
    "half-space": ["x > 0"],
    "polyhedron": ["0 < x < 1000"],
    "curved": ["x + x^3 > 0"],
}


@pytest.mark.parametrize("walls", FLOORS.values(), ids=FLOORS)
def test_mirror_is_biased_by_half_a_step_of_drift_in_every_kernel(walls):
    # Squaring |x − vh + noise| shows that the steady mean is exactly D/v + vh/2.
    floor = Problem(["x"], 1, walls, [-2], start=[0.5])
    for dt in (0.2, 0.05):
        run = simulate(floor, 8, 10**5, scheme="mirror", dt=dt, rng=7)
        assert within_errors(run.mean, run.mean_error, 0.5 + dt)


def boltzmann_in_a_disc(g, energy):
    def integral(f):
        def integrand(r, angle):
            x, y = r * np.cos(angle), r * np.sin(angle)
            return r * f(x, y) * np.exp(-energy(x, y))

        return dblquad(integrand, 0, 2 * np.pi, 0, 1)[0]

    return integral(g) / integral(lambda x, y: 1)


@pytest.mark.parametrize(
    ("scheme", "order", "steps"), [("mirror", 1, [0.08, 0.02]), ("projection", 0.5, [0.02, 0.005])]
)
def test_each_scheme_has_its_order_on_a_curved_wall(scheme, order, steps):
    disc = Problem(XY, [1, 0.5], DISC, [0, -2], start=[0, -0.5])
    exact = boltzmann_in_a_disc(lambda x, y: y, lambda x, y: 4 * y)
    runs = [simulate(disc, [2, 2.5, 3], 10**5, scheme=scheme, dt=dt, rng=8) for dt in steps]
    biases = np.array([run.mean[:, 1].mean() - exact for run in runs])
    assert orders(biases) == pytest.approx(order, abs=0.15)
    assert abs(biases[1]) < steps[1] ** order


def test_mirror_keeps_its_order_in_a_corner():
    # In a file of three with these drifts, both steady gaps have the mean 1/2.
    file = single_file(1, [-2, 0, 2], start=[0.5, 0, -0.5])
    runs = [simulate(file, 6, 10**5, dt=dt, rng=9, observe="x_1 - x_3") for dt in (0.12, 0.03)]
    biases = np.array([run.observed.item() - 1 for run in runs])
    assert orders(biases) == pytest.approx(1, abs=0.15)
    assert abs(biases[1]) < 3 * 0.03


def test_local_time_on_a_curved_wall_grows_as_the_flux_through_it():
    disc = Problem(XY, [1, 0.25], "9 - 9*x^2 > 9*y^2", start=[0, 0])
    run = simulate(disc, [2, 6], 20_000, dt=0.01, rng=10)
    flux = quad(lambda a: (np.cos(a) ** 2 + np.sin(a) ** 2 / 4) / np.pi, 0, 2 * np.pi)[0]
    assert within_errors(np.diff(run.local_time.T) / 4, np.hypot(*run.local_time_error) / 4, flux)


TIGHT = {
    "wall far from the origin": Problem(XY, [1, 2], "x/3 + y/7 > 10^6", [-1, 0], start=[3e6, 0]),
    "sharp wedge": Problem(XY, [[1, 0.9], [0.9, 1]], "-x/20 < y < x/20", [-3, 0], start=[0, 0]),
    "narrow slab": Problem(XY, [[1, -0.5], [-0.5, 1]], "0 < x + y < 0.05", start=[0, 0.01]),
    "box": Problem(XY, [[2, 1], [1, 1]], ["0 < x < 1", "0 < y < 1"], [5, 5], start=[1, 1]),
    "crowded file": single_file([1, 0.1, 3, 0.5, 1], [-4, -2, 0, 2, 4], start=[0] * 5),
    "disc": Problem(XY, [1, 0.1], DISC, start=[0.6, 0.8]),
    "ring": Problem(XY, [1, 0.25], "0.8 < x^2 + y^2 < 1", start=[0.95, 0]),
    "lens": Problem(XY, [1, 0.5], ["y > x^2", "y < 0.2 - x^2"], [3, 0], start=[0, 0.1]),
    "undefined outside": Problem(XY, 1, "0 < y < sqrt(1 - x^2)", start=[0, 0.5]),
}


@pytest.mark.filterwarnings("ignore:.*found no way back")
@pytest.mark.parametrize("name", TIGHT)
@pytest.mark.parametrize("scheme", ["auto", "projection"])
@pytest.mark.parametrize("dt", [0.001, 10])
def test_no_path_ends_a_step_outside(name, scheme, dt):
    problem, t = TIGHT[name], dt * np.arange(1, 9)
    edges = {phi: [0, 1e300] for phi in problem.levels}
    run = simulate(problem, t, 300, scheme=scheme, dt=dt, rng=11, histogram=edges, keep=300)
    assert (run.histogram.ravel() == 300).all()
    assert run.samples[-1].std(axis=0).min() > 0


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(("name", "variance"), [("box", 1 / 12), ("disc", 1 / 4)])
def test_mirror_fills_the_domain_evenly_after_huge_steps(name, variance):
    shape = TIGHT[name]
    problem = Problem(XY, shape.diffusion, shape.walls, start=[0.3, 0.4])
    run = simulate(problem, 100, 5000, dt=4, rng=12)
    assert within_errors(run.covariance, run.covariance_error, variance * np.eye(2))


@pytest.mark.parametrize("name", ["lens", "ring", "crowded file", "sharp wedge"])
def test_mirror_finds_its_way_out_of_every_corner(name):
    problem = TIGHT[name]
    paths = Ensemble(
        build_model(problem), np.array(problem.start, float), 500, np.random.SeedSequence(0)
    )
    paths.advance(200, 0.02)
    assert paths.refused == 0


def test_steps_that_find_no_way_back_are_reported():
    slab = Problem(["x"], 1, "0 < x < 1e-6", start=[0])
    with pytest.warns(UserWarning, match="no way back"):
        run = simulate(slab, 1, 10, dt=1, rng=0, keep=10)
    assert ((run.samples >= 0) & (run.samples <= 1e-6)).all()


@pytest.mark.parametrize(("length", "time"), [(1, 1), (1e-9, 1e-6), (1e4, 1e8)])
def test_the_default_step_follows_the_units(length, time):
    floor = Problem(["x"], length**2 / time, "x > 0", [-2 * length / time], start=[length])
    run = simulate(floor, 5 * time, 1, scheme="mirror", rng=0)
    # The bias v dt / 2 is then a quarter of a percent of the spread D/v.
    assert run.dt == pytest.approx(0.005 * time / 4, rel=0.4)


def test_the_default_step_survives_a_steep_start_and_a_jump():
    steep = simulate(Problem(["x"], 1, "x > 0", ["-x^3"], start=[30]), 0.1, 500, rng=0)
    assert steep.mean.item() == pytest.approx(1 / np.sqrt(0.2 + 1 / 900), rel=0.1)
    jump = simulate(Problem(["x"], 1, "x > -9", ["-3*sign(x)"], start=[0]), 2, 1, rng=0)
    assert 1e-4 <= jump.dt <= 0.01
