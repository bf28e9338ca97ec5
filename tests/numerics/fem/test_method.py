"""The parts of the method: its orders of convergence, its fields, and its quadrature."""

from dataclasses import replace
from math import pi, sqrt

import numpy as np
import pytest
import sympy as sp
from scipy.linalg import eigh

from derive import InputError, Problem
from derive.model.system import System
from derive.reading.functions import FUNCTIONS
from numerics import solve
from numerics.fem.errors import NotConverged
from numerics.fem.formulas import compile_formula
from numerics.fem.meshing import build_mesh, refine
from numerics.fem.quadrature import integrate
from numerics.fem.reduction import reduce_problem
from numerics.fem.space import Space
from numerics.fem.steady import SteadyStudy, solve_steady
from numerics.fem.stepping import march
from numerics.fem.weak_form import assemble
from numerics.fem.window import steady_window


def first_mesh(problem):
    reduction = reduce_problem(problem)
    window = steady_window(reduction, 5)
    return reduction, window, build_mesh(reduction, window, [])


@pytest.mark.parametrize("degree", [3, 4])
def test_an_average_on_a_curved_domain_converges_with_twice_the_degree(degree):
    # Boltzmann's density exp(−8r²), whose value on the unit circle is known.
    reduction, window, mesh = first_mesh(
        Problem(["x", "y"], 1, "x^2 + y^2 < 1", ["-16*x", "-16*y"])
    )
    misses = []
    for depth in (0, 4):
        space = Space(refine(mesh, np.full(len(mesh.cells), depth)), degree)
        value = SteadyStudy(reduction, []).estimate(window, space).values["wall_density"]
        misses.append(abs(value.item() * (np.e**8 - 1) / 16 - 1))
    assert np.log(misses[0] / misses[1]) / np.log(4) > 2 * degree - 1
    assert misses[1] < {3: 1e-5, 4: 1e-8}[degree]


def test_the_steps_in_time_have_order_eleven():
    reduction, _, mesh = first_mesh(Problem("x", 1, "0 < x < 1", start=[0.3]))
    form = assemble(reduction, Space(mesh, 4))
    rates, modes = eigh(form.A.toarray(), form.M.toarray())
    mode, misses = modes[:, 0] / (form.mass @ modes[:, 0]) + modes[:, 1], []
    for steps in (2, 4):
        *_, last = march(form, form.M @ mode, np.array([5 / rates[1]]), np.array([steps]))
        misses.append(abs(modes[:, 1] @ form.M @ last.state[0] * np.exp(5) - 1))
    assert np.log2(misses[0] / misses[1]) == pytest.approx(11, abs=0.4)
    assert misses[1] < 1e-8


def test_the_density_and_the_current_are_harrisons_in_the_tandem(example):
    solution = solve(example("tandem"), digits=4)
    x, y = sp.symbols("x y")
    r = sp.sqrt(x**2 + y**2)
    P = sp.cos(sp.atan2(y, x) / 2) * sp.exp(-r - x) / sp.sqrt(r) / sp.sqrt(sp.pi / 8)
    exact = sp.lambdify([x, y], [P, -P - P.diff(x) / 2, -P.diff(y) / 2], "math")
    points = [[0.3, 0.4], [0, 1], [2, 0], [1e-6, 2e-6]]
    expected = np.array([exact(*point) for point in points])
    assert solution.density(points) == pytest.approx(expected[:, 0], 2e-3)
    assert solution.current(points[0]) == pytest.approx(expected[0, 1:], abs=2e-3)
    assert solution.density([[[-0.1, 1]], [[1e3, 1]]]).tolist() == [[0], [0]]


def test_a_layers_density_is_per_unit_distance_and_its_current_adds_up_to_the_velocity(example):
    solution = solve(example("dimer"), 0.5)
    distance = np.linspace(0, 8, 4001)
    points = np.outer(distance, [1, -1]) / sqrt(2) + 7
    for t in (None, 0.5):
        assert np.trapezoid(solution.density(points, t), distance) == pytest.approx(1, 1e-4)
    assert np.trapezoid(solution.current(points).T, distance) == pytest.approx([1 / 15] * 2, 1e-3)
    with pytest.raises(InputError, match=r"solved for: 0\.5"):
        solution.density(points, 1)
    with pytest.raises(InputError, match="2 coordinates"):
        solution.density([1, 2, 3])


def test_a_period_that_the_problem_lacks_is_refused(example):
    fields = {x: getattr(example("rough_floor").numeric(), x) for x in System.__dataclass_fields__}
    with pytest.raises(InputError, match="not repeat"):
        solve_steady(replace(System(**fields), period=sp.ImmutableMatrix([0.9, 0])), [], 3)


def test_quadrature_takes_curved_walls_singular_corners_and_no_divergent_integral(example):
    cavity, tandem = example("cavity"), example("tandem")
    x, y = tandem.coordinates
    r = sp.sqrt(x**2 + y**2)
    harrison = sp.cos(sp.atan2(y, x) / 2) * sp.exp(-r - x) / sp.sqrt(r)
    for (value, error), exact in (
        (integrate(cavity, x**2), pi / 4),
        (integrate(cavity, x**2, wall=0), pi),
        (integrate(tandem, harrison), sqrt(pi / 8)),
    ):
        assert abs(value - exact) <= error <= 1e-5 * exact
    with pytest.raises(NotConverged, match="grows"):
        integrate(example("hindered"), sp.S.One)


def test_each_function_of_the_reader_is_evaluated_as_sympy_does():
    x, tried = sp.Symbol("x"), set()
    functions = {k: f for k, f in FUNCTIONS.items() if k not in ("Piecewise", "Matrix", "Eq", "Ne")}
    for name, function in functions.items():
        for arguments in ((x,), (2, x), (x + 1,)):
            try:
                formula = function(*arguments)
            except (TypeError, ValueError):
                continue
            if isinstance(formula, sp.Expr):
                exact = complex(formula.xreplace({x: sp.Rational(3, 10)}))
                if not exact.imag:
                    value = compile_formula(formula, [x])(np.array([[0.3]]))
                    assert value == pytest.approx(exact.real, 1e-12), name
                    tried.add(name)
    assert tried == set(functions)
