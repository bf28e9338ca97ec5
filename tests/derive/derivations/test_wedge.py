import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import isotonic_regression, nnls
from sympy import Matrix, Rational, factor, ones, pi, symbols

from derive import Dimer, InputError, Problem, single_file
from numerics import evaluate, to_function


def floats(result):
    return np.array(result.expr, dtype=float)


def test_a_symbolic_file_moves_at_the_mean_drift_weighted_by_friction():
    D, F = symbols("D_1:4"), symbols("F_1:4")
    file, friction = single_file(D, F), sum(1 / D_i for D_i in D)
    speed = sum(F_i / D_i for F_i, D_i in zip(F, D, strict=True)) / friction
    assert file.velocity.formula.value.count_ops() == 0
    assert (file.velocity.expr - speed * ones(3, 1)).applyfunc(factor).is_zero_matrix
    assert (file.effective_diffusion.expr - ones(3, 3) / friction).applyfunc(factor).is_zero_matrix
    assert {rate > 0 for rate in file.gap_rates.expr} <= set(file.velocity.conditions)


@settings(max_examples=25)
@given(st.lists(st.tuples(st.integers(1, 5), st.integers(-4, 4)), min_size=2, max_size=7))
def test_clusters_move_as_the_isotonic_regression_of_the_drifts(particles):
    D, F = np.transpose(particles)
    expected = isotonic_regression(F, weights=1 / D, increasing=False).x
    np.testing.assert_allclose(floats(single_file(D, F).velocity).ravel(), expected, atol=1e-12)


@pytest.mark.parametrize("seed", range(8))
def test_in_any_wedge_the_velocity_is_the_nearest_one_that_the_walls_allow(seed):
    rng = np.random.default_rng(seed)
    root, b = rng.integers(-3, 4, (4, 4)), rng.integers(-3, 4, 4)
    D, N = (
        root @ root.T + np.eye(4, dtype=int),
        np.triu(rng.integers(-3, 4, (4, 3)), 1) + np.eye(4, 3, dtype=int),
    )
    x = Matrix(symbols("x:4"))
    problem = Problem(x, D, [Matrix(n).dot(x) > 0 for n in N.T], b)
    C = np.linalg.cholesky(D)
    rates = nnls(C.T @ N, -np.linalg.solve(C, b))[0]
    np.testing.assert_allclose(floats(problem.gap_rates).ravel(), rates, atol=1e-10)
    np.testing.assert_allclose(floats(problem.velocity).ravel(), b + D @ N @ rates, atol=1e-10)


def test_a_file_that_splits_says_which_gap_opens():
    file = single_file([1, 1, 1, 1], [1, 2, -2, -1])
    assert list(file.velocity.expr) == [Rational(3, 2)] * 2 + [Rational(-3, 2)] * 2
    assert file.velocity.notes == ("The gap of x_2 > x_3 opens: it grows at the rate 3.",)
    assert file.effective_diffusion.expr[1, :] == Matrix([[1, 1, 0, 0]]) / 2


def test_values_choose_the_regime_and_a_function_refuses_another():
    file = single_file([1, 1, 1], ["f", 0, 1], parameters={"f": -1})
    assert evaluate(file.velocity) == [0, 0, 0]
    assert evaluate(file.velocity, f=5) == [5, 0.5, 0.5]
    with pytest.raises(InputError, match="needs"):
        to_function(file.velocity)(f=5)


def test_rates_are_those_of_the_gaps_as_written():
    assert Problem("x", 1, "4*x > 0", [-1]).gap_rates.expr[0] == Rational(1, 4)


def test_without_drift_the_distance_spreads_as_a_folded_gaussian():
    assert Problem("x", 1, "x > 0").effective_diffusion.expr[0] == 1 - 2 / pi


def test_several_gaps_without_drift_have_no_effective_diffusion():
    free = single_file([1, 2, 3], [0, 0, 0])
    assert "effective_diffusion" not in free.results
    with pytest.raises(InputError, match="no closed form"):
        free.result("effective_diffusion")


@pytest.mark.parametrize("F_A", [-1, 0.6, 2])
def test_the_long_time_results_are_the_limits_of_those_in_time(F_A):
    dimer, late = Dimer(F_A=F_A), 10**24
    assert float(evaluate(dimer.cm_mean, t=late)) / late == pytest.approx(
        evaluate(dimer.cm_velocity), rel=1e-10
    )
    assert float(evaluate(dimer.cm_variance, t=late)) / (2 * late) == pytest.approx(
        evaluate(dimer.cm_diffusion), rel=1e-10
    )


@pytest.mark.parametrize("name", ["gap_rates", "velocity", "effective_diffusion"])
def test_the_closed_case_of_one_wall_has_a_residual_also_when_the_values_open_it(name):
    residual = Dimer(F_A=2).result(name).steps[-1].residual
    assert len(residual) > 0
    assert residual.applyfunc(factor).is_zero_matrix


def test_a_symbolic_file_that_splits_has_a_sum_for_each_cluster():
    D, F = symbols("D_1:7"), symbols("F_1:7")
    values = dict(zip((*D, *F), [1, 2, 3, 1, 2, 3, 1, 2, 4, -4, -2, 0], strict=True))
    file, numeric = (
        single_file(D, F, parameters=values),
        single_file(D, F, parameters=values).numeric(),
    )
    assert len(set(file.velocity.formula.value)) == 2
    for name in ("gap_rates", "velocity", "effective_diffusion"):
        assert file.result(name).expr.subs(values) == numeric.result(name).expr


def test_the_order_and_the_scale_of_a_files_walls_do_not_matter():
    walls = ["2*c < 2*b - 1", "a > b"]
    shuffled = Problem(["a", "b", "c"], [1, 2, 3], walls, [-1, 0, 2])
    file = single_file([1, 2, 3], [-1, 0, 2])
    assert shuffled.velocity.expr == file.velocity.expr
    assert list(shuffled.gap_rates.expr) == [file.gap_rates.expr[1] / 2, file.gap_rates.expr[0]]


def test_a_wedge_with_too_many_symbols_names_the_limit():
    x = symbols("x:18")
    walls = [x[i] > 2 * x[i + 1] for i in range(17)]
    with pytest.raises(InputError, match="at most 16 symbols"):
        Problem(x, symbols("D:18"), walls, [1] * 18).result("velocity")
