from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from derive import InputError, Problem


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
        ({"diffusion": [1, "1 + x^2"]}, "diffusion depends on position"),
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
        ({"walls": []}, "walls is empty"),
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
