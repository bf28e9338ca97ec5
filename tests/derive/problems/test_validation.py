from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from derive import InputError, Problem
from derive.model.validation.feasibility import can_be_positive


def floor(**changes):
    return Problem(**{"coordinates": ["x", "y"], "diffusion": 1, "walls": "y > 0"} | changes)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"diffusion": [[1, 0.2], [0.3, 1]]}, "not symmetric: row 1, column 2 is 0.2.*is 0.3"),
        ({"diffusion": [[1, 2], [2, 1]]}, r"not positive definite \(eigenvalues 3, -1\)"),
        ({"diffusion": [[1, 1], [1, 1]]}, "not positive definite"),
        ({"diffusion": [[1, "a"], ["a", 1]], "parameters": {"a": 2}}, "definite.*Now a = 2"),
        ({"diffusion": [["a", "2*a"], ["2*a", -1]]}, "diagonal entry -1"),
        ({"diffusion": [1, 0]}, "diagonal entry 0"),
        ({"diffusion": [1, "-1e-400"]}, "diagonal entry -1.0+e-400"),
        ({"diffusion": [1, float("nan")]}, "diffusion must be a finite real number, not nan"),
        ({"diffusion": [1, 1j]}, "diffusion must be a finite real"),
        ({"diffusion": [1, "1 - x^2"]}, "diffusion is not positive definite at x = "),
        ({"diffusion": [[1, "y"], ["y", 1]]}, "diffusion is not positive definite at x = "),
        ({"mobility": [1, -1]}, "mobility is not positive definite"),
        ({"diffusion": [1, 2, 3]}, "diffusion .* 3 entries, but there are 2"),
        ({"diffusion": [[1, 0], [0]]}, "2 rows of 2 entries"),
        ({"drift": [1]}, "drift .* 1 entries"),
        ({"drift": [0, "1/a"], "parameters": {"a": 0}}, "drift: 1/a is not a finite.*Now a = 0"),
        ({"drift": [0, "sqrt(a)"], "parameters": {"a": -1}}, "drift: .* not a finite real"),
        ({"drift": [0, "9^a"], "parameters": {"a": 1e12}}, "drift: .*limit"),
        ({"drift": [0, "t"]}, "t is kept for time"),
        ({"coordinates": ["s", "y"]}, "s is kept for the Laplace variable"),
        ({"coordinates": ["y", "y"]}, "both named y"),
        ({"coordinates": [1, "y"]}, "coordinates must be names"),
        ({"walls": ["x > 1", "x < 0"]}, "x > 1, x < 0 leave no room"),
        ({"walls": ["x > 0", "x < 0"], "start": [0, 0]}, "leave no room"),
        ({"walls": ["x > 0", "y > 0", "x + y < -1e-30"]}, "leave no room"),
        ({"walls": ["x > a", "2*x < 2*a - 1"]}, "leave no room"),
        ({"walls": "0 < x < h", "parameters": {"h": -1}}, "leave no room.*Now h = -1"),
        ({"walls": "4 < x^2 + y^2 < 1"}, "leave no room"),
        ({"walls": ["x^2 + y^2 < 1", "x > 2"]}, "leave no room"),
        ({"walls": "x^2 + y^2 < 0"}, "leave no room"),
        ({"walls": [f"y > -{n}" for n in range(1001)]}, "limit of 1000"),
        ({"coordinates": [f"x_{n}" for n in range(501)]}, "limit of 500"),
        ({"push": "nromal"}, "Did you mean normal"),
        ({"push": "mobility"}, "needs the tensor `mobility`"),
        ({"push": [[1, 1], [1, 1]]}, "2 entries, but there are 1 walls"),
        ({"push": [[1, 0]]}, "does not point inward from the wall y > 0"),
        ({"push": [[1, "p"]], "parameters": {"p": -1}}, "point inward.*Now p = -1"),
        ({"push": [[0, "1 - x^2"]]}, "point inward.*fails at x = "),
        ({"push": [[0, 1]], "walls": "x^2 + y^2 < 1"}, "point inward.*fails at x = "),
        ({"push": [[1, -1], [-1, 1]], "walls": ["x > 0", "y > 0"]}, "not completely-S"),
        ({"push": [[1, -2], [-2, 1]], "walls": ["x > y^4", "y > 0"]}, "inward|completely-S"),
        ({"push": [[1, -2], [-1, 1]], "walls": ["x > sin(y)/9", "y > 0"]}, "completely-S"),
        ({"push": [[1, 0], [0, 1]], "walls": "x > 0 and y > 0"}, "have no order"),
        ({"period": [1, 0], "walls": "y > sin(x)"}, r"not a period of y - sin\(x\), in walls"),
        ({"period": [1, 0], "drift": ["exp(-1e6*x^2)", -1]}, "not a period.*in drift"),
        ({"period": [1, 1]}, "not a period of y"),
        ({"period": [0, 0]}, "other than zero"),
        ({"diffusion": "a", "parameters": {"a": "b", "b": "2*a"}}, "is circular"),
        ({"diffusion": "a", "parameters": {"a": "a + 1"}}, "a = a . 1 is circular"),
        ({"diffusion": "a", "parameters": {"a": "2*b"}}, "b has no value"),
        ({"diffusion": "a", "parameters": {"a": "1/b", "b": 0}}, "a = 1/b must be a finite"),
        ({"diffusion": "a", "parameters": {"a": "x"}}, "no coordinate"),
        ({"walls": "z > 0"}, "z > 0 does not depend on the coordinates"),
        ({"walls": "a*y > -1", "parameters": {"a": 0}}, "does not depend.*Now a = 0"),
        ({"start": [0, -0.5]}, r"start = \[0, -0.5\] is outside the domain: it breaks y > 0"),
        ({"start": [0, "h"], "parameters": {"h": -1}}, "outside.*Now h = -1"),
        ({"start": [-1, 1], "walls": "y > sqrt(x)"}, "outside"),
        ({"start": [0, "x"]}, "must be a point"),
        ({"tangent": [1, 1]}, "not tangent to the wall y > 0"),
        ({"tangent": [1, 0], "walls": "x^2 + y^2 < 1"}, "not tangent"),
        ({"tangent": [1, 0], "walls": "y > sin(x)"}, "not tangent"),
        ({"tangent": [0, 0]}, "zero vector"),
    ],
)
def test_ill_posed_problem_is_refused_with_key_and_value(changes, cause):
    with pytest.raises(InputError, match=cause):
        floor(**changes)


@pytest.mark.parametrize(
    "changes",
    [
        {"diffusion": [[1, -0.5], [-0.5, 1]]},
        {"diffusion": [[1, "1 - 1e-30"], ["1 - 1e-30", 1]]},
        {"diffusion": [["a", "b*(1 + c)"], ["b + b*c", "a"]]},
        {"start": [0, 0]},
        {"walls": []},
        {"diffusion": [1, "y/(1 + y)"]},
        {"walls": "(x - 1e-3)^2 + y^2 < 1e-12"},
        {"walls": "(x - 1000)^2 + (y + 30)^2 < 1"},
        {"walls": "1 < x^2 + y^2 < 1.0001"},
        {"walls": ["y > sin(x)", "y < sin(x) + 0.01"]},
        {"walls": "max(x, y) > 0", "start": [0, 0]},
        {"walls": ["x > 0", "y > 0", "x + y < 1e-30"]},
        {"push": [0.5, 1]},
        {"push": [["-x - 3*y", "3*x - y"]], "walls": "x^2 + y^2 < 1"},
        {"push": [[5, 1], [5, -1]], "walls": "0 < y < 1"},
        {"push": [[1, -0.999], [-1, 1]], "walls": ["x > 0", "y > 0"]},
        {"push": ["Normal", [-9, 1]], "walls": ["x > 0", "y > 0"]},
        {"period": ["a", 0], "walls": "y > abs(sin(pi*x/a))"},
        {"period": ["pi", 0], "walls": "y > sin(x)*cos(x)"},
        {"start": [0.6, 0.8], "walls": "x^2 + y^2 < 1"},
        {"tangent": ["-y", "x"], "walls": "sqrt(x^2 + y^2) < 1"},
        {"tangent": ["1 - x^2", "-x*y"], "walls": "x^2 + y^2 < 1"},
        {"tangent": [1, "cos(x)"], "walls": "y > sin(x)"},
    ],
)
def test_problem_at_the_edge_of_the_rules_is_accepted(changes):
    assert floor(**changes).diffusion.shape == (2, 2)


@given(st.lists(st.integers(-4, 4), min_size=3, max_size=3))
def test_tensor_is_accepted_just_when_its_eigenvalues_are_positive(off_diagonal):
    a, b, c = off_diagonal
    D = np.array([[3, a, b], [a, 4, c], [b, c, 5]])
    try:
        accepted = bool(Problem(["x", "y", "z"], D, "z > 0"))
    except InputError:
        accepted = False
    assert accepted == (np.linalg.eigvalsh(D)[0] > 1e-9)


@pytest.mark.parametrize(
    "tenth", [0.1, "0.1", "1/10", Fraction(1, 10), Decimal("0.1"), np.float64(0.1), sp.Float(0.1)]
)
def test_a_tenth_is_exact_however_it_is_passed(tenth):
    assert floor(diffusion=tenth).diffusion == sp.eye(2) / 10


def test_new_values_are_checked_too():
    with pytest.raises(InputError, match="Now D = -1"):
        floor(diffusion="D").with_values({"D": -1})


def test_value_must_keep_what_was_assumed_of_its_symbol():
    with pytest.raises(InputError, match="g = -1 contradicts"):
        floor(drift=[0, -sp.Symbol("g", positive=True)], parameters={"g": -1})


def test_symbol_without_a_value_is_named_where_a_number_is_needed():
    with pytest.raises(InputError, match="no value for g"):
        floor(drift=[0, "-g"]).numeric()


def test_three_pushes_may_fail_together_although_each_pair_is_sound():
    walls, lean = ["x > 0", "y > 0", "z > 0"], -0.6
    pushes = [[1, lean, lean], [lean, 1, lean], [lean, lean, 1]]
    with pytest.raises(InputError, match="corner of x > 0 and y > 0 and z > 0"):
        Problem(["x", "y", "z"], 1, walls, push=pushes)


@given(st.lists(st.lists(st.integers(-3, 3), min_size=3, max_size=3), min_size=2, max_size=5))
def test_the_simplex_method_agrees_with_scipys(rows):
    from scipy.optimize import linprog

    found = linprog(np.zeros(3), -np.array(rows), -np.ones(len(rows)), bounds=(None, None))
    assert can_be_positive([list(map(Fraction, row)) for row in rows]) == found.success


def test_parameters_are_defined_through_each_other_in_any_order():
    values = {"D": "kT/gamma", "gamma": "6*eta", "kT": 3, "eta": 0.25}
    problem, D = floor(diffusion="D", parameters=values), sp.Symbol("D")
    assert problem.parameters[D] == 2
    assert problem.with_values({"eta": 1}).parameters[D] == sp.Rational(1, 2)
    assert problem.with_values({"D": 7}).with_values({"eta": 1}).parameters[D] == 7
