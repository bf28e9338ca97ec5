"""Every result of the catalogue is corrupted in several ways, and `verify` must fail each time."""

import ast
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest
from sympy import ImmutableMatrix, Piecewise, Rational, symbols

import numerics.verification.verify as pipeline
from derive import Dimer, Problem, load_problem, single_file
from derive.formula import Formula
from derive.model.predicates import meets
from derive.problems.catalogue import CATALOGUE
from numerics.verification import certificates
from numerics.verification.certificates import catalogue
from numerics.verification.routes import equations

XY = ["x", "y"]
# Each entry of the catalogue is tried on the first problem of each list that it applies to.
WITH_VALUES = [
    lambda: load_problem("tilted_floor"),
    lambda: load_problem("channel_flow"),
    lambda: Problem("x", 1, "0 < x < 2", [-1], start=[0.5]),
    lambda: Problem(XY, [[2, 1], [1, 1]], [], [1, -2], start=[1, 3]),
    Dimer,
]
WITHOUT_VALUES = [
    lambda: Problem(XY, ["a", 1], "x^2/4 + y^2 < R^2", tangent=["-4*y", "x"]),
    lambda: single_file(symbols("D_1:4"), symbols("F_1:4")),
    lambda: Problem("x", "D", "x > 0", ["F"], start=["h"]),
    lambda: Problem("x", 1, "0 < x < 2", ["F"], start=[0.5]),
    lambda: Problem(XY, [1, "D"], "0 < y < 1", ["U*y", 0]),
    lambda: Problem("x", "D", [], ["F"], start=["h"]),
    Dimer,  # Its own results are formulas in all its symbols.
]


@cache
def build(make):
    return make()


def first_for(entry, makers):
    for problem in map(build, makers):
        if entry is next(
            (x for x in CATALOGUE if x.name == entry.name and meets(x.needs, problem)), 0
        ):
            return problem
    pytest.fail(f"No problem here has {entry.derive.__module__}.{entry.name}. Add one.")


def corruptions(expr):
    """A multiple, the other sign, an added constant, one entry alone, and each case alone."""
    ones = expr.applyfunc(lambda _: 1) if expr.is_Matrix else 1
    yield "added constant", expr + ones * Rational(1, 1000)
    if expr != 0 * ones:
        yield "scale", expr * Rational(1001, 1000)
        yield "sign", -expr
    if expr.is_Matrix and len(expr) > 1:
        yield "one entry", ImmutableMatrix(*expr.shape, [*expr[:-1], 2 * expr[-1] + 1])
    for cases in sorted(expr.atoms(Piecewise), key=str)[:1]:
        for i in range(len(cases.args)):
            bump = Piecewise(*((int(i == j), test) for j, (_, test) in enumerate(cases.args)))
            yield f"case {i}", expr + ones * bump


@pytest.fixture
def verify_with(monkeypatch):
    """Run the certificates of `verify` on a problem whose only result has been given a formula."""
    monkeypatch.setattr(pipeline, "ROUTES", [equations.ROUTE])

    def run(result, expr, conditions=None):
        own = result.conditions if conditions is None else conditions
        changed = replace(result, formula=Formula(result.formula.symbol, expr, conditions=own))
        with monkeypatch.context() as patch:
            patch.setattr(Problem, "results", (result.name,))
            patch.setattr(Problem, "result", lambda *_: changed)
            return pipeline.verify(result.problem)

    return run


@pytest.mark.parametrize("entry", CATALOGUE, ids=lambda entry: entry.name)
def test_verify_accepts_each_result_and_rejects_each_corruption(entry, verify_with):
    for problem in {first_for(entry, WITH_VALUES), first_for(entry, WITHOUT_VALUES)}:
        result = problem.result(entry.name)
        assert verify_with(result, result.expr).ok
        verdicts = {
            how: verify_with(result, x).checks[0].verdict for how, x in corruptions(result.expr)
        }
        assert verdicts == dict.fromkeys(verdicts, "fail")


def test_a_result_without_a_certificate_fails(verify_with, monkeypatch):
    monkeypatch.setattr(catalogue, "CERTIFICATES", [])
    (check,) = verify_with(Dimer().v_B, Dimer().v_B.expr).checks
    assert (check.verdict, check.detail) == ("fail", "there is no certificate for this result")


def test_conditions_that_exclude_the_problems_own_values_fail(verify_with):
    velocity, (F_A, F_B) = Dimer().velocity, symbols("F_A F_B")
    assert not verify_with(velocity, Dimer().drift, (F_A > F_B,)).ok


def test_a_wrong_value_at_the_start_fails():
    mean = build(WITH_VALUES[0]).mean
    ((value, where),) = mean.formula.special_cases
    wrong = replace(mean, formula=replace(mean.formula, special_cases=((5 * value, where),)))
    assert "t = 0" in equations.certificate_check(wrong).detail


def test_a_formula_that_lacks_its_case_without_drift_fails(verify_with):
    L = Problem("x", "D", "x > 0", ["F"], start=["h"]).local_time
    report = verify_with(L, L.expr.replace(Piecewise, lambda *cases: cases[-1][0]))
    assert "no value where" in report.checks[0].detail
    assert not report.ok


@pytest.mark.parametrize(
    "problem",
    [
        Problem(XY, [[2, 1], [1, "b"]], ["abs(x) > a", "(9 - x^2 - y^2)^3 > 0"]),
        single_file([1, 0.5, 1, 2], ["a", 3, -1, -1], parameters={"a": 1}),
        single_file([1, 2, 1], [-1, 1, 0]),
        Problem(XY, ["1 + x^2", "b"], "x^2 + y^2 < 1", push=[["c*y - x", "-c*x - y"]]),
    ],
    ids=["awkward walls", "clusters", "no drift", "curved push"],
)
def test_certificates_are_proved_for_awkward_problems(problem):
    checks = [equations.certificate_check(problem.result(name)) for name in problem.results]
    assert [(x.id, x.detail) for x in checks if x.verdict != "pass" or x.digits] == []


def test_no_certificate_imports_a_derivation():
    folder = Path(certificates.__file__).parent
    for path in [*folder.glob("*.py"), *folder.with_name("proofs").glob("*.py")]:
        nodes = ast.walk(ast.parse(path.read_text("utf-8")))
        modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
        assert not [x for x in modules if x.startswith(("derive.derivations", "derive.paper"))]
