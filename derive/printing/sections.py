"""A derivation laid out for reading: sections of sentences, each with its lines of LaTeX."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

from derive.formula import Equation
from derive.model.system import System
from derive.printing.lines import break_lines
from derive.printing.notation import Notation, with_bold
from derive.printing.printer import Printer


@dataclass(frozen=True)
class Paragraph:
    """What is printed of a step: a sentence under a topic, and the equations that follow it."""

    topic: str = field(compare=False)
    operation: str
    sentence: str
    equations: tuple[Equation, ...]


@dataclass(frozen=True)
class Passage:
    """A typeset step. Its `numbers` are those of the paper, or else one of our own."""

    step: Paragraph
    sentence: str
    rows: list[str]
    numbers: list[str]


def sections(
    derivation: Sequence[Paragraph], system: System | None, room: float
) -> dict[str, list[Passage]]:
    """Typeset and number the steps of each topic, in lines no wider than `room` points."""
    tex, topics = Printer(Notation(system)), by_topic(derivation)
    laid_out: dict[str, list[Passage]] = {topic: [] for topic in topics}
    count = 0
    for topic, steps in topics.items():
        for step, after in zip_longest(steps, steps[1:]):
            numbers = numbers_of(step, system)
            count += bool(step.equations) and not numbers
            numbers = numbers or [f"D{count}"]
            stop = "," if after and after.sentence[0].islower() else "."
            rows = break_lines(step.equations, tex, room, stop) if step.equations else []
            laid_out[topic].append(Passage(step, with_bold(step.sentence), rows, numbers))
    return laid_out


def by_topic(derivation: Sequence[Paragraph]) -> dict[str, list[Paragraph]]:
    """The steps of each topic, with the topics in the order of their first steps."""
    topics: dict[str, list[Paragraph]] = {}
    for step in derivation:
        topics.setdefault(step.topic, []).append(step)
    return topics


def numbers_of(step: Paragraph, system: System | None) -> list[str]:
    """The numbers of a step's equations in the paper that the system comes from, if any."""
    return list(system.paper.numbers.get(step.operation, ())) if system and system.paper else []
