"""An appendix as a LaTeX document, or as a fragment for one's own."""

from collections.abc import Sequence

from derive.printing.appendix import Answer, lay_out
from derive.printing.markup import split_math
from derive.printing.notation import Notation
from derive.printing.sections import Passage
from derive.printing.user_latex import escape_latex
from derive.results.step import Derivation

# In points: a column of revtex4-2, and the text of our own page.
COLUMN, PAGE = 246, 420

_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage{amsmath,amssymb}
\setlength{\textwidth}{%dpt}
\setlength{\oddsidemargin}{16pt}
\setlength{\textheight}{680pt}
\setlength{\topmargin}{-30pt}
\setlength{\parindent}{0pt}
\begin{document}
\sloppy
"""


def document(derivation: Derivation, answers: Sequence[Answer] = ()) -> str:
    """A complete LaTeX file: the problem, the `answers`, and then the derivation."""
    problem = derivation.problem
    name = problem.name.removesuffix(".toml") if problem else "steps"
    title = rf"\section*{{Derivations: {escape_latex(name)}}}"
    introduction = "Each equation below was computed from the statement of the problem."
    if problem and (paper := problem.paper):
        introduction += (
            rf" Numbers without a D or an R are those of {paper.authors}, \emph{{{paper.title}}}, "
            "and of its Supplemental Material."
        )
    body = _body(derivation, answers, PAGE)
    return f"{_PREAMBLE % PAGE}\n{title}\n{introduction}\n\n{body}\n\\end{{document}}\n"


def fragment(derivation: Derivation, answers: Sequence[Answer] = ()) -> str:
    """The same without a preamble, and narrow enough for one column of a journal."""
    return "% Needs amsmath.\n" + _body(derivation, answers, COLUMN)


def _body(derivation: Derivation, answers: Sequence[Answer], space: float) -> str:
    notation = Notation(derivation.problem)
    parts = [r"\begingroup\sloppy\allowdisplaybreaks\renewcommand{\arraystretch}{1.3}\jot=5pt"]
    parts += [rf"\providecommand{{{name}}}{{{tex}}}" for name, tex in notation.fallbacks.items()]
    for topic, passages in lay_out(derivation, answers, notation, space).items():
        parts += ["", rf"\subsection*{{{escape_latex(topic)}}}", *map(_passage, passages)]
    return "\n".join([*parts, r"\par\endgroup", ""])


def _passage(passage: Passage) -> str:
    parts = split_math(passage.sentence)
    lines = ["".join(f"${x}$" if is_math else escape_latex(x) for x, is_math in parts)]
    if passage.rows:
        lines += [f"% check: {passage.states}"] if passage.states else []
        lines += [r"\begin{align}", " \\notag\\\\\n".join(passage.rows)]
        lines += [rf"\tag{{{', '.join(passage.numbers)}}}\label{{eq:derived-{passage.numbers[0]}}}"]
        lines += [r"\end{align}"]
    return "\n".join(lines) + ("" if passage.rows else "\n")
