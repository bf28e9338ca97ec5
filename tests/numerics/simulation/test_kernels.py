"""The random numbers and the formulas that the kernels work with."""

import numba
import numpy as np
import pytest
import sympy as sp
from scipy import stats

from derive import Dimer, InputError, Problem, read_formula
from numerics import simulate
from numerics.simulation.formulas import evaluate_tape, record_tape
from numerics.simulation.kernels import LANES
from numerics.simulation.kernels.streams import normals, seed_streams
from numerics.simulation.model import build_model
from numerics.simulation.potential import has_potential

x, y = sp.symbols("x y")


def test_normal_numbers_are_box_and_mullers_transform_of_numpys_sfc64():
    streams, ours = seed_streams(np.random.SeedSequence(1), 1)[0], np.empty((200, LANES))
    words = streams.reshape(4, LANES).T.copy()
    numba.njit(lambda streams, out: normals(streams, out))(streams, ours)
    for lane, state in enumerate(words):
        generator = np.random.SFC64()
        generator.state = generator.state | {"state": {"state": state}}
        first, second = generator.random_raw(200).reshape(-1, 2).T
        radius = np.sqrt(-2 * np.log(1 - (first >> 12) / 2**52)) * np.where(second & 1, -1, 1)
        angle = ((second >> 12) / 2**52 - 0.5) * np.pi / 2
        pair = radius * [np.cos(angle), np.sin(angle)]
        expected = np.where(second & 2, pair[::-1], pair).T.ravel()
        assert abs(ours[:, lane] - expected).max() < 1e-14


def test_free_moves_are_normal_and_independent():
    free = Dimer(D_A=0.5, D_B=0.5, F_A=0, F_B=0, x_A0=100, x_B0=0)
    moves = np.diff(simulate(free, [0, 1, 2], 10**6, rng=2, keep=10**6).samples, axis=0)
    # Across steps, coordinates and neighbouring paths.
    rows = moves.reshape(2, -1, 4).swapaxes(1, 2).reshape(8, -1)
    for values in (rows, rows**2):
        assert abs(np.corrcoef(values) - np.eye(8)).max() < 4.5 / np.sqrt(rows.shape[1])
    edges = np.r_[-np.inf, np.linspace(-4.25, 4.25, 171), np.inf]
    expected = np.diff(stats.norm.cdf(edges)) * rows.size
    assert stats.chisquare(np.histogram(rows, edges)[0], expected).pvalue > 1e-4


@pytest.mark.parametrize(
    "text",
    [
        "3*x^5/y^2 - x/sqrt(x^2 + y^2) + pi", "x^y + 2^x + x^(1/3) + y^(-3/2)",
        "exp(x)*log(y) + erf(x) - erfc(y) + erfcx(x)", "sin(x) + cos(y)*tan(x) + cot(y) + sec(x)",
        "csc(x) + sinh(x)*cosh(y) + tanh(x) + coth(y) + sech(x)*csch(y)",
        "asin(x) + acos(y) + atan(x) + acot(y) + atan2(x - 0.5, y - 0.5)",
        "asinh(x) + acosh(1 + y) + atanh(x)",
        "abs(x - y)*sign(x - 0.5) + max(x, y, 0.3) - min(x, y)",
        "Piecewise((sqrt(x - y), x > y), (y, x <= 0.2), (-1, True))",
    ],
)  # fmt: skip
def test_tapes_agree_with_sympy(text):
    formula, points = read_formula(text), np.random.default_rng(3).uniform(0.05, 0.95, (2, 300))
    exact = sp.lambdify((x, y), formula, "mpmath")
    expected = [float(exact(*point)) for point in points.T]
    assert evaluate_tape(record_tape([formula], (x, y)), points)[0] == pytest.approx(
        expected, rel=1e-12
    )


def test_a_function_that_tapes_lack_is_named():
    with pytest.raises(InputError, match=r"cannot evaluate besselj\(0, x\)"):
        record_tape([sp.besselj(0, x)], (x, y))


@pytest.mark.parametrize(
    ("drift", "expected"),
    [
        ([0, 0], True),
        (["-x", "-y"], True),
        (["-sign(x)", "cos(9*y)"], True),
        (["x/(x^2 + y^2)^2", "y/(x^2 + y^2)^2/4"], True),
        (["x/(x^2 + y^2)", "y/(x^2 + y^2)"], False),
        (["-x + y/1000", "-y"], False),
        (["sign(y)", 0], False),
        (["-y/(x^2 + y^2)", "x/(x^2 + y^2)/4"], False),
    ],
)
def test_a_potential_is_found_only_where_no_loop_does_work(drift, expected):
    ring = build_model(Problem(["x", "y"], [1, 0.25], "0.8 < x^2 + y^2 < 1", drift))
    points = np.random.default_rng(4).uniform(-1, 1, (2, 8000))
    assert has_potential(ring, points[:, ring.contains(points)]) is expected
