"""A derivation as Markdown, for notebooks and for the manual."""

from derive.derivations.step import Derivation
from derive.writing.display import SCREEN, aligned
from derive.writing.sections import sections


def derivation_markdown(derivation: Derivation) -> str:
    parts = []
    for topic, passages in sections(derivation, SCREEN).items():
        parts.append(f"## {topic}")
        for passage in passages:
            parts.append(passage.sentence)
            if passage.rows:
                label = rf"\qquad\text{{({', '.join(passage.numbers)})}}"
                parts.append(f"$$\n{aligned(passage.rows)}\n{label}\n$$")
    return "\n\n".join(parts) + "\n"
