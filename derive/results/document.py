"""A derivation as a LaTeX document, or as a fragment for one's own."""

from derive.printing.notation import escape_latex
from derive.printing.sections import Passage, sections
from derive.results.step import Derivation

# In points: a column of revtex4-2, and the text of our own page.
COLUMN, PAGE = 246, 420

_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage{amsmath}
\setlength{\textwidth}{%dpt}
\setlength{\oddsidemargin}{16pt}
\setlength{\textheight}{680pt}
\setlength{\topmargin}{-30pt}
\setlength{\parindent}{0pt}
\begin{document}
\sloppy
"""


def document(derivation: Derivation) -> str:
    """A complete LaTeX file."""
    problem = derivation.problem
    title = rf"\section*{{Derivations: {escape_latex(problem.name) if problem else 'steps'}}}"
    introduction = "Each equation below was computed from the statement of the problem."
    if problem and (paper := problem.paper):
        introduction += (
            rf" Numbers without a D are those of {paper.authors}, \emph{{{paper.title}}}, "
            "and of its Supplemental Material."
        )
    body = _body(derivation, PAGE)
    return f"{_PREAMBLE % PAGE}\n{title}\n{introduction}\n\n{body}\n\\end{{document}}\n"


def fragment(derivation: Derivation) -> str:
    """LaTeX without a preamble, narrow enough for one column of a journal."""
    return "% Needs amsmath.\n" + _body(derivation, COLUMN)


def _body(derivation: Derivation, room: float) -> str:
    parts = [r"\begingroup\sloppy\allowdisplaybreaks\renewcommand{\arraystretch}{1.3}"]
    for topic, passages in sections(derivation, derivation.problem, room).items():
        parts += ["", rf"\subsection*{{{topic}}}", *map(_passage, passages)]
    return "\n".join([*parts, r"\par\endgroup", ""])


def _passage(passage: Passage) -> str:
    if not passage.rows:
        return passage.sentence
    rows = " \\notag\\\\\n".join(passage.rows)
    label = rf"\tag{{{', '.join(passage.numbers)}}}\label{{eq:derived-{passage.numbers[0]}}}"
    return f"{passage.sentence}\n\\begin{{align}}\n{rows}\n{label}\n\\end{{align}}"
