from dataclasses import replace
from io import StringIO

import numpy as np
import pytest
from rich.console import Console
from sympy import Eq, Gt, Piecewise, Rational, Symbol, symbols

from derive import Dimer, InputError, Problem, Step, single_file
from derive.formula import Formula
from derive.problems.catalogue import derive_result
from numerics import verify
from numerics.simulation import model
from numerics.verification.bias import OVERSHOOT, projected_gap
from numerics.verification.routes import in_time, long_times, pushes, transforms
from numerics.verification.symbolic import step_checks
from numerics.verification.terminal import print_report
from numerics.verification.verdicts import FALSE_ALARM, Check, compare_estimates
from numerics.verification.verify import build_report, route_jobs


def routes(report, id):
    return {check.route for check in report.checks if check.id == id}


@pytest.mark.parametrize("name", ["tilted_floor", "oblique_plane", "pushed_floor"])
def test_a_half_space_passes_by_every_route(example, name):
    report = verify(example(name), paths=20_000)
    assert report.is_complete, report
    assert (
        routes(report, "mean")
        == routes(report, "local_time")
        == {"symbolic", "equations", "talbot", "fem", "monte-carlo"}
    )


def test_a_single_file_passes(example):
    report = verify(example("single_file"), paths=4000)
    assert report.ok, report
    assert all(
        "monte-carlo" in routes(report, x) for x in ("velocity", "gap_rates", "effective_diffusion")
    )


def test_a_file_that_splits_passes():
    report = verify(single_file([1, 0.5, 1], [1, 3, -1]), paths=4000)
    assert report.ok, report
    assert "monte-carlo" in routes(report, "velocity")


@pytest.mark.parametrize(
    "values",
    [
        {"F_A": 0.6},
        {"F_A": 50},
        {"x_A0": -0.5},
        {"D_A": 1e-6, "D_B": 2e-6},
        {"x_A0": -0.5, "F_A": 0.6},
    ],
)
def test_the_dimers_results_pass_in_other_regimes(values):
    dimer = Dimer(**values)
    checks = transforms.talbot_checks(dimer, 0, 0) + in_time.simulation_checks(dimer, 20_000, 0)
    checks += long_times.long_time_checks(dimer, 20_000, 0)
    assert [check for check in checks if check.verdict != "pass"] == []


@pytest.mark.parametrize("name", ["tilted_floor", "single_file"])
def test_monte_carlo_fails_when_the_walls_push_along_their_normals(example, monkeypatch, name):
    monkeypatch.setattr(model, "push_direction", lambda problem, wall, gradient: gradient)
    checks = long_times.long_time_checks(example(name), 4000, 0)
    assert {check.id: check.verdict for check in checks}["velocity"] == "fail"


def test_a_symbolic_problem_is_checked_as_far_as_it_can_be():
    report = verify(single_file(symbols("D_1:4"), symbols("F_1:4")))
    assert report.ok
    assert {check.route for check in report.checks} == {"symbolic", "equations"}
    assert "needs a value for D_1" in report.skipped[0]


def test_strict_fails_on_what_was_skipped_and_the_summary_counts_it(run, tmp_path):
    (path := tmp_path / "line.toml").write_text(
        'coordinates = ["x"]\ndiffusion = "D"\nwalls = ["x > 0"]'
    )
    lenient, strict = (run("verify", "--problem", path, *flag) for flag in ([], ["--strict"]))
    assert (lenient.code, strict.code) == (0, 1)
    assert f"{lenient.out.count('Skipped')} more" in " ".join(lenient.out.split())


def test_the_papers_equations_do_not_apply_to_a_dimer_with_another_push():
    own, other = (route_jobs(x, 2000, 0) for x in (Dimer(), Dimer(push="normal")))
    assert "Checking the paper's equations" in own
    assert not any("paper" in subject or "findings" in subject for subject in other)


@pytest.mark.parametrize(("width", "has_digits"), [(80, False), (120, True)])
def test_a_terminal_gets_a_line_for_each_row_and_no_word_cut_short(width, has_digits):
    names = ("symbolic", "numeric", "equations", "talbot", "fem", "monte-carlo")
    checks = [Check("wall_density_laplace", route, "pass", "", digits=50) for route in names]
    console = Console(file=StringIO(), width=width, force_terminal=True, color_system=None)
    print_report(build_report(Dimer(), checks, 0, 0).rows, [], console)
    head, _, row = console.file.getvalue().splitlines()
    assert head.split() == list(names)
    assert row.split() == [
        "wall_density_laplace",
        *("pass 50 digits" if has_digits else "pass").split() * 6,
    ]


def test_a_notebook_shows_a_users_text_as_text():
    check = Check("<i>", "numeric", "fail", "<script>")
    html = build_report(Dimer(), [check], 0, 0)._repr_html_()
    assert ("&lt;i&gt;" in html, "<script>" in html, "fail</b>" in html) == (True, False, True)


@pytest.mark.parametrize(
    ("name", "route", "regime"),
    [
        ("effective_diffusion", long_times, Gt),
        ("effective_diffusion", long_times, Eq),
        ("local_time", in_time, Eq),
        ("density", in_time, Gt),
    ],
)
def test_monte_carlo_sees_a_fault_in_a_regime_that_is_not_the_problems_own(
    name, route, regime, monkeypatch
):
    line = Problem("x", 1, "x > 0", ["F"], start=[1], parameters={"F": -1})
    right, F = line.result(name), Symbol("F")
    expr = right.expr * Piecewise((Rational(3, 2), regime(F, 0)), (1, True))
    wrong = replace(right, formula=Formula(right.formula.symbol, expr, axes=right.formula.axes))
    monkeypatch.setattr(Problem, "result", lambda p, x: wrong if x == name else derive_result(p, x))
    checks = route.ROUTE.run(line, 20_000, np.random.default_rng(0))
    assert [check.id for check in checks if check.verdict != "pass"] == [name]


def test_a_step_whose_residual_is_not_zero_fails():
    wrong = Step("topic", "slip", "", (), check=lambda: Symbol("D_A") - Symbol("D_B"))
    right = replace(
        wrong,
        operation="sound",
        check=lambda: (Symbol("x") + 1) ** 2 - (Symbol("x") - 1) ** 2 - 4 * Symbol("x"),
    )
    checks = step_checks({"a": [right], "b": [right, wrong]}, Dimer())
    assert [check.verdict for check in checks] == ["pass", "fail"]
    assert "slip" in checks[1].detail


def test_the_limit_on_standard_errors_is_set_by_the_false_alarm_rate():
    assert FALSE_ALARM == 1e-5  # Two-sided, that is 4.417 standard errors for one estimate.
    assert [compare_estimates("", "", z, 1, 0).verdict for z in (4.41, 4.42, np.nan)] == [
        "pass",
        "fail",
        "inconclusive",
    ]
    assert compare_estimates("", "", np.full(100, 4.42), 1, 0).verdict == "pass"


def test_the_projected_gap_has_siegmunds_expansion():
    G, mu, dt = 0.75, -1.6, 1e-3
    expected = -G / mu - OVERSHOOT * np.sqrt(2 * G * dt) - mu * dt / 4
    assert projected_gap(G, mu, dt) == pytest.approx(expected, abs=dt**1.5)


def test_too_few_paths_are_refused():
    with pytest.raises(InputError, match="paths"):
        verify(Problem("x", 1, "x > 0"), paths=10)


SLAB = Problem(["x", "y"], [[1, 0.5], [0.5, 1]], "0 < y < 1", [0, -1], start=[0, 0.5])


def test_a_slab_is_simulated_in_time():
    checks = pushes.push_checks(SLAB, 4000, 0) + in_time.simulation_checks(SLAB, 4000, 0)
    expected = dict.fromkeys(["reflection", "mean", "covariance", "local_time"], "pass")
    assert {check.id: check.verdict for check in checks} == expected


def test_a_layer_passes_with_nothing_skipped(run):
    assert run("verify", "--problem", "channel_flow", "--paths", 4000, "--strict").code == 0


def test_the_slabs_check_fails_when_its_walls_push_along_their_normals(monkeypatch):
    monkeypatch.setattr(model, "push_direction", lambda problem, wall, gradient: gradient)
    assert pushes.push_checks(SLAB, 4000, 0)[0].verdict == "fail"


def test_a_wedge_at_a_symbolic_angle_passes():
    wedge = Problem(["x", "y"], ["a", 1], ["y > 0", "x > y*tan(theta)"], [-1, -1], start=[2, 0.5])
    assert verify(wedge).ok
