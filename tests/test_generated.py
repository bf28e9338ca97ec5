"""The generated parts of the manual. Refresh them with `python tests/test_generated.py`."""

import inspect
import re
from pathlib import Path

import pytest

import derive
import numerics
from derive.printing.markdown import derivation_markdown
from derive.problems.appendix import answers
from derive.problems.catalogue import MEANINGS, all_steps

DOCS = Path(__file__).parents[1] / "docs"
MARK = "<!-- What follows is generated. Refresh it with: python tests/test_generated.py -->\n"


def derivations():
    dimer = derive.Dimer()
    return derivation_markdown(all_steps(dimer), dimer, answers(dimer))


def findings():
    from numerics.verification.findings import findings

    rows = [f"| `{x.id}` | {x.text} | {x.method} |" for x in findings(2000, 0)]
    return "\n".join(["| note | finding | check |", "|---|---|---|", *rows, ""])


def reference():
    from numerics.fem.solution import Solution, SteadyState

    parts = []
    for package in (derive, numerics, numerics.plots):
        parts.append(f"## {package.__name__}")
        exports = {name: getattr(package, name) for name in package.__all__}
        returned = {x.__name__: x for x in (Solution, SteadyState) if package is numerics}
        for name, found in (exports | returned).items():
            if callable(found):
                parts += [f"### {name}", *describe(found, name), *members(found)]
    return "\n\n".join(parts) + "\n"


def describe(found, name):
    """The signature and the docstring as Markdown. The examples are left to `help`."""
    text, *sections = re.split(r"\n\n(\w+)\n-+\n", inspect.getdoc(found))
    sections = dict(zip(sections[::2], sections[1::2], strict=True))
    if inspect.isfunction(found) or "Parameters" in sections:
        yield f"`{name}{signature(found)}`"
    yield text
    for title, body in sections.items():
        items = re.findall(r"^(\S.*)((?:\n    .*)*)", body, re.M)
        items = [(head.partition(" : ")[0], " ".join(rest.split())) for head, rest in items]
        if title in ("Parameters", "Attributes"):
            rows = [f"| `{head}` | {rest.replace('|', '&#124;')} |" for head, rest in items]
            yield "\n".join([f"| {title.lower()[:-1]} | meaning |", "|---|---|", *rows])
        elif title != "Examples":
            yield " ".join(f"{title} `{head}`. {rest}".strip() for head, rest in items)


def members(found):
    if not inspect.isclass(found):
        return
    own = {name: x for name, x in vars(found).items() if name[0] != "_" and inspect.getdoc(x)}
    own |= {name: getattr(found, name) for name in MEANINGS if found is derive.Problem}
    attributes = [
        f"| `{name}` | {' '.join(inspect.getdoc(x).split(chr(10) * 2)[0].split())} |"
        for name, x in own.items()
        if hasattr(x, "__get__") and not inspect.isfunction(x)
    ]
    if attributes:
        yield "\n".join(["| property | meaning |", "|---|---|", *attributes])
    for name, method in own.items():
        if inspect.isfunction(method):
            yield from describe(method, f"{found.__name__}.{name}")


def signature(function):
    parameters = [x for x in inspect.signature(function).parameters.values() if x.name != "self"]
    return inspect.Signature([x.replace(annotation=x.empty) for x in parameters])


PAGES = {"derivations.md": derivations, "findings.md": findings, "python.md": reference}


def refreshed(page):
    return (DOCS / page).read_text("utf-8").partition(MARK)[0] + MARK + "\n" + PAGES[page]()


@pytest.mark.parametrize("page", PAGES)
def test_the_page_is_current(page):
    is_current = (DOCS / page).read_text("utf-8") == refreshed(page)
    assert is_current, "Refresh it with: python tests/test_generated.py"


if __name__ == "__main__":
    from numerics.plots import figure1
    from numerics.plots.style import render

    for page in PAGES:
        (DOCS / page).write_text(refreshed(page), "utf-8")
    (DOCS / "figure1.png").write_bytes(render(figure1(), "png"))
