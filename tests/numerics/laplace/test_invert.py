"""The command `invert`, its Python function, and the check of closed forms."""

import pytest
import sympy as sp
from mpmath import mp
from sympy import Heaviside, erfc, exp, sqrt

import numerics
from derive import InputError, read_formula
from derive.symbols import s, t
from numerics.laplace import confirmation
from numerics.laplace.confirmation import is_inverse

ARRIVAL = "2*exp(-(F + sqrt(F^2 + 4*alpha*s))*w/(2*alpha))/(F + sqrt(F^2 + 4*alpha*s))"
STEEP = ("--set", "F=-1.6", "--set", "alpha=0.0205", "--set", "w=5")


def test_json_has_the_closed_form_and_a_row_for_each_time(run):
    outcome = run("invert", "exp(-s-sqrt(s))/s^2", "--t", "0.5,3", "--json")
    assert outcome.code == 0
    assert "Heaviside(t - 1)" in outcome.json["closed_form"]
    assert outcome.json["values"] == [
        {"t": 0.5, "value": "0.0", "error": "0.0", "converged": True},
        {"t": 3, "value": "0.838557040101336", "error": "5.0e-16", "converged": True},
    ]


def test_closed_form_is_null_where_there_is_none(run):
    outcome = run("invert", "exp(-sqrt(s)*tanh(sqrt(s)/64))/s", "--t", "0.015", "--json")
    assert (outcome.code, outcome.json["closed_form"]) == (0, None)
    assert outcome.json["values"][0]["value"] == "0.357277241505137"


def test_digits_settings_and_latex(run):
    outcome = run("invert", r"\frac{e^{-k\sqrt{s}}}{s}", "--set", "k=2", "--t", 1, "--digits", 40)
    with mp.workdps(50):
        assert f"f(1) = {mp.nstr(mp.erfc(1), 40)} +/-" in outcome.out
    assert "f(t) = erfc(1/sqrt(t))" in outcome.out


def test_formula_may_start_with_a_minus(run):
    assert run("invert", "-1/s^2", "--json").json == {
        "reading": "-1/s**2",
        "closed_form": "-t",
        "values": [],
    }


def test_steps_show_the_partial_fractions(run):
    steps = run("invert", "1/(sqrt(s)*(1+sqrt(s)))", "--steps", "--json").json["steps"]
    (fractions,) = [step for step in steps if step["operation"] == "partial fractions"]
    assert fractions["equations"] == ["R(q) = -1/(q + 1) + 1/q"]


def test_plain_talbot_fails_aloud_where_ours_converges(run):
    ours = run("invert", ARRIVAL, *STEEP, "--t", "1,3", "--json")
    plain = run("invert", ARRIVAL, *STEEP, "--t", "1,3", "--json", "--method", "talbot")
    assert (ours.code, plain.code) == (0, 1)
    assert [row["converged"] for row in plain.json["values"]] == [False, False]
    assert f"misses {ours.json['values'][1]['value']}" in plain.err


def test_time_beyond_the_floats_is_still_answered(run):
    (row,) = run("invert", "exp(-sqrt(s))/s", "--t", "1e-400", "--json").json["values"]
    assert row["converged"] and "e-1085736204758" in row["value"]  # exp(-1/4t)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["1/s", "--t", "-1"], "negative"),
        (["1/(s+a)", "--t", 1], "no value for a"),
        (["1/(s+t)", "--t", 1], "contains the time"),
        (["exp(s^2)", "--t", 1], "not the Laplace transform"),
        (["exp(s^2)"], "not the Laplace transform"),
        (["s/(s+1)", "--t", 1], "impulse"),
        (["1/(s+", "--t", 1], "never closed"),
        (["1/(s+rate)", "--set", "rat=1"], "Did you mean rate"),
        (["1/(a*s)", "--set", "a=0"], "divides by zero"),
        (["1/s", "--t", 1, "--digits", 0], "digits"),
        (["1/s", "--t", 1, "--method", "talbott"], "Did you mean talbot"),
        (["1/((s+1)^40 + 1)^40", "--t", 1], "limit of 1000"),
        (["--time"], "no option --time"),
    ],
)
def test_bad_input_gets_one_message(run, arguments, cause):
    outcome = run("invert", *arguments)
    assert (outcome.code, outcome.out) == (2, "")
    assert cause in outcome.err


def test_python_takes_sympy_with_its_own_symbols():
    p, a = sp.symbols("s a", positive=True)
    result = numerics.invert(1 / (p + a), t=[2, 0.5, 2], a=0.5)
    assert result.closed_form == exp(-t / 2)
    assert [float(x.value) for x in result.values] == pytest.approx(
        [mp.exp(-1), mp.exp(-0.25), mp.exp(-1)], rel=1e-15
    )
    with pytest.raises(InputError, match="negative"):
        numerics.invert("1/s", t=-1)


def test_closed_form_is_right_where_sympys_is_wrong():
    f = numerics.invert("1/(1+sqrt(s))^2").closed_form
    assert float(f.subs(t, 1)) == pytest.approx(0.154371561371908, rel=5e-15)


def test_wrong_closed_form_is_never_returned(monkeypatch):
    monkeypatch.setattr(confirmation, "closed_form", lambda F: (exp(-t) + 1e-12 * t, ()))
    assert numerics.invert("1/(s+1)").closed_form is None


@pytest.mark.parametrize(
    ("F", "right", "wrong"),
    [
        (exp(-sqrt(s)) / s, erfc(1 / (2 * sqrt(t))), erfc(1 / (2 * t))),
        (exp(-9 * s) / s, Heaviside(t - 9), Heaviside(t - 8)),
        (1 / s + 1 / (s + 10**6), 1 + exp(-(10**6) * t), sp.S.One),
    ],
)
def test_check_tells_a_near_miss_from_the_inverse(F, right, wrong):
    assert is_inverse(right, F)
    assert not is_inverse(wrong, F)


@pytest.mark.parametrize(
    ("F", "f"),
    [
        ("1/(s^2+0.36)^2", "(125*sin(3*t/5) - 75*t*cos(3*t/5))/54"),
        ("besselk(0,sqrt(s))/s", "expint(1, 1/(4*t))/2"),
        ("besselk(1,2*sqrt(s))/sqrt(s)", "exp(-1/t)/2"),
        ("gamma(1.5)/s^1.5", "sqrt(t)"),
        ("expint(1,s)", "Heaviside(t - 1)/t"),
    ],
)
def test_closed_forms_are_those_of_the_tables(F, f):
    assert (numerics.invert(F).closed_form - read_formula(f)).expand() == 0


def test_roots_without_a_formula_still_give_a_confirmed_closed_form():
    result = numerics.invert("s/(s^5 - s + 1)^2", t=2)
    assert result.closed_form.has(sp.RootSum)
    by_sympy = complex(result.closed_form.xreplace({t: 2}).evalf(30))
    assert by_sympy == pytest.approx(float(result.values[0].value), rel=1e-14)


def test_numbers_do_not_wait_for_a_closed_form(monkeypatch, capsys, run):
    def interrupt(F):
        raise SystemError(capsys.readouterr().out)

    monkeypatch.setattr(confirmation, "closed_form", interrupt)
    assert numerics.invert("1/s^2", t=3).values[0].converged
    with pytest.raises(SystemError, match=r"f\(3\) = 3.0"):
        run("invert", "1/s^2", "--t", 3)


def test_the_reading_is_shown_and_names_that_are_set_are_symbols(run):
    cylinder = r"\frac{I_0(r\sqrt{s})}{s\,I_0(\sqrt{s})}"
    record = run("invert", cylinder, "--set", "r=0.5", "--t", 0.1, "--json").json
    assert record["reading"] == "besseli(0, r*sqrt(s))/(s*besseli(0, sqrt(s)))"
    assert record["values"][0]["value"] == "0.389753213485213"
    outcome = run("invert", r"\frac{1}{\Gamma(s + 1) + ks}", "--set", "Gamma=2", "--set", "k=1")
    assert outcome.out.startswith("F(s) = 1/(Gamma*(s + 1) + k*s)\n")


def test_steps_are_plain_text(run):
    out = run("invert", "exp(-s)/(s + 1) + 1/(1 + sqrt(s))", "--steps").out
    assert "residues" in out and "$" not in out and "\\" not in out
