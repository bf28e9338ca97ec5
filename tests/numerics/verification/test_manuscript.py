import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from derive import InputError, Problem
from numerics.verification.manuscript.check import check_manuscript

# Plain TeX habits, with short macros for everything.
TERSE = r"""
\def\be{\begin{equation}}\def\ee{\end{equation}}
\def\av#1{\left<#1\right>} \def\Dt{D_A+D_B}
\be v_{\rm B} = {D_A-D_B \over 2} \label{drift}\ee
$$ \av{X_{\rm CM}} \simeq {D_AF_B+D_BF_A \over \Dt}\,t $$
\begin{eqnarray}
\alpha &=& \frac\Dt2 , \label{alpha} \\
c(t) &\to& {|F_w| \over \alpha} \qquad (t \to \infty) \label{late}
\end{eqnarray}
"""
# amsmath, with the author's own shorthands, some of them defined after their use.
MODERN = r"""
\newcommand{\mean}[1]{\bigl\langle #1 \bigr\rangle}
\DeclareMathOperator{\Var}{Var}
\begin{equation}\label{eq:D}
  \bar{D} \equiv \frac{D_A D_B}{\kappa},
\end{equation}
where $\kappa = D_A + D_B$. At $\kappa = 1$ this is a product.
\begin{align}
  \lim_{t\to\infty} \frac{\Var[X_\text{cm}(t)]}{2t} &= \bar D \label{eq:spread} \\
  \frac{\mathrm{d}}{\mathrm{d}t}\mean{x_A}
    &\xrightarrow{t\to\infty} F_A \notag \\
    &\quad + \frac{\bar D}{D_B} (F_B - F_A) \label{eq:rate}.
\end{align}
% check: cm_velocity
\[ U = \bar D \Big( \frac{F_A}{D_A} + \frac{F_B}{D_B} \Big) \]
"""


@pytest.fixture
def check(tmp_path):
    def check(text, assume="F_w < 0", problem=None):
        (tmp_path / "main.tex").write_text(text, encoding="utf-8")
        return check_manuscript(tmp_path / "main.tex", problem, assume)

    return check


def verdicts(report):
    return [x.verdict for x in report.equations]


def test_right_equations_pass_in_any_style(check):
    report = check(TERSE + MODERN)
    assert [(x.line, x.label, x.result, x.verdict) for x in report.equations] == [
        (4, "drift", "v_B", "pass"),
        (5, None, "cm_velocity", "pass"),
        (6, "alpha", "alpha", "pass"),
        (6, "late", "wall_density", "pass"),
        (13, "eq:D", None, "unchecked"),
        (17, "eq:spread", "cm_diffusion", "pass"),
        (17, "eq:rate", "velocity", "pass"),
        (24, None, "cm_velocity", "pass"),
    ]
    assert report.ok
    assert "7 of 8 equations pass" in report.summary
    assert "1 are unchecked" in report.summary


@pytest.mark.parametrize(
    ("text", "right", "wrong", "expected"),
    [
        (TERSE, "{D_A-D_B", "{D_B-D_A", "fail pass pass pass"),
        (TERSE.replace("simeq", "sim"), r"\,t", "", "pass fail pass pass"),
        (TERSE, r"\Dt2", r"\Dt4", "pass pass fail inconclusive"),
        (TERSE, r"{|F_w|", r"{2|F_w|", "pass pass pass fail"),
        (MODERN, "{2t}", "{t}", "unchecked fail pass pass"),
        (MODERN, "D_A + D_B$", "D_A + 2D_B$", "unchecked fail fail fail"),
    ],
    ids=["sign", "lost t", "shorthand", "limit", "left side", "own shorthand"],
)
def test_a_planted_error_fails_where_it_stands(check, text, right, wrong, expected):
    assert verdicts(check(text.replace(right, wrong))) == expected.split()


def test_a_failure_has_its_counterexample_and_diagnosis(check):
    (found,) = check(r"\[ v_{cm} = \frac{F_A + F_B}{2} \]", ()).record()["equations"]
    assert found["counterexample"]["F_A"] < found["counterexample"]["F_B"]
    assert found["diagnosis"].startswith("it holds only for F_w > 0")


@pytest.mark.parametrize(
    ("equation", "verdict"),
    [
        (r"v_{cm} = \frac{F_A + F_B}{2} \quad \text{for } F_A > F_B", "pass"),
        (r"v_B = 0, \qquad D_A = D_B", "pass"),
        (r"v_B = \mathbf{t}^\top \mathbf{D} \mathbf{n} = \frac{D_A - D_B}{2} = 0.125", "pass"),
        (r"\frac{D_A - D_B}{2} = v_B", "pass"),
        (r"v_B = \frac{D_A - D_B}{2} = D_A - D_B", "fail"),
        (r"v_B = 0 \quad \text{(equal particles)}", "inconclusive"),
        (r"v_B \approx D_A/2", "inconclusive"),
        (r"v_B \propto D_A - D_B", "unchecked"),
        (r"2 v_B = D_A - D_B", "unchecked"),
        (r"v_B = \frac{D_A - D_C}{2}", "unchecked"),
        (r"c(t) \to 0 \quad (t \to 0)", "fail"),
        (r"c(t) \to 0 \quad (t \to 0,\ w_0 > 0)", "pass"),
        (r"c(0) = 7", "unchecked"),
        (r"c(t) \sim \frac{1}{\sqrt{\pi\alpha t}}, \quad F_w = 0,\ t \gg 1", "unchecked"),
        (r"\langle X_{cm} \rangle \sim 7 + \frac{F_A + F_B}{2} t, \quad F_w > 0", "unchecked"),
        (r"\partial_t P(\mathbf{x}, t) = 0", "unchecked"),
    ],
)
def test_a_verdict_says_no_more_than_the_equation_does(check, equation, verdict):
    assert verdicts(check(rf"\[ {equation} \]", ())) == [verdict]


def test_an_authors_own_meaning_of_our_shorthand_is_no_failure(check):
    text = r"\[ \gamma = D_B/D_A \] \[ v_B = D_A (1 - \gamma)/2 \]"
    assert verdicts(check(text)) == ["unchecked", "pass"]


def test_shorthands_that_never_end_leave_the_rest_alone(check):
    doubling = "".join(rf"\[ y_{{{n + 1}}} = y_{{{n}}} e^{{y_{{{n}}}}} \]" for n in range(40))
    text = rf"\[a = b\] \[b = a\] \[v_B = a\] \[y_0 = D_A\] {doubling} \[ v_B = y_{{40}} \]"
    *others, last = verdicts(check(text + r"\[ v_B = (D_A - D_B)/2 \]"))
    assert ({*others}, last) == ({"unchecked"}, "pass")


def test_a_problems_own_latex_names_its_symbols_and_results(check):
    latex = {"c": r"D_{\times}", "velocity": r"\mathcal{U}", "v_B": "u_s"}
    problem = Problem(["x", "y"], [[2, "c"], ["c", 1]], "y > 0", [0, "-g"], [1, 0], latex=latex)
    text = r"\[ u_s = D_\times \] \[ \mathcal{U}_x = g D_{\times} \] \[ c = 5 \]"
    assert verdicts(check(text, "g > 0", problem)) == ["pass", "pass", "unchecked"]


def test_a_manuscript_in_which_nothing_was_checked_is_not_ok(check):
    report = check("% check: nonsense\n\\[ a = 1 \\] \\begin{equation} v_B = 0")
    assert (report.ok, verdicts(report)) == (False, ["unchecked"] * 2)
    assert "no result nonsense" in report.equations[0].detail
    assert "never closed" in report.equations[1].detail


@pytest.mark.parametrize("assume", ["F_x < 0", ["F_w < 0", "F_A > F_B"]])
def test_assumptions_that_cannot_be_used_are_refused(check, assume):
    with pytest.raises(InputError, match="assume: "):
        check(TERSE, assume)


@pytest.mark.parametrize("name", ["spring", "single_file"])
def test_our_own_latex_passes_for_every_result(run, tmp_path, example, name):
    path = tmp_path / "ours.tex"
    path.write_text(run("latex", "--problem", name).out, encoding="utf-8")
    outcome = run("verify", "--tex", path, "--problem", name, "--json")
    assert (outcome.code, outcome.json["ok"]) == (0, True)
    passed = {x["result"] for x in outcome.json["equations"] if x["verdict"] == "pass"}
    assert passed >= {"velocity", "effective_diffusion", "steady_density", "reflection"}


PIECES = (
    r"v_B v D_{eff} \langle x\rangle \lambda \alpha a a(t) D g t 0 2 = = = \sim \to + - / ^ ( ) "
    r", & \\ \quad \text{for} < (t\to0) (t\to\infty) \lim_{t\to\infty} \frac{a}{t} \dot [1,2] \]\["
)
LINE = Problem("x", "D", "x > 0", "-g")


@settings(max_examples=50, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.sampled_from(PIECES.split()), max_size=10).map(" ".join))
def test_no_equation_stops_the_rest(check, text):
    report = check(rf"\[ r = 1 \] \[ {text} \] \[ r = 1 \]", (), LINE)
    assert verdicts(report)[0] == verdicts(report)[-1] == "pass"


@pytest.mark.parametrize(
    "equation", [r"\alpha = \frac{D_A D_B}{D_A - D_A}", r"v_B = \frac{D_A^2 - D_B^2}{2(D_B - D_B)}"]
)
def test_a_slip_that_divides_by_zero_fails(check, equation):
    (found,) = check(f"$$ {equation} $$").equations
    assert (found.verdict, "division by zero" in found.detail) == ("fail", True)
