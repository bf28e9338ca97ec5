"""A derivation as Markdown, for notebooks and for the manual."""

from collections.abc import Sequence

from derive.model.system import System
from derive.printing.display import SCREEN, aligned
from derive.printing.sections import Paragraph, sections


def derivation_markdown(derivation: Sequence[Paragraph], system: System | None) -> str:
    """A heading for each topic, and the equations between `$$`."""
    parts = []
    for topic, passages in sections(derivation, system, SCREEN).items():
        parts.append(f"## {topic}")
        for passage in passages:
            parts.append(passage.sentence)
            if passage.rows:
                label = rf"\qquad\text{{({', '.join(passage.numbers)})}}"
                parts.append(f"$$\n{aligned(passage.rows)}\n{label}\n$$")
    return "\n\n".join(parts) + "\n"
