"""Definite integrals, against their closed forms."""

import pytest
from mpmath import mp
from sympy import Integral, Piecewise, Rational, S, Si, erf, exp, log, oo, pi, sin, sqrt, symbols

from derive import InputError
from derive.symbols import InternalSymbol
from numerics.evaluation.balls import Point
from numerics.evaluation.precise import number

x, y, z = symbols("x y z")
third, nano = Rational(1, 3), Rational(1, 10**9)


def dispersion(p, lo, hi, start):
    """∫ψ²/p for the flow u(x) = x, where ψ integrates (u - ⟨u⟩)p from `start`."""
    mean = Integral(z * p(z), (z, lo, hi)) / Integral(p(z), (z, lo, hi))
    return Integral(Integral((y - mean) * p(y), (y, start, x)) ** 2 / p(x), (x, lo, hi))


PROVED = {
    "smooth": (Integral(exp(-(x**2)), (x, 0, 1)), sqrt(pi) * erf(1) / 2),
    "backwards": (Integral(1 / x, (x, 3, 1)), -log(3)),
    "narrow peak on a background": (
        Integral(1 + 10**6 * exp(-(10**12) * (x - third) ** 2), (x, 0, 1)),
        1 + sqrt(pi),
    ),
    "jump": (Integral(Piecewise((1, x < third), (x, True)), (x, 0, 1)), Rational(7, 9)),
    "nested, with the outer variable inside": (
        Integral(y * exp(y**2 - x**2), (y, 0, x), (x, 0, 1)),
        S.Half - sqrt(pi) * erf(1) / 4,
    ),
    "nested, up to a formula": (Integral(y, (y, 0, sin(x)), (x, 0, pi)), pi / 4),
}
ESTIMATED = {
    "whole line": (Integral(exp(-(x**2)), (x, -oo, oo)), sqrt(pi)),
    "nanometres": (Integral(exp(x / nano) / sqrt(-x), (x, -oo, 0)), sqrt(pi * nano)),
    "gigametres": (Integral(exp(-((x * nano) ** 2)), (x, 0, oo)), sqrt(pi) / nano / 2),
    "two singular ends": (Integral(1 / sqrt(1 - x**2), (x, -1, 1)), pi),
    "barely integrable at 0": (Integral(x ** Rational(-99, 100), (x, 0, 1)), 100),
    "barely integrable at 1": (Integral((1 - x) ** Rational(-9, 10), (x, 0, 1)), 10),
    "slow tail": (Integral(x ** Rational(-11, 10), (x, 1, oo)), 10),
    "peak beyond a desert": (
        Integral(exp(-x) + exp(-((x - 10**6) ** 2)), (x, 0, oo)),
        1 + sqrt(pi),
    ),
    "peak multiplied out": (
        Integral(exp(-(x**2)) * exp(2000 * x), (x, 0, oo)),
        sqrt(pi) * exp(10**6),
    ),
    "removable singularity": (Integral(sin(x) / x, (x, -1, 2)), Si(1) + Si(2)),
    "kink": (Integral(exp(-abs(x - third)), (x, 0, oo)), 2 - exp(-third)),
    "nested from a singularity": (Integral(1 / (x * sqrt(y)), (y, 0, x), (x, 0, 1)), 4),
    "nested, not separable": (Integral(1 / (1 + x * y), (y, 0, 1), (x, 0, 1)), pi**2 / 12),
    "current from the wall": (dispersion(lambda w: exp(-w), 0, oo, 0), 2),
    "current from infinity": (dispersion(lambda w: exp(-w), 0, oo, oo), 2),
    "current at Péclet 1e6": (dispersion(lambda w: exp(-(10**6) * w), 0, 1, 0), 2 / S(10) ** 30),
    "three deep": (
        dispersion(lambda w: exp(-Integral(2 * S("v"), (S("v"), 0, w))), -oo, oo, -oo),
        sqrt(pi) / 4,
    ),
}


@pytest.mark.parametrize("name", PROVED | ESTIMATED)
def test_closed_form_lies_within_the_error(name):
    integral, true = (PROVED | ESTIMATED)[name]
    ball = Point({}, 35)(integral)
    with mp.workdps(70):
        true = mp.mpf(S(true).evalf(70))
        assert abs(ball.value - true) <= ball.error
        assert abs(number(integral, {}, 15) / true - 1) < 1e-17
    assert ball.certified == (name in PROVED)


def test_many_digits():
    with mp.workdps(120):
        assert abs(number(Integral(1 / (1 + x**2), (x, 0, oo)), {}, 100) - mp.pi / 2) < 1e-102


def test_bound_variable_hides_a_value_and_reaches_into_shorthands():
    w, p = InternalSymbol("w"), InternalSymbol("p")
    point = {x: S(2), w: x + 1, p: exp(-x * w)}
    assert float(number(Integral(p, (w, 0, w)), point, 15)) == pytest.approx((1 - mp.exp(-6)) / 2)


def test_integral_that_cancels_or_has_no_range_is_zero():
    assert number(Integral(x * exp(-(x**2)), (x, -oo, oo)), {}, 15) == 0
    assert number(Integral(1 / sqrt(x - third), (x, third, y)), {y: third}, 15) == 0


@pytest.mark.parametrize(
    "integral",
    [
        Integral(1 / x, (x, 0, 1)),
        Integral(1 / (1 + x), (x, 0, oo)),
        Integral(exp(x), (x, 0, oo)),
        Integral((x - third) ** -2, (x, 0, 1)),
        Integral(sin(x), (x, 0, oo)),
    ],
)
def test_divergent_integral_is_refused(integral):
    with pytest.raises(InputError, match=r"does not converge|no finite value"):
        number(integral, {}, 15)
