"""report.html: one file that needs no network and no TeX."""

from base64 import b64encode
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from hashlib import sha256
from importlib.metadata import version

from jinja2 import Environment, PackageLoader, StrictUndefined

from derive.formula import Equation
from derive.paper import printed
from derive.paper.numbering import PLACES
from derive.printing.display import SCREEN, definitions
from derive.printing.lines import break_lines
from derive.printing.notation import Notation, with_bold
from derive.printing.printer import Printer
from derive.printing.sections import Paragraph, Passage, sections
from derive.printing.text import stated_conditions
from derive.problems.catalogue import all_steps
from derive.reading.entries import format_value
from derive.results.result import Result
from derive.results.step import step_of
from numerics.report.mathml import mathml, sentence
from numerics.report.pictures import Picture
from numerics.verification.report import Report
from numerics.verification.table import cell, routes

_MOST_ROWS = 8  # Of an equation, before it is unfolded.


@dataclass(frozen=True)
class TypesetResult:
    """A result in the table of verdicts: its equation, and what that unfolds into."""

    rows: Sequence[str]
    notes: Sequence[str]
    earlier_topics: list[str]
    passages: list[Passage]
    shorthands: list[str]
    conditions: str
    code: dict[str, str]


def render_page(report: Report, pictures: Sequence[Picture]) -> str:
    """The HTML of a verification, with the figures and the derivations of its problem."""
    problem, templates = report.problem, _templates()
    topics = sections(all_steps(problem), Printer(Notation(problem, macros=False)), SCREEN)
    passages = {passage.step: passage for topic in topics.values() for passage in topic}
    names = [x.id for x in report.rows if not x.defines and x.id in (*PLACES, *problem.results)]
    return templates.get_template("report.html").render(
        report=report,
        pictures=pictures,
        topics=topics,
        results={name: _typeset_result(problem.result(name), passages) for name in names},
        definitions={number: with_bold(tex) for number, tex in printed.DEFINITIONS.items()},
        routes=routes(report.rows),
        cell=cell,
        values=", ".join(f"{x} = {format_value(value)}" for x, value in problem.parameters.items()),
        version=version("boundary-drift"),
        script_hash=sha256(templates.get_template("copy.js").render().encode()).digest(),
    )


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader("numerics.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
    )
    templates.filters.update(
        mathml=mathml,
        sentence=sentence,
        anchor=lambda title: title.lower().replace(" ", "-"),
        base64=lambda content: b64encode(content).decode(),
    )
    return templates


def _typeset_result(result: Result, passages: Mapping[Paragraph | None, Passage]) -> TypesetResult:
    tex, steps = Printer(Notation(result.problem)), list(result.steps)
    if result.name in PLACES:
        last = step_of(steps, PLACES[result.name].operation)
        steps, rows = steps[: steps.index(last) + 1], passages[last].rows
    else:
        rows = break_lines([Equation(result.formula.symbol, result.formula.value)], tex, SCREEN)
    rows = rows if len(rows) <= _MOST_ROWS else [*rows[:_MOST_ROWS], r"&\cdots"]
    topic = steps[-1].topic
    shorthands = [x for x in definitions(result.formula) if not x.lhs.tex]
    return TypesetResult(
        rows=[*rows[:-1], rows[-1].rstrip(".,")],
        notes=result.notes,
        earlier_topics=list(dict.fromkeys(step.topic for step in steps if step.topic != topic)),
        passages=[passages[step] for step in steps if step.topic == topic],
        shorthands=break_lines(shorthands, tex, SCREEN, ".") if shorthands else [],
        conditions=stated_conditions(result.formula, result.problem),
        code={"LaTeX": result.export("latex"), "SymPy": result.export("sympy")},
    )
