import sys
import time
from importlib.metadata import version

import pytest

from derive import load_problem
from derive.commands import progress
from derive.problems.examples import example_names


def test_each_example_is_listed_printed_and_found_by_its_name(run, tmp_path):
    listing = run("examples").out
    for name in example_names():
        (copy := tmp_path / f"{name}.toml").write_text(run("examples", name).out, "utf-8")
        assert name in listing
        assert load_problem(name) == load_problem(copy)
    assert "Did you mean cavity" in run("examples", "cavty").err


def test_a_file_comes_before_the_example_of_its_name(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "cavity").write_text(run("examples", "tilted_floor").out)
    assert "D_12" in run("show", "v_B", "--problem", "cavity").out
    assert run("list", "--problem", "ring.toml").code == 2


def test_the_program_gives_its_version_and_its_help(run):
    assert run("--version").out == f"boundary-drift {version('boundary-drift')}\n"
    for arguments in (["-h"], ["show", "-h"], ["check", "-h"]):
        assert "Usage" in run(*arguments).out


def test_a_formula_with_a_minus_and_an_h_is_no_call_for_help(run):
    assert "no symbol h" in run("check", "v_B", "-h").err


def test_the_shell_completes_a_command(run, monkeypatch):
    words = {"COMP_WORDS": "boundary-drift repr", "COMP_CWORD": "1"}
    for name, value in (words | {"_BOUNDARY_DRIFT_COMPLETE": "complete_bash"}).items():
        monkeypatch.setenv(name, value)
    assert run().out.split() == ["reproduce"]


@pytest.mark.parametrize("ten", ["1e1", "10^1", "10.0"])
def test_whole_numbers_are_read_alike(run, ten):
    assert run("eval", "cm_velocity", "--digits", ten).out == "0.06666666667\n"
    outcome = run("simulate", "--seed", ten, "--paths", ten, "--keep", ten, "--json").json
    assert (outcome["seed"], outcome["paths"], len(outcome["samples"][0])) == (10, 10, 10)


def test_a_fraction_is_no_whole_number(run):
    assert run("eval", "v_B", "--digits", "1.5").code == 2


def test_each_t_adds_its_times(run):
    assert run("eval", "cm_mean", "--t", 1, "--t", "2:3:2", "--json").json["t"] == [1, 2, 3]
    assert "limit of 100000" in run("eval", "cm_mean", "--t", "1," * 100_000 + "1").err


def test_set_carries_through_a_definition(run, tmp_path):
    text = run("examples", "tilted_floor").out.replace("g = 1.5", 'g = "m*a"\nm = 3\na = 0.5')
    (path := tmp_path / "floor.toml").write_text(text)
    for setting, speed in (("a=0.5", 1.8), ("m=6", 3.6), ("g=1", 1.2)):
        outcome = run("eval", "velocity", "--problem", path, "--set", setting, "--json")
        assert float(outcome.json["values"][0][0]) == speed


def test_list_says_what_a_missing_result_would_need(run):
    missing = run("list", "--problem", "cavity", "--json").json["unavailable"]
    assert {"name": "v_B", "needs": "a tangent"} in missing
    assert "v_B would need a tangent" in run("list", "--problem", "cavity").out


@pytest.mark.parametrize("is_terminal", [True, False])
def test_progress_shows_in_a_terminal_only(capsys, monkeypatch, is_terminal):
    monkeypatch.setattr(progress, "DELAY", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    monkeypatch.setenv("TERM", "xterm")
    with progress.show_progress("Working") as update:
        update(1, 2)
        time.sleep(0.2)
    assert ("Working" in capsys.readouterr().err) == is_terminal
