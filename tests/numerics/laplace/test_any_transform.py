"""Transforms of every kind: each value is right within its error, or is flagged."""

import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import sympy as sp
from mpmath import mp
from sympy import Rational, S, exp, log, sqrt

from derive import InputError, read_formula
from derive.symbols import s
from numerics.evaluation import operations
from numerics.laplace import arithmetic, contours, saddle, values
from numerics.laplace.decimals import decimals
from numerics.laplace.inversion import METHODS, invert_at

PUBLIC_SET = Path(__file__).parents[4] / "shared" / "reference" / "laplace_pairs.json"


def at(F, t, **options):
    (value,) = invert_at(read_formula(F) if isinstance(F, str) else F, [t], **options)
    return value


@pytest.mark.parametrize(
    ("F", "t", "true"),
    [
        ("exp(-sqrt(s)*tanh(sqrt(s)/64))/s", "0.015", "0.357277241505137"),
        ("1/(s^2-9)", "10", "1781079096920.744"),
        ("1/(1+sqrt(s))^2", "1", "0.154371561371908"),
        ("exp(-s-sqrt(s))/s^2", "0.5", "0"),
        ("exp(-s-sqrt(s))/s^2", "3", "0.838557040101336"),
        ("1/s - 1/(s+1)", "0", "0"),
        ("1/s - 1/(s+1)", "1e-15", "9.999999999999995e-16"),
        ("0", "1", "0"),
    ],
)
def test_values_that_other_tools_get_wrong(F, t, true):
    value = at(F, t)
    assert value.converged
    assert abs(value.value - mp.mpf(true)) <= 5e-15 * mp.mpf(true)  # 15 digits are quoted.


@pytest.mark.skipif(not PUBLIC_SET.exists(), reason="the set of Davies and Martin is absent")
def test_every_point_of_davies_and_martin_is_right():
    points = [
        (pair["F"], t, true)
        for pair in json.loads(PUBLIC_SET.read_text())["pairs"]
        for t, true in pair["values"].items()
    ]
    assert len(points) == 45
    with mp.workdps(30):
        for F, t, true in points:
            value = at(F, t)
            assert value.converged, (F, t)
            assert abs(value.value - mp.mpf(true)) <= 1e-15 * abs(mp.mpf(true)), (F, t)


def mittag_leffler(a, rate, t):
    """The inverse of 1/(s^a - rate), by its power series."""
    a = mp.mpf(a)
    return mp.fsum(rate**k * t ** (a * k + a - 1) * mp.rgamma(a * k + a) for k in range(500))


def mittag_leffler_tail(a, t):
    """The inverse of 1/(s^a + 1) once its oscillation has died down, by its series in 1/t."""
    a = mp.mpf(a)
    return mp.fsum((-1) ** k * t ** (-a * k - 1) * mp.rgamma(-a * k) for k in range(1, 20))


def slab(t):
    return 2 * mp.fsum((-1) ** n * mp.erfc((n + 0.5) / mp.sqrt(t)) for n in range(40))


def anomalous_slab(a, t):
    """The inverse of coth(s^a)/s^(1 + a), by mpmath with far more digits than it needs."""
    a = mp.mpf(a)
    return mp.invertlaplace(lambda s: mp.coth(s**a) / s ** (1 + a), t, method="cohen")


def stable_law(a, t):
    """The inverse of exp(-s^a)/s, by its series in 1/t."""
    a = mp.mpf(a)
    return mp.fsum((-(t**-a)) ** k * mp.rgamma(1 - a * k) / mp.factorial(k) for k in range(1500))


def feedback(t):
    return mp.fsum((n - t) ** n / mp.factorial(n) for n in range(int(t) + 1))


third = Rational(1, 3)
KNOWN = {
    "far oscillation": ("1/(s^2+1)", "1e30", mp.sin),
    "branch points off the axis": ("1/sqrt(s^2+1)", "100", lambda t: mp.besselj(0, t)),
    "branch point on the right": ("1/sqrt(s^2-1)", "100", lambda t: mp.besseli(0, t)),
    "logarithm on the right": ("log((s-1)/(s-2))", "50", lambda t: mp.exp(t) * mp.expm1(t) / t),
    "fast arctangent": ("atan(100/s)", "1", lambda t: mp.sin(100 * t) / t),
    "essential singularity": ("exp(-1000/s)/s", "1", lambda t: mp.besselj(0, mp.sqrt(4000 * t))),
    "poles of no formula": ("1/(s^1.9+1)", "20", lambda t: mittag_leffler("1.9", -1, t)),
    "growing pole of no formula": ("1/(s^0.7-2)", "5", lambda t: mittag_leffler("0.7", 2, t)),
    "poles that have died down": ("1/(s^1.8+1)", "1e6", lambda t: mittag_leffler_tail("1.8", t)),
    "poles that die slowly": ("1/(s^1.97+1)", "1e5", lambda t: mittag_leffler_tail("1.97", t)),
    "branch points that have died down": (
        "atan(1/(s+1)) + 1/sqrt(s)",
        "1e9",
        lambda t: 1 / mp.sqrt(mp.pi * t),
    ),
    "early tail of a slab": ("1/(s*cosh(sqrt(s)))", "0.005", slab),
    "line source": ("besselk(0, sqrt(s))", "10", lambda t: mp.exp(-1 / (4 * t)) / (2 * t)),
    "faint growth": (
        "1/s + 1e-60/(s-5)^(1/3)",
        "40",
        lambda t: 1 + mp.exp(5 * t) / mp.cbrt(t * t) / mp.gamma(mp.mpf(1) / 3) / 10**60,
    ),
    "poles that nearly cancel": (
        "1/(s+1) - 1/(s+1+1e-70)",
        "1",
        lambda t: -mp.exp(-t) * mp.expm1(-t / 10**70),
    ),
    "pole on the cut": ("1/(sqrt(s)*(s+1))", "100", lambda t: mp.exp(-t) * mp.erfi(mp.sqrt(t))),
    "pole of order 50": ("1/(s+1)^50", "1", lambda t: t**49 * mp.exp(-t) / mp.factorial(49)),
    "delayed feedback": ("1/(s+exp(-s))", "30.5", feedback),
    "square wave": ("tanh(s)/s", "103", lambda t: -1),
    "rectified sine": ("coth(pi*s/2)/(s^2+1)", "20", lambda t: abs(mp.sin(t))),
    "after a pulse": ("(1+exp(-pi*s))/(s^2+1)", "5", lambda t: 0),
    "kink": ("(1-exp(-s))^2/s^2", "1", lambda t: 1),
    "delay as a power": ("4^(-s)/s^2", "2*log(2)", lambda t: 0),
    "before a wave front": ("exp(-s*sqrt(1+2/s))/sqrt(s^2+2*s)", "0.5", lambda t: 0),
    "after a wave front": (
        "exp(-s*sqrt(1+2/s))/sqrt(s^2+2*s)",
        "5",
        lambda t: mp.exp(-t) * mp.besseli(0, mp.sqrt(t * t - 1)),
    ),
    "delay inside erfc": ("erfc(sqrt(s))", "2", lambda t: 1 / (mp.pi * t * mp.sqrt(t - 1))),
    "advance that erfc undoes": ("erfcx(sqrt(s))", "1", lambda t: 1 / (2 * mp.pi)),
    "advance that E1 undoes": (exp(s) * sp.expint(1, s), "10", lambda t: 1 / (1 + t)),
    "gamma": (
        sp.gamma(s) / sp.gamma(s + S.Half),
        "1",
        lambda t: 1 / mp.sqrt(-mp.pi * mp.expm1(-t)),
    ),
    "Ei of a negative argument": ("-exp(s)*Ei(-s)", "2", lambda t: 1 / (1 + t)),
    "lower gamma": (sp.lowergamma(S.Half, s) / sqrt(s), "0.5", lambda t: 1 / mp.sqrt(t)),
    "fractional power in coth": ("coth(s^0.45)/s^1.45", "1", lambda t: anomalous_slab("0.45", t)),
    "endless row of poles": ("coth(s^0.75)/s^1.75", "3", lambda t: anomalous_slab("0.75", t)),
    "fractional power in log": (
        "log(1 + s^-0.6)",
        "1",
        lambda t: -mp.fsum((-1) ** k * mp.rgamma(mp.mpf(3) / 5 * k) / k for k in range(1, 200)),
    ),
    "well, early": ("besselk(0, sqrt(s))/s", "1e-8", lambda t: mp.e1(1 / (4 * t)) / 2),
    "well, late": ("besselk(0, sqrt(s))/s", "1e12", lambda t: mp.e1(1 / (4 * t)) / 2),
    "far tail of a slab": ("1/(s*cosh(sqrt(s)))", "1e-5", slab),
    "far tail of a stable law": (
        "exp(-3*s^(1/3))",
        "1e-6",
        lambda t: mp.besselk(mp.mpf(1) / 3, 2 / mp.sqrt(t)) * mp.sqrt(3) / mp.pi / mp.sqrt(t) ** 3,
    ),
    "before a steep front": ("exp(-s^0.8)/s", "0.3", lambda t: stable_law("0.8", t)),
    "on a steep front": ("exp(-s^0.9)/s", "1", lambda t: stable_law("0.9", t)),
    "after a steep front": ("exp(-s^0.9)/s", "2", lambda t: stable_law("0.9", t)),
    "high power": ("1/(s+1)^500.5", "500", lambda t: t**499.5 * mp.exp(-t) / mp.gamma(500.5)),
    "start of a Bessel function": ("1/sqrt(s^2+1)", "0", lambda t: 1),
}


@pytest.mark.parametrize("name", KNOWN)
def test_known_inverse_lies_within_the_error(name):
    F, t, inverse = KNOWN[name]
    value = at(F, t)
    with mp.workdps(80):
        true = inverse(mp.mpf(value.t.evalf(80)))
        assert value.converged
        assert abs(value.value - true) <= value.error <= 1e-15 * abs(true)


@pytest.mark.parametrize(
    ("F", "t"),
    [
        ("exp(-sqrt(s)*tanh(sqrt(s)/64))/s", "0.015"),
        ("exp(-sqrt(s)*tanh(sqrt(s)/64))/s", "0.1"),
        ("exp(-s^0.8)", "1"),
        ("exp(-s^0.9)/s", "1"),
        ("1/sqrt(s^2 + 1)", "150"),
    ],
)
def test_steep_front_or_long_oscillation_needs_few_values_of_the_transform(F, t, monkeypatch):
    places, transform_function = [], contours.transform_function

    def counting(*arguments):
        f = transform_function(*arguments)
        return lambda z: places.append(z) or f(z)

    monkeypatch.setattr(contours, "transform_function", counting)
    assert at(F, t).converged
    assert 0 < len(places) < 350


@pytest.mark.parametrize("digits", range(26, 33))
def test_error_holds_where_a_pole_of_high_order_spoils_the_finer_rule(digits):
    value = at("s^20.5/(s^1.5 + 1)^15", 80, digits=digits)
    with mp.workdps(60):
        # From the integral along the cut and the residues, by quadrature.
        true = mp.mpf("2.784361033483940364882202442405795766181273059698e-5")
        assert value.converged and abs(value.value - true) <= value.error


@pytest.mark.parametrize("digits", [2, 15])
@pytest.mark.parametrize("t", [60, 90, 120, 150, 200])
def test_damped_oscillation_counts_for_as_long_as_its_high_order_keeps_it_large(t, digits):
    value = at("((s+1)^2 + 26^2)^(-30.5) + 1e-86/sqrt(s)", t, digits=digits)
    with mp.workdps(150):
        wave = mp.sqrt(mp.pi) * mp.rgamma(30.5) * (mp.mpf(t) / 52) ** 30 * mp.besselj(30, 26 * t)
        true = wave * mp.exp(-t) + 1 / mp.sqrt(mp.pi * t) / 10**86
        assert value.converged and abs(value.value - true) <= value.error


def test_constants_that_differ_in_their_last_digit_stay_apart():
    shift = Rational(1, 10**70)
    value = at(((s + 1) ** -third - (s + 1 + shift) ** -third) / s**100 + 1 / s, 1000)
    first_order = at(shift * third * (s + 1) ** (-1 - third) / s**100 + 1 / s, 1000)
    assert value.converged and value.value > 1e70
    assert abs(value.value / first_order.value - 1) < 1e-15


@pytest.mark.parametrize(
    ("F", "t", "cause"),
    [
        (exp(-s) * sp.besseli(0, s), S.Half, "could not be located"),  # Not 0 before t = 1.
        (exp(-s * sp.tanh(s)) / s, 2, "could not be located"),
        (log(1 + exp(-s)) / s, Rational(3, 2), "could not be located"),
        (sp.zeta(s) / s, Rational(5, 2), "could not be located"),
        (exp(s**2 / 4) * sp.erfc(s / 2), 1, "disagree"),
        (1 / sqrt(s**2 + 1), 10**6, "oscillates"),
        (1 / (s ** Rational(21, 10) + 1), 10**6, "may grow"),
        (exp(-5 * s) / s, 5, "jumps by 1"),
        (1 / sqrt(s), 0, "infinite"),
    ],
)
def test_what_cannot_be_confirmed_is_flagged_with_its_cause(F, t, cause):
    value = at(F, t)
    assert not value.converged
    assert cause in value.note


def test_well_with_storage_has_its_value_at_once_and_owns_up_to_poles_on_the_right():
    F = read_formula("1/(s/besselk(0,sqrt(s)) + 1000*s^2)")
    pole = mp.findroot(lambda s: 1 + 1000 * s * mp.besselk(0, mp.sqrt(s)), 100 + 80j)
    assert pole.real > 100  # So the exact inverse grows like exp(100·t), unlike any well.
    value = at(F, 10**4)
    assert mp.nstr(value.value, 15) == "4.03212451690346"
    assert not value.converged and "may grow" in value.note


def test_well_of_finite_radius_with_storage_converges():
    F = read_formula("besselk(0,sqrt(s))/(s^1.5*besselk(1,sqrt(s)) + 1000*s^2*besselk(0,sqrt(s)))")
    true = mp.invertlaplace(sp.lambdify(s, F, "mpmath"), 10**4, method="talbot")
    value = at(F, 10**4)
    assert value.converged and abs(value.value / true - 1) < 1e-14


@pytest.mark.parametrize("F", ["exp(-sqrt(s+1))/(s*(s+3))", "log(s)/s"])
def test_mpmath_as_a_witness_needs_no_value_from_arb(F, monkeypatch):
    def only_mpmath(library, digits):
        assert library == "mpmath"
        return arithmetic.arithmetic(library, digits)

    by_arb = at(F, 2)
    monkeypatch.setitem(operations._BRANCHED, "log", lambda z: 2 * z.log())
    monkeypatch.setattr(saddle, "arithmetic", only_mpmath)
    by_mpmath = at(F, 2, arithmetic="mpmath")
    assert by_mpmath.converged and abs(by_mpmath.value - by_arb.value) < 1e-17


def test_threads_get_the_values_that_one_thread_does():
    jobs = [(F, digits) for F in ("log(s)/s", "exp(-sqrt(s))/s") for digits in (5, 60)] * 3

    def text(job):
        return decimals(at(job[0], 1, digits=job[1]), job[1])

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(text, jobs)) == list(map(text, jobs))


def test_time_beyond_reach_does_not_spoil_the_others(monkeypatch):
    monkeypatch.setattr("derive.inversion.delays.MOST_DELAYS", 20)
    late, early = invert_at(sp.tanh(s) / s, [1001, 3])
    assert not late.converged
    assert early.converged and abs(early.value + 1) < 1e-15


def test_value_that_takes_too_long_is_flagged(monkeypatch):
    monkeypatch.setattr(values, "SECONDS", 0.05)
    value = at("besselk(0, sqrt(s))/s", 1, digits=1000)
    assert not value.converged
    assert "seconds" in value.note


@pytest.mark.parametrize(
    "F",
    [
        "exp(s^2)",
        "exp(-s^2)",
        "exp(-s^4)",
        "exp(s^2 - 2*s)",
        "exp(s)/s",
        "exp(sqrt(s))/s",
        "exp(-exp(s))",
        "sin(s)/s",
        "log(s)",
        "s/(s+1)",
        "1/abs(s)",
        "1/(s + sqrt(-1))",
    ],
)
def test_what_is_no_transform_is_refused(F):
    with pytest.raises(InputError, match=r"transform|not real"):
        at(F, 1)


@pytest.mark.parametrize("method", METHODS[1:])
def test_mpmaths_methods_are_measured_against_ours(method):
    good, bad = at("1/s^2", 2, method=method, digits=8), at("1/(s^2+1)", 500, method=method)
    assert good.converged
    assert not bad.converged
    assert abs(bad.value - mp.sin(500)) == pytest.approx(bad.error, rel=1e-9)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("F", ["exp(-sqrt(s))/s", "log(s)/s", "0"])
def test_global_precision_is_left_alone_and_changes_nothing(F, method):
    usual = at(F, 1, method=method)
    with mp.workprec(17):
        coarse = at(F, 1, method=method)
        assert mp.prec == 17
    assert decimals(coarse, 15) == decimals(usual, 15)


def test_global_precision_is_left_alone_by_an_exception(monkeypatch):
    def interrupted(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr("numerics.laplace.saddle._residue", interrupted)
    with mp.workprec(77):
        with pytest.raises(InputError):
            at("exp(s^2)", 1, digits=40)
        with pytest.raises(KeyboardInterrupt):
            at("1/s", 1, digits=40)
        assert mp.prec == 77


@pytest.mark.parametrize("digits", [1, 5, 15, 60])
def test_printed_error_covers_the_rounding_of_the_printed_value(digits):
    text, error = decimals(at("1/(s+1)", 1, digits=digits), digits)
    with mp.workdps(100):
        assert abs(mp.mpf(text) - mp.exp(-1)) <= mp.mpf(error) <= mp.mpf(10) ** -digits
