import numpy as np
import pytest
from matplotlib.figure import Figure

from derive import Dimer, InputError, Problem, load_problem
from numerics import simulate
from numerics.plots.style import render
from numerics.plots.wall import wall
from numerics.simulation.flow import CELLS, Grid, density, stream_function
from numerics.simulation.model import build_model

XY, D, DISC = ["x", "y"], [1, 0.25], "x^2 + y^2 < 1"
SQUARE = Grid(np.array([-1.05, -1.05]), np.array([1.05, 1.05]))


def loops(ax):
    return [line.get_xydata() for line in ax.lines if line.get_gid() == "current"]


def turning(paths, centre):
    """Twice the area that each path sweeps about a point, weighted to its surroundings."""
    middle, move = (paths[1:] + paths[:-1]) / 2 - centre, np.diff(paths, axis=0)
    weight = np.exp(-(middle**2).sum(axis=2) / 0.1)
    return (weight * (middle[..., 0] * move[..., 1] - middle[..., 1] * move[..., 0])).sum(axis=0)


def test_the_cavity_shows_four_vortices_that_turn_as_the_paths_do(examples):
    cavity = load_problem(examples / "cavity.toml")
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

    extent = np.reshape(ax.images[0].get_extent(), (2, 2))
    grid, P = Grid(*extent.T), np.array(ax.images[0].get_array()).T
    (x, y), inside = grid.centres, grid.inside(build_model(trap))
    boltzmann = np.exp(-(x**2) - 4 * y**2) * inside
    assert abs(P * inside * grid.cell.prod() - boltzmann / boltzmann.sum()).sum() < 0.03
    # The solver finds none either, when it is not told that there can be none.
    assert abs(stream_function(build_model(trap), grid, P)).max() < 1e-10

    (arrows,) = (part for part in ax.collections if part.get_gid() == "wall drift")
    angle = np.arctan2(arrows.Y, arrows.X)
    v_B = 0.75 * np.sin(2 * angle) / 2
    assert np.hypot(arrows.X, arrows.Y) == pytest.approx(1, abs=1e-3)
    assert np.array([arrows.U, arrows.V]) == pytest.approx(v_B * [-np.sin(angle), np.cos(angle)])


def test_the_current_around_a_hole_is_the_drift_times_the_density():
    ring = build_model(Problem(XY, [[1, 0.3], [0.3, 0.5]], "0.16 < x^2 + y^2 < 1", ["-y", "x"]))
    psi = stream_function(ring, SQUARE, np.ones((CELLS, CELLS)))
    square = np.clip((SQUARE.corners**2).sum(axis=0), 0.16, 1)
    assert abs(psi - (1 - square) / 2).max() < 0.02 * psi.max()


def test_the_density_does_not_fade_at_a_wall():
    disc, x = build_model(Problem(XY, D, DISC)), np.random.default_rng(1).uniform(-1, 1, (2, 10**6))
    P = density(disc, SQUARE, x[:, disc.contains(x)], blur=3)
    rim = SQUARE.inside(disc) & (np.hypot(*SQUARE.centres) > 0.98)
    assert P[rim].mean() == pytest.approx(1 / np.pi, rel=0.025)


def test_without_a_steady_state_the_picture_says_so_and_has_no_current():
    given = Figure().add_subplot()
    assert wall(Dimer(), given) is given
    assert "no steady state" in given.get_title() and given.images and not loops(given)


def test_without_a_start_only_the_walls_are_drawn():
    ax = wall(Problem(XY, 1, "(x - 30)^2 + y^2 < 100", latex={"x": r"\nonsense{"}))
    assert "no start" in ax.get_title() and not ax.images
    assert 15 < ax.get_xlim()[0] < 20 and 40 < ax.get_xlim()[1] < 45
    assert render(ax, "svg")


def test_a_picture_needs_two_coordinates(examples):
    with pytest.raises(InputError, match="3 coordinates"):
        wall(load_problem(examples / "oblique_plane.toml"))
