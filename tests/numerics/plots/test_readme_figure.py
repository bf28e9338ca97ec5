"""The README's picture of the rough floor. Refresh it by running this file with python."""

from pathlib import Path

from derive import load_problem
from numerics import plots, solve
from numerics.plots.style import render

PICTURE = Path(__file__).parents[3] / "docs" / "rough_floor.png"


def rough_floor():
    problem = load_problem("rough_floor")
    ax, velocity = plots.wall(problem), solve(problem).steady.velocity[0]
    ax.set_title(f"Gravity points down, and the particle moves right at {velocity:.6f}", size=11)
    return ax


def test_the_picture_has_the_velocity_and_a_current_that_runs_its_way():
    ax = rough_floor()
    assert ax.get_title().endswith("right at 0.291820")
    assert [head[0] > tail[0] for tail, head in (x._posA_posB for x in ax.patches)] == [True] * 10


if __name__ == "__main__":
    PICTURE.write_bytes(render(rough_floor(), "png"))
