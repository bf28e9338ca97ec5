"""A derivation as Markdown, for notebooks and for the manual."""

from collections.abc import Sequence

from derive.model.system import System
from derive.printing.appendix import Answer, lay_out
from derive.printing.display import SCREEN, align_rows
from derive.printing.notation import Notation
from derive.printing.sections import Paragraph


def derivation_markdown(
    derivation: Sequence[Paragraph], system: System | None, answers: Sequence[Answer] = ()
) -> str:
    """A heading for each topic, and the equations between `$$`. Any `answers` come first."""
    parts, notation = [], Notation(system, macros=False)
    for topic, passages in lay_out(derivation, answers, notation, SCREEN).items():
        parts.append(f"## {topic}")
        for passage in passages:
            parts.append(passage.sentence)
            if passage.rows:
                label = rf"\qquad\text{{({', '.join(passage.numbers)})}}"
                parts.append(f"$$\n{align_rows(passage.rows)}\n{label}\n$$")
    return "\n\n".join(parts) + "\n"
