"""Every function of the reader, and the names that a language keeps for itself, in each format."""

import subprocess

import numpy as np
import pytest
import sympy
from sympy import ImmutableMatrix, Rational, Symbol

from derive import Dimer, InputError, Problem, read_formula
from derive.export.formats import export
from derive.export.functions import SPELLINGS
from derive.formula import Formula
from derive.reading.functions import FUNCTIONS

x = Symbol("x")
LINE = Problem("x", 1, "x > 0")
IN_C = """exp log sqrt sin cos tan cot sec csc sinh cosh tanh coth sech csch asin acos atan acot
    asinh atanh erf erfc sign gamma Heaviside"""
EVERYWHERE = [
    *(getattr(sympy, name)(x / 2) for name in IN_C.split()),
    sympy.acosh(1 + x),
    sympy.atan2(x, x - 2),
    sympy.Max(x, 1, 2 - x),
    sympy.Min(x, 1),
    abs(x - 1),
    sympy.sign(1 - 2 * x) / sympy.sign(x) / 2,
    sympy.Piecewise((1, (x < 0) | (x > 1)), (2, (x > 0) & (x < 1))) / (1 + 2 * sympy.Heaviside(x)),
    sympy.E * x + sympy.pi * x ** Rational(1, 3) + 2**x + Rational(1, 10**30) / x**2,
    sympy.exp(x) - 1 + sympy.log(1 + x),
]
NOT_IN_C = [
    *(getattr(sympy, f"bessel{kind}")(Rational(1, 3), x) for kind in "ijky"),
    *(f(Rational(1, 3), x) for f in (sympy.uppergamma, sympy.lowergamma)),
    *(sympy.expint(n, x) for n in (1, 3)),
    sympy.erfi(x),
    sympy.Ei(x),
]


def exported(values, format):
    return export("f", Formula(Symbol("f"), ImmutableMatrix(values)), LINE, format, ())


def values_of(formulas):
    return [float(f.subs(x, Rational(7, 10))) for f in formulas]


def test_every_function_of_the_reader_is_spelled_and_tested():
    known = {f for f in FUNCTIONS.values() if isinstance(f, sympy.FunctionClass)}
    known = {f.__name__ for f in known} - {"Piecewise"}
    assert known <= SPELLINGS.keys() & {type(f).__name__ for f in EVERYWHERE + NOT_IN_C}


@pytest.mark.parametrize("language", ["python", "c", "julia"])
def test_every_function_has_its_value(load, language):
    formulas = EVERYWHERE + ([] if language == "c" else NOT_IN_C)
    found = load(exported(formulas, language), language)(0.7)
    np.testing.assert_allclose(found, values_of(formulas), rtol=1e-13)


@pytest.mark.parametrize("formula", NOT_IN_C, ids=str)
def test_c_refuses_the_others_by_name(formula):
    with pytest.raises(InputError, match=f"C has no function for {type(formula).__name__}"):
        exported([formula], "c")


@pytest.mark.parametrize(
    ("format", "read"), [("mathematica", read_formula), ("sympy", sympy.sympify)]
)
def test_every_function_reads_back(format, read):
    formulas = EVERYWHERE + NOT_IN_C
    np.testing.assert_allclose(values_of(read(exported(formulas, format))), values_of(formulas))


def test_mathematica_reads_back_with_its_comment():
    result = Problem(["x", "y"], ["a", "b"], "max(x, y) > 0").reflection
    point = {Symbol(name): value for name, value in zip("abxy", (2, 3, 0, -1), strict=True)}
    assert read_formula(result.export("mathematica")).subs(point) == result.expr.subs(point)


RESERVED = """M_PI M_E M_SQRT2 FP_NAN NAN INFINITY HUGE_VAL EOF NULL I linux unix stderr int double
    restrict out holds_ tgamma gamma y0 j1 np special lambda None abs value warnings Integral end
    im Inf float function expm1 exp pow f"""


@pytest.mark.parametrize("language", ["python", "c", "julia"])
def test_no_name_collides_with_one_of_the_language(load, language):
    names = sorted(sympy.symbols(RESERVED), key=str)
    total = sum(i * name for i, name in enumerate(names))
    step = sympy.Heaviside(3 * names[0] - 7 * names[1])
    formulas = [total, sympy.gamma(names[3]) + sympy.exp(names[4]) - 1 + abs(names[5]), step]
    values = 1 + np.arange(len(names)) / 8
    found = load(exported(formulas, language), language)(*values)
    exact = [float(f.subs(dict(zip(names, values, strict=True)))) for f in formulas]
    np.testing.assert_allclose(found, exact, rtol=1e-13)


def test_a_fourier_transform_is_complex_in_c_too(load, tmp_path, tool):
    result, values = Dimer().result("A10"), (1, 0.3, 0.1, 0.7, 0.5, 0.25, -1, 0.6, 0.5, -0.5)
    (tmp_path / "a.c").write_text(
        result.export("c") + "\n#include <stdio.h>\nint main(void) {"
        f'double complex z = A10{values}; printf("%.17g%+.17gj", creal(z), cimag(z)); }}'
    )
    subprocess.run(
        [tool("cc", "gcc"), "-std=c99", "a.c", "-o", "a", "-lm"], cwd=tmp_path, check=True
    )
    printed = subprocess.run([tmp_path / "a"], capture_output=True, text=True).stdout
    assert complex(printed) == pytest.approx(load(result.export("python"), "python")(*values))
