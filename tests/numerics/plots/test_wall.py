import numpy as np
import pytest
from matplotlib.figure import Figure

from derive import Dimer, InputError, Problem
from numerics import simulate
from numerics.plots.style import render
from numerics.plots.wall import wall

XY, D, DISC = ["x", "y"], [1, 0.25], "x^2 + y^2 < 1"


def arrows(ax, gid):
    (found,) = (part for part in ax.collections if part.get_gid() == gid)
    return found


def loops(ax):
    return [line.get_xydata() for line in ax.lines if line.get_gid() == "current"]


def turning(paths, centre):
    """Twice the area that each path sweeps about a point, weighted to its surroundings."""
    middle, move = (paths[1:] + paths[:-1]) / 2 - centre, np.diff(paths, axis=0)
    weight = np.exp(-(middle**2).sum(axis=2) / 0.1)
    return (weight * (middle[..., 0] * move[..., 1] - middle[..., 1] * move[..., 0])).sum(axis=0)


def test_the_cavity_shows_four_vortices_that_turn_as_the_paths_do(example):
    cavity = example("cavity")
    ax = wall(cavity)
    senses = {}
    for loop, arrow in zip(loops(ax), ax.patches, strict=True):
        assert loop[0] == pytest.approx(loop[-1])
        centre = loop.mean(axis=0)
        (x, y), (u, v) = np.array(arrow._posA_posB) - centre
        senses.setdefault(tuple(np.sign(centre)), set()).add(np.sign(x * v - y * u))
    assert senses == {(1, 1): {-1}, (-1, 1): {1}, (-1, -1): {-1}, (1, -1): {1}}

    paths = simulate(cavity, np.arange(2, 12, 0.01), 4000, dt=0.002, rng=1, keep=4000).samples
    swept = sum(turning(paths, np.multiply(q, [0.4, 0.7])) * s for q, (s,) in senses.items())
    assert swept.mean() > 4.5 * swept.std() / np.sqrt(len(swept))
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("$x$", "$y$")
    assert render(ax, "png").startswith(b"\x89PNG")


def test_a_trap_shows_boltzmanns_density_the_wall_drift_and_no_vortex():
    trap = Problem(XY, D, DISC, ["-2*x", "-2*y"], start=[0, 0])
    ax = wall(trap)
    assert not loops(ax) and "No current" in ax.get_title()

    left, right, bottom, top = ax.images[0].get_extent()
    P = np.array(ax.images[0].get_array())
    shares = (np.arange(len(P)) + 0.5) / len(P)
    x, y = np.meshgrid(left + shares * (right - left), bottom + shares * (top - bottom))
    ratio = (P / np.exp(-(x**2) - 4 * y**2))[x**2 + y**2 < 1]
    assert np.ptp(ratio) < 0.01 * ratio.mean()

    drift = arrows(ax, "wall drift")
    angle = np.arctan2(drift.Y, drift.X)
    v_B = 0.75 * np.sin(2 * angle) / 2
    assert np.hypot(drift.X, drift.Y) == pytest.approx(1, abs=1e-3)
    assert np.array([drift.U, drift.V]) == pytest.approx(v_B * [-np.sin(angle), np.cos(angle)])


def test_the_current_around_a_hole_is_the_drift_times_the_density():
    ax = wall(Problem(XY, [[1, 0.3], [0.3, 0.5]], "0.16 < x^2 + y^2 < 1", ["-y", "x"]))
    squares = np.sort([(loop**2).sum(axis=1).mean() for loop in loops(ax)])
    assert squares == pytest.approx(0.16 + 0.084 * (np.arange(10) + 0.5), abs=2e-3)
    assert f"{0.05 / np.pi:.2g} between" in ax.get_legend().get_texts()[0].get_text()


def test_a_layer_shows_its_current_and_the_wall_drift_of_its_push(example):
    given = Figure().add_subplot()
    assert wall(example("pushed_floor"), given) is given and "layer" in given.get_title()
    drift = arrows(given, "wall drift")
    assert np.column_stack([drift.U, drift.V]) - [-0.25, 0] == pytest.approx(0, abs=1e-9)
    assert (arrows(given, "current").U > 0).all()
    assert "no wall drift" in wall(Dimer().with_push("normal")).get_legend_handles_labels()[1]


def test_without_a_steady_state_the_density_is_that_at_a_time():
    ax = wall(Dimer().with_values({"F_A": 1}))
    assert "at t = " in ax.get_title() and "no steady state" in ax.get_title() and ax.images


def test_without_a_steady_state_or_a_start_only_the_walls_are_drawn():
    with pytest.warns(UserWarning, match="set as plain text"):
        ax = wall(Problem(XY, 1, "x > 30", latex={"x": r"\stackrel{a}{x}"}))
    assert "no start" in ax.get_title() and not ax.images
    assert ax.get_xlim()[0] < 30 < ax.get_xlim()[1]
    assert render(ax, "svg")


def test_a_picture_needs_two_coordinates(example):
    with pytest.raises(InputError, match="3 coordinates"):
        wall(example("oblique_plane"))
