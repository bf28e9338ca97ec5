import pickle

import numpy as np
import pytest
from sympy import Rational, Symbol, erf, erfc, exp

from derive import Dimer, InputError, Problem, v_B
from numerics import evaluate, to_function

x = Symbol("x")
FLOOR = Problem(
    ["x", "y"],
    [[2, "a/2"], ["a/2", "a"]],
    "y > 0",
    [0.25, "F"],
    start=[0, "h"],
    parameters={"a": 1},
)

SLIPPERY = FLOOR.with_push("normal")


def hard_points(count):
    """Either sign of the force, Péclet numbers up to 1e6, and times near the front or far off."""
    rng = np.random.default_rng(5)
    a, h = 10 ** rng.uniform(-2, 0.5, (2, count))
    F = rng.choice([-1, 1], count) * 10 ** rng.uniform(-12, 6, count) * a / h
    arrival = np.minimum(h / abs(F), h**2 / a)
    near = 1 + rng.uniform(-1, 1, count) * np.minimum(0.9, 30 * np.sqrt(a / abs(F * h)))
    t = arrival * np.where(rng.random(count) < 0.4, near, 10 ** rng.uniform(-3, 4, count))
    F, h = (np.where(rng.random(count) < 0.1, 0, v) for v in (F, h))
    return {"a": a, "F": F, "h": h, "t": t}


def assert_ten_digits(result, points):
    found = to_function(result)(**points)
    for i, value in enumerate(found):
        point = {name: Rational(column[i]) for name, column in points.items()}
        exact = np.array(evaluate(result, **point), dtype=float)
        np.testing.assert_allclose(value, exact, rtol=1e-10, atol=1e-315, err_msg=str(point))


@pytest.mark.parametrize("name", ["wall_density", "local_time", "mean", "covariance"])
def test_ten_digits_hold_in_every_regime(name):
    assert_ten_digits(FLOOR.result(name), hard_points(150))


def test_a_push_with_slip_keeps_ten_digits():
    assert_ten_digits(SLIPPERY.covariance, hard_points(100))


def test_encounters_keep_ten_digits_also_from_a_start_next_to_the_wall():
    points, rng = hard_points(100), np.random.default_rng(2)
    assert_ten_digits(FLOOR.survival, points)
    assert_ten_digits(FLOOR.survival, points | {"h": points["h"] * 10 ** rng.uniform(-9, 0, 100)})
    width = np.sqrt(points["a"] * points["t"])
    level = abs(
        np.maximum(-points["F"] * points["t"] - points["h"], 0) + width * rng.normal(size=100)
    )
    assert_ten_digits(FLOOR.local_time_density, points | {"l": level})


def test_the_walls_share_of_a_covariance_keeps_ten_digits_on_its_own():
    points = hard_points(150)
    halved = {"D_A": points["a"] / 4, "D_B": points["a"], "F_A": points["F"], "x_A0": points["h"]}
    assert_ten_digits(Dimer(F_B=0, x_B0=0).covariance, halved | {"t": points["t"]})


@pytest.mark.parametrize("problem", [FLOOR, SLIPPERY])
def test_the_density_keeps_ten_digits(problem):
    points, rng = hard_points(100), np.random.default_rng(1)
    a, F, h, t = (points[name] for name in "aFht")
    width = np.where(
        h + F * t < 0, np.minimum(np.sqrt(a * t), a / (abs(F) + 1e-300)), np.sqrt(a * t)
    )
    y = abs(np.maximum(h + F * t, 0) + 3 * width * rng.normal(size=100))
    along = t / 4 + (y - h - F * t) / 2 + np.sqrt(t) * rng.normal(size=100)
    assert_ten_digits(problem.density, points | {"x": along, "y": y})


def test_the_transform_keeps_ten_digits_at_small_s():
    points = hard_points(60)
    points["s"] = 1e-6 / points.pop("t")
    assert_ten_digits(FLOOR.wall_density_laplace, points)


@pytest.mark.parametrize(
    "name", ["wall_density", "local_time", "cm_mean", "cm_variance", "gap_mean"]
)
def test_time_zero_and_no_force_give_no_nan(name):
    t, F_A = np.array([[0], [1e-300], [1]]), np.array([-1e6, -1e-300, 0, 1e-17, 1e6])
    values = to_function(Dimer().result(name))(t=t, F_A=F_A, F_B=0)
    assert values.shape == (3, 5)
    assert np.isfinite(values).all()
    assert (values[0] == evaluate(Dimer().result(name), t=0)).all()


@pytest.mark.parametrize("drift", [-1, 0, 1])
@pytest.mark.parametrize("start", [0, 1])
def test_a_problem_of_plain_numbers_works_too(drift, start):
    line = Problem("x", 1, "x > 0", [drift], start=[start])
    for name in ("wall_density", "local_time", "mean", "covariance"):
        assert_ten_digits(line.result(name), {"t": np.array([0, 0.01, 1, 100])})


def test_any_formula_gets_the_same_care():
    assert to_function(exp(x**2) * erfc(x))(x=30) == pytest.approx(0.0187958888614168, rel=1e-14)
    assert to_function(1 - erf(x))(x=10) == pytest.approx(2.088487583762545e-45, rel=1e-14, abs=0)
    assert to_function("3 + 3*erf(x)")(x=-10) == pytest.approx(
        6.265462751287634e-45, rel=1e-14, abs=0
    )


def test_vectors_and_tensors_have_their_axes_last():
    dimer, t = Dimer(), np.ones((5, 3))
    assert to_function(dimer.mean)(t=t).shape == (5, 3, 2)
    assert to_function(dimer.covariance)(t=t, D_A=[1, 2, 3]).shape == (5, 3, 2, 2)
    assert to_function(dimer.velocity)(t=t).shape == (5, 3, 2)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"t": [1, -1]}, "t >= 0"),
        ({"t": np.nan}, "finite"),
        ({"t": 1, "D_A": [1, 0]}, "D_A > 0"),
        ({"t": 1, "x_A0": -1}, "x_A0 - x_B0 >= 0"),
        ({"t": 1, "DA": 1}, "Did you mean D_A"),
        ({"t": 1, "F_A": 2}, "F_w < 0"),
        ({"t": [1, 2], "D_A": [1, 2, 3]}, "shape"),
        ({}, "needs a value for t"),
    ],
)
def test_values_that_a_formula_does_not_cover_are_refused(values, cause):
    with pytest.raises(InputError, match=cause):
        to_function(Dimer().result("A14"))(**values)


def test_a_sign_that_the_derivation_relied_on_is_enforced():
    g = Symbol("g", positive=True)
    velocity = to_function(Problem(["x", "y"], [[2, 1], [1, 1]], "y > 0", [0, -g]).velocity)
    assert list(velocity(g=3)) == [3, 0]
    with pytest.raises(InputError, match="g > 0"):
        velocity(g=-3)


def test_a_curve_may_have_t_for_its_parameter():
    result = v_B([1, 2], ["cos(t)", "sin(t)"], "t")
    assert to_function(result)(t=-1) == pytest.approx(np.sin(2) / 2)
    assert evaluate(pickle.loads(pickle.dumps(result)), t=-1) == pytest.approx(np.sin(2) / 2)
