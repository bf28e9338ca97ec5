"""report.html: one file that needs no network and no TeX."""

from base64 import b64encode
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from hashlib import sha256

from jinja2 import Environment, PackageLoader, StrictUndefined
from sympy import preorder_traversal

from derive.formula import Equation
from derive.model.predicates import is_dimer
from derive.paper import printed
from derive.paper.numbering import PLACES
from derive.printing.appendix import stated_values
from derive.printing.display import SCREEN, definitions
from derive.printing.lines import break_lines
from derive.printing.markup import with_bold
from derive.printing.notation import Notation
from derive.printing.printer import Printer
from derive.printing.sections import Paragraph, Passage, sections
from derive.printing.text import stated_conditions
from derive.problems.catalogue import all_steps
from derive.problems.problem import Problem
from derive.results.result import Result
from derive.results.step import step_of
from derive.version import installed_version
from numerics.report.mathml import mathml, sentence
from numerics.report.pictures import Picture
from numerics.report.transport import Transport
from numerics.verification.report import Report
from numerics.verification.table import Row, cell, routes

_MOST_NODES = 1500  # In the tree of a result whose SymPy is there to be copied.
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


class Page:
    """The report of one problem.

    Its mathematics is typeset at once, so that little is left to do when the verdicts come in.
    """

    def __init__(self, problem: Problem) -> None:
        tex = Printer(Notation(problem, macros=False))
        macros = vars(_templates().get_template("parts.html").module)
        topics = sections(all_steps(problem), tex, SCREEN)
        passages = {passage.step: passage for topic in topics.values() for passage in topic}
        names = (*(PLACES if is_dimer(problem) else ()), *problem.results)
        results = {name: _typeset_result(problem.result(name), passages, tex) for name in names}
        self.typeset = {
            "formulas": {
                name: macros["equations"](result.rows) for name, result in results.items()
            },
            "details": {name: macros["derivation"](result) for name, result in results.items()},
            "derivations": macros["sections"](topics),
            "values": stated_values(problem, tex),
        }

    def render(
        self, report: Report, pushes: Sequence[Transport], pictures: Sequence[Picture]
    ) -> str:
        """The HTML of the whole page."""
        templates = _templates()
        return templates.get_template("report.html").render(
            **self.typeset,
            report=report,
            pushes=pushes,
            compared={"reflection", *(name for other in pushes[1:] for name in other.quantities)},
            pictures=pictures,
            definitions={number: with_bold(tex) for number, tex in printed.DEFINITIONS.items()},
            routes=routes(report.rows),
            cell=cell,
            worst_verdict=lambda checks: Row("", tuple(checks)).verdict,
            version=installed_version(),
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


def _typeset_result(
    result: Result, passages: Mapping[Paragraph | None, Passage], tex: Printer
) -> TypesetResult:
    steps = list(result.steps)
    if result.name in PLACES:
        last = step_of(steps, PLACES[result.name].operation)
        steps, rows = steps[: steps.index(last) + 1], passages[last].rows
    else:
        rows = break_lines([Equation(result.formula.symbol, result.formula.value)], tex, SCREEN)
    rows = rows if len(rows) <= _MOST_ROWS else [*rows[:_MOST_ROWS], r"&\cdots"]
    topic = steps[-1].topic
    shorthands = [x for x in definitions(result.formula) if not x.lhs.tex]
    parts = (result.formula.value, *(x.rhs for x in definitions(result.formula)))
    size = sum(1 for part in parts for _ in preorder_traversal(part))
    languages = ("LaTeX", "SymPy") if size <= _MOST_NODES else ("LaTeX",)
    return TypesetResult(
        rows=[*rows[:-1], rows[-1].rstrip(".,")],
        notes=result.notes,
        earlier_topics=list(dict.fromkeys(step.topic for step in steps if step.topic != topic)),
        passages=[passages[step] for step in steps if step.topic == topic],
        shorthands=break_lines(shorthands, tex, SCREEN, ".") if shorthands else [],
        conditions=stated_conditions(result.formula, result.problem),
        code={language: result.export(language.lower()) for language in languages},
    )
