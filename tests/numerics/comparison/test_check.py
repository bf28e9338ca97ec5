import re
from pathlib import Path

import pytest
from sympy import Rational, Symbol, symbols

from derive import Dimer, InputError, read_formula, wall_drift
from numerics import check, evaluate
from numerics.comparison import check as checking

C = (
    "exp(-(w_0 + F_w*t)^2/(4*alpha*t))/sqrt(pi*alpha*t)"
    " - F_w/(2*alpha)*erfc((w_0 + F_w*t)/(2*sqrt(alpha*t)))"
)
MANUSCRIPT = r"""
\begin{align}
  c(t) &= \frac{e^{-(w^{O} - |F_w|\,t)^2/(4\alpha t)}}{\sqrt{\pi\alpha t}} \nonumber\\ % the front
       &\quad + \tfrac12 \frac{|F_w|}{\alpha}\,
          \operatorname{erfc}\!\Bigl[\frac{w^0-|F_w|t}{\sqrt{4\alpha t}}\Bigr]\,. \label{eq:c}
\end{align}
"""
PAPER = Path(__file__).parents[4] / "shared" / "paper.tex"


@pytest.mark.parametrize(
    ("name", "formula", "assume"),
    [
        ("wall_density", C, ()),
        ("A14", MANUSCRIPT, ()),
        ("wall_density", MANUSCRIPT, "F_w < 0"),
        ("wall_density", "1/sqrt(pi*alpha*t)", ["F_A = F_B", "w_0 = 0"]),
        ("v_B", "(D_A - D_B)/2 * (erf(t) + erfc(t))", ()),
        ("v_B", "0", "D_A = D_B"),
        ("14", "(D_A F_B + D_B F_A)/(D_A + D_B)", ()),
        ("14", r"\langle X_{cm}\rangle \sim \frac{D_A F_B + D_B F_A}{D_A + D_B}\,t,", ()),
        ("A16", r"c(t) \to -F_w/\alpha \quad (t\to\infty)", ()),
        ("gap_mean", "sqrt(2)*(w_0 + F_w*t + L(t))", ()),
        ("reflection", "[D_A, -D_B]/(sqrt(2)*alpha)", ()),
        ("v_B", (Symbol("D_A", positive=True) - Symbol("D_B")) / 2, ()),
    ],
)
def test_a_right_formula_is_proved(name, formula, assume):
    assert check(name, formula, assume).proved


@pytest.mark.skipif(not PAPER.exists(), reason="the paper's source is not beside the checkout")
@pytest.mark.parametrize(
    ("name", "place"), {"14": 13, "15": 14, "A13": 27, "A14": 28, "A16": 30}.items()
)
def test_the_papers_source_works_as_it_stands(run, name, place):
    source = re.findall(r"\\begin\{equation\}.*?\\end\{equation\}", PAPER.read_text(), re.S)[place]
    outcome = run("check", name, source, "--json")
    assert (outcome.code, outcome.json["verdict"]) == (0, "equal")


@pytest.mark.parametrize(
    ("name", "formula", "diagnosis"),
    [
        ("v_B", "(D_B - D_A)/2", "the sign is wrong"),
        ("v_B", "D_A - D_B", "constant factor 2"),
        ("wall_density", f"({C})*sqrt(2/pi)", "constant factor sqrt(2)/sqrt(pi)"),
        ("v_B", "0.5001*(D_A - D_B)", "constant factor 1.0002"),
        ("14", "(D_A F_A + D_B F_B)/(D_A + D_B)", "D_A and D_B are swapped"),
        ("wall_density", MANUSCRIPT, "holds only for F_w < 0"),
        ("cm_velocity", "(F_A + F_B)/2", "holds only for F_w > 0"),
        ("wall_density", C.replace(" - F_w/", " + F_w/"), "has the wrong sign"),
        ("A16", "abs(F_w)", "divided by alpha"),
        ("v_B", "0", "holds only for D_A = D_B"),
        ("v_B", "(D_A - D_B)/2 + 10^-100", "beyond 50 digits"),
    ],
)
def test_a_wrong_formula_gets_its_diagnosis(name, formula, diagnosis):
    found = check(name, formula)
    assert found.verdict == "different"
    assert diagnosis in found.diagnosis


@pytest.mark.parametrize(
    "formula",
    [
        f"{C} + 1e-40*exp(-1000)",
        f"({C})*(1 + exp(-100000/t))",
        f"{C} + max(0, t - 1e30)",
        f"Piecewise((0, Eq(F_w, 0)), ({C}, True))",
        f"Piecewise((0, Eq(w_0, 0)), ({C}, True))",
    ],
)
def test_an_error_in_one_regime_or_in_a_tiny_term_shows(formula):
    assert check("wall_density", formula).verdict == "different"


def test_the_counterexample_is_one(run):
    formula = "(D_A F_B + D_B F_A)/(D_A + D_B)"
    outcome = run("check", "cm_velocity", formula, "--json")
    point = outcome.json["counterexample"]
    claimed = read_formula(formula).subs({Symbol(x): Rational(str(v)) for x, v in point.items()})
    assert outcome.code == 1
    assert float(outcome.json["claimed"]) == pytest.approx(float(claimed))
    assert float(outcome.json["derived"]) == pytest.approx(evaluate(Dimer().cm_velocity, **point))
    assert outcome.json["claimed"] != outcome.json["derived"]


def test_a_velocity_times_t_is_not_a_velocity_if_its_left_side_says_so():
    assert not check("14", r"\langle\dot X\rangle = \frac{D_A F_B + D_B F_A}{D_A + D_B} t")


def test_without_a_proof_the_numbers_decide(monkeypatch):
    monkeypatch.setattr(checking, "prove_equal", lambda pair: False)
    found = check("wall_density", C)
    assert (found.verdict, found.proved) == ("equal", False)
    assert "not proved" in str(found)


def test_a_formula_without_values_is_undecided(run):
    outcome = run("check", "v_B", "1/(erf(t) + erfc(t) - 1)", "--json")
    assert (outcome.code, outcome.json["verdict"]) == (1, "undecided")


def test_a_removable_singularity_is_noted():
    found = check("cm_velocity", "(F_A^2 - F_B^2)/(2*(F_A - F_B))", "F_w >= 0")
    assert found.verdict == "equal"
    assert "no value where" in found.notes[0]


def test_a_curved_wall_is_compared_on_the_wall():
    result = wall_drift([1, 3], "x^2 + y^2 < 1", symbols("x y"))
    assert check(result, "[2 x (1 - x^2), -2 y x^2]")
    assert not check(result, "[2 x (1 - x^2), 2 y x^2]")


def test_each_of_several_curved_walls_is_compared_on_itself():
    result = wall_drift([1, 2], "1 < x^2 + y^2 < 4", symbols("x y"))
    right = "[[-x (1 - x^2), x (4 - x^2)/8], [y x^2, -y x^2/8]]"
    assert check(result, right)
    assert check(result, right.replace("4 -", "1 -")).verdict == "different"


def test_text_in_a_list_is_read_and_never_run(tmp_path):
    assert check("reflection", ["D_A/(sqrt(2) alpha)", "-D_B/(sqrt(2) alpha)"]).proved
    with pytest.raises(InputError):
        check("reflection", [f"open({str(tmp_path / 'ran')!r}, 'w').write('')", 0])
    assert not (tmp_path / "ran").exists()


def test_set_fixes_a_symbol_and_a_formula_may_start_with_a_minus(run, examples):
    floor = ("--problem", examples / "tilted_floor.toml")
    assert run("check", "v_B", "-(D_B - D_A)/2").code == 0
    assert run("check", "v_B", "0.6", *floor).code == 1
    assert run("check", "v_B", "0.6", *floor, "--set", "D_12=0.6").code == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("v_B", "(D_a - D_B)/2"), "Did you mean D_A"),
        (("v_B", "D_A/2D_B"), "ambiguous"),
        (("mean", "t"), "has 2 entries"),
        (("A14", "0", "F_w > 0"), "no values meet"),
        (("A14", r"c \to 0 \quad (t\to 0)"), "limit"),
        (("v_B", "0", "D_A"), "not an inequality"),
    ],
)
def test_a_question_that_cannot_be_answered_says_why(arguments, cause):
    with pytest.raises(InputError, match=cause):
        check(*arguments)


def test_a_claims_file_gets_a_check_for_each_claim(run, examples, tmp_path):
    assert run("verify", "--claims", examples / "claims.toml").code == 0
    path = tmp_path / "mine.toml"
    claim = '[[claim]]\nid = "{}"\nresult = "v_B"\nformula = "{}"\n'
    path.write_text(claim.format("right", "D_12") + claim.format("[red]wrong", "-D_12"))
    arguments = ("verify", "--claims", path, "--problem", examples / "tilted_floor.toml")
    outcome = run(*arguments, "--json")
    assert (outcome.code, outcome.json["ok"]) == (1, False)
    assert [(x["id"], x["verdict"]) for x in outcome.json["checks"]] == [
        ("right", "pass"),
        ("[red]wrong", "fail"),
    ]
    assert "[red]wrong" in run(*arguments).out
    path.write_text(claim.format("slip", "D_13"))
    assert "claim slip" in run(*arguments).err
