"""The random numbers and the formulas that the kernels work with."""

from functools import partial

import numba
import numpy as np
import pytest
import sympy as sp
from scipy import stats

from derive import Dimer, InputError, Problem, read_formula
from derive.reading.functions import FUNCTIONS
from numerics import simulate
from numerics.simulation.formulas import Recorder, evaluate_tape, record_tape
from numerics.simulation.intervals import Enclosure, Interval
from numerics.simulation.kernels import LANES
from numerics.simulation.kernels.streams import normals, seed_streams
from numerics.simulation.linear_algebra import cholesky, solve_lower
from numerics.simulation.model import build_model
from numerics.simulation.potential import has_potential
from numerics.simulation.shape import is_convex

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


FORMULAS = [
    "3*x^5/y^2 - x/sqrt(x^2 + y^2) + pi", "x^y + 2^x + x^(1/3) + y^(-3/2)",
    "exp(x)*log(y) + erf(x) - erfc(y) + erfcx(x)", "sin(9*x)*sin(9*y) + cos(y)*tan(4*x) + cot(y)",
    "sec(x) + csc(x) + sinh(x)*cosh(y - 0.5) + tanh(x) + coth(y) + sech(x)*csch(y)",
    "asin(x) + acos(y) + atan(x) + acot(y) + atan2(x - 0.5, y - 0.5)",
    "asinh(x) + acosh(1 + y) + atanh(x)", "gamma(3*x) + Heaviside(y - 0.5) + 1/(x - y)",
    "abs(x - y)*sign(x - 0.5) + max(x, y, 0.3) - min(x, y)",
    "Piecewise((sqrt(x - y), x > y), (y, x <= 0.2), (-1, True))",
]  # fmt: skip


@pytest.mark.parametrize("text", FORMULAS)
def test_tapes_agree_with_sympy(text):
    formula, points = read_formula(text), np.random.default_rng(3).uniform(0.05, 0.95, (2, 300))
    exact = sp.lambdify((x, y), formula, "mpmath")
    expected = [float(exact(*point)) for point in points.T]
    assert evaluate_tape(record_tape([formula], (x, y)), points)[0] == pytest.approx(
        expected, rel=1e-12
    )


def test_the_series_for_exp_sin_and_cos_are_right_to_the_last_bits():
    points = np.random.default_rng(5).normal(size=(9, 500)) * 10.0 ** np.arange(-2, 7)[:, None]
    points = np.r_[points.ravel(), 0, np.pi, 709.7, 710, -708, -800, np.inf, np.nan]
    ours = evaluate_tape(record_tape([sp.exp(x), sp.sin(x), sp.cos(x)], [x]), points[None])
    with np.errstate(all="ignore"):
        expected = [np.exp(points), np.sin(points), np.cos(points)]
    np.testing.assert_allclose(ours, expected, rtol=1e-15, atol=1e-320)


@pytest.mark.parametrize("text", FORMULAS)
def test_intervals_hold_every_value_and_close_in_on_it(text):
    rng, recorder = np.random.default_rng(6), Recorder([x, y, *sp.symbols("X Y")])
    bounds = Enclosure(recorder, {0: Interval(0, 2), 1: Interval(1, 3)})
    tape = recorder.tape(bounds(recorder.record(read_formula(text)))[:2])
    corner, size = rng.uniform(0.05, 0.65, (2, 5000)), rng.uniform(0, 0.3, (2, 5000))
    point = corner + size * rng.uniform(size=size.shape)
    (value,) = evaluate_tape(record_tape([read_formula(text)], (x, y)), point)
    low, high = evaluate_tape(tape, np.vstack([corner, corner + size]))
    assert not (low > value + 1e-9).any() and not (high < value - 1e-9).any()
    narrow = evaluate_tape(tape, np.vstack([point, point + 1e-13]))
    assert narrow == pytest.approx(np.array([value, value]), rel=1e-5, abs=1e-6)


@pytest.mark.parametrize("name", sorted(set(FUNCTIONS) - {"Matrix", "Piecewise", "Eq", "Ne"}))
def test_each_function_of_the_reader_is_evaluated_or_refused_by_name(name):
    try:
        formula = FUNCTIONS[name](x)
    except (TypeError, ValueError):
        formula = FUNCTIONS[name](sp.Rational(1, 3), x)
    try:
        values = evaluate_tape(record_tape([formula], [x]), np.array([[0.7, 1.3]]))[0]
    except InputError as refusal:
        assert f"cannot evaluate {formula}" in str(refusal)
    else:
        exact = [complex(formula.subs(x, point)) for point in (0.7, 1.3)]
        np.testing.assert_allclose(values, [np.nan if z.imag else z.real for z in exact], 1e-13)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x^2 + x*y + y^2", True), ("x^4 + exp(x - y) - y", True), ("max(abs(x), abs(y))", True),
        ("sqrt(x^2 + 2*(y - 1)^2)", True), ("x*y", False), ("-abs(x)", False), ("x^3", False),
        ("min(x, y)", False), ("sqrt(x^2 - 1)", False), ("abs(x^2 - 1)", False),
    ],
)  # fmt: skip
def test_only_convex_formulas_are_taken_for_convex(text, expected):
    assert is_convex(read_formula(text), (x, y)) is expected


def test_the_cholesky_factor_and_its_inverse_agree_with_lapack():
    A = np.random.default_rng(7).normal(size=(9, 9))
    root = cholesky(D := A @ A.T + np.eye(9))
    assert root == pytest.approx(np.linalg.cholesky(D), abs=1e-13)
    assert solve_lower(root, A) == pytest.approx(np.linalg.solve(root, A), abs=1e-13)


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
    problem = Problem(["x", "y"], [1, 0.25], "0.8 < x^2 + y^2 < 1", drift)
    ring, force = build_model(problem), problem.diffusion.solve(problem.drift)
    force = partial(evaluate_tape, record_tape(force, problem.coordinates))
    points = np.random.default_rng(4).uniform(-1, 1, (2, 8000))
    assert has_potential(ring, force, points[:, ring.contains(points)]) is expected
