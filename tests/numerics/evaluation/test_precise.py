import mpmath
import pytest
from sympy import Rational, Symbol, erf, exp

from derive import Dimer, InputError
from numerics import evaluate
from numerics.evaluation.digits import format_digits
from numerics.evaluation.precise import number

x = Symbol("x")


def test_a_tail_behind_a_cancellation_is_not_taken_for_zero():
    with mpmath.workdps(30):
        assert abs(number(1 - erf(x), {x: Rational(30)}, 25) / mpmath.erfc(30) - 1) < 1e-25


def test_what_cancels_exactly_is_zero():
    assert number(exp(x) * exp(1 - x) - exp(1), {x: Rational(1, 3)}, 15) == 0


def test_a_force_of_1e_minus_40_loses_no_digit():
    weak, none = (evaluate(Dimer().cm_variance, 35, t=2, F_A=F, F_B=0) for F in ("1e-40", 0))
    with mpmath.workdps(50):
        assert 0 < abs(weak / none - 1) < 1e-35


def test_many_digits_agree_with_a_quadrature_of_the_wall_density():
    dimer = Dimer()
    with mpmath.workdps(40):
        F, w, alpha = -mpmath.mpf("1.6") / mpmath.sqrt(2), 1 / mpmath.sqrt(2), mpmath.mpf("0.375")

        def c(t):
            z = (w + F * t) / mpmath.sqrt(4 * alpha * t)
            return mpmath.exp(-z * z) / mpmath.sqrt(mpmath.pi * alpha * t) - F / (
                2 * alpha
            ) * mpmath.erfc(z)

        assert (
            abs(evaluate(dimer.local_time, 35, t=2) - alpha * mpmath.quad(c, [0, 0.1, 0.5, 2]))
            < 1e-33
        )


def test_global_precision_is_left_alone():
    before = mpmath.mp.prec
    evaluate(Dimer().wall_density, 200, t=1)
    assert mpmath.mp.prec == before


def test_time_zero_gives_the_start():
    dimer = Dimer(x_A0=2)
    assert evaluate(dimer.mean, t=0) == [2, -0.5]
    assert evaluate(dimer.covariance, t=0) == [[0, 0], [0, 0]]
    assert evaluate(dimer.wall_density, t=0) == 0
    assert evaluate(dimer.wall_density, t=0, x_B0=2) == mpmath.inf


def test_the_density_is_zero_outside_the_domain():
    assert evaluate(Dimer().density, t=1, x_A=0, x_B=1) == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("cm_mean --t 1 --set D_A=0", "D_A"),
        ("cm_mean --t 1 --set D_B=-1", "D_B = -1"),
        ("cm_mean --t 1 --set x_A0=-3", "outside the domain"),
        ("cm_mean --t -1", "negative"),
        ("cm_mean --set t=-1", "t >= 0"),
        ("cm_mean --t nan", "nan"),
        ("cm_mean --t 1 --set F_A=NaN", "F_A"),
        ("cm_mean", "--t"),
        ("cm_maen --t 1", "Did you mean cm_mean?"),
        ("cm_mean --t 1 --set DA=1", "Did you mean D_A?"),
        ("cm_mean --t 1 --set alpha=1", "alpha"),
        ("cm_mean --t 1 --digits 0", "digits"),
        ("cm_mean --t 1 --via tablot", "talbot"),
        ("cm_variance --t 1 --via talbot", "no Laplace transform"),
        ("A14 --t 1 --set F_A=2", "wall_density holds without it"),
        ("14 --set F_A=2", "F_w < 0"),
        ("A12", "defines"),
        ("density --t 1", "x_A"),
        ("15", "T_A"),
    ],
)
def test_bad_input_gets_one_message(run, arguments, cause):
    outcome = run("eval", *arguments.split())
    assert (outcome.code, outcome.out) == (2, "")
    assert cause in outcome.err
    assert outcome.err.count("\n") == 1


def test_a_point_off_a_curved_wall_is_refused(run, examples):
    at = ["eval", "wall_drift", "--problem", examples / "cavity.toml", "--json", "--set", "x=0.6"]
    assert run(*at, "--set", "y=0.8").json["values"] == [["-0.288", "0.216"]]
    assert run(*at, "--set", "y=0.7").code == 2


def test_a_result_without_time_has_one_value_or_one_for_each_time(run):
    assert run("eval", "v_B", "--json").json["values"] == ["0.125"]
    assert run("eval", "v_B", "--t", "0:1:3", "--json").json["values"] == ["0.125"] * 3


def test_a_list_of_times_gives_a_value_for_each():
    mean = Dimer().mean
    assert evaluate(mean, t=[2, 0, "1/3"], F_B=0) == [
        evaluate(mean, t=t, F_B=0) for t in (2, 0, "1/3")
    ]
    assert evaluate(mean, t=[]) == []
    with pytest.raises(InputError, match="limit of 100000"):
        evaluate(mean, t=range(100_001))


@pytest.mark.parametrize(
    ("arguments", "certified"),
    [
        ("covariance --t 0,1,100 --digits 60", True),
        ("cm_mean --t 1 --set F_A=0.3 --set F_B=0.3", True),  # A tie that arithmetic settles.
        ("cm_mean --t 1 --set F_A=log(4) --set F_B=log(6)+log(2/3)", False),
        ("v_B --set D_A=0.55 --digits 1", False),  # Is 0.15 printed as 0.1 or as 0.2?
        ("wall_density --t 1 --via talbot", False),
    ],
)
def test_digits_are_certified_only_if_proved(run, arguments, certified):
    assert run("eval", *arguments.split(), "--json").json["certified"] is certified


def test_a_zero_that_is_not_proved_says_so(run):
    outcome = run("eval", "v_B", "--set", "D_A=sin(1)^2", "--set", "D_B=1-cos(1)^2", "--json")
    assert (outcome.json["values"], outcome.json["certified"]) == (["0.0"], False)
    assert "only known to be within" in outcome.err


@pytest.mark.parametrize(
    ("value", "text"),
    [("0.1550000000000000001", "0.16"), ("-0.1549999999999999999", "-0.15"), ("0.125", "0.13")],
)
def test_a_value_near_halfway_is_rounded_to_the_right_side(value, text):
    with mpmath.workdps(40):
        assert format_digits(mpmath.mpf(value), 2) == text
