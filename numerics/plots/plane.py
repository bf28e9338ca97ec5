"""What the picture of a plane problem shows: a solution, and the part of the plane around it."""

from dataclasses import dataclass

import numpy as np
from numpy import ndarray

from derive.problems.problem import Problem
from numerics.fem.errors import NoSteadyState, NotConverged
from numerics.fem.field import Field
from numerics.fem.reduction import Reduction, reduce_problem
from numerics.fem.request import read_problem
from numerics.fem.steady import solve_steady
from numerics.fem.transient import solve_in_time
from numerics.fem.window import natural_length, open_sides

DIGITS = 3


@dataclass(frozen=True, eq=False)
class Scene:
    """The corners of a picture, and its density: at the `time`, or else in the steady state."""

    reduction: Reduction
    low: ndarray
    high: ndarray
    field: Field | None
    time: float | None = None
    remark: str = ""

    def grid(self, cells: int) -> ndarray:
        """The centres of square arrays of cells, indexed by x, y and coordinate."""
        shares = (np.arange(cells) + 0.5) / cells
        axes = (a + shares * (b - a) for a, b in zip(self.low, self.high, strict=True))
        return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)

    def levels(self, x: ndarray) -> tuple[ndarray, ndarray]:
        """Each wall's level at the points x, and its gradient along a last axis."""
        h = 1e-5 * np.diag(self.high - self.low)
        phi, *near = (
            self.reduction.levels(self.reduction.meshed_coordinates(x + shift))
            for shift in (0, *h, *-h)
        )
        with np.errstate(invalid="ignore"):
            slopes = [(near[i] - near[i + 2]) / (2 * h[i, i]) for i in (0, 1)]
        return phi, np.stack(slopes, axis=-1)


def find_scene(problem: Problem) -> Scene:
    """The steady state if there is one; or else the density at a time; or else only walls."""
    system = read_problem(problem)
    reduction = reduce_problem(system)
    try:
        try:
            return _frame(solve_steady(system, [], DIGITS).fields[0])
        except NoSteadyState:
            if system.start is None:
                return _walls_only(reduction, "there is no steady state, and no start")
        time = float(f"{natural_length(reduction) ** 2 / 16:.0e}")
        answer = solve_in_time(system, system.coordinates, np.array([time]), DIGITS - 1)
        return _frame(answer.fields[0], time, "no steady state was found")
    except NotConverged:
        return _walls_only(reduction, "the finite elements did not converge")


def _frame(field: Field, time: float | None = None, remark: str = "") -> Scene:
    """The whole domain if it is bounded; or else the mass, and the nearest wall."""
    reduction, mesh, cells = field.reduction, field.space.mesh, field.space.interior
    z = np.concatenate([mesh.points, mesh.midpoints])
    if open_sides(mesh):
        mass, z = abs(cells.weight * cells.interpolate(field.P)).ravel(), cells.z
        z = z.reshape(-1, mesh.dimension)
        order = (mass / cells.weight.ravel()).argsort()
        z = z[order[mass[order].cumsum() > 0.004 * mass.sum()]]
        walls = mesh.centres[(mesh.labels >= 2 * mesh.dimension).any(axis=1)]
        distance = np.linalg.norm(walls - z.mean(axis=0), axis=1)
        if len(walls) and distance.min() < 3 * np.ptp(z, axis=0).max():
            z = np.vstack([z, walls[distance.argmin()]])
    x = reduction.position(z)
    if reduction.period or mesh.dimension == 1:
        x = _extend(reduction, x)
    low, high = x.min(axis=0), x.max(axis=0)
    margin = 0.06 * (high - low)
    return Scene(reduction, low - margin, high + margin, field, time, remark)


def _extend(reduction: Reduction, x: ndarray) -> ndarray:
    """The points, with copies along a period or a free direction, to fill a picture."""
    if reduction.dimension == 2:
        period = reduction.X[:, 0] * reduction.period
        across = np.ptp(x @ (period[::-1] * [1, -1])) / (period @ period)
        reach = period * np.clip(across - 1, 1, 5) / 2
        return np.vstack([x - reach, x + reach])
    along = reduction.X[:, 1] / np.linalg.norm(reduction.X[:, 1])
    x = x - np.outer((x - x.mean(axis=0)) @ along, along)
    reach = 0.6 * np.linalg.norm(np.ptp(x, axis=0)) * along * abs(along).max() ** 4
    return np.vstack([x - reach, x + reach])


def _walls_only(reduction: Reduction, remark: str) -> Scene:
    """A few natural lengths around a point of the domain."""
    half = 3 * natural_length(reduction) * np.linalg.norm(reduction.X, axis=1)
    centre = np.array(reduction.origin, float)
    return Scene(reduction, centre - half, centre + half, None, None, remark)
