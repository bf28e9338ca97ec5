import re

from derive import Dimer, Problem
from numerics.report.page import Page
from numerics.report.transport import compare_pushes
from numerics.verification.report import Report
from numerics.verification.table import Row
from numerics.verification.verdicts import Check


def numbers(transport, name):
    return [float(x) for x in re.findall(r"-?[\d.]+", "".join(transport.quantities[name].value))]


def page(problem, rows=(), skipped=()):
    report = Report(problem, rows, seed=0, paths=2000, skipped=skipped)
    return Page(problem).render(report, compare_pushes(problem), [])


def test_the_dimer_moves_with_the_conormal_push_alone():
    conormal, normal = compare_pushes(Dimer(D_A=2, D_B=1, F_A=-1, F_B=1))
    assert (conormal.push, normal.push) == ("conormal", "normal")
    assert numbers(conormal, "velocity") == [0.33333, 0.33333]
    assert (conormal.vanishes("velocity"), normal.vanishes("velocity")) == (False, True)


def test_a_mobility_and_a_push_of_ones_own_get_their_columns(example):
    swimming, _, stiff = pushes = compare_pushes(example("spring"))
    assert [x.push for x in pushes] == ["conormal", "normal", "mobility"]
    assert (swimming.vanishes("velocity"), stiff.vanishes("velocity")) == (False, True)
    own, conormal, _ = compare_pushes(example("pushed_floor"))
    assert own.push == "as stated"
    assert (numbers(own, "velocity"), numbers(conormal, "velocity")) == ([-0.75, 0], [1.8, 0])


def test_without_a_formula_the_finite_elements_answer():
    # Between smooth walls without drift nothing moves, and the corrugation slows the spreading.
    walls = ["y > sin(2*pi*x)/10", "y < 1"]
    own, _ = compare_pushes(Problem(["x", "y"], 1, walls, period=[1, 0]))
    assert own.vanishes("velocity")
    assert "finite elements" in own.quantities["velocity"].remark
    assert 0.9 < numbers(own, "effective_diffusion")[0] < 1


def test_the_page_opens_with_the_answer_and_what_was_skipped(example):
    rows = (Row("reflection", (Check("reflection", "symbolic", "fail", "a < b"),)),)
    html = page(example("gyrator"), rows, ("Skipped the simulation.",))
    marks = ["stays confined", "Steady covariance", "a &lt; b", "Skipped the", "side by side</h2>"]
    places = [html.index(mark) for mark in [*marks, 'id="verdicts"']]
    assert places == sorted(places)


def test_the_page_says_what_an_answer_would_need():
    assert "depends on the parameters" in page(Problem("x", 1, "x > 0", ["F"]))
    html = page(Problem(["x", "y"], 1, "x^2 + y^2 < R^2"))
    assert "No long-time velocity was found" in html
    assert "Finite elements need a value" in html
