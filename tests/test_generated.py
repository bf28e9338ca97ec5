"""The generated parts of the manual. Refresh them with `python tests/test_generated.py`."""

from pathlib import Path

from derive import Dimer
from derive.paper.numbering import AUTHORS, TITLE
from derive.printing.markdown import derivation_markdown
from derive.problems.appendix import answers
from derive.problems.catalogue import all_steps

DOCS = Path(__file__).parents[1] / "docs"
HEAD = f"""# Derivations

The program wrote this page; `boundary-drift latex` gives the same as LaTeX.
Numbers without a D or an R are those of {AUTHORS}, *{TITLE}*.

"""


def derivations():
    return HEAD + derivation_markdown(all_steps(Dimer()), Dimer(), answers(Dimer()))


def test_the_page_of_derivations_is_current():
    is_current = (DOCS / "derivations.md").read_text("utf-8") == derivations()
    assert is_current, "Refresh it with: python tests/test_generated.py"


if __name__ == "__main__":
    from numerics.plots import figure1
    from numerics.plots.style import render

    (DOCS / "derivations.md").write_text(derivations(), "utf-8")
    (DOCS / "figure1.png").write_bytes(render(figure1(), "png"))
