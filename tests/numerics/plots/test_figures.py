import pytest
from matplotlib.figure import Figure

from derive import Dimer, InputError, Problem
from numerics import plots
from numerics.plots.centre_of_mass import simulate_centres
from numerics.plots.style import render
from numerics.report.pictures import pictures

FIGURES = {
    "figure1": lambda ax: plots.figure1(ax, paths=200),
    "mean": lambda ax: plots.mean(Dimer(), ax, paths=200),
    "wall_density": lambda ax: plots.wall_density(ax=ax, paths=200),
    "scheme_bias": lambda ax: plots.scheme_bias(ax=ax, paths=200),
    "negative_mobility": plots.negative_mobility,
}


@pytest.mark.parametrize("name", FIGURES)
def test_a_figure_draws_on_the_given_axes_with_labels_and_as_vectors(name):
    ax = Figure().add_subplot()
    assert FIGURES[name](ax) is ax
    assert ax.get_ylabel()
    assert any(x.get_xlabel() for x in ax.figure.axes)
    assert b"<image" not in render(ax, "svg")


def test_the_projection_scheme_takes_the_papers_step():
    assert {(x.run.scheme, x.run.dt) for x in simulate_centres("projection", 10, 0)} == {
        ("projection", 0.001)
    }


def test_the_region_of_negative_mobility_holds_the_two_curves_that_move_against_the_force():
    ax = plots.negative_mobility()
    (region,) = ax.collections[0].get_paths()
    cases = [line.get_xydata()[0] for line in ax.lines if len(line.get_xydata())]
    assert [region.contains_point(case) for case in cases] == [True, True, False, False, False]


@pytest.mark.parametrize("name", ["ring", "hindered", "no walls"])
def test_a_report_has_the_figures_that_its_problem_allows(name, example):
    trap = Problem(["x", "y"], [1, 2], [], ["-x", "-y"], start=[1, 0])
    found = pictures(trap if name == "no walls" else example(name), "auto", 200, 0)
    assert [min(x.files) for x in found] == ["figure1.csv", "wall.pdf"]


@pytest.mark.parametrize("figure", [plots.wall_density, plots.scheme_bias])
def test_a_figure_of_one_wall_says_so_of_a_slab(figure, example):
    with pytest.raises(InputError, match="needs a single wall"):
        figure(example("ring"))
