"""Integrals whose values are known in closed form, by the quadrature of the Python export."""

import numpy as np
import pytest
from sympy import (
    Abs,
    Integral,
    Piecewise,
    Rational,
    Symbol,
    exp,
    gamma,
    log,
    oo,
    pi,
    sin,
    sqrt,
    symbols,
)

from derive import InputError, Problem
from derive.export.formats import export
from derive.formula import Formula
from derive.symbols import InternalSymbol
from numerics import to_function

a, b, x = symbols("a b x")
u, v, w = (InternalSymbol(name, real=True) for name in "uvw")
LINE = Problem("x", 1, "x > 0")


def exported(formula, format="python"):
    return export("f", Formula(Symbol("f"), formula), LINE, format, ())


def bell(z):
    return exp(-(((z - b) / a) ** 2))


@pytest.mark.parametrize(
    ("integral", "value", "points"),
    [
        (Integral(w**4 * exp(-w / a), (w, 0, oo)), 24 * a**5, [1e-20, 1, 1e20]),
        (Integral(bell(w), (w, -oo, oo)), a * sqrt(pi), [(1e-4, 3), (1e-9, -1e-6), (1e9, 0)]),
        (Integral(1 + bell(w) / a, (w, 0, 1)), 1 + sqrt(pi), [(1e-5, 0.3)]),
        (Integral(a / (a**2 + (w - b) ** 2), (w, -oo, oo)), pi, [(1e-4, 1)]),
        (Integral(Piecewise((1, Abs(w - b) < a), (0, True)), (w, 0, oo)), 2 * a, [(1e-3, 0.7)]),
        (Integral(w ** (a - 1), (w, 0, 1)), 1 / a, [0.01, 0.5, 1e4]),
        (Integral(1 / sqrt(a**2 - w**2), (w, -a, a)), pi, [1e-6, 1]),
        (Integral(w**-a * (1 - w) ** (a - 1), (w, 0, 1)), pi / sin(pi * a), [0.05, 0.95]),
        (Integral((w - b) ** -a * exp(b - w), (w, b, oo)), gamma(1 - a), [(0.9, 5)]),
        (Integral(log(w) * log(1 - w), (w, 0, 1)) * a, (2 - pi**2 / 6) * a, [1]),
        (Integral((1 + w) ** (-1 - a), (w, 0, oo)), 1 / a, [0.05, 3]),
        (Integral(sin(w), (w, -a, a)), 0 * a, [1]),
        (Integral(w, (w, a, b)), (b**2 - a**2) / 2, [(2, 1), (1, 1)]),
        # The shape of an effective diffusion: a flux that cancels, over a density that vanishes.
        (
            Integral(Integral((u - b) * bell(u), (u, -oo, w)) ** 2 / bell(w), (w, -oo, oo)),
            a**5 * sqrt(pi) / 4,
            [(1, 0), (1e-8, 2e-7)],
        ),
        (
            Integral(
                Integral((v - 1 / a) * exp(-Integral(a, (u, 0, v))), (v, 0, w)) ** 2
                * exp(Integral(a, (u, 0, w))),
                (w, 0, oo),
            ),
            2 / a**5,
            [1, 1e9],
        ),
        (Integral(w * exp(-a * u), (u, w, oo), (w, 0, oo)), 1 / a**3, [2]),
    ],
)
def test_integrals_have_ten_digits(load, integral, value, points):
    f = load(exported(integral), "python")
    for point in map(np.atleast_1d, points):
        exact = float(value.subs(dict(zip((a, b), map(Rational, point), strict=False))))
        assert f(*point) == pytest.approx(exact, rel=1e-10, abs=0)


@pytest.mark.parametrize(
    "integral",
    [
        Integral(1 / (a + w), (w, 0, oo)),
        Integral(w ** (-1 - a), (w, 0, 1)),
        Integral(1 / (w - a / 3) ** 2, (w, 0, 1)),
        Integral(exp(-(((w - a) * 10**12) ** 2)), (w, 0, oo)),
        Integral(exp(-w), (w, 0, 30 * a)) - 1,
    ],
)
def test_what_diverges_or_lacks_its_digits_raises(load, integral):
    with pytest.raises(ArithmeticError, match="ten digits"):
        load(exported(integral), "python")(1)


def test_limits_and_parameters_broadcast():
    points, rates = np.array([0, 1e-9, 1, 300]), np.array([[1], [2]])
    found = to_function(Integral(exp(-a * w), (w, x, oo)))(a=rates, x=points)
    np.testing.assert_allclose(found, np.exp(-rates * points) / rates, rtol=1e-11)


@pytest.mark.parametrize("language", ["c", "julia"])
def test_c_and_julia_refuse_an_integral_by_name(language):
    with pytest.raises(InputError, match="no function for an integral"):
        exported(Integral(bell(w), (w, 0, 1)), language)


def test_mathematica_nests_its_integrals():
    code = exported(Integral(u * w, (u, w, oo), (w, 0, a)), "mathematica")
    assert code == "Integrate[Integrate[u*w, {u, w, Infinity}], {w, 0, a}]"
