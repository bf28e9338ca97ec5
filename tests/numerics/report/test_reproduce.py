import csv
import json
import shutil
import subprocess
import sys

import numpy as np
import pytest

from derive.paper.numbering import NUMBERS
from numerics.verification.verdicts import FALSE_ALARM

pytestmark = pytest.mark.xdist_group("reproduce")

HOSTILE = r"""
coordinates = ["x", "y"]
diffusion = [[1, "k"], ["k", 1]]
walls = ["y > 0"]
tangent = [1, 0]
drift = [0, "g"]
[latex]
k = '\text{<img src=x onerror=alert(1)>}'
g = '\href{https://example.invalid/}{g}'
"""


def reproduce(folder, *arguments):
    code = "from numerics.commands.program import main; exit(main())"
    command = [sys.executable, "-c", code, "reproduce", "--out", "out", *map(str, arguments)]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return folder / "out", done


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    return reproduce(tmp_path_factory.mktemp("paper"))


@pytest.fixture(scope="module")
def record(paper):
    return json.loads((paper[0] / "verification.json").read_text())


@pytest.fixture(scope="module")
def browser(tool):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=tool("chromium", "google-chrome"))


def opened(browser, path):
    """The page, unfolded at the width of a phone, and whatever it complained of or asked for."""
    page, events = browser.new_page(viewport={"width": 360, "height": 740}), []
    page.on("console", lambda message: events.append(message.text))
    page.on("pageerror", lambda error: events.append(str(error)))
    page.on("request", lambda x: x.url.startswith(("data:", path.as_uri())) or events.append(x.url))
    page.route("http*://**", lambda route: route.abort())
    page.goto(path.as_uri())
    page.evaluate("document.querySelectorAll('details').forEach(x => x.open = true)")
    return page, events


def test_one_command_writes_everything(paper):
    out, done = paper
    wanted = {
        "derivations.tex",
        "figure1.pdf",
        "figure1.png",
        "figure1.csv",
        "verification.json",
        "report.html",
    }
    assert wanted <= {path.name for path in out.iterdir()}
    assert (out / "derivations.pdf").exists() == bool(shutil.which("pdflatex"))
    assert "A14" in done.stdout
    assert "no start and no horizon" in done.stderr


def test_every_equation_has_a_row_and_holds(record):
    assert record["ok"]
    assert [row["id"] for row in record["equations"]][: len(NUMBERS)] == NUMBERS
    assert {row["verdict"] for row in record["equations"]} == {"pass", "definition"}
    routes = {check["route"] for check in record["checks"] if check["id"] == "A14"}
    assert routes == {"symbolic", "numeric", "talbot", "monte-carlo"}


def test_the_whole_report_raises_a_false_alarm_less_than_once_in_a_thousand(record):
    checks = record["checks"] + [check for x in record["findings"] for check in x["checks"]]
    assert 0 < sum(check["route"] == "monte-carlo" for check in checks) * FALSE_ALARM < 1e-3


def test_the_findings_are_confirmed_with_their_figures(record):
    assert [x["id"] for x in record["findings"] if not x["confirmed"]] == []
    text = " ".join(finding["text"] for finding in record["findings"])
    for figure in ("4.7% low", "-0.0037", "0.5826", "(F_A + F_B)*(D_A*F_B + D_B*F_A) < 0"):
        assert figure in text


def test_figure_1_agrees_with_its_theory(paper):
    with (paper[0] / "figure1.csv").open() as stream:
        rows = list(csv.DictReader(stream))
    assert len({(row["D_A"], row["D_B"]) for row in rows}) == 5
    assert {(row["scheme"], row["paths"]) for row in rows} == {("exact", "100000")}
    theory, simulated, error = (
        np.array([row[key] for row in rows], dtype=float)
        for key in ("theory", "simulated", "standard_error")
    )
    # With 200 points, this is passed all but once in 10,000 runs.
    assert np.abs((simulated - theory) / error).max() < 5.03


def test_the_report_opens_with_the_answer(browser, paper):
    page, _ = opened(browser, paper[0] / "report.html")
    assert page.locator("h2").all_inner_texts()[:2] == ["It moves", "What was checked"]
    assert "0.066667" in page.locator("#answer").text_content()
    assert page.locator("th[scope=col]").all_inner_texts() == ["conormal (this problem)", "normal"]


def test_the_report_works_offline_and_on_a_phone(browser, paper):
    page, events = opened(browser, paper[0] / "report.html")
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert page.evaluate("[...document.images].map(x => x.naturalWidth > 0)") == [True] * 5
    top, bottom = (x.bounding_box() for x in page.locator("#row-14 summary mfrac > *").all())
    assert top["y"] + top["height"] <= bottom["y"] + 1
    assert not any("\\" in text for text in page.locator("math").all_text_contents())
    assert page.locator(".math code, merror").count() == 0
    button = page.locator("#row-14 button").last
    button.click()
    page.wait_for_selector("#row-14 button.copied")
    assert page.evaluate("getSelection().toString()").strip() == "(D_A*F_B + D_B*F_A)/(D_A + D_B)"
    assert events == []


def test_users_names_and_formulas_stay_text(browser, tmp_path):
    path = tmp_path / "<b>bold & <script>.toml"
    path.write_text(HOSTILE)
    out, done = reproduce(tmp_path, "--problem", path)
    page, events = opened(browser, out / "report.html")
    assert "<b>bold & <script>" in page.locator("h1").inner_text()
    assert "onerror" in page.locator("#row-v_B summary").text_content()
    assert "warning: the LaTeX for g is set as plain text" in done.stderr
    assert page.locator("img, h1 b, [href^=http]").count() == 0
    assert page.locator("script").count() == 1
    assert events == []
    assert "No figure" in done.stderr


def test_a_problem_of_ones_own_needs_no_tex(run, examples, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    outcome = run(
        "reproduce", "--problem", examples / "tilted_floor.toml", "--out", tmp_path, "--paths", 5000
    )
    assert outcome.code == 0
    assert "no TeX engine" in outcome.err
    assert {"figure1.csv", "wall.pdf", "wall_density.pdf", "report.html"} <= {
        x.name for x in tmp_path.iterdir()
    }


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [(["--set", "D_A=0"], "D_A"), (["--scheme", "exat"], "exact"), (["--paths", "0"], "paths")],
)
def test_bad_input_is_refused_before_anything_is_written(run, tmp_path, arguments, cause):
    outcome = run("reproduce", "--out", tmp_path / "out", *arguments)
    assert (outcome.code, outcome.err.count("\n")) == (2, 1)
    assert cause in outcome.err
    assert list(tmp_path.iterdir()) == []


def test_a_folder_that_cannot_be_written_is_refused(run, tmp_path):
    (tmp_path / "file").touch()
    outcome = run("reproduce", "--out", tmp_path / "file" / "out")
    assert (outcome.code, outcome.err.count("\n")) == (2, 1)
    assert "Cannot write" in outcome.err


def test_a_problem_that_the_simulator_lacks_still_gets_its_report(run, tmp_path):
    (path := tmp_path / "bessel.toml").write_text(
        'coordinates = ["x", "y"]\ndiffusion = 1\nwalls = ["0 < y < 1"]\n'
        'drift = ["besselj(0, y)", -1]\nstart = [0, 0.5]'
    )
    outcome = run("reproduce", "--problem", path, "--out", tmp_path / "out", "--json")
    assert (outcome.code, outcome.json["ok"], outcome.json["complete"]) == (0, True, False)
    assert "cannot evaluate besselj" in outcome.json["skipped"][0]
    routes = {x["route"] for x in outcome.json["checks"] if x["id"] == "effective_diffusion"}
    assert {"equations", "fem"} <= routes
