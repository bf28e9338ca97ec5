"""Our inversion beside mpmath's.

    python tests/benchmarks/laplace.py              speed, in the diffusion family and outside it
    python tests/benchmarks/laplace.py PAIRS.json   accuracy, on a test set

PAIRS.json is {"pairs": [{"name": "...", "F": "1/s", "values": {"TIME": "VALUE"}}]}.
"""

import json
import sys
from collections import Counter
from functools import partial
from itertools import product
from pathlib import Path
from statistics import median

from mpmath import mp
from sympy import Rational, exp, lambdify, sqrt
from sympy.core.cache import clear_cache
from timing import best_in_turns, report, seconds

from derive.inversion import delays
from derive.reading.formula import read_formula
from derive.symbols import s
from numerics.evaluation import compiled
from numerics.laplace import poles
from numerics.laplace.inversion import invert_at

MPMATH = ("talbot", "dehoog", "cohen", "stehfest")
MOST_DIGITS = 500
FACTORS = ("0.01", "0.1", "1", "10", "100")
OUTSIDE = {
    "1/sqrt(s^2 + 1)": "5",
    "exp(-1/s)/sqrt(s)": "5",
    "log(s)/s": "5",
    "atan(1/s)": "5",
    "1/(s*cosh(sqrt(s)))": "0.5",
    "1/(s + sqrt(s)*tanh(sqrt(s)))": "1",
    "exp(-sqrt(s)*tanh(sqrt(s)/64))/s": "0.015",
    "1/(s^0.7 + 1)": "2",
    "1/(s^1.8 + 1)": "5",
    "exp(-s^0.6)": "1",
    "exp(-s^0.9)/s": "1",
    "coth(s^0.45)/s^1.45": "1",
    "besselk(0, sqrt(s))/s": "1",
    "besseli(0, sqrt(s)/2)/(s*besseli(0, sqrt(s)))": "0.1",
    "besselk(0, sqrt(s))/(s^1.5*besselk(1, sqrt(s)) + 1000*s^2*besselk(0, sqrt(s)))": "10000",
}
LINE_WELL = "1/(s/besselk(0, sqrt(s)) + 1000*s^2)"  # It is flagged, for its poles on the right.


def is_right(value, true):
    """To 12 digits: relative ones, unless the true value is 0."""
    return abs(value - true) <= 1e-12 * (abs(true) or 1)


def by_mpmath(f, t, method="talbot", digits=15):
    with mp.workdps(digits):
        try:
            return mp.invertlaplace(f, mp.mpf(t.p) / t.q, method=method)
        except ZeroDivisionError:
            return mp.nan


def from_cold(F, t):
    """One value, with the analysis of the transform, and nothing remembered from before."""
    clear_cache()
    for cached in (
        poles._square_free,
        compiled.free_symbols,
        compiled._monomials,
        delays._mark_delays,
    ):
        cached.cache_clear()
    return invert_at(F, [t])[0]


def enough_digits(f, t, true):
    """The least precision, to within 10%, at which mpmath's Talbot is right."""
    digits = 15
    while digits < MOST_DIGITS and not is_right(by_mpmath(f, t, digits=digits), true):
        digits = int(1.1 * digits) + 1
    return digits


def points():
    F, w = Rational(8, 5), 5
    for peclet, sign, power in product([1, 10, 100, 390, 1000], [-1, 1], [0, 1]):
        alpha = F * w / peclet
        q = sqrt(F**2 + 4 * alpha * s)
        c = 2 * exp(-(sign * F + q) * w / (2 * alpha)) / (sign * F + q)
        for arrivals in "0.1", "0.3", "1", "3", "10":
            yield c * (alpha / s) ** power, Rational(arrivals) * w / F


def speed_in_family():
    ours, theirs, counts = Counter(), Counter(), Counter()
    for F, t in points():
        f, value = lambdify(s, F, "mpmath"), from_cold(F, t)
        assert value.converged
        digits = enough_digits(f, t, value.value)
        kind = "succeeds" if digits == 15 else "fails" if digits < MOST_DIGITS else "hopeless"
        counts[kind] += 1
        if kind != "hopeless":
            ours[kind] += seconds(partial(from_cold, F, t))
            theirs[kind] += seconds(partial(by_mpmath, f, t, digits=digits))
    for kind in "succeeds", "fails":
        each = [f"{1000 * total[kind] / counts[kind]:.1f} ms" for total in (ours, theirs)]
        print(f"Talbot {kind} at {counts[kind]} points: we take {each[0]} each, mpmath {each[1]}")
    print(f"left out: {counts['hopeless']} points where {MOST_DIGITS} digits are not enough for it")
    gain, cost = theirs["fails"] / ours["fails"], ours["succeeds"] / theirs["succeeds"]
    report("where it fails: mpmath with just enough digits / ours", gain, "at least 50")
    report("where it succeeds: ours / one unchecked call", cost, "at most 3")


def beside_talbot(text, t):
    """Our time over that of one unchecked call, and whether that call gives our value."""
    F = read_formula(text)
    jobs = partial(from_cold, F, t), partial(by_mpmath, lambdify(s, F, "mpmath"), t)
    value, unchecked = (job() for job in jobs)
    assert value.converged or text == LINE_WELL
    ours, theirs = best_in_turns(*jobs, rounds=3 if "bessel" in text else 12)
    return ours / theirs, is_right(unchecked, value.value)


def speed_outside_family():
    """Each transform at its own time, and at times up to 100 times earlier and later."""
    own, every = [], []
    for text, time in OUTSIDE.items():
        row = {factor: beside_talbot(text, Rational(time) * Rational(factor)) for factor in FACTORS}
        own.append(row["1"][0])
        every += [ratio for ratio, _ in row.values()]
        cells = [f"{ratio:5.2f}{' ' if right else '*'}" for ratio, right in row.values()]
        print(*cells, f"{text} around t = {time}")
    print(f"* Talbot is wrong. Of {len(every)} ratios, {sum(x > 2 for x in every)} are above 2.")
    report("outside the family: ours / one unchecked call, the median", median(every), "2")
    report("the same, at worst at each transform's own time", max(own), "2")
    report("the same, at worst at any time", max(every), "2")
    report("the same, for the well as a line", beside_talbot(LINE_WELL, Rational(10**4))[0], "2")


def accuracy(path):
    print("| transform | points | auto |", " | ".join(MPMATH), "|\n" + "|---" * 7 + "|")
    totals, unflagged = Counter(), 0
    for pair in json.loads(path.read_text())["pairs"]:
        F, right = read_formula(pair["F"]), Counter()
        for time, text in pair["values"].items():
            t, true = Rational(time), mp.mpf(text)
            (value,) = invert_at(F, [t])
            right["points"] += 1
            right["auto"] += value.converged and is_right(value.value, true)
            unflagged += value.converged and not is_right(value.value, true)
            for method in MPMATH:
                right[method] += is_right(by_mpmath(lambdify(s, F, "mpmath"), t, method), true)
        print(f"| `{pair['F']}` |", " | ".join(map(str, right.values())), "|")
        totals.update(right)
    print("| **all** |", " | ".join(f"**{n}**" for n in totals.values()), "|")
    print(f"\nwrong and marked as converged: {unflagged}")


if __name__ == "__main__":
    if sys.argv[1:]:
        accuracy(Path(sys.argv[1]))
    else:
        speed_in_family()
        speed_outside_family()
