"""report.html: one file that needs no network and no TeX."""

from base64 import b64encode
from collections.abc import Sequence
from hashlib import sha256
from html import escape
from importlib.metadata import version
from importlib.resources import files

from derive.formula import Equation
from derive.model.predicates import is_dimer
from derive.paper import printed
from derive.paper.numbering import AUTHORS, PLACES, TITLE
from derive.printing.display import SCREEN, definitions
from derive.printing.lines import lines
from derive.printing.notation import Notation, with_bold
from derive.printing.printer import Printer
from derive.printing.sections import Paragraph, Passage, sections
from derive.printing.text import stated_conditions
from derive.problems.catalogue import all_steps
from derive.reading.entries import format_value
from derive.results.step import step_of
from numerics.report.mathml import equations, mathml, sentence
from numerics.report.pictures import Picture
from numerics.verification.findings import Finding
from numerics.verification.report import Report
from numerics.verification.table import Row, cell, routes
from numerics.verification.verdicts import Check

_MARKS = {"pass": "✓", "fail": "✗", "inconclusive": "?", "definition": ""}
_MOST_ROWS = 8  # Of an equation, before it is unfolded.
_COPY = """
for (const button of document.querySelectorAll("button")) button.onclick = async () => {
  const code = button.nextElementSibling;
  getSelection().selectAllChildren(code);
  const done = await navigator.clipboard?.writeText(code.textContent).then(() => true, () => false);
  button.classList.toggle("copied", done || document.execCommand("copy"));
};
"""


def page(report: Report, pictures: Sequence[Picture]) -> str:
    problem = report.problem
    laid_out = sections(all_steps(problem), problem, SCREEN)
    passages = {passage.step: passage for topic in laid_out.values() for passage in topic}
    parts = {
        "Verdicts": "".join(_row(row, report, passages) for row in report.rows),
        "Findings": "".join(map(_finding, report.findings)),
        "Figures": "".join(map(_figure, pictures)),
        "Derivations": "".join(
            f'<h3 id="{_anchor(topic)}">{topic}</h3>' + "".join(map(_passage, found))
            for topic, found in laid_out.items()
        ),
    }
    parts = {title: body for title, body in parts.items() if body}
    subject = f"{AUTHORS}, <i>{TITLE}</i>. " * is_dimer(problem)
    values = ", ".join(f"{x} = {format_value(value)}" for x, value in problem.parameters.items())
    script = b64encode(sha256(_COPY.encode()).digest()).decode()
    return f"""<!doctype html>
<html lang="en"><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:;
 style-src 'unsafe-inline'; script-src 'sha256-{script}'">
<title>{escape(problem.name)}: derived and verified</title><link rel="icon" href="data:,">
<style>{files(__package__).joinpath("page.css").read_text("utf-8")}</style>
<h1>{escape(problem.name)}: derived and verified</h1>
<p class="verdict {"pass" if report.ok else "fail"}">{report.summary}</p>
<p>{subject}Each formula was derived from the Fokker–Planck equation, and checked by routes that do
not rely on each other. Open a line for its checks, its derivation and its code.</p>
{"".join(f"<p class=skipped>{escape(note)}</p>" for note in report.skipped)}
<nav>{" ".join(f'<a href="#{_anchor(title)}">{title}</a>' for title in parts)}</nav>
{"".join(f'<h2 id="{_anchor(title)}">{title}</h2>{body}' for title, body in parts.items())}
<footer>{escape(values) + ". " * bool(values)}Seed {report.seed}, up to {report.paths:,} paths
a run, boundary-drift {version("boundary-drift")}.</footer>
<script>{_COPY}</script>
</html>
"""


def _row(row: Row, report: Report, passages: dict[Paragraph, Passage]) -> str:
    cells = {route: cell(row, route) for route in routes(report.rows)}
    badges = "".join(_badge(so, f"{route} {how}") for route, (so, how) in cells.items() if so)
    if row.defines:
        formula = f'<span class="math">{mathml(with_bold(printed.DEFINITIONS[row.id]))}</span>'
        badges, body = _badge("definition", "definition"), f"<p>This defines {row.defines}.</p>"
    elif row.id in PLACES or row.id in report.problem.results:
        formula, derivation = _derived(row.id, report, passages)
        body = _checks(row.checks) + derivation
    else:
        formula, body = f"<span>{escape(row.checks[0].detail)}</span>", _checks(row.checks)
    return (
        f'<details id="row-{escape(row.id)}"><summary><b>{escape(row.id)}</b>{formula}'
        f"<span class=badges>{badges}</span></summary>{body}</details>"
    )


def _derived(name: str, report: Report, passages: dict[Paragraph, Passage]) -> tuple[str, str]:
    """The equation, and what it unfolds into: the last part of its derivation, and its code."""
    result = report.problem.result(name)
    tex, steps = Printer(Notation(report.problem)), list(result.steps)
    if name in PLACES:
        last = step_of(steps, PLACES[name].operation)
        steps, rows = steps[: steps.index(last) + 1], passages[last].rows
    else:
        rows = lines([Equation(result.formula.symbol, result.formula.value)], tex, SCREEN)
    rows = rows if len(rows) <= _MOST_ROWS else [*rows[:_MOST_ROWS], r"&\cdots"]
    topic = steps[-1].topic
    earlier = dict.fromkeys(step.topic for step in steps if step.topic != topic)
    links = ", ".join(f'<a href="#{_anchor(x)}">{x}</a>' for x in earlier)
    parts = [f"<p>{escape(note)}</p>" for note in result.notes]
    parts += [f"<p class=quiet>Builds on: {links}.</p>"] * bool(links)
    parts += [_passage(passages[step]) for step in steps if step.topic == topic]
    if short := [x for x in definitions(result.formula) if not x.lhs.tex]:
        parts += ["<p>Its shorthands are</p>", equations(lines(short, tex, SCREEN, "."))]
    if conditions := stated_conditions(result.formula, result.problem):
        parts += [f"<p>It holds for <code>{escape(conditions)}</code>.</p>"]
    for title, format in (("LaTeX", "latex"), ("SymPy", "sympy")):
        code = escape(result.export(format))
        parts += [f"<div class=code><button>Copy {title}</button><pre>{code}</pre></div>"]
    return equations([*rows[:-1], rows[-1].rstrip(".,")]), "".join(parts)


def _finding(finding: Finding) -> str:
    badge = _badge("pass", "confirmed") if finding.confirmed else _badge("fail", "not confirmed")
    summary = f"<span>{escape(finding.text)}</span><span class=badges>{badge}</span>"
    return f"<details><summary>{summary}</summary>{_checks(finding.checks)}</details>"


def _passage(passage: Passage) -> str:
    text = f"<p>{sentence(passage.sentence)}</p>"
    if not passage.rows:
        return text
    number = f"<span class=quiet>({', '.join(passage.numbers)})</span>"
    return f"{text}<div class=step>{equations(passage.rows)}{number}</div>"


def _checks(checks: Sequence[Check]) -> str:
    items = (f"<li>{_badge(x.verdict, x.route)} {escape(x.detail)}</li>" for x in checks)
    return f"<ul>{''.join(items)}</ul>"


def _badge(verdict: str, text: str) -> str:
    return (
        f'<span class="badge {verdict}" title="{verdict}">{_MARKS[verdict]} {text.strip()}</span>'
    )


def _figure(picture: Picture) -> str:
    source, caption = b64encode(picture.svg).decode(), escape(picture.caption)
    image = f'<img alt="{caption}" src="data:image/svg+xml;base64,{source}">'
    return f"<figure>{image}<figcaption>{caption}</figcaption></figure>"


def _anchor(title: str) -> str:
    return title.lower().replace(" ", "-")
