import subprocess
import sys

import pytest

from numerics.fem import adaptivity
from numerics.fem.records import format_with_error

IN_TIME = {"mean", "covariance", "local_time", "observed", "wall_density"}
STEADY = IN_TIME - {"local_time"} | {"velocity", "effective_diffusion"}


def with_errors(names):
    return names | {f"{name}_error" for name in names}


def test_json_has_each_value_with_its_error_and_null_for_what_grows(run):
    outcome = run("solve", "--problem", "tilted_floor", "--t", "2,0", "--observe", "y/g", "--json")
    found = outcome.json
    assert (outcome.code, outcome.err, found["converged"], found["t"]) == (0, "", True, [2, 0])
    assert with_errors(IN_TIME) < set(found) and set(found["steady"]) == with_errors(STEADY)
    assert found["mean"] == [pytest.approx([2.8100546448, 0.3417122040]), [0, 1]]
    assert found["steady"]["mean"] == [None, pytest.approx(1 / 3)]
    assert found["steady"]["covariance_error"][0] == [None, None]
    assert found["steady"]["observed"] == [pytest.approx(2 / 9)]


def test_the_table_follows_set_and_push(run):
    arguments = "solve", "--set", "D_A=2", "--set", "D_B=1", "--set", "F_B=1"
    assert "velocity(x_A)" in (out := run(*arguments).out) and " 0.3333333" in out
    line = next(x for x in run(*arguments, "--push", "normal").out.splitlines() if "veloc" in x)
    assert " 0 +/- " in line


def test_without_a_steady_state_times_are_still_given(run):
    outcome = run("solve", "--set", "F_A=1", "--t", "1", "--json")
    assert (outcome.code, outcome.json["steady"]) == (0, None)
    assert "no steady state" in outcome.json["no_steady_state"]


def test_digits_beyond_the_limit_on_unknowns_are_said_to_be_missed(run, monkeypatch):
    monkeypatch.setattr(adaptivity, "MOST_UNKNOWNS", 1500)
    outcome = run("solve", "--problem", "rough_floor", "--digits", "9", "--json")
    assert (outcome.code, outcome.json["converged"]) == (1, False)
    assert "limit of 1,500 unknowns" in outcome.err
    steady = outcome.json["steady"]
    assert abs(steady["velocity"][0] - 0.291819864) < steady["velocity_error"][0]
    monkeypatch.setattr(adaptivity, "MOST_UNKNOWNS", 100)
    outcome = run("solve", "--problem", "rough_floor")
    assert (outcome.code, outcome.out) == (1, "") and "limit of 100 unknowns" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--problem", "single_file"], "Use simulate"),
        (["--set", "F_A=1"], "Give a time"),
        (["--digits", "11"], "from 1 to 10"),
        (["--t", "0:1:201"], "limit of 200"),
        (["--observe", "L"], "local time"),
        (["--observe", "x_C"], "not a coordinate"),
        (["--observe", "log(x_A - x_B - 1)"], "not a finite number"),
    ],
)
def test_bad_input_is_named(run, arguments, words):
    outcome = run("solve", *arguments)
    assert (outcome.code, outcome.out) == (2, "") and words in outcome.err


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [(0.123456, 2.9e-4, " 0.1235 +/- 0.0004"), (1.5e-13, 1e-16, " 1.500e-13 +/- 1e-16")],
)
def test_a_printed_error_takes_in_the_rounding_of_its_value(value, error, text):
    assert format_with_error(value, error) == text


def test_solving_loads_neither_numba_nor_matplotlib():
    code = """
import sys, derive, numerics
numerics.solve(derive.Dimer())
print([x for x in ("numba", "matplotlib") if x in sys.modules])
"""
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).stdout.strip() == b"[]"
