import math

import numpy as np
import pytest
import sympy
from sympy import Rational, Symbol
from sympy.parsing.mathematica import parse_mathematica

from derive import Dimer, InputError, Problem
from derive.export.formats import FORMATS
from numerics import evaluate

NAMES = ["wall_density", "local_time", "cm_variance", "mean", "covariance", "cm_diffusion", "14"]
DEFAULT = {"t": 2, "D_A": 0.5, "D_B": 0.25, "F_A": -1, "F_B": 0.625, "x_A0": 0.5, "x_B0": -0.5}
POINTS = [
    DEFAULT | changed
    for changed in (
        {},
        {"t": 0},
        {"t": 2.0**-11},
        {"F_A": 0.625 - 2.0**-30},
        {"D_A": 2.0**-20, "D_B": 2.0**-21, "t": 0.609375},
        {"D_A": 2.0**-20, "D_B": 2.0**-21, "t": 600},
        {"F_A": 0.625},
        {"F_A": 9, "x_A0": -0.5, "t": 20},
    )
]
HOSTILE = Problem(
    ["np", "int"],
    [["lambda", Symbol("exp")], [Symbol("exp"), Symbol('*/ """ \\ é')]],
    "int > 0",
    ["double", "-end"],
    start=[0, "sigma"],
    name='*/ """ $(x) \\',
)
HOSTILE_VALUES = {"lambda": 2, "exp": 0.6, '*/ """ \\ é': 0.5, "double": 0, "end": 1.5, "sigma": 1}


def assert_right(name, function):
    for point in POINTS[:6] if name == "14" else POINTS:
        exact = evaluate(Dimer().result(name), **{x: Rational(v) for x, v in point.items()})
        found = np.ravel(function(*(float(point[x]) for x in function.arguments)))
        np.testing.assert_allclose(
            found, np.array(exact, dtype=float).ravel(), rtol=1e-10, atol=1e-315
        )


@pytest.mark.parametrize("name", NAMES)
def test_the_python_runs_on_its_own(run, name, load):
    code = run("show", name, "--format", "python").out
    assert "derive" not in code.replace("derived", "")
    assert_right(name, load(code, "python"))


@pytest.mark.parametrize("name", NAMES)
def test_the_c_compiles_and_is_right(run, name, load):
    code = run("show", name, "--format", "c").out
    assert_right(name, load(code, "c"))


def test_code_refuses_values_outside_the_conditions(load):
    result = Dimer().result("A14")
    values = (1, 0.5, 0.25, 2, 0.6, 0.5, -0.5)
    with pytest.raises(ValueError, match="F_w < 0"):
        load(result.export("python"), "python")(*values)
    assert math.isnan(load(result.export("c"), "c")(*values))
    with pytest.raises(ValueError, match=r"ArgumentError.*F_w < 0"):
        load(result.export("julia"), "julia")(*values)


def test_no_name_can_break_out_of_the_code(load):
    values = [2, *(HOSTILE_VALUES[x] for x in sorted(HOSTILE_VALUES))]
    python = load(HOSTILE.mean.export("python"), "python")
    c = load(HOSTILE.mean.export("c"), "c")
    for function in (python, c, load(HOSTILE.mean.export("julia"), "julia")):
        np.testing.assert_allclose(
            function(*values), [2.81005464484621535, 0.341712204038512795], rtol=1e-13
        )


@pytest.mark.parametrize("name", NAMES)
def test_the_julia_runs_and_is_right(run, name, load):
    code = run("show", name, "--format", "julia").out
    assert_right(name, load(code, "julia"))


def test_the_mathematica_reads_back(run):
    comment, code = run("show", "A14", "--format", "mathematica").out.splitlines()
    assert "DA is D_A" in comment
    assert "_" not in code
    formula = parse_mathematica(code)
    for name, function in (("Erfc", sympy.erfc), ("Abs", sympy.Abs)):
        formula = formula.replace(sympy.Function(name), function)
    value = formula.subs({Symbol(x.replace("_", "")): v for x, v in DEFAULT.items()})
    assert float(value) == pytest.approx(evaluate(Dimer().wall_density, **DEFAULT), rel=1e-13)


def test_mathematica_keeps_clear_of_its_own_names():
    code = Problem(["x", "y"], [["D", "E"], ["E", "Gamma"]], "y > 0").reflection.export(
        "mathematica"
    )
    assert code.splitlines()[1] == "{E0/Gamma0, 1}"
    assert (
        Dimer()
        .cm_velocity.export("mathematica")
        .endswith("FA - FB < 0}, {(1/2)*FA + (1/2)*FB, True}}]")
    )


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("name", ["effective_diffusion", "density", "wall_drift", "A10", "B5"])
def test_every_kind_of_result_has_every_format(run, name, format):
    outcome = run("show", name, "--format", format)
    assert (outcome.code, "Dummy" in outcome.out) == (0, False)


def test_a_function_that_a_language_lacks_is_named():
    with pytest.raises(InputError, match=r"C has no function.*besselj"):
        Problem(["x", "y"], [1, 2], "y > besselj(0, x)").wall_drift.export("c")


def test_the_sympy_reads_back_even_where_sympy_has_a_name_of_its_own(run):
    for name in ("cm_velocity_two_temperatures", "velocity", "cm_diffusion"):
        text = run("show", name, "--format", "sympy").out
        assert (sympy.sympify(text) - Dimer().result(name).expr).expand() == 0 * Dimer().result(
            name
        ).expr
    result = Problem(["x", "y"], [["S", "gamma"], ["gamma", "lambda"]], "y > 0").reflection
    assert sympy.sympify(result.export("sympy")) == result.expr


@pytest.mark.parametrize("format", ["sympy", "mathematica"])
def test_an_integral_without_symbols_is_printed_and_not_computed(format, monkeypatch):
    result = Problem(["x", "y"], 1, "0 < y < 1", ["besselj(0, y)", -1]).effective_diffusion
    assert result.expr[0].is_number
    monkeypatch.setattr("sympy.core.evalf.do_integral", lambda *_: pytest.fail("it is computed"))
    assert result.export(format).count("Integra") == 3
