"""A derivation laid out for reading: sections of sentences, each with its lines of LaTeX."""

from dataclasses import dataclass
from itertools import zip_longest

from derive.derivations.step import Derivation, Step
from derive.paper.numbering import numbers_of
from derive.writing.lines import lines
from derive.writing.notation import Notation, with_bold
from derive.writing.printer import Printer


@dataclass(frozen=True)
class Passage:
    """`numbers` are the paper's for this step, if it has any, and otherwise one of our own."""

    step: Step
    sentence: str
    rows: list[str]
    numbers: list[str]


def sections(derivation: Derivation, room: float) -> dict[str, list[Passage]]:
    tex, topics = Printer(Notation(derivation.problem)), by_topic(derivation)
    laid_out: dict[str, list[Passage]] = {topic: [] for topic in topics}
    count = 0
    for topic, steps in topics.items():
        for step, after in zip_longest(steps, steps[1:]):
            numbers = numbers_of(step, derivation.problem)
            count += bool(step.equations) and not numbers
            numbers = numbers or [f"D{count}"]
            stop = "," if after and after.sentence[0].islower() else "."
            rows = lines(step.equations, tex, room, stop) if step.equations else []
            laid_out[topic].append(Passage(step, with_bold(step.sentence), rows, numbers))
    return laid_out


def by_topic(derivation: Derivation) -> dict[str, list[Step]]:
    topics: dict[str, list[Step]] = {}
    for step in derivation:
        topics.setdefault(step.topic, []).append(step)
    return topics
