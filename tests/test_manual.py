"""Every command and snippet of the manual runs, in a folder that holds the examples."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

import derive
import numerics

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page):
    """The text before each block of code, its language, and the code."""
    return re.findall(r"([^\n]*)\s*^```(\w+)\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


@each_page
def test_commands_and_snippets_run(page, run, examples, tmp_path, monkeypatch):
    shutil.copytree(examples, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    namespace = {}
    for before, language, code in blocks(page):
        if language == "python":
            exec(compile(code, page.name, "exec"), namespace)
        elif language == "toml" and (name := re.search(r"`(\w+\.toml)`:", before)):
            Path(name[1]).write_text(code, "utf-8")
        elif language == "sh":
            for line in code.replace("\\\n", " ").splitlines():
                program, *arguments = shlex.split(line, comments=True)
                stated = re.search(r"# .*exit code (\d)", line, re.I)
                outcome = run(*arguments)
                assert (program, outcome.code) == (
                    "boundary-drift",
                    int(stated[1]) if stated else 0,
                ), line


def test_ci_runs_the_commands_that_install():
    (commands,) = (code for _, language, code in blocks(PAGES[0]) if language == "console")
    assert [line in (ROOT / ".ci" / "run").read_text() for line in commands.splitlines()] == [
        True
    ] * 2


@each_page
def test_links_lead_somewhere(page):
    text = re.sub(r"\$\$.*?\$\$|```.*?```|`[^`]*`", "", page.read_text("utf-8"), flags=re.S)
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = (page.parent / path if path else page).read_text("utf-8", "replace")
        titles = re.findall(r"^#+ (.*)", target, re.M)
        headings = [re.sub(r"[^\w -]", "", x).lower().replace(" ", "-") for x in titles]
        assert anchor in ("", *headings)


def test_every_export_is_in_the_manual():
    page = (ROOT / "docs" / "python.md").read_text("utf-8")
    exports = [*derive.__all__, *numerics.__all__, *numerics.plots.__all__]
    assert set(exports) - set(re.findall(r"^##+ (?:numerics.)?(\w+)$", page, re.M)) == set()


def test_the_tutorial_runs_and_shows_mathematics_tables_and_a_figure(tmp_path):
    import nbformat
    from nbclient import NotebookClient

    notebook = nbformat.read(ROOT / "docs" / "tutorial.ipynb", 4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    shown = {kind for output in outputs for kind in output.get("data", ())}
    assert {"text/latex", "text/markdown", "text/html", "image/png"} <= shown
