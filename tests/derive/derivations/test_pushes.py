import numpy as np
import pytest
from scipy.integrate import quad
from sympy import Matrix, Rational, Symbol, ones, symbols

from derive import Dimer, InputError, Problem, single_file
from numerics import evaluate, to_function


def floats(result, **values):
    return np.array(evaluate(result, **values), dtype=float)


def orthant(pushes, drift, **keywords):
    x = symbols(f"x:{len(drift)}")
    return Problem(x, 1, [x_i > 0 for x_i in x], drift, push=pushes, **keywords)


def test_the_dimer_moves_only_with_the_conormal_push():
    dimer = Dimer(D_A=2, D_B=1, F_A=-1, F_B=1)
    assert float(evaluate(dimer.cm_velocity)) == pytest.approx(1 / 3)
    assert evaluate(dimer.with_push("normal").cm_velocity) == 0


def test_the_papers_equations_need_its_push():
    with pytest.raises(InputError, match="conormal push"):
        Dimer().with_push("normal").result("A14")


def test_the_wall_drift_is_the_part_of_the_push_along_the_wall(example):
    assert example("pushed_floor").wall_drift.expr == Matrix([Symbol("p") / 2, 0])
    disk = Problem(["x", "y"], 2, "x^2 + y^2 < 1", push=[["-x - y", "x - y"]], tangent=["-y", "x"])
    assert float(evaluate(disk.v_B, x=0.6, y=0.8)) == pytest.approx(2)


def test_the_pushed_floor_has_its_reference_values(example):
    floor = example("pushed_floor")
    np.testing.assert_allclose(floats(floor.mean, t=2), [-1.170856102, 0.34171220404], rtol=1e-9)
    expected = [[10.514567164, 0.35512485438], [0.35512485438, 0.12123192736]]
    np.testing.assert_allclose(floats(floor.covariance, t=2), expected, rtol=2e-9)
    np.testing.assert_allclose(floats(floor.effective_diffusion), [[2.725, 0], [0, 0]])


@pytest.mark.parametrize("F_A", [-1, 0.6, 2])
def test_long_times_are_the_limits_of_the_moments_for_any_push(F_A):
    dimer, late = Dimer(F_A=F_A).with_push([[3, 1]]), 10**24
    np.testing.assert_allclose(floats(dimer.mean, t=late) / late, floats(dimer.velocity), 1e-10)
    spreading = floats(dimer.covariance, t=late) / (2 * late)
    np.testing.assert_allclose(spreading, floats(dimer.effective_diffusion), 1e-10, 1e-20)


def test_ranked_particles_have_exponential_gaps():
    file = single_file([1.5, 1, 0.5], [0, 0, 1]).with_push("normal")
    assert file.velocity.expr == ones(3, 1) / 3
    assert list(file.gap_rates.expr) == [Rational(4, 15), Rational(8, 9)]
    assert float(evaluate(file.steady_density, x_1=0, x_2=0, x_3=0)) == pytest.approx(
        3**0.5 * 8 / 9 * 4 / 15
    )


def test_without_skew_symmetry_there_is_a_velocity_but_no_rates(example):
    tandem = example("tandem")
    assert "not skew-symmetric" in tandem.velocity.notes[0]
    for name in ("gap_rates", "steady_density"):
        with pytest.raises(InputError, match=r"skew-symmetry.*not exponential"):
            tandem.result(name)


def test_skew_symmetry_that_rests_on_a_value_is_a_condition():
    problem = orthant([[1, "p"], [-0.5, 1]], [-1, -1], parameters={"p": 0.5})
    assert not all(c.subs(Symbol("p"), 0.4) for c in problem.gap_rates.conditions)
    assert "gap_rates" not in problem.with_values({"p": 0.4}).results


@pytest.mark.parametrize("drift", [[1, 2, -2, -1], [-1, 0, 2, 1], [-1, 1, 0, 3], [-1, 1, 0, -1]])
def test_a_files_sums_agree_with_the_general_inverse(drift):
    file = single_file([1, 2, 3, 5], drift).with_push("normal")
    spelled_out = file.with_push([list(wall.normal) for wall in file.boundary])
    for name in ("velocity", "effective_diffusion"):
        np.testing.assert_allclose(floats(file.result(name)), floats(spelled_out.result(name)))


@pytest.mark.parametrize(
    ("pushes", "drift"),
    [
        ([[1, 2], [2, 1]], [-1, -1]),  # A path slides out along either wall, by chance.
        ([[1, 0, 3], [3, 1, 0], [0, 3, 1]], [-1, -1, -1]),  # One solution, but paths spiral out.
    ],
)
def test_pushes_that_select_no_motion_give_no_velocity(pushes, drift):
    with pytest.raises(InputError, match="select one motion"):
        orthant(pushes, drift).result("velocity")


def test_the_same_pushes_have_a_velocity_where_only_one_wall_can_be_left_along():
    assert list(orthant([[1, 2], [2, 1]], [-3, -1]).velocity.expr) == [0, 5]


def test_a_function_refuses_pushes_that_lean_too_far():
    velocity = to_function(orthant([[1, "p"], ["p", 1]], [-1, -1], parameters={"p": 0.5}).velocity)
    with pytest.raises(InputError, match="needs"):
        velocity(p=2)


def test_without_walls_the_motion_is_free():
    free = Problem(["x", "y"], [[2, 1], [1, 1]], [], [1, -1], start=[0, 3])
    assert set(free.results) == {"mean", "covariance", "density", "velocity", "effective_diffusion"}
    np.testing.assert_allclose(floats(free.mean, t=2), [2, 1])
    np.testing.assert_allclose(floats(free.covariance, t=2), [[8, 4], [4, 4]])
    density = to_function(free.density)
    marginal = quad(lambda x: density(t=2, x=x, y=1), -40, 40)[0]
    assert marginal == pytest.approx(1 / np.sqrt(8 * np.pi))
