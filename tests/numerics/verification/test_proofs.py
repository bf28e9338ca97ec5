"""The algebra must prove what is true, and above all nothing that is false."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Abs, Eq, Integral, Max, N, S, cos, erf, erfc, exp, log, sin, sqrt, symbols, tanh

from numerics.verification.proofs.cases import Case
from numerics.verification.proofs.derivatives import derivative
from numerics.verification.proofs.identity import Identity
from numerics.verification.proofs.limits import EPSILON
from numerics.verification.proofs.sampling import sample_identity

a, b, t = symbols("a b t")


def proves(left, right, *where, **path):
    path = {t: path["t"]} if path else {}
    return Case((), 3).proves(Identity("", S(left), S(right), where, path))


@pytest.mark.parametrize(
    ("left", "right", "needed"),
    [
        (sqrt(a**2), a, [a > 0]),
        (sqrt(a * b), sqrt(a) * sqrt(b), [a > 0]),
        (sqrt(1 / a), 1 / sqrt(a), [a > 0]),
        (sqrt(a**2 - 2 * a * b + b**2), b - a, [a < b]),
        (Max(a, b) + Abs(a), b - a, [a < 0, b > 0]),
        (exp(a) + erfc(a - b), exp(b) + 1, [Eq(a, b)]),
        (sqrt(a**2 + b**2), 1, [Eq(a**2, 1 - b**2)]),
    ],
)
def test_an_identity_is_proved_under_its_conditions_and_not_without(left, right, needed):
    assert proves(left, right, *needed)
    assert not proves(left, right)


def test_exponentials_erfc_and_angles_combine():
    assert proves(exp((a + b) ** 2 / 2), exp(a**2 / 4) ** 2 * exp(a * b) * sqrt(exp(b**2)))
    assert proves(erf(a - b) + erfc(b - a, evaluate=False), 2 * erf(a - b) + 1)
    assert proves(sin(2 * a) ** 2, 4 * cos(a) ** 2 - 4 * cos(a) ** 4)
    assert not proves(exp(a / 5), exp(a))


@pytest.mark.parametrize(
    ("formula", "limit"),
    [
        (exp(-(a**2) / t) / t**5, 0),
        (erfc((t - a) / sqrt(t)), 2),
        (exp(b * t + 1) * erfc(b * sqrt(t)), S.Exp1),
        (exp(a**2 / (2 * t)) * erfc(a / sqrt(t)), 0),
    ],
)
def test_a_limit_is_proved_and_no_other(formula, limit):
    assert proves(formula, limit, a > 0, t=EPSILON**2)
    assert not proves(formula, limit + S(10) ** -40, a > 0, t=EPSILON**2)


@pytest.mark.parametrize(
    "formula",
    [exp(-a / t), (exp(t) - 1) / t, exp(a**2 / t) * erfc(a / sqrt(t)) / t, t * sin(1 / t) / t**2],
)
def test_what_does_not_tend_to_zero_is_neither_proved_nor_confirmed(formula):
    assert not proves(formula, 0, t=EPSILON**2)
    assert sample_identity(Identity("", formula, path={t: EPSILON**2}), ()).counterexample


FUNCTIONS = [exp, erfc, erf, sin, tanh, lambda x: sqrt(1 + x**2), lambda x: log(2 + x**2)]
FORMULAS = st.recursive(
    st.sampled_from([a, b, a - 2 * b, S(3)]),
    lambda parts: st.one_of(
        st.builds(lambda f, x: f(x), st.sampled_from(FUNCTIONS), parts),
        st.builds(lambda x, y: x * y + y, parts, parts),
        st.builds(lambda x, y: x / (1 + y**2), parts, parts),
    ),
    max_leaves=4,
)


@settings(max_examples=40)
@given(FORMULAS, FORMULAS)
def test_derivatives_are_sympys_and_only_equal_formulas_are_proved_equal(f, g):
    point = {a: S(3) / 7, b: S(2) / 9}
    assert abs(N((derivative(f, a) - f.diff(a)).xreplace(point), 20)) < 1e-15
    if proves(f, g):
        assert abs(N((f - g).xreplace(point), 20)) < 1e-15


def test_an_integral_is_differentiated_by_leibnizs_rule():
    f = Integral(a * t, (t, b, a**2))
    assert (derivative(f, a).doit() - f.doit().diff(a)).expand() == 0
