"""A derivation laid out for reading: sections of sentences, each with its lines of LaTeX."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import zip_longest

from derive.formula import Equation
from derive.model.system import System
from derive.printing.lines import break_lines
from derive.printing.printer import Printer

PROBLEM = "The problem"  # The topic that states the problem. It is printed first.


@dataclass(frozen=True)
class Paragraph:
    """What is printed of a step: a sentence under a topic, and the equations that follow it."""

    topic: str = field(compare=False)
    operation: str
    sentence: str
    equations: tuple[Equation, ...]


@dataclass(frozen=True)
class Passage:
    """A typeset sentence with its equations.

    Attributes
    ----------
    sentence
        Plain text with `$math$` in it.
    rows
        The rows of an `align`.
    numbers
        The paper's numbers for the equations, or else one of our own.
    step
        The step that was typeset, if the passage is one.
    states
        The name of the result that the equations state, if they do.
    """

    sentence: str
    rows: Sequence[str] = ()
    numbers: Sequence[str] = ()
    step: Paragraph | None = None
    states: str | None = None


Sections = dict[str, list[Passage]]


def sections(derivation: Sequence[Paragraph], tex: Printer, space: float) -> Sections:
    """Typeset and number the steps of each topic, in lines no wider than `space` points."""
    topics = by_topic(derivation)
    typeset: Sections = {topic: [] for topic in topics}
    count = 0
    for topic, steps in topics.items():
        for step, after in zip_longest(steps, steps[1:]):
            numbers = numbers_of(step, tex.notation.system)
            if step.equations and not numbers:
                count += 1
                numbers = [f"D{count}"]
            stop = "," if after and after.sentence[0].islower() else "."
            rows = break_lines(step.equations, tex, space, stop) if step.equations else []
            typeset[topic].append(
                Passage(tex.notation.sentence(step.sentence), rows, numbers, step)
            )
    return typeset


def by_topic(derivation: Sequence[Paragraph]) -> dict[str, list[Paragraph]]:
    """The steps of each topic. After the problem, topics come in the order of their first steps."""
    topics: dict[str, list[Paragraph]] = {PROBLEM: []}
    for step in derivation:
        topics.setdefault(step.topic, []).append(step)
    return {topic: steps for topic, steps in topics.items() if steps}


def numbers_of(step: Paragraph, system: System | None) -> list[str]:
    """The numbers of a step's equations in the paper that the system comes from, if any."""
    return list(system.paper.numbers.get(step.operation, ())) if system and system.paper else []
