import subprocess

import pytest

from derive import Dimer, Problem
from derive.printing.notation import Notation
from derive.problems.catalogue import all_steps
from derive.results.document import document
from numerics import check

REFUSED = [
    *(r"\text{\input{notes}}", r"\input", r"\include", r"\def", r"\end", r"\jobname", r"\write"),
    *(r"\pdffiledump", r"\verbatiminput", r"\newcommand", r"\csname input\endcsname", r"\Deff_1"),
    *("^^5cinput{notes}", "a}{b", "{a", "a_b_c", r"\frac{a}", "a$b", "a%", "a&b", r"\text{a_b}"),
    *(r"\left(a", "", "ж", "x" * 201),
]
KEPT = [r"\tilde\kappa", r"D_{\mathrm{hot}}", r"\bm{q}'", r"\mathbb{D}^{(1)}", r"\Deff", r"\kb"]


def floor(names, **latex):
    return Problem(["x", "y"], [[2, 1], [1, 1]], "y > 0", ["+".join(names), -1], latex=latex)


def with_tilt(tex):
    return Problem(["x", "y"], [[2, "k"], ["k", 2]], "y > 0", tangent=[1, 0], latex={"k": tex})


@pytest.mark.parametrize("tex", REFUSED)
def test_anything_but_mathematics_is_plain_text_with_a_warning(tex):
    with pytest.warns(UserWarning, match="LaTeX for k is set as plain text"):
        assert with_tilt(tex).v_B.latex().startswith(r"v_B = \text{")
    with pytest.warns(UserWarning, match="LaTeX for D_A"):
        assert r"\text{" in Dimer().v_B.latex({"D_A": tex})


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("tex", KEPT)
def test_mathematics_and_a_macro_of_ones_own_are_kept(tex):
    result = with_tilt(tex).v_B
    assert result.latex() == f"v_B = {tex}"
    assert check(result, result.latex())


def test_a_macro_gives_way_to_the_name_where_nobody_defines_it():
    problem = with_tilt(r"\Deff")
    assert Notation(problem, macros=False).tex(problem.symbols[0]) == "k"
    assert "Deff" not in problem.v_B._repr_latex_()


def test_a_sum_that_stands_for_a_symbol_gets_brackets():
    assert r"\left(a+b\right)" in Dimer().v_B.latex({"D_B": "a+b"})


@pytest.mark.filterwarnings("ignore:the LaTeX")
def test_the_document_compiles_and_reads_no_file(tool, tmp_path):
    latex = {
        f"a_{n}": tex
        for n, tex in enumerate([*REFUSED, *KEPT, "α_1", r"\bar\mathbf{D}", r"$\rm Pe$"])
    }
    (tmp_path / "notes.tex").write_text("private")
    (tmp_path / "main.tex").write_text(document(all_steps(floor(latex, **latex))))
    command = [tool("pdflatex"), "-interaction=nonstopmode", "-halt-on-error", "-recorder", "main"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-1500:]
    assert "notes" not in (tmp_path / "main.fls").read_text()
