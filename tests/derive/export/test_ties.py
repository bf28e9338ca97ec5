"""A drift exactly along an oblique wall, which doubles put just off it."""

import numpy as np
import pytest
from sympy import Rational

from derive import Dimer, Problem
from numerics import evaluate, to_function

ALONG = Problem(
    ["x", "y"],
    [[2, 0.6], [0.6, 0.5]],
    "3*x - 4*y < 7",
    ["u", "v"],
    start=["a", "b"],
    parameters={"u": 0.4, "v": 0.3, "a": 1.6, "b": -0.55},
)
LANGUAGES = ["to_function", "python", "c", "julia"]


@pytest.fixture
def function(load):
    return lambda result, language: (
        to_function(result)
        if language == "to_function"
        else load(result.export(language), language)
    )


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize(("excess", "D_xx"), [(0, 1.28874), (1, 0.88276), (-1, 2)])
def test_the_problems_own_values_get_their_exact_case(function, language, excess, D_xx, capfd):
    problem = ALONG.with_values({"u": Rational(2, 5) + Rational(excess, 10**30)})
    found = np.ravel(function(problem.effective_diffusion, language)(0.4, 0.3))
    assert found[0] == pytest.approx(D_xx, abs=1e-5)
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("language", ["to_function", "python", "julia"])
def test_other_values_within_rounding_of_a_jump_get_a_warning(function, language):
    f = function(ALONG.effective_diffusion, language)
    with pytest.warns(RuntimeWarning, match=r"jumps where 3\*u - 4\*v = 0"):
        assert np.ravel(f(0.8, 0.6))[0] == pytest.approx(1.28874, abs=1e-5)
    assert np.ravel(f(0.8, 0.6 + 1e-13))[0] == 2


def test_c_warns_on_the_standard_error(function, capfd):
    function(ALONG.effective_diffusion, "c")(0.8, 0.6)
    assert "jumps where" in capfd.readouterr().err


def test_there_is_no_warning_where_the_cases_agree_or_nothing_is_rounded():
    assert to_function(ALONG.velocity)(0.8, 0.6) == pytest.approx([0.8, 0.6])
    D = Dimer().cm_diffusion
    assert to_function(D)(F_A=0.1, F_B=0.1) == pytest.approx(evaluate(D, F_A=0.1, F_B=0.1))


@pytest.mark.parametrize("language", LANGUAGES)
def test_rounding_does_not_push_a_start_through_the_wall(function, language):
    assert -3 * 1.6 + 4 * -0.55 + 7 < 0
    found = function(ALONG.local_time, language)(1, 1.6, -0.55, 0.4, 0.3)
    assert found == pytest.approx(evaluate(ALONG.local_time, t=1), rel=1e-12)
