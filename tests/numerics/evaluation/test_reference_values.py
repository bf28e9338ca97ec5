"""Against values found independently, by 40-digit quadrature of the half-line density."""

import csv
from pathlib import Path

import numpy as np
import pytest

from derive import Dimer
from numerics import evaluate, to_function

with Path(__file__).with_name("dimer_values.csv").open() as stream:
    ROWS = list(csv.DictReader(stream))
PARAMETERS = ["D_A", "D_B", "F_A", "F_B", "x_A0", "x_B0"]
RESULTS = ["cm_mean", "cm_variance", "gap_mean", "wall_density"]

HALF_SPACES = {
    ("tilted_floor", 2): {
        "mean": [2.81005464484621535, 0.341712204038512795],
        "covariance": [
            [5.29457397539622061, 0.145478312830183841],
            [0.145478312830183841, 0.121231927358486534],
        ],
        "wall_density": 2.97160493813486966,
        "local_time": 2.3417122040385128,
    },
    ("oblique_plane", 1.5): {
        "mean": [2.44230514622418482, 1.2730735282989131, -0.393271140331861382],
        "covariance": [
            [4.9051496188375658, 0.340199491783421069, -2.02113778587182565],
            [0.340199491783421069, 1.05359932237789476, -0.194850381162434198],
            [-2.02113778587182565, -0.194850381162434198, 1.78414666059613076],
        ],
        "wall_density": 0.81037454753252372,
        "local_time": 1.96730330738609609,
    },
}


def agree(found, expected, digits=12):
    found, expected = np.array(found, dtype=float), np.array(expected, dtype=float)
    assert found.shape == expected.shape
    np.testing.assert_allclose(found, expected, rtol=10.0**-digits, atol=0)


@pytest.mark.parametrize("row", ROWS, ids=lambda row: ",".join(list(row.values())[:7]))
def test_eval_gives_the_dimers_values(run, row):
    settings = [word for x in PARAMETERS for word in ("--set", f"{x}={row[x]}")]
    for name in RESULTS:
        agree(
            run("eval", name, "--t", row["t"], *settings, "--json").json["values"], [row[name]], 14
        )


@pytest.mark.parametrize("name", RESULTS)
def test_to_function_gives_the_dimers_values_on_arrays(name):
    columns = {x: np.array([row[x] for row in ROWS], dtype=float) for x in [*PARAMETERS, "t"]}
    agree(to_function(Dimer().result(name))(**columns), [row[name] for row in ROWS])


@pytest.mark.parametrize(("problem", "t"), HALF_SPACES)
def test_half_spaces_have_their_values_by_every_way(run, example, examples, problem, t):
    for name, expected in HALF_SPACES[problem, t].items():
        result = example(problem).result(name)
        agree(evaluate(result, t=t), expected)
        agree(to_function(result)(t=t), expected)
        if name != "covariance":
            path = examples / f"{problem}.toml"
            outcome = run("eval", name, "--t", t, "--via", "talbot", "--problem", path, "--json")
            agree(outcome.json["values"], [expected])


def test_the_single_file_has_its_values(example):
    file = example("single_file")
    agree(evaluate(file.velocity), [1 / 3] * 4)
    agree(evaluate(file.gap_rates), [7 / 3, 4, 10 / 3])
    agree(evaluate(file.effective_diffusion), np.full((4, 4), 1 / 12))
