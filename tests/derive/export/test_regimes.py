"""The results of layers, pushes and encounters, from no drift to huge Péclet numbers."""

import numpy as np
import pytest
from sympy import Rational

from derive import Problem
from numerics import evaluate, to_function

CROSS_FLOW = Problem(
    ["x", "y"],
    [[1, 0.3], [0.3, "D"]],
    "0 < y < h",
    ["U*y*(h - y)", "-g"],
    parameters={"D": 0.5, "h": 2, "U": 30, "g": 1},
)
RING = Problem(
    ["x_A", "x_B"],
    ["D_A", "D_B"],
    "0 < x_A - x_B < C",
    ["F_A", "F_B"],
    push=[[1, -2], [-1, 1]],
    parameters={"D_A": 0.5, "D_B": 0.25, "F_A": -1, "F_B": 0.625, "C": 2},
)
SLAB = Problem(["x", "y"], [[2, 0.5], [0.5, 1]], "0 < y < 1", [0.25, "F"], start=[0, "b"])
DRIFTS = [0, *(sign * 2.0**n for sign in (1, -1) for n in (-45, -12, -3, -1.01, -0.99, 2, 9, 13))]


@pytest.fixture
def assert_right(load):
    """Compare to_function and the exports with many digits, at each of the points."""

    def assert_right(result, points, languages=("python", "c", "julia")):
        own = {x.name: float(value) for x, value in result.problem.parameters.items()}
        exports = [load(result.export(language), language) for language in languages]
        function = to_function(result)
        for point in points:
            exact = evaluate(result, **{name: Rational(value) for name, value in point.items()})
            values = [f(*((own | point)[x] for x in f.arguments)) for f in exports]
            for found in (function(**point), *values):
                np.testing.assert_allclose(
                    np.ravel(found),
                    np.array(exact, float).ravel(),
                    rtol=1e-10,
                    atol=1e-280,
                    err_msg=str(point),
                )

    return assert_right


@pytest.mark.parametrize("name", ["velocity", "effective_diffusion"])
def test_taylor_dispersion_keeps_its_digits_at_any_cross_flow(assert_right, name):
    assert_right(CROSS_FLOW.result(name), [{"g": g} for g in DRIFTS])


@pytest.mark.parametrize("name", ["velocity", "effective_diffusion"])
def test_a_ring_keeps_its_digits_as_the_forces_meet(assert_right, name):
    assert_right(RING.result(name), [{"F_A": 0.625 + F} for F in DRIFTS])


@pytest.mark.parametrize("name", ["wall_density", "local_time", "mean", "covariance"])
def test_a_slab_keeps_its_digits_at_any_time_and_drift(assert_right, name):
    starts = [(0, 0.25), (2**-23, 0), (-0.74, 0.25), (0.76, 1), (-30, 0.5), (1e4, 0.75)]
    points = [{"F": F, "b": b, "t": t} for F, b in starts for t in (1e-6, 0.06, 0.07, 1e5)]
    assert_right(SLAB.result(name), points, ["c"])


def test_a_steady_density_does_not_overflow(assert_right):
    points = [{"g": g, "y": y} for g in DRIFTS for y in (0, 2**-22, 1, 2 - 2**-22)]
    assert_right(CROSS_FLOW.steady_density, points)


def test_the_spring_and_the_hindered_sphere_match_quadrature_by_other_means(example, load):
    for name, value in (("spring", 0.210340728264), ("hindered", 0.64873402837958)):
        result = example(name).effective_diffusion
        for f in (to_function(result), load(result.export("python"), "python")):
            assert f()[0, 0] == pytest.approx(value, rel=3e-12)


def test_a_spring_may_be_stiff_and_in_any_units(assert_right, example):
    units = {"T_A": 4e-21, "T_B": 1e-21, "gamma_A": 2e-8, "gamma_B": 1e-8, "k": 3e-9, "l": 5e-7}
    points = [{"k": 1e-6}, {"k": 1e6}, {"k": 300, "l": -0.5}, units]
    assert_right(example("spring").effective_diffusion, points, ["python"])
    assert_right(example("spring").velocity, [*points, {"k": 1e6, "l": -0.5}])


def test_an_export_refuses_digits_that_to_function_recovers(load):
    result = Problem(
        ["x", "z"], ["1/(1 + z)^5", 1], "z > 0", [0, "-g"], parameters={"g": 1}
    ).effective_diffusion
    assert to_function(result)(g=400)[0, 0] == pytest.approx(evaluate(result, g=400)[0][0], 1e-10)
    exported = load(result.export("python"), "python")
    assert exported(g=3)[0, 0] == pytest.approx(evaluate(result, g=3)[0][0], 1e-10)
    with pytest.raises(ValueError, match="terms cancel"):
        exported(g=400)
