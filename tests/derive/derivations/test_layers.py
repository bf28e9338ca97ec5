import numpy as np
import pytest
from scipy.integrate import quad
from scipy.linalg import eigvals
from sympy import Integral, Matrix, Rational, Symbol, factor, lambdify, symbols

from derive import InputError, Problem
from numerics import evaluate

TILTED = [[2, 0.6], [0.6, 0.5]]


def floats(result, **values):
    return np.array(evaluate(result, 10, **values), dtype=float)


def layer(walls, drift, diffusion=TILTED, **keywords):
    return Problem(["x", "y"], diffusion, walls, drift, **keywords)


def by_collocation(problem, lower, upper, n=70):
    """v and D_eff along x, from the leading eigenvalue of the generator on waves exp(ikx) f(y)."""
    problem, y = problem.numeric(), Symbol("y")
    nodes = np.cos(np.pi * np.arange(n + 1) / n)
    signs = (-1.0) ** np.arange(n + 1) * np.r_[2, np.ones(n - 1), 2]
    d = np.outer(signs, 1 / signs) / (nodes[:, None] - nodes + np.eye(n + 1))
    d = (d - np.diag(d.sum(axis=1))) * 2 / (lower - upper)
    points, one = lower + (upper - lower) * (1 - nodes) / 2, np.eye(n + 1)
    (xx, xy, _, yy), (b_x, b_y) = (
        [lambdify(y, f)(points) * one for f in field]
        for field in (problem.diffusion, problem.drift)
    )
    pushes = [problem.push_direction(wall) for wall in problem.boundary]

    def growth(k):
        A = b_x * k + b_y @ d + k * (xx * k + xy @ d) + d @ (xy * k + yy @ d)
        B = one.copy()
        for row, r, end in zip((0, n), (pushes[0], pushes[-1]), (lower, upper), strict=True):
            A[row], B[row] = float((r[0] / r[1]).subs(y, end)) * k * one[row] + d[row], 0
        values = eigvals(A, B)
        return values[np.argmin(np.abs(values))]

    small, large = growth(0.01j), growth(0.02j)
    return (8 * small.imag - large.imag) / 0.06, -(16 * small.real - large.real) / 0.0012


LAYERS = {
    "sedimentation in a shear": ("0 < y < 2", ["y", -1], {}, 2, True),
    "oblique pushes": ("0 < y < 1", [0, 1], {"push": [[1, 1], [0.5, -2]]}, 1, True),
    "the same without drift": ("0 < y < 1", [0, 0], {"push": [[1, 1], [0.5, -2]]}, 1, True),
    "a wave of flow": ("0 < y < 2", ["sin(2*y)", -1], {"push": "normal"}, 2, True),
    "a porous channel": ("0 < y < 1", ["cosh(2*y)", 0], {}, 1, True),
    "a flow that decays": ("y > 0", ["exp(-y)", -2], {"push": [[-1, 1]]}, 8, True),
    "a trap in a shear": ("y > 0", ["y^2", "1 - 2*y"], {"push": [[1, 2]]}, 5, False),
    "a barrier": ("0 < y < 1", ["y", "2*y - 1/2"], {}, 1, False),
    "a double well": ("y > 0", [0, "y - y^3"], {}, 3.2, False),
    "a screened wall": ("y > 0", [1, "2*exp(-y) - 1"], {"push": [[1, 1]]}, 18, False),
    "a graded tensor": (
        "0 < y < 1",
        ["y", -1],
        {"diffusion": [[2, "y/2"], ["y/2", "1 + y"]]},
        1,
        True,
    ),
    "a tensor that thins": (
        "0 < y < 1",
        ["y", 2],
        {"diffusion": [[2, "y/2"], ["y/2", "3 - 2*y"]]},
        1,
        True,
    ),
    "a logarithmic flow": ("0 < y < 1", ["log(1 + 9*y/10)^2", 0], {}, 1, True),
    "no potential in closed form": ("0 < y < 1", ["y", "-exp(sin(y))"], {}, 1, False),
}


@pytest.mark.parametrize("name", LAYERS)
def test_transport_is_that_of_the_leading_eigenvalue(name):
    walls, drift, keywords, upper, is_closed = LAYERS[name]
    problem = layer(walls, drift, **keywords)
    v, D = by_collocation(problem, 0, upper)
    np.testing.assert_allclose(floats(problem.velocity), [v, 0], atol=1e-6)
    np.testing.assert_allclose(floats(problem.effective_diffusion), [[D, 0], [0, 0]], atol=1e-5)
    assert problem.effective_diffusion.expr.has(Integral) != is_closed


@pytest.mark.parametrize(
    ("name", "push", "velocity", "diffusion"),
    [
        ("ring", "conormal", 1 / 15, 1 / 6),
        ("spring", "conormal", 0.129711554835, 0.210340728264),
        ("spring", "mobility", 0, 1 / 4),
        ("channel_flow", "conormal", 2, 0.972380952381),
        ("hindered", "conormal", 0, 0.64873402837958),
    ],
)
def test_the_examples_have_their_reference_values(example, name, push, velocity, diffusion):
    problem = example(name).with_push(push)
    assert float(evaluate(problem.velocity)[0]) == pytest.approx(velocity, abs=1e-12)
    assert float(evaluate(problem.effective_diffusion)[0][0]) == pytest.approx(diffusion, abs=1e-12)


def test_taylor_dispersion_reads_as_in_the_books(example):
    D_1, D_12, D_2, U, h = symbols("D_1 D_12 D_2 U h")
    expected = D_1 - D_12**2 / D_2 + 2 * U**2 * h**2 / (105 * D_2)
    assert example("channel_flow").effective_diffusion.expr == Matrix([[expected, 0], [0, 0]])


def test_a_dimer_on_a_ring_moves_like_a_bound_one(example):
    D_A, D_B, F_A, F_B = symbols("D_A D_B F_A F_B")
    assert set(example("ring").velocity.expr) == {(D_A * F_B + D_B * F_A) / (D_A + D_B)}


@pytest.mark.parametrize("values", [{}, {"F_A": 0.6}, {"F_A": 3}])
def test_the_density_has_mass_one_per_unit_distance(example, values):
    nodes, weights = np.polynomial.legendre.leggauss(16)
    density = example("ring").steady_density
    heights = [float(evaluate(density, x_A=1 + x, x_B=0, **values)) for x in nodes]
    assert weights @ heights / np.sqrt(2) == pytest.approx(1)
    assert evaluate(density, x_A=3, x_B=0, **values) == 0


def test_a_slab_has_a_case_for_no_drift_across():
    problem = layer("0 < y < 1", ["y^2", "-g"], parameters={"g": 1})
    level = layer("0 < y < 1", ["y^2", 0])
    for name in ("velocity", "effective_diffusion"):
        for g in (0, "1e-20"):
            np.testing.assert_allclose(
                floats(problem.result(name), g=g), floats(level.result(name))
            )


def test_results_turn_with_a_layer_in_three_dimensions():
    D, X = Matrix([[2, 1, 0], [1, 3, 1], [0, 1, 1]]), Matrix(symbols("x y z"))
    R = Matrix([[1, 2, 2], [2, 1, -2], [-2, 2, -1]]) / 3

    def problem(R):
        w, pushes = (R.T * X)[2], [R * Matrix([1, 0, 1]), R * Matrix([0, 1, -1])]
        drift = R * Matrix([w, w**2, -1])
        return Problem(X, R * D * R.T, [3 * w > 0, w < 2], drift, push=pushes)

    plain, turned, Q = problem(R**0), problem(R), np.array(R, dtype=float)
    np.testing.assert_allclose(floats(turned.velocity), Q @ floats(plain.velocity), atol=1e-9)
    expected = Q @ floats(plain.effective_diffusion) @ Q.T
    np.testing.assert_allclose(floats(turned.effective_diffusion), expected, atol=1e-9)


def test_a_tensor_that_vanishes_at_the_wall_keeps_the_boltzmann_density(example):
    assert str(example("hindered").steady_density.expr) == "exp(-z)"


def test_a_power_law_states_how_fast_it_must_fall():
    problem, c = layer("y > 1", [0, "-c/y"], [[2, 1], [1, 1]]), Symbol("c")
    assert factor(problem.velocity.expr[0] - (c - 1)) == 0
    for name, least in (("steady_density", 1), ("effective_diffusion", 3)):
        assert name in problem.with_values({"c": least + Rational(1, 10)}).results
        assert name not in problem.with_values({"c": least}).results
        conditions = [x for x in problem.result(name).conditions if x.has(c)]
        assert not all(x.subs(c, least) for x in conditions)


@pytest.mark.parametrize(
    ("problem", "name", "cause"),
    [
        (layer("y > 0", [0, "y"]), "steady_density", "there is none"),
        (layer("y > 0", ["y", 0]), "velocity", "there is none"),
        (layer("y > 0", [0, "-exp(-y)"]), "velocity", "there is none"),
        (layer("y > 0", [0, "-1/y - 1"]), "steady_density", "there is none"),
        (layer("y > 0", [0, "-k*y"], parameters={"k": 0}), "steady_density", "there is none"),
        (layer("y > 0", [0, "max(1 - y, 0)"]), "steady_density", "there is none"),
        (layer("y > 0", [0, 1]), "steady_density", "no steady state"),
        (layer("y > 0", ["exp(3*y)", -1]), "velocity", "finite"),
        (layer("y > 0", ["exp(3*y/2)", -1]), "effective_diffusion", "fast enough"),
        (layer("0 < y < 2", [0, "1/(y - 1)"]), "velocity", "between the walls"),
        (layer("0 < y < 2", [0, "-x"]), "velocity", "nothing changes"),
    ],
)
def test_a_layer_says_what_it_lacks(problem, name, cause):
    assert name not in problem.results
    with pytest.raises(InputError, match=cause):
        problem.result(name)


def test_a_trap_that_is_switched_off_leaves_gravity():
    problem = layer("y > 0", [0, "-k*y - 1"], parameters={"k": 0})
    assert float(evaluate(problem.steady_density, y=0)) == pytest.approx(2)
    assert float(evaluate(problem.velocity)[0]) == pytest.approx(1.2)


def test_a_users_symbol_is_not_captured_by_an_integral():
    problem = layer("0 < y < 1", [0, "-z*y^3"], parameters={"z": 2})
    expected = layer("0 < y < 1", [0, "-2*y^3"]).velocity.expr[0].evalf()
    assert problem.velocity.expr[0].subs(Symbol("z"), 2).evalf() == pytest.approx(expected)


def test_a_potential_that_hides_the_wall_moves_a_dimer_as_the_mobility_push_does():
    def dimer(force, **keywords):
        x, D, mobility = ["a", "b"], [0.5, 0.25], [0.5, 1]
        drift = [f"({force} - 2)/2", f"1 - ({force})"]
        return Problem(x, D, "a > b", drift, mobility=mobility, **keywords)

    soft, hard = dimer("1/(a - b)^7"), dimer("0", push="mobility")
    for name in ("velocity", "effective_diffusion"):
        assert soft.result(name).expr == hard.result(name).expr != dimer("0").result(name).expr


def test_a_force_with_a_kink_has_a_continuous_density():
    problem = layer("y > 0", [0, "3*max(1 - y, 0) - 1"])
    weight = lambda y: np.exp(-3 * max(1 - y, 0) ** 2 - 2 * y)  # noqa: E731
    total = quad(weight, 0, 1)[0] + quad(weight, 1, np.inf)[0]
    for y in (0.5, 2):
        assert float(evaluate(problem.steady_density, y=y)) == pytest.approx(weight(y) / total)


def test_a_singular_force_that_is_switched_off_leaves_the_wall_to_push():
    problem = layer("y > 0", [0, "a/y - 1"], parameters={"a": 0})
    assert float(evaluate(problem.velocity)[0]) == pytest.approx(1.2)
    assert evaluate(problem.velocity, a=1) == [0, 0]
