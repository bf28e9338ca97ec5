import re
from pathlib import Path

import pytest
from sympy import Rational, Symbol, symbols

from derive import Dimer, InputError, Problem, read_formula, wall_drift
from numerics import check, evaluate
from numerics.comparison import compare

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
    assert (outcome.code, outcome.json["certified"]) == (1, True)
    assert float(outcome.json["claimed"]) == pytest.approx(float(claimed))
    assert float(outcome.json["derived"]) == pytest.approx(evaluate(Dimer().cm_velocity, **point))
    assert outcome.json["claimed"] != outcome.json["derived"]


def test_a_velocity_times_t_is_not_a_velocity_if_its_left_side_says_so():
    assert not check("14", r"\langle\dot X\rangle = \frac{D_A F_B + D_B F_A}{D_A + D_B} t")


def test_without_a_proof_the_numbers_decide(monkeypatch):
    monkeypatch.setattr(compare, "prove_equal", lambda pair: False)
    monkeypatch.setattr(compare, "_cancels_everywhere", lambda pair: False)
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


FILE = Problem(["a", "b", "c"], 1, ["a > b", "b > c"], ["F", 0, 0], parameters={"F": -3})


def test_several_walls_are_compared_beyond_the_regime_of_their_values():
    found = check(FILE.velocity, "[F/3, F/3, F/3]")
    assert (found.verdict, found.diagnosis) == (
        "different",
        "it holds only for F < 0, and at F = 0",
    )
    assert found.counterexample["F"] > 0
    assert check(FILE.velocity, "[F/3, F/3, F/3]", "F < 0").proved
    assert check(FILE.velocity, "[F, 0, 0]", "F = 3").proved
    assert check(FILE.velocity, "[max(F, F/3), min(0, F/3), min(0, F/3)]").proved


def test_all_regimes_of_three_free_drifts_are_covered():
    problem = Problem(["a", "b", "c"], 1, ["a > b", "b > c"], ["f", "g", "h"])
    # Pooling adjacent violators, in its min-max form.
    first, last = "max(f, (f + g)/2, (f + g + h)/3)", "min(h, (g + h)/2, (f + g + h)/3)"
    right = f"[{first}, f + g + h - {first} - {last}, {last}]"
    assert check(problem.velocity, right).proved
    assert check(problem.velocity, right.replace("(g + h)/2, ", "")).verdict == "different"


def test_a_regime_without_a_result_is_named():
    found = check(FILE.effective_diffusion, [["1/3"] * 3] * 3, "F <= 0")
    assert found.verdict == "undecided"
    assert "F = 0" in found.notes[0]


@pytest.mark.parametrize(
    "assume",
    [
        "100 < F_A^2+F_B^2 < 101",
        "1e-20 < (F_A - 1)^2 + (F_B - 1)^2 < 4, 2 < F_A^2 + F_B^2 < 2.000001",
        "1000 < F_A^3 + F_B^3 < 1000.001",
        "F_A F_B = 0, F_A >= 0",
        "sin(F_A - F_B) = 0",
        "F_A - F_B > -1e-30",
    ],
)
def test_a_formula_that_is_false_in_a_thin_region_is_not_equal(assume):
    assert not check("cm_velocity", "(F_A+F_B)/2", assume)


def test_a_region_without_samples_is_undecided_and_named():
    found = check("cm_velocity", "(F_A+F_B)/2", "F_A > F_B - exp(-1/(F_B - 5)^2), cos(F_B) > 1")
    assert found.verdict == "undecided"
    assert "No point was found" in found.notes[0]


def test_a_wall_whose_side_depends_on_a_parameter_is_compared_on_both():
    problem = Problem(["x", "y"], [[2, 0.6], [0.6, 0.5]], "a*y > 0", None, [1, 0], [0, "h"])
    assert check(problem.v_B, "0.6").counterexample["a"] < 0
    assert check(problem.v_B, "0.6", "a > 0").proved
    assert check(problem.v_B, "0.6 sign(a)").proved


def test_a_verdict_states_its_conditions_and_how_the_formula_was_read(run):
    outcome = run("check", "A16", r"\frac{|F_w|}{\alpha}")
    assert "F_w < 0, w_0 > 0" in outcome.out
    assert "Read as: Abs(F_w)/alpha" in outcome.out


def test_a_formula_with_an_integral_is_compared_for_both_signs_of_a_parameter():
    trap = Problem("x", 1, "0 < x < 1", "-k*x", parameters={"k": 1})
    formula = r"\frac{e^{-k x^2/2}}{\int_0^1 e^{-k y^2/2}\,dy}"
    found = check(trap.steady_density, formula)
    assert (found.verdict, found.proved, found.digits) == ("equal", False, 15)
    assert check(trap.steady_density, formula.replace("k", "|k|")).counterexample["k"] < 0


@pytest.mark.parametrize("format", ["text", "latex", "mathematica"])
def test_a_result_with_an_integral_reads_back_in_each_format(example, format):
    result = example("spring").effective_diffusion
    assert check(result, result.export(format)).proved


def test_a_parameter_equals_its_definition():
    values = {"D": "kT/gamma", "kT": 1, "gamma": 2}
    problem = Problem("x", "D", "x > 0", "-g", parameters=values)
    assert check(problem.gap_rates, "g gamma/kT", "g > 0").proved
    assert check(problem.gap_rates, "g/kT", "g > 0").verdict == "different"


def test_a_counterexample_is_a_valid_problem(example):
    floor = example("tilted_floor")
    assert floor.with_values(check(floor.v_B, "abs(D_12)").counterexample)


def test_only_is_not_said_of_a_formula_that_also_holds_elsewhere():
    formula = "Piecewise((0, 0 < F_B - F_A < 1), ((F_A + F_B)/2, F_A >= F_B), (v, True))"
    found = check("cm_velocity", formula.replace("v", "(D_A F_B + D_B F_A)/(D_A + D_B)"))
    assert found.diagnosis == "it holds for F_w > 0, and at F_w = 0"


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
