import subprocess

import numpy as np
import pytest
from sympy import Symbol, symbols

from derive import Dimer, Problem, read_formula, single_file
from derive.paper.numbering import PLACES
from derive.printing.notation import Notation
from derive.printing.printer import Printer
from derive.problems.appendix import answers
from derive.problems.catalogue import all_steps
from derive.results.document import document, fragment
from numerics import check

REVTEX = r"""\documentclass[prl,twocolumn]{revtex4-2}
\usepackage{amsmath}
\begin{document}
%s
\end{document}
"""
ODD = Problem(
    ["x_1_a", "ж"],
    [["v_C_o", "gamma_1"], ["gamma_1", "Pe"]],
    ["ж > 0"],
    [Symbol("a%b&c#"), "-e1*lambda"],
    start=["Alpha", "w_0"],
    name="100% _odd_ & ünï\\code{",
)
PROBLEMS = {
    "odd names": lambda: ODD,
    "symbolic 3x3": lambda: Problem(
        ["x", "y", "z"],
        [["D_11", "D_12", "D_13"], ["D_12", "D_22", "D_23"], ["D_13", "D_23", "D_33"]],
        "x + 2*y + 2*z > h",
        ["b_1", "b_2", "b_3"],
        start=["x_0", "y_0", "z_0"],
    ),
    "symbolic file": lambda: single_file(symbols("D_1:5"), symbols("F_1:5")),
    "long file": lambda: single_file([1 + i % 3 for i in range(14)], [i % 7 for i in range(14)]),
    "wavy wall": lambda: Problem(["x", "y"], [["a", "c"], ["c", "b"]], "y > h*sin(k*x)"),
}


@pytest.mark.parametrize("name", ["dimer", "oblique_plane", "cavity", "ring", "spring", *PROBLEMS])
def test_both_forms_compile_with_no_line_past_the_margin(name, example, tool, tmp_path):
    problem = PROBLEMS[name]() if name in PROBLEMS else example(name)
    steps, results = all_steps(problem), answers(problem)
    for source in (document(steps, results), REVTEX % fragment(steps, results)):
        (tmp_path / "main.tex").write_text(source)
        command = [tool("pdflatex"), "-interaction=nonstopmode", "-halt-on-error", "main"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout[-1500:]
        assert [line for line in done.stdout.splitlines() if r"Overfull \hbox" in line] == []
        assert "multiply defined" not in done.stdout


def test_every_derived_equation_carries_the_papers_number(run):
    tags = {
        n for tag in run("latex").out.split(r"\tag{")[1:] for n in tag.split("}")[0].split(", ")
    }
    assert set(PLACES) <= tags


def test_a_document_of_one_result_holds_only_the_way_to_it(run, tmp_path):
    assert run("latex", "A13", "--fragment", "--out", tmp_path / "a.tex").code == 0
    source = (tmp_path / "a.tex").read_text()
    assert r"\tag{A13}" in source
    assert r"\tag{A14}" not in source
    assert "documentclass" not in source


@pytest.mark.parametrize("name", [*Dimer().results, *PLACES])
def test_our_latex_reads_back_as_the_same_result(name):
    assert check(name, Dimer().result(name).export("latex")).proved


@pytest.mark.parametrize("name", ODD.results)
def test_so_it_does_with_odd_names(name):
    assert check(ODD.result(name), ODD.result(name).latex()).proved


@pytest.mark.parametrize(
    "text",
    [
        "-(a + b)/2 - sqrt(2)*c/4",
        "2*3^x - (a - b)^2/(c*(a + b)^(3/2))",
        "exp(-a)*exp(b/c) + erfc(a)^2 + sin(a)^2/cos(2*b)",
        "(-2)^a + (1/2)^b + a^(b^c) + (a^b)^c - 1/a",
        "Pe*gamma_1*v_C_o/D_AB + abs(a - b) + log(a)*atan(b) + pi*exp(1)",
        "a*(b - (c + a)*(b - 1))/(1 - 1/(a + 1))",
    ],
)
def test_any_formula_reads_back_from_its_latex(text):
    formula = read_formula(text)
    again = read_formula(f"${Printer(Notation())(formula)}$")
    assert again.free_symbols == formula.free_symbols
    point = dict(zip(formula.free_symbols, np.random.default_rng(0).uniform(1, 2, 9), strict=False))
    assert complex(again.subs(point)) == pytest.approx(complex(formula.subs(point)), rel=1e-13)


def test_lines_that_are_broken_still_say_the_same():
    from derive.formula import Equation
    from derive.printing.lines import break_lines

    formula = read_formula(
        "-(a + b*c + c^2*a - 7)^2*exp(-(a*b + b*c + c*a + 1)/(a + 2))/(3*(a*b + a*c - b*c + 9))"
        " - sqrt(a*b*c + a^2 + b^2 + c^2+ 2*a)"
        " + abs(a*b*c - a - b - c - 5)*erfc(a*b + b*c - c*a - a)"
    )
    point = dict(zip(symbols("a b c"), (0.7, 1.1, 0.4), strict=True))
    for room in (90, 120, 160, 250):
        rows = break_lines([Equation(Symbol("y"), formula)], Printer(Notation()), room)
        assert len(rows) > 2
        again = read_formula(r"\\".join(rows).partition("=")[2])
        assert float(again.subs(point)) == pytest.approx(float(formula.subs(point)), rel=1e-13)


def test_users_choose_the_latex_of_any_symbol(tmp_path):
    assert Dimer().v_B.latex({"D_A": r"\kappa"}) == r"v_B = \frac{\kappa - D_{B}}{2}"
    assert r"\bar D" in Dimer().wall_density.latex({Symbol("alpha"): r"\bar D"})
    own = Problem(
        ["x", "y"], [[2, "k"], ["k", 2]], "y > 0", tangent=[1, 0], latex={"k": r"\tilde\kappa"}
    )
    assert own.v_B.latex() == r"v_B = \tilde\kappa"
    assert check(own.v_B, own.v_B.latex())


def test_results_and_derivations_display_as_mathematics():
    result = Dimer().wall_density
    assert r"\operatorname{erfc}" in result._repr_latex_()
    assert r"\alpha &= \frac{D_{A} + D_{B}}{2}" in result._repr_latex_()
    assert result.steps._repr_markdown_().count("$$") == 2 * sum(
        bool(x.equations) for x in result.steps
    )
    assert "$$" in result.steps[0]._repr_markdown_()


def test_an_appendix_opens_with_the_problem_and_its_results(example):
    problem = example("tilted_floor")
    opening, results, first, *_ = document(all_steps(problem), answers(problem)).split(
        r"\subsection*"
    )[1:]
    assert opening.startswith("{The problem}")
    assert "$D_{12} = 0.6$" in opening
    assert results.startswith("{Results}\nThe long-time velocity")
    assert r"\begin{pmatrix} 1.8 \\ 0 \end{pmatrix}" in results
    assert all(f"% check: {name}\n" in results for name in problem.results)
    assert first.startswith("{What a")


def test_a_rounded_value_says_so():
    problem = Dimer(D_A=2, D_B=1, F_A=-1, F_B=1)
    source = fragment(all_steps(problem), answers(problem, ["cm_velocity"]))
    assert "to 6 digits" in source
    assert r"\approx 0.333333." in source
