"""Our own transforms, against Eq. A14 and its integral in very high precision."""

from random import Random

import pytest
from mpmath import mp
from sympy import Rational, S, exp, expand, factor_terms, sqrt

from derive.symbols import s
from numerics.laplace.inversion import invert_at


def transform(F, alpha, w):
    q = sqrt(F**2 + 4 * alpha * s)
    return 2 * exp(-(F + q) * w / (2 * alpha)) / (F + q)


def density(F, alpha, w, t):
    z = (w + F * t) / mp.sqrt(4 * alpha * t)
    return mp.exp(-(z**2)) / mp.sqrt(mp.pi * alpha * t) - F / (2 * alpha) * mp.erfc(z)


def local_time(F, alpha, w, t):
    width = mp.sqrt(4 * alpha * t)
    z = (w + F * t) / width
    free = width * mp.exp(-(z**2)) / (2 * mp.sqrt(mp.pi)) - (w + F * t) * mp.erfc(z) / 2
    if F == 0:
        return 2 * free
    image = mp.exp(-F * w / alpha) * mp.erfc((w - F * t) / width)
    return free + alpha / (2 * F) * (image - mp.erfc(z))


def mean_gap(F, alpha, w, t):
    return w + F * t + local_time(F, alpha, w, t)


def transforms(F, alpha, w):
    c = transform(F, alpha, w)
    return {density: c, local_time: alpha * c / s, mean_gap: w / s + F / s**2 + alpha * c / s}


def assert_right(value, formula, arguments, digits):
    with mp.workdps(digits + 150):
        true = formula(*(mp.mpf(S(x).evalf(mp.dps)) for x in arguments))
        assert value.converged, arguments
        assert abs(value.value - true) <= value.error <= abs(true) / 10**digits, arguments


def draw(random):
    def between(low, high):
        return Rational(f"{10 ** random.uniform(low, high):.3g}")

    alpha, w = between(-3, 2), between(-2, 2)
    peclet = random.choice([0, between(-8, 0), *(between(0, 6) for _ in range(6))])
    F = random.choice([-1, 1]) * peclet * alpha / w
    arrival = w / abs(F) if F else w**2 / alpha
    t = arrival * random.choice([between(-3, 3), between(-3, 3), between(-0.02, 0.02), 1])
    return F, alpha, random.choice([w] * 7 + [S.Zero]), t


@pytest.mark.parametrize(("digits", "draws"), [(3, 30), (15, 150), (50, 40)])
def test_no_error_exceeds_its_estimate_at_any_peclet_number(digits, draws):
    random = Random(digits)
    for _ in range(draws):
        F, alpha, w, t = draw(random)
        for formula, image in transforms(F, alpha, w).items():
            assert_right(*invert_at(image, [t], digits), formula, (F, alpha, w, t), digits)


@pytest.mark.parametrize("rearranged", [expand, factor_terms, lambda x: x.together(), lambda x: x])
@pytest.mark.parametrize("F", [-3 / sqrt(2), 1 + sqrt(5), Rational(-8, 5)])
def test_surds_and_rearrangements_change_nothing(rearranged, F):
    alpha, w = Rational(41, 2000), 7 / sqrt(2)
    for formula, image in transforms(F, alpha, w).items():
        for value in invert_at(rearranged(image), [Rational(1, 10), 3, 500]):
            assert_right(value, formula, (F, alpha, w, value.t), 15)


def test_what_is_left_after_the_steady_state_keeps_its_digits():
    F, alpha, w, t = S(-2), Rational(1, 50), S(5), S(1000)

    def approach(F, alpha, w, t):
        z = (w + F * t) / mp.sqrt(4 * alpha * t)
        return mp.exp(-(z**2)) / mp.sqrt(mp.pi * alpha * t) + F / (2 * alpha) * mp.erfc(-z)

    (value,) = invert_at(transform(F, alpha, w) + F / (alpha * s), [t])
    assert abs(value.value) < mp.mpf("1e-20000")
    assert_right(value, approach, (F, alpha, w, t), 15)


@pytest.mark.parametrize("F", [-2, 0, 2])
def test_a_further_division_by_s_integrates_once_more(F):
    alpha, w = Rational(3, 4), S.One
    (value,) = invert_at(alpha * transform(S(F), alpha, w) / s**2 + 1 / s**3, [2])
    with mp.workdps(25):
        true = 2 + mp.quad(lambda t: local_time(F, mp.mpf(0.75), 1, t), [0, 0.1, 0.5, 2])
        assert abs(value.value / true - 1) < 1e-15


def test_at_time_zero_the_gap_is_the_start_and_the_wall_is_empty():
    at_zero = [invert_at(F, [0])[0] for F in transforms(S(-2), S.Half, S(3)).values()]
    assert [(x.value, x.converged) for x in at_zero] == [(0, True), (0, True), (3, True)]


def test_parameters_of_the_paper_where_plain_talbot_fails():
    F, alpha, w = Rational(-8, 5) / sqrt(2), Rational(41, 4000), 5 / sqrt(2)
    early, arrived = invert_at(transform(F, alpha, w), [1, 3])
    assert (mp.nstr(early.value, 2), mp.nstr(arrived.value, 5)) == ("4.9e-61", "34.109")
    for value in early, arrived:
        assert_right(value, density, (F, alpha, w, value.t), 15)
