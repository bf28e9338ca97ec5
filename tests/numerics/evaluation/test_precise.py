import mpmath
import pytest
from sympy import Rational, Symbol, erf, exp

from derive import Dimer
from numerics import evaluate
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
