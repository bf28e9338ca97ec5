"""The layout of an appendix: the problem, its results, and then their derivations."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from sympy import Integral, Sum, count_ops, false
from sympy.logic.boolalg import Boolean

from derive.formula import Equation, Formula
from derive.model.system import System
from derive.printing.conditions import simplest_relation
from derive.printing.decimals import as_decimal
from derive.printing.display import definitions
from derive.printing.lines import break_lines
from derive.printing.notation import Notation
from derive.printing.printer import Printer
from derive.printing.sections import PROBLEM, Paragraph, Passage, Sections, sections
from derive.printing.widths import width

RESULTS = "Results"
DIGITS = 6  # Of a result at the problem's values.
_MOST_OPERATIONS = 70  # Of a shorthand that is spelled out among the results.
_MOST_ENTRIES = 16  # That differ, in a result whose value is given.


@dataclass(frozen=True)
class Answer:
    """A result as an appendix announces it.

    `meaning` is a phrase such as "the mean position". With `has_value`, the number that the
    problem's values give is printed too.
    """

    name: str
    meaning: str
    formula: Formula
    steps: Sequence[Paragraph]
    notes: Sequence[str] = ()
    has_value: bool = False


def lay_out(
    derivation: Sequence[Paragraph], answers: Sequence[Answer], notation: Notation, space: float
) -> Sections:
    """The sections of an appendix, in lines no wider than `space` points."""
    tex, system = Printer(notation), notation.system
    derived = sections(derivation, tex, space)
    if system is None or not answers:
        return derived
    derived = {topic: [_mark(x, answers) for x in found] for topic, found in derived.items()}
    numbers = {x.step: x.numbers for found in derived.values() for x in found}
    opening = {
        PROBLEM: [*derived.pop(PROBLEM, []), *_assumptions(system, tex, space)],
        RESULTS: _number(_results(answers, numbers, system, tex, space), "R"),
    }
    opening[PROBLEM] = _number(opening[PROBLEM], "P")
    return {topic: found for topic, found in (opening | derived).items() if found}


def stated_values(system: System, tex: Printer) -> list[str]:
    """An equation for each parameter, with its value or its definition."""
    stated = {x: as_decimal(v) for x, v in system.parameters.items()} | {**system.definitions}
    return [f"{tex(x)} = {tex(value)}" for x, value in stated.items()]


def _mark(passage: Passage, answers: Sequence[Answer]) -> Passage:
    """Tell a checker of manuscripts which steps hold only in a case that their prose names."""
    assert passage.step
    if not passage.step.equations:
        return passage
    lhs, rhs, _ = passage.step.equations[0]
    same = [answer for answer in answers if answer.formula.symbol == lhs]
    is_aside = not any(passage.step in answer.steps for answer in answers)
    is_special = bool(same) and same[0].formula.value != rhs
    if passage.numbers[0].startswith("D"):
        return replace(passage, states="none") if is_special or is_aside else passage
    return replace(passage, states=passage.numbers[0]) if is_special else passage


def _number(passages: Iterable[Passage], prefix: str) -> list[Passage]:
    numbered, count = [], 0
    for passage in passages:
        if passage.rows and not passage.numbers:
            count += 1
            passage = replace(passage, numbers=[f"{prefix}{count}"])
        numbered.append(passage)
    return numbered


def _assumptions(system: System, tex: Printer, space: float) -> Iterator[Passage]:
    if conditions := system.conditions:
        if (listed := _inline(conditions, tex, space)) is None:
            rows = break_lines(_as_equations(conditions, system), tex, space, ".")
            yield Passage("Throughout we assume", rows)
        else:
            yield Passage(f"Throughout we assume {listed}.")
    if system.parameters:
        values = [f"${value}$" for value in stated_values(system, tex)]
        yield Passage(f"Numerical values are for {_enumerate(values)}.")


def _results(
    answers: Sequence[Answer],
    numbers: dict[Paragraph | None, Sequence[str]],
    system: System,
    tex: Printer,
    space: float,
) -> Iterator[Passage]:
    # Each note, shorthand and long list of conditions is printed where it is first needed.
    said: set[object] = {
        Equation(answer.formula.symbol, answer.formula.value) for answer in answers
    }
    for answer in answers:
        formula, conditions = answer.formula, answer.formula.conditions
        sentence = answer.meaning[0].upper() + answer.meaning[1:]
        sentence += f", from {_cite(numbers[_source(answer)])}"
        displays = [[Equation(formula.symbol, formula.value)]]
        sentences = []
        shorthands = [x for x in definitions(formula) if x not in said]
        lengthy = [x for x in shorthands if count_ops(x.rhs) > _MOST_OPERATIONS]
        steps = [x for x in answer.steps if {y.lhs for y in x.equations} & {y.lhs for y in lengthy}]
        if short := [x for x in shorthands if x not in lengthy or not steps]:
            sentences.append("where")
            displays.append(short)
        if listed := _inline(conditions, tex, space):
            sentence += f", for {listed}"
        elif conditions and conditions in said:
            sentence += ", under the same conditions"
        elif conditions:
            sentences.append("provided that")
            displays.append(_as_equations(conditions, system))
        for text, equations in zip([f"{sentence}:", *sentences], displays, strict=True):
            rows = break_lines(equations, tex, space, "." if equations is displays[-1] else ",")
            yield Passage(text, rows, states=answer.name if equations is displays[0] else None)
        if steps:
            names = _enumerate([f"${tex(x.lhs)}$" for x in lengthy])
            yield Passage(f"For {names}, see {_enumerate([_cite(numbers[x]) for x in steps])}.")
        if answer.has_value and (value := _value(formula, system)):
            where = "At the given values" if formula.expr.free_symbols else "In decimals"
            rounded = f", to {DIGITS} digits," if value.relation == "≈" else ""
            rows = break_lines([value], tex, space, ".")
            yield Passage(f"{where}{rounded} this is", rows, states="none")
        yield from (Passage(note.replace("$", "")) for note in answer.notes if note not in said)
        said |= {conditions, *answer.notes, *shorthands}


def _cite(numbers: Sequence[str]) -> str:
    return f"Eq.\N{NO-BREAK SPACE}({numbers[0]})"


def _source(answer: Answer) -> Paragraph:
    """The last of the steps that come nearest to stating the result."""

    def nearness(step: Paragraph) -> int:
        values = [x.rhs for x in step.equations if x.lhs == answer.formula.symbol]
        return bool(step.equations) + bool(values) + (answer.formula.value in values)

    return max(reversed(answer.steps), key=nearness)


def _value(formula: Formula, system: System) -> Equation | None:
    """A result that is a number, or a few, at the problem's values; unless it is written so."""
    expr, values = formula.expr, system.parameters
    if not expr.free_symbols <= set(values) or expr.has(Integral, Sum):
        return None
    holds = (formula.expand(condition).xreplace(values) for condition in formula.conditions)
    if false in holds:
        return None
    exact = expr.xreplace(values)
    entries = set(exact.values()) if exact.is_Matrix else {exact}
    if len(entries) > _MOST_ENTRIES or not all(x.is_number for x in entries):
        return None
    is_exact = all(x == 0 or as_decimal(x, DIGITS).is_Float for x in entries)
    if not expr.free_symbols and (is_exact or all(x.is_Rational and x.q < 100 for x in entries)):
        return None
    try:
        rounded = exact.evalf(DIGITS, strict=True)
    except ArithmeticError:  # The terms cancel, and SymPy cannot tell whether to zero.
        return None
    if not all(x.is_Float or x == 0 for x in (rounded if rounded.is_Matrix else [rounded])):
        return None
    return Equation(formula.symbol, rounded, "=" if is_exact else "≈")


def _inline(conditions: Sequence[Boolean], tex: Printer, space: float) -> str | None:
    """Conditions as part of a sentence; None if they are too long for that."""
    parts = list(dict.fromkeys(map(tex, conditions)))
    widths = list(map(width, parts))
    is_long = max(widths, default=0) > space / 2 or sum(widths) > 2 * space
    if is_long and all(x.is_Relational for x in conditions):
        return None
    return _enumerate([f"${part}$" for part in parts])


def _as_equations(conditions: Sequence[Boolean], system: System) -> list[Equation]:
    simple = (simplest_relation(x, system) for x in conditions)
    return list(dict.fromkeys(Equation(x.lhs, x.rhs, x.rel_op) for x in simple))


def _enumerate(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))
