"""What version 0.1 offered keeps working. That version wrote or read everything in `files`."""

import csv
import json
import shlex
from functools import reduce
from inspect import Parameter, signature
from pathlib import Path

import mpmath
import numpy as np
import pytest
from sympy import Matrix, Rational, Symbol, cos, sin, symbols

import derive
import numerics

FILES = Path(__file__).parent / "files"
RELEASED = json.loads((FILES / "interface.json").read_text())
PACKAGES = {"derive": derive, "numerics": numerics}


@pytest.fixture(autouse=True)
def beside_the_files(monkeypatch):
    monkeypatch.chdir(FILES)


@pytest.mark.parametrize("name", RELEASED["signatures"])
def test_each_argument_keeps_its_name_its_place_and_its_being_optional(name):
    package, *path = name.split(".")
    now = dict(signature(reduce(getattr, path, PACKAGES[package])).parameters)
    now.pop("self", None)
    order = list(now)
    for place, (argument, kind, is_optional) in enumerate(RELEASED["signatures"][name]):
        found = now.pop(argument)
        assert found.kind.name == kind
        assert found.kind >= Parameter.KEYWORD_ONLY or order[place] == argument
        assert not is_optional or found.default is not Parameter.empty
    assert [x for x in now.values() if x.default is Parameter.empty] == []


def test_each_object_keeps_its_attributes():
    from numerics.verification.findings import Finding

    dimer, report = derive.Dimer(), numerics.verify(claims="claims.toml")
    inversion = numerics.invert("1/s", 1)
    objects = {
        "problem": dimer,
        "result": dimer.mean,
        "step": dimer.mean.steps[0],
        "comparison": numerics.check("v_B", "0"),
        "report": report,
        "check": report.checks[0],
        "finding": Finding("id", "text", ()),
        "inversion": inversion,
        "value": inversion.values[0],
        "simulation": numerics.simulate(dimer, 1, 10, rng=0),
    }
    attributes = RELEASED["attributes"].items()
    assert [(x, a) for x, names in attributes for a in names if not hasattr(objects[x], a)] == []


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_each_command_keeps_its_flags(run, command, monkeypatch):
    monkeypatch.setattr("typer.core.HAS_RICH", False)
    assert set(RELEASED["flags"][command]) <= set(run(command, "--help").out.split())


def keys(value, prefix=""):
    if isinstance(value, list):
        return {key for item in value for key in keys(item, prefix)}
    items = value.items() if isinstance(value, dict) else ()
    return {x for key, item in items for x in (prefix + key, *keys(item, f"{prefix}{key}."))}


@pytest.mark.parametrize("command", RELEASED["json"])
def test_each_command_keeps_its_exit_code_and_its_json_keys(run, command):
    code, *released = RELEASED["json"][command]
    outcome = run(*shlex.split(command), "--json")
    assert (outcome.code, set(released) - keys(outcome.json)) == (code, set())


def test_a_stored_problem_keeps_its_meaning_although_its_names_now_mean_more():
    floor = derive.load_problem("floor.toml")
    assert (floor.name, floor.latex) == ("floor.toml", {"D_12": r"D_{\times}"})
    assert floor.walls == (Symbol("y") > 0,)
    assert floor.numeric().velocity.expr == Matrix([Rational(9, 5), 0])
    assert r"D_{\times}" in floor.v_B.latex()


def test_stored_claims_still_pass():
    report = numerics.verify(derive.Dimer(), "claims.toml", paths=2000, rng=0)
    assert (report.ok, [check.id for check in report.checks]) == (True, ["eq. 7", "direction"])


def saved_run(kind):
    """The record of a saved run, and its mean of x at the last time."""
    path = FILES / f"run.{kind}"
    if kind == "json":
        record = json.loads(path.read_text())
        return record, record["mean"][-1][0]
    if kind == "npz":
        with np.load(path) as arrays:
            return json.loads(str(arrays["record"])), arrays["mean"][-1, 0]
    comment, *rows = path.read_text().splitlines()
    return json.loads(comment[1:]), float(list(csv.DictReader(rows))[-1]["mean(x)"])


@pytest.mark.parametrize("kind", ["json", "npz", "csv"])
def test_a_saved_run_opens_and_can_be_repeated(kind):
    record, mean = saved_run(kind)
    settings = {key: record[key] for key in ("paths", "scheme", "dt", "observe")}
    problem = derive.Problem(**record["problem"])
    again = numerics.simulate(problem, [0.5, 1], rng=record["seed"], **settings)
    assert again.mean[-1, 0] == pytest.approx(mean, rel=1e-12)


def test_the_documented_calls_give_what_they_gave():
    x, y, k, theta = symbols("x y k theta")
    floor = derive.Problem([x, y], [[2, k], [k, 1]], [y > 0], [0, -1], [1, 0], [0, 1], {k: 0.5})
    file = derive.single_file(D=[1, 0.5, 1], F=[1, 3, -1], start=[2, 1, 0], parameters=None)
    circle = [cos(theta), sin(theta)]
    assert file.velocity.expr == Matrix([Rational(7, 3), Rational(7, 3), -1])
    assert derive.v_B([3, 1], circle, theta, flip=True).expr == -sin(2 * theta)
    assert derive.reflection([[2, 1], [1, 1]], y > 0, (x, y)).expr == Matrix([1, 1])
    assert derive.wall_drift([[2, 1], [1, 1]], "y > 0", ["x", "y"]).expr == Matrix([1, 0])
    assert derive.read_formula("2 k", {"k": x}) == 2 * x
    assert issubclass(derive.InputError, ValueError)
    assert not hasattr(file, "density")
    assert isinstance(numerics.evaluate(floor.v_B, digits=30, k=0.25), mpmath.mpf)
    assert numerics.to_function(floor.mean)(t=[1, 2, 3], k=0.9).shape == (3, 2)
    assert numerics.check("velocity", "[k, 0]", assume="k > 0", problem=floor).proved
