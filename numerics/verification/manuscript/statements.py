"""The relations of a manuscript, sorted into claims about results, definitions, and the rest."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from derive.reading.manuscript.displays import Equation
from derive.reading.manuscript.relations import ARROW, Relation
from numerics.verification.manuscript.left_sides import LeftSide, Matcher, Quantity
from numerics.verification.manuscript.report import PartCheck
from numerics.verification.manuscript.shorthands import Definition, Shorthands

_LIMITS = {
    "∞": re.compile(rf"\bt\s*(?:{ARROW}\s*\+?\s*(?:\\infty|∞)|\\gg\b)|(?:long|late|large)[ -]t"),
    "0": re.compile(rf"\bt\s*(?:{ARROW}\s*0|\\ll\b)|(?:short|early|small)[ -]t"),
}
_EXACT = re.compile(r"\s*(?::?=|≡|\\equiv|\\coloneqq|\\triangleq|.*\{\s*=\s*\})\s*", re.DOTALL)


@dataclass
class Statement:
    """A relation at a `position` of the manuscript. Its side number `subject` is its topic."""

    relation: Relation
    position: int
    subject: int = 0
    side: LeftSide = field(default_factory=lambda: LeftSide(""))
    quantities: list[Quantity] = field(default_factory=list)
    definition: Definition | None = None

    @property
    def left(self) -> str:
        """The subject, short enough for a report."""
        text = " ".join(self.relation.sides[self.subject].split())
        return text if len(text) <= 60 else text[:57] + "..."

    def leave_unchecked(self, reason: str, result: str | None = None) -> PartCheck:
        sentence = " ".join(reason.split()).partition(" The symbols are ")[0]
        return PartCheck(self.left, result, "unchecked", sentence.rstrip(".?") + ".")


def match_statements(equation: Equation, first: int, matcher: Matcher) -> list[Statement]:
    """Find what each relation of an equation is on, by its sides or by the comment above it."""
    found = [Statement(relation, n) for n, relation in enumerate(equation.relations, first)]
    for x in found if not equation.is_inline else []:
        for n, text in enumerate(x.relation.sides if x.relation.signs else []):
            side, quantities = matcher.match(matcher.read(text))
            if n == 0 or quantities:
                x.subject, x.side, x.quantities = n, side, quantities
            if quantities:
                break
        if name := x.relation.result:
            named = [] if name.lower() == "none" else [Quantity(name)]
            x.quantities = [q for q in x.quantities if q.name == name] or named
    return found


def find_definitions(equation: Equation, found: list[Statement], shorthands: Shorthands) -> None:
    """Register the definitions. Beside a result, D_A = D_B or w_0 = 0 is its condition instead."""
    for x in list(found):
        relation = x.relation
        if relation.result or not (relation.signs and is_exact(relation.signs[0])):
            continue
        if not (named := shorthands.name_of(relation.sides[0])):
            continue
        (name, argument), text = named, relation.sides[1]
        # A name such as lambda is a result, unless a result that is stated has it as a shorthand.
        if x.quantities and (argument or shorthands.known(name) is None):
            continue
        is_zero = text.strip() == "0" and shorthands.known(name) is not None
        if is_zero or shorthands.is_variable(name):
            beside = [
                y for y in found if y.relation.row == relation.row and y.quantities and y is not x
            ]
            for y in beside:
                y.relation.remarks.append(f"{relation.sides[0]} = {text}")
            if beside:
                found.remove(x)
            continue
        line = equation.place.line
        x.definition = Definition(name, text, x.position, line, equation.is_inline, argument)
        # One with a condition is only one of several cases.
        if not relation.remarks:
            shorthands.add(x.definition, relation.sides[0])


def is_exact(sign: str) -> bool:
    """Whether a relation's sign says equal, and not near or tending to."""
    return bool(_EXACT.fullmatch(sign))


def limit_in(texts: Sequence[str]) -> str | None:
    """The time, "0" or "∞", of the limit that one of the texts names."""
    return next((time for time, x in _LIMITS.items() if any(map(x.search, texts))), None)
