import numpy as np
import pytest
from scipy.integrate import quad
from sympy import Rational, symbols

from derive import Dimer, InputError, Problem
from numerics import evaluate, to_function

t, x_A, x_B = symbols("t x_A x_B")
REGIMES = [{}, {"F_A": 0.7, "F_B": -0.2}, {"F_A": 0.6}, {"x_A0": -0.5}]


def integrated(problem, time, reach):
    """The points of a Gauss-Legendre grid over the half-space, and the probability of each."""
    normal = np.array(problem.normals, dtype=float).ravel()
    axes = np.linalg.qr(np.column_stack([normal, np.eye(len(normal))]))[0]
    axes[:, 0] = normal / np.linalg.norm(normal)
    centre = to_function(problem.mean)(t=time)
    level = float(problem.levels[0].subs(dict(zip(problem.coordinates, centre, strict=True))))
    foot = centre - normal * level / (normal @ normal)
    nodes, weights = np.polynomial.legendre.leggauss(90)
    grid = np.meshgrid((nodes + 1) / 2, *[nodes] * (len(normal) - 1), indexing="ij")
    weight = np.prod(np.meshgrid(*[weights * reach] * len(normal)), axis=0).ravel() / 2
    X = foot + reach * np.reshape(grid, (len(normal), -1)).T @ axes.T
    where = dict(zip(map(str, problem.coordinates), X.T, strict=True))
    return X, weight * to_function(problem.density)(t=time, **where)


def assert_moments_follow_from_the_density(problem, time, reach):
    X, p = integrated(problem, time, reach)
    mean = p @ X
    assert p.sum() == pytest.approx(1, abs=1e-9)
    np.testing.assert_allclose(mean, to_function(problem.mean)(t=time), atol=1e-8)
    covariance = (X - mean).T * p @ (X - mean)
    np.testing.assert_allclose(covariance, to_function(problem.covariance)(t=time), atol=1e-7)


@pytest.mark.parametrize("values", REGIMES)
def test_the_dimers_density_has_mass_one_and_the_derived_moments(values):
    assert_moments_follow_from_the_density(Dimer(**values), 1.0, reach=9)


def test_so_has_the_density_in_three_dimensions(example):
    assert_moments_follow_from_the_density(example("oblique_plane"), 0.5, reach=11)


def test_so_has_the_density_on_a_line():
    assert_moments_follow_from_the_density(
        Problem("x", 0.5, "2*x < 3", [1], start=[1]), 1.0, reach=9
    )


@pytest.mark.parametrize("values", REGIMES)
def test_the_density_obeys_the_equation_and_the_wall_condition_as_the_paper_has_them(values):
    dimer = Dimer(**values)
    P = dimer.density.expr.xreplace(dimer.parameters)
    D_A, D_B, F_A, F_B = (dimer.parameters[x] for x in symbols("D_A D_B F_A F_B"))
    J_A, J_B = F_A * P - D_A * P.diff(x_A), F_B * P - D_B * P.diff(x_B)
    inside = {x_A: Rational(1, 3), x_B: Rational(-1, 7), t: Rational(2, 3)}
    assert abs(P.diff(t).evalf(subs=inside)) > 1e-3
    assert abs((P.diff(t) + J_A.diff(x_A) + J_B.diff(x_B)).evalf(30, subs=inside, maxn=40)) < 1e-25
    assert abs((J_A - J_B).evalf(30, subs=inside | {x_A: inside[x_B]}, maxn=40)) < 1e-25


def test_results_are_in_plain_symbols_without_shorthands():
    dimer = Dimer()
    own = {*dimer.symbols, *dimer.coordinates, t, *symbols("s l")}
    for name in set(dimer.results) - {"cm_velocity_two_temperatures"}:
        assert dimer.result(name).expr.free_symbols <= own


def test_a_users_symbols_may_have_the_names_of_our_shorthands():
    names = {"alpha": 2, "F_w": 0.6, "w_0": 0.5, "L": -1.5, "c": 1}
    D = [["alpha", "F_w"], ["F_w", "w_0"]]
    clashing = Problem(["u", "w"], D, "w > 0", [0, "L"], start=[0, "c"], parameters=names)
    assert float(evaluate(clashing.mean, t=2)[0]) == pytest.approx(2.81005464484621535, rel=1e-14)
    assert "kappa = w_0" in str(clashing.wall_density)


@pytest.mark.parametrize(
    ("problem", "name", "cause"),
    [
        (Problem(["x", "y"], 1, "x^2 + y^2 < 1"), "velocity", "flat walls"),
        (Problem(["x", "y"], 1, "y > 0", [0, "-y"], start=[0, 1]), "mean", "depend on position"),
        (Problem(["x", "y"], 1, "y > 0"), "mean", "a start"),
        (Problem(["x", "y"], 1, "0 < y < 1"), "gap_rates", "parallel walls"),
        (Problem(["x", "y"], 1, "y > 0"), "cm_mean", "the dimer"),
        (Problem(["x", "y"], 1, "y > 0"), "A14", "the dimer"),
    ],
)
def test_a_missing_result_says_why_and_what_there_is(problem, name, cause):
    with pytest.raises(InputError, match=f"{cause}.*It has reflection, wall_drift"):
        problem.result(name)
    assert not hasattr(problem, name)


@pytest.mark.parametrize("values", REGIMES[:3:2])
def test_an_oblique_push_has_a_density_with_the_derived_moments(values):
    assert_moments_follow_from_the_density(Dimer(**values).with_push([[1, 0.2]]), 1.0, reach=12)


def test_the_dimer_survives_with_its_reference_probability():
    assert float(evaluate(Dimer().survival, t=1)) == pytest.approx(0.1695732694, abs=1e-10)


@pytest.mark.parametrize("values", REGIMES)
def test_the_local_time_has_mass_one_with_the_survivors_and_the_derived_mean(values):
    dimer = Dimer(**values)
    density = to_function(dimer.local_time_density)
    mass, mean = (quad(lambda x, n=n: x**n * density(t=1, l=x), 0, 20)[0] for n in (0, 1))
    assert mass + float(evaluate(dimer.survival, t=1)) == pytest.approx(1, abs=1e-10)
    assert mean == pytest.approx(float(evaluate(dimer.local_time, t=1)), abs=1e-10)


def test_the_local_time_gives_way_to_a_users_l():
    problem = Problem("x", "l", "x > 0", start=[0], parameters={"l": 1})
    density = to_function(problem.local_time_density)
    assert quad(lambda x: np.exp(-x) * density(t=1, ell=x), 0, 20)[0] == pytest.approx(0.4275835762)
    assert "ell" in problem.local_time_density.notes[0]
