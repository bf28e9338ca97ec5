"""Each closed form is transformed forwards by quadrature, and must give its transform back."""

import pytest
from mpmath import mp
from sympy import I, Rational, S, Symbol, erfc, exp, lambdify, pi, simplify, sqrt, tanh

from derive import InputError, read_formula
from derive.inversion.closed_form import NoClosedForm, closed_form
from derive.inversion.delays import split_delays
from derive.inversion.family import q
from derive.inversion.fractions import invert_in_root
from derive.inversion.terms import collect_erfc_terms
from derive.symbols import s, t


def assert_pair(f, F, delay=0):
    """With t = delay + u², which takes out the singularity at the start."""
    original, point = lambdify(t, f, "mpmath"), 7
    with mp.workdps(30):
        forwards = mp.quad(
            lambda u: 2 * u * mp.exp(-point * (delay + u * u)) * original(delay + u * u),
            [0, 0.2, 0.5, 1, 2, 4.5],
            method="gauss-legendre",
        )
        assert abs(forwards / lambdify(s, F, "mpmath")(mp.mpf(point)) - 1) < 1e-15


@pytest.mark.parametrize("m", [-1, 0, 1, 2, 3])
def test_power_of_the_root(m):
    k = Rational(3, 2)
    assert_pair(invert_in_root(q**m, q, S.One, S.Zero, k), exp(-k * sqrt(s)) * sqrt(s) ** m)


@pytest.mark.parametrize("k", [S.Zero, Rational(3, 2)])
@pytest.mark.parametrize("h", [S.Zero, Rational(2, 3), -S.One])
@pytest.mark.parametrize("n", [1, 2, 3, 4])
def test_pole_in_the_root(n, h, k):
    f = invert_in_root((q + h) ** -n, q, S.One, S.Zero, k)
    assert_pair(f, exp(-k * sqrt(s)) / (sqrt(s) + h) ** n)


@pytest.mark.parametrize("k", [S.Zero, Rational(3, 2)])
@pytest.mark.parametrize("R", [1 / (q**2 + q + 1), 1 / (q * (q**2 + 1)), q / (q**2 - 2) ** 2])
def test_complex_and_opposite_poles_in_a_shifted_root(R, k):
    f = invert_in_root(R, q, S(2), S.One, k)
    assert_pair(f, (R * exp(-k * q)).subs(q, sqrt(2 * s + 1)))


@pytest.mark.parametrize(
    "text",
    [
        "1/(1+sqrt(s))^2",
        "exp(-sqrt(2*s+3))/s^2",
        "exp(-1-sqrt(1+4*s))/(s*(1+sqrt(1+4*s)))",
        "exp(sqrt(2)-sqrt(2+s))/(s*(sqrt(2+s)-sqrt(2)))",
        "(exp(-sqrt(s)) - exp(-2*sqrt(s)))/sqrt(4*s) + 1/(s+1)",
        "1/(s*(s+1)*sqrt(s))",
        "1/sqrt(s^2+1)",
        "(s+1)/(s^2+s+1)^3",
        "1/(s^4+1)^2 + s/(s^2-2)^2",
        "1/((s^2+pi^2)^2*(s+sqrt(2)))",
        "exp(2*s+1)*expint(3, 2*s+1)",
    ],
)
def test_closed_form_transforms_back_and_its_steps_hold(text):
    F = read_formula(text)
    f, steps = closed_form(F)
    assert not f.has(I)
    assert_pair(f, F)
    assert all(simplify(step.residual) == 0 for step in steps)


def test_delayed_closed_form_transforms_back():
    F = exp(-2 * s - sqrt(s)) / s**2
    f, steps = closed_form(F)
    assert f.subs(t, 1) == 0
    assert_pair(f, F, delay=2)
    assert (steps[0].operation, steps[0].residual) == ("split delays", 0)


def test_symbols_may_stay_in_the_family():
    q, a, b, h, k = (Symbol(name, positive=True) for name in "qabhk")
    f = invert_in_root(1 / (q + h) ** 2, q, a, b, k)
    numbers, root = {a: 2, b: 3, h: S.Half, k: 1}, sqrt(a * s + b)
    assert_pair(f.subs(numbers), (exp(-k * root) / (root + h) ** 2).subs(numbers))


@pytest.mark.parametrize("F", [tanh(s) / s, exp(-sqrt(s) * tanh(sqrt(s)))])
def test_no_formula_is_made_up(F):
    with pytest.raises(NoClosedForm):
        closed_form(F)


def test_delay_in_a_denominator_is_a_series_up_to_the_horizon():
    assert split_delays(1 / (s + exp(-pi * s)), S(7)) == {0: 1 / s, pi: -1 / s**2, 2 * pi: s**-3}


def test_advance_is_refused():
    with pytest.raises(InputError, match="grows like exp"):
        split_delays(exp(s) / s)


def test_gathering_keeps_a_tail_whole():
    x = Symbol("x")
    tail = collect_erfc_terms(2 * exp(x) - exp(x) * erfc(x))
    assert tail == exp(x) * erfc(-x, evaluate=False)
