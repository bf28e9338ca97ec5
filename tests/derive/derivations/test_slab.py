import mpmath
import numpy as np
import pytest
from sympy import Piecewise, Rational, S, Sum, Symbol

from derive import Problem
from derive.derivations.half_space.half_line import F_w, alpha, w_0
from derive.derivations.slab import interval
from derive.derivations.slab.series import h
from derive.symbols import t
from numerics import check, evaluate
from numerics.evaluation.precise import number

TILTED = [[1, 0.4], [0.4, 0.5]]


def slab(drift=-1, start=0.25, walls="0 < y < 1", **more):
    return Problem(["x", "y"], TILTED, walls, [0.3, drift], start=[0, start], **more)


def floats(result, **values):
    return np.array(evaluate(result, **values), float)


def test_the_ring_has_its_independently_computed_moments(example):
    expected = {
        "mean": [0.2346991986354, -0.3173495993177],
        "covariance": [[0.26657786396101, 0.11671106801949], [0.11671106801949, 0.19164446599025]],
        "local_time": [0.26296563022697, 0.014029537885758],
        "wall_density": [2.5065334438574, 0.094401199544943],
    }
    for name, value in expected.items():
        assert floats(example("ring").result(name), t=0.5) == pytest.approx(np.array(value), 3e-13)


@pytest.mark.parametrize("force", [0, Rational(-7, 10), 9])
@pytest.mark.parametrize("kernels", ["wall_densities", "local_times", "integrated_local_times"])
def test_the_images_and_the_modes_add_up_to_the_same(kernels, force):
    point = {F_w: S(force), h: S(2), w_0: Rational(1, 3), alpha: Rational(4, 5), t: S.One}
    for cases in getattr(interval, kernels)().formulas.values():
        images, modes = (number(x, point, 40) for x, _ in cases.args[2 * (force != 0) :][:2])
        assert abs(images - modes) < 1e-39 * abs(modes)


@pytest.mark.parametrize(("drift", "time"), [(-1, 1e-4), (0, 1e-4), (-1e4, 2e-5), (-1e4, 50)])
def test_before_the_second_wall_is_felt_the_first_is_a_half_space(drift, time):
    both, one = slab(drift), slab(drift, walls="y > 0")
    for name in ("wall_density", "local_time"):
        ratio = evaluate(both.result(name), 30, t=time)[0] / evaluate(one.result(name), 30, t=time)
        assert mpmath.almosteq(ratio, 1, 1e-14)
    assert floats(both.covariance, t=time) == pytest.approx(floats(one.covariance, t=time), 1e-14)


@pytest.mark.parametrize("time", [0.01, 3])
def test_a_vanishing_drift_approaches_none(time):
    weak, none = (floats(slab(drift).covariance, t=time) for drift in (1e-20, 0))
    assert weak == pytest.approx(none, rel=1e-14)


def test_the_start_may_lie_on_a_wall():
    on_wall = slab(start=1)
    assert floats(on_wall.wall_density, t=0).tolist() == [0, np.inf]
    near = floats(slab(start="1 - 1e-20").local_time, t=0.1)
    assert floats(on_wall.local_time, t=0.1) == pytest.approx(near, rel=1e-14)


def test_any_pushes_meet_the_backward_equation_and_reach_the_layers_transport():
    pushed = slab(push=[[-0.5, 1], "normal"])
    for name in ("mean", "covariance"):
        assert check(name, pushed.result(name).expr, problem=pushed, via="equations")
    growth = floats(pushed.covariance, t=21) - floats(pushed.covariance, t=20)
    assert growth / 2 == pytest.approx(floats(pushed.effective_diffusion), abs=1e-12)


@pytest.mark.parametrize("name", ["wall_density", "local_time", "mean", "covariance"])
def test_the_certificate_rejects_a_slip_in_either_series(name):
    problem = slab()
    right = problem.result(name).expr
    assert check(name, right, problem=problem, via="equations")
    for first in (0, 1):
        sums = {x: x * Rational(1001, 1000) for x in right.atoms(Sum) if x.limits[0][1] == first}
        found = check(name, right.xreplace(sums), problem=problem, via="equations")
        assert found.verdict == "different"


def test_the_certificate_visits_the_case_without_drift():
    problem, g = slab("-g"), Symbol("g")
    wrong = problem.mean.expr * Piecewise((1, g**2 > 0), (2, True))
    assert check("mean", wrong, problem=problem, via="equations").verdict == "different"
