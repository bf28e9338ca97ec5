"""Arb's balls, against SymPy's own evaluation in mpmath."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import flint
import pytest
import sympy as sp
from mpmath import mp
from sympy import I, Rational, S, Symbol, erf, exp, sqrt

from numerics.evaluation import operations
from numerics.evaluation.balls import Point, Undefined
from numerics.evaluation.precise import number

x = Symbol("x")

TWO_ARGUMENTS = "polygamma expint uppergamma lowergamma besseli besselj besselk bessely polylog"
ANALYTIC = [
    *operations._MEROMORPHIC,
    *operations._BRANCHED,
    *operations._INVERSES,
    *operations._OF_RECIPROCAL,
    *("re", "im", "arg", "conjugate", "Abs", "LambertW", "zeta", "polylog"),
]


@pytest.mark.parametrize("name", ANALYTIC)
def test_each_function_has_sympys_branches(name):
    formula = getattr(sp, name)(*([2] if name in TWO_ARGUMENTS.split() else []), x, evaluate=False)
    for place in Rational(3, 7), Rational(-16, 7), Rational(16, 7), Rational(-3, 7) + I:
        ball = Point({x: place}, 30)(formula)
        real, imaginary = formula.subs(x, place).evalf(45).as_real_imag()
        with mp.workdps(45):
            assert abs(ball.value - mp.mpc(real, imaginary)) <= ball.error + 1e-40 < 1e-25
        assert ball.certified


@pytest.mark.parametrize(
    ("formula", "true"), [(sp.fresnels(x), mp.fresnels(0.5)), (sp.CRootOf(x**5 - x - 1, 0), 1.1673)]
)
def test_what_arb_lacks_has_a_value_but_proves_nothing(formula, true):
    at = Point({x: S.Half}, 30)
    assert float(at(formula + 1).value) == pytest.approx(true + 1, rel=1e-5)
    assert not at(formula).certified and not at(2 * formula).certified
    assert not at.differ(formula, S(7))
    assert at(x).certified


def test_a_difference_is_proved_only_beyond_the_radius():
    assert not Point({x: S(30)}, 50).differ(erf(x), S.One)
    assert Point({x: S(30)}, 500).differ(erf(x), S.One)


@pytest.mark.parametrize("formula", [1 / (3 * x - 1), sp.sign(sqrt(-x)), exp(exp(10**4 * x))])
def test_no_value_is_made_up(formula):
    with pytest.raises(Undefined):
        Point({x: Rational(1, 3)}, 300)(formula)


def test_threads_keep_their_own_precision_and_leave_arbs_alone():
    formula = sp.Add(*(exp(x / n) for n in range(1, 200)))

    def error(digits):
        return Point({x: S.One}, digits)(formula).error

    asked, before, interval = [20, 500] * 10, flint.ctx.prec, sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            assert list(pool.map(error, asked)) == [error(20), error(500)] * 10
    finally:
        sys.setswitchinterval(interval)
    assert flint.ctx.prec == before


def test_arbs_own_precision_changes_nothing():
    with flint.ctx.workprec(8):
        coarse = number(exp(x), {x: Rational(1, 3)}, 40)
    assert coarse == number(exp(x), {x: Rational(1, 3)}, 40)


def test_sympys_ground_types_change_nothing():
    code = """
import derive, numerics
print(numerics.evaluate(derive.Dimer().cm_velocity))
result = numerics.invert("1/(s^2 + 2)^2", t=1)
print(result.closed_form, result.values)
"""
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", code], env=os.environ | {"SYMPY_GROUND_TYPES": kind}
        )
        for kind in ("python", "flint")
    }
    assert len(outputs) == 1
