"""Any formula in doubles, against the same formula with many digits."""

import inspect
import pickle

import numpy as np
import pytest
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.optimize import curve_fit
from sympy import Rational, Symbol

from derive import Dimer, InputError, Problem, read_formula
from derive.reading.functions import FUNCTIONS
from numerics import evaluate, invert, to_function
from numerics.evaluation.precise import number

x, y = sympy.symbols("x y")
TWO_ARGUMENTS = "atan2 besseli besselj besselk bessely expint uppergamma lowergamma"
ONE_ARGUMENT = """exp log sqrt sin cos tan cot sec csc sinh cosh tanh coth sech csch asin acos atan
    acot asinh acosh atanh erf erfc erfi sign gamma Ei Heaviside"""
CALLS = [
    *(getattr(sympy, name)(x) for name in ONE_ARGUMENT.split()),
    *(getattr(sympy, f)(n, x) for f in TWO_ARGUMENTS.split() for n in (2, Rational(1, 3))),
    sympy.expint(1, x),
    sympy.uppergamma(Rational(-1, 3), x),
    sympy.Max(x, 1, 2 - x),
    sympy.Min(x, 1),
    abs(x - 1),
]


def real_value(formula, **point):
    try:
        value = number(formula, {Symbol(name): Rational(v) for name, v in point.items()}, 15)
    except InputError:
        return None
    return None if value.imag else float(value)


def test_the_calls_here_cover_the_functions_of_the_reader():
    classes = {f for f in FUNCTIONS.values() if isinstance(f, sympy.FunctionClass)}
    assert {f.__name__ for f in classes} <= {type(f).__name__ for f in CALLS} | {"Piecewise"}


@pytest.mark.parametrize("call", CALLS, ids=str)
def test_every_function_is_right_over_fifteen_decades(call):
    points = np.geomspace(1e-12, 1000, 16) * 1.1
    exact = {v: call.xreplace({x: sympy.Float(v, 50)}).evalf(30) for v in points}
    exact = {v: float(value) for v, value in exact.items() if value.is_real}
    assert len(exact) >= 3
    found = to_function(call)(list(exact))
    np.testing.assert_allclose(found, list(exact.values()), rtol=1e-10, atol=1e-280)


def varies(formula):
    return bool(formula.free_symbols)


formulas = st.recursive(
    st.sampled_from([x, x, y, sympy.S.One, Rational(1, 3), sympy.pi]),
    lambda parts: st.one_of(
        st.builds(lambda f, a: f.xreplace({x: a}), st.sampled_from(CALLS), parts.filter(varies)),
        st.builds(lambda a, b: a - b, parts, parts),
        st.builds(lambda a, b: a * b, parts, parts),
        st.builds(lambda a, b: a / b if b != 0 else a, parts, parts),
        st.builds(lambda a: sympy.exp(a**2) * sympy.erfc(a) if varies(a) else a, parts),
    ),
    max_leaves=6,
)
doubles = st.builds(lambda m, e: m * 2.0**e, st.integers(-999, 999), st.integers(-45, -3))


@settings(max_examples=150)
@given(formulas, doubles, doubles)
def test_doubles_agree_with_many_digits(formula, x, y):
    exact = real_value(formula, x=x, y=y)
    assume(exact is not None)
    point = {z.name: {"x": x, "y": y}[z.name] for z in formula.free_symbols}
    assert to_function(formula)(**point) == pytest.approx(exact, rel=1e-10, abs=1e-280)


@pytest.mark.parametrize(
    ("formula", "at", "value"),
    [
        ("(x - sin(x))/x^3", 1e-9, 1 / 6),
        ("coth(x) - 1/x", 3e-10, 1e-10),
        ("cosh(x)/cosh(x + 1)", 2000, np.exp(-1)),
        ("besselk(0, x)/besselk(1, x)", 1e12, 1 - 5e-13),
        ("sqrt(x + 1) - sqrt(x)", 1e20, 5e-11),
        ("x*(exp(1e-20) - 1 - 1e-20)", 2, 1e-40),
        ("erfc(1/x)", 0, 0),
        ("Piecewise((1, erfc(x) > 0), (2, True))", 40, 1),
    ],
)
def test_cancellation_and_overflow_cost_no_digits(formula, at, value):
    assert to_function(formula)([1, at])[1] == pytest.approx(value, rel=1e-13, abs=0)


@pytest.mark.parametrize("formula", ["sqrt(x)", "log(x)", "sin(x + 1)/(x + 1)"])
def test_a_point_without_a_real_value_is_named(formula):
    with pytest.raises(InputError, match="x = -1"):
        to_function(formula)([1, -1])


@pytest.mark.parametrize(
    "transform",
    [
        "exp(-sqrt(s))/(s+2)",
        "exp(-2*sqrt(s))/(s+sqrt(s)+1)",
        "1/(sqrt(s)*(s+1))",
        "exp(-s-sqrt(s))/s",
        "1/sqrt(s^2+1)",
        "s^-0.3",
        "besselk(0,sqrt(s))/s",
        "1/(s^3+s+1)^2",
    ],
)
def test_the_closed_forms_of_invert_have_its_values(transform):
    times = [0.5, 3, 40]
    inverse = invert(transform, times)
    found = to_function(inverse.closed_form)(t=times)
    assert found.dtype == float
    np.testing.assert_allclose(found, [float(v.value) for v in inverse.values], rtol=1e-12)


def test_a_transform_takes_complex_s():
    found = to_function("exp(s)*erfc(sqrt(s) - 3)")(s=2 - 5j)
    exact = read_formula("exp(s)*erfc(sqrt(s) - 3)").subs("s", 2 - 5 * sympy.I)
    assert found == pytest.approx(complex(exact), rel=1e-12)


def test_a_sheet_of_a_function_is_not_dropped():
    with pytest.raises(InputError):
        to_function(sympy.Ei(sympy.exp_polar(sympy.I * sympy.pi) * x))(1)


def test_a_fitting_library_finds_the_parameters_from_the_signature():
    line = Problem("x", "D", "x > 0", ["-g"], start=[1], parameters={"D": 1, "g": 1})
    f, t = to_function(line.local_time), np.linspace(0.1, 3, 20)
    assert str(inspect.signature(f)) == "(t, D=1.0, g=1.0)"
    fitted, _ = curve_fit(f, t, f(t, 0.7, g=1.3), bounds=(0.1, 9))
    np.testing.assert_allclose(fitted, [0.7, 1.3], rtol=1e-6)


def test_a_keyword_of_python_is_an_argument_under_both_spellings():
    f = to_function("lambda*x")
    assert list(inspect.signature(f).parameters) == ["lambda_", "x"]
    assert f(2, 3) == f(lambda_=2, x=3) == f(**{"lambda": 2, "x": 3}) == 6
    with pytest.raises(InputError, match="two values for lambda"):
        f(2, 3, lambda_=1)


@pytest.mark.parametrize("source", [lambda: Dimer().cm_variance, lambda: "(t - sin(t))/t^3"])
def test_the_function_can_be_pickled(source):
    f = to_function(source())
    copy = pickle.loads(pickle.dumps(f))
    assert (copy([1e-9, 2]) == f([1e-9, 2])).all()
    assert inspect.signature(copy) == inspect.signature(f)


def test_a_value_carries_through_to_the_parameters_that_it_defines():
    values = {"D": "kT/gamma", "kT": 1, "gamma": "2*eta", "eta": 2}
    rates = Problem("x", "D", "x > 0", [-1], parameters=values).gap_rates
    f = to_function(rates)
    assert f(eta=[2, 3], kT=2)[:, 0] == pytest.approx([2, 3])
    assert f(kT=2, D=0.1) == pytest.approx(evaluate(rates, kT=2, D=0.1))
