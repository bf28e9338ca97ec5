import numpy as np
import pytest

from derive import Dimer, InputError, Problem
from numerics.plots import sweep


def test_a_formula_is_used_in_each_regime():
    ax = sweep(Dimer(), "F_A", [2, -1, 0])
    assert ax.get_title() == "from the formula" and not ax.containers
    # Pressed together the pair moves at (F_A + 2 F_B)/3; apart, each goes its own way.
    curves = np.array([line.get_ydata() for line in ax.lines])
    assert curves == pytest.approx(np.array([[1 / 15, 0.4, 2], [1 / 15, 0.4, 0.6]]))


def test_finite_elements_fill_in_where_there_is_no_formula(example):
    ax = sweep(example("rough_floor"), "a", [0.1, 0.05], "effective_diffusion")
    assert "finite elements" in ax.get_title() and len(ax.containers) == 1
    assert ax.lines[0].get_ydata()[1] == pytest.approx(0.156301681, 1e-4)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("$a$", "effective diffusion")


def test_a_value_without_a_steady_state_leaves_a_gap():
    problem = Problem(["x", "y"], 1, "y > sin(x)/4", [1, "-g"], period=["2*pi", 0])
    with pytest.warns(UserWarning, match="no point at g = -1"):
        ax = sweep(problem, "g", [-1, 1], digits=2)
    assert np.isnan(ax.lines[0].get_ydata()).tolist() == [True, False]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [(("G", [1]), "not a parameter"), (("F_A", []), "empty"), (("F_A", 1, "speed"), "velocity")],
)
def test_bad_input_is_named(arguments, words):
    with pytest.raises(InputError, match=words):
        sweep(Dimer(), *arguments)
