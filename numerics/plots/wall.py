"""A problem in the plane: its walls with their drift, the density, and the steady current."""

from math import ceil
from typing import Any

import numpy as np
from contourpy import contour_generator
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.mathtext import MathTextParser
from matplotlib.patches import FancyArrowPatch
from numpy import ndarray
from numpy.random import SeedSequence
from scipy.ndimage import binary_erosion
from sympy import Symbol, latex

from derive.errors import InputError
from derive.problems.problem import Problem
from numerics.plots.style import GREY, VERMILION, axes
from numerics.simulation.ensemble import Ensemble
from numerics.simulation.flow import Grid, density, stream_function
from numerics.simulation.model import Model, build_model, floats
from numerics.simulation.potential import has_potential
from numerics.simulation.request import seed_of
from numerics.simulation.steady import PATHS, Steady, Unsettled, reach_steady_state
from numerics.simulation.time_step import FINE, default_step

ARROWS = 36  # Around a circle that fills the picture.
STEP = 0.02  # Times the fastest rate.
SNAPSHOTS = 1000
SHADES = LinearSegmentedColormap.from_list("density", ["white", "#A9D3EE", "#2B8CC9"])


def wall(problem: Problem, ax: Axes | None = None, rng: Any = 0) -> Axes:
    """Draw a problem with two coordinates. The title says what could and could not be shown."""
    if len(problem.coordinates) != 2:
        raise InputError(
            f"{problem.name} has {len(problem.coordinates)} coordinates; a picture needs 2."
        )
    model, ax = build_model(problem), axes(ax, (6.0, 5.2))
    if problem.start is None:
        grid, title = _around_walls(model), "The problem has no start, so no density is shown"
    else:
        start = floats(problem.start, problem)
        grid, title = _draw_paths(ax, model, start, SeedSequence(seed_of(rng)))
    _draw_walls(ax, model, grid)
    x, y = (_label(problem, x_i) for x_i in problem.coordinates)
    width, height = grid.high - grid.low
    ax.set(xlim=(grid.low[0], grid.high[0]), ylim=(grid.low[1], grid.high[1]), xlabel=x, ylabel=y)
    ax.set_aspect("equal" if 1 / 5 < width / height < 5 else "auto")
    ax.set_title(title, fontsize="medium", parse_math=False)
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), borderaxespad=3.6, ncols=3,
              frameon=False, fontsize="small")  # fmt: skip
    return ax


def _label(problem: Problem, x: Symbol) -> str:
    label = f"${problem.latex.get(x.name) or latex(x)}$"
    try:
        MathTextParser("path").parse(label)
    except ValueError:
        return str(x.name).replace("$", r"\$")
    return label


def _draw_paths(ax: Axes, model: Model, start: ndarray, seed: SeedSequence) -> tuple[Grid, str]:
    settling, moving = seed.spawn(2)
    try:
        steady = reach_steady_state(model, start, settling)
    except Unsettled as reason:
        time, x = _snapshot(model, start, moving)
        grid = _window(model, x)
        _draw_density(ax, model, grid, density(model, grid, x, blur=3))
        return grid, f"Density at t = {time:g}\n({reason})"
    grid = _window(model, steady.positions)
    P = density(model, grid, _long_run(model, steady, moving), blur=2)
    _draw_density(ax, model, grid, P)
    if has_potential(model, steady.positions):
        return grid, "Steady density. No current flows, as D⁻¹b is a gradient"
    # A strip a few cells wide holds no current that could be trusted.
    if binary_erosion(grid.inside(model), iterations=2).sum() <= grid.inside(model).sum() / 4:
        return grid, "Steady density. The domain is too narrow to show the current"
    _draw_current(ax, grid, stream_function(model, grid, P))
    return grid, "Steady density and current"


def _long_run(model: Model, steady: Steady, seed: SeedSequence) -> ndarray:
    """The positions of all paths at many times."""
    ensemble, h = Ensemble(model, steady.positions, PATHS, seed), STEP / steady.rate
    ensemble.advance(ceil(steady.time / h), h)
    x = np.empty((2, SNAPSHOTS, PATHS))
    for i in range(SNAPSHOTS):
        ensemble.advance(10, h)
        x[:, i] = ensemble.positions()
    return x.reshape(2, -1)


def _snapshot(model: Model, start: ndarray, seed: SeedSequence) -> tuple[float, ndarray]:
    """A time of a few times the shortest on which anything happens, and the paths then."""
    time = float(f"{4 * default_step(model, start, 1.0) / FINE:.0e}")
    ensemble = Ensemble(model, start, 60 * PATHS, seed)
    ensemble.advance(200, time / 200)
    return time, ensemble.positions()


def _window(model: Model, x: ndarray) -> Grid:
    """The whole domain, if the paths fill a fair part of it; or else the paths and some wall."""
    low, high = np.quantile(x, [0.001, 0.999], axis=1)
    if whole := _enclosing(model, _padded(low, high, 1.5)):
        return whole
    phi, gradient = model.geometry(x)
    with np.errstate(all="ignore"):
        to_walls = -gradient * (phi / (gradient**2).sum(axis=1))[:, None]
    distance = np.nan_to_num(np.linalg.norm(to_walls, axis=1), nan=np.inf)
    j, k = np.unravel_index(distance.argmin(), distance.shape)
    if distance[j, k] < 5 * (high - low).max():
        foot = x[:, k] + to_walls[j, :, k]
        low, high = np.minimum(low, foot), np.maximum(high, foot)
    return _padded(low, high, 0.12)


def _around_walls(model: Model) -> Grid:
    """The square about the origin, nearest to 2 by 2 in scale, in which walls are seen."""
    for power in sorted(range(-40, 41), key=abs):
        corner = np.full(2, 2.0**power)
        if 0.01 < Grid(-corner, corner).inside(model).mean() < 0.99:
            return _enclosing(model, Grid(-8 * corner, 8 * corner)) or Grid(-2 * corner, 2 * corner)
    raise InputError(f"{model.name}: no wall was found around the origin. Give a start.")


def _enclosing(model: Model, search: Grid) -> Grid | None:
    inside = search.inside(model)
    if not inside.any() or inside[[0, -1]].any() or inside[:, [0, -1]].any():
        return None
    x = search.centres[:, inside]
    return _padded(x.min(axis=1) - search.cell, x.max(axis=1) + search.cell, 0.06)


def _padded(low: ndarray, high: ndarray, share: float) -> Grid:
    return Grid(low - share * (high - low), high + share * (high - low))


def _draw_density(ax: Axes, model: Model, grid: Grid, P: ndarray) -> None:
    extent = tuple(np.transpose([grid.low, grid.high]).ravel())
    top = P[grid.inside(model)].max(initial=0)
    image = ax.imshow(P.T, SHADES, vmin=0, vmax=top, origin="lower", extent=extent)
    ax.figure.colorbar(image, ax.inset_axes((1.03, 0, 0.04, 1)), label="probability density")


def _draw_current(ax: Axes, grid: Grid, psi: ndarray) -> None:
    """Contours of ψ, between which equal currents flow."""
    top = abs(psi).max()
    for level in top * np.linspace(-0.9, 0.9, 10):
        for line in _contours(grid.corners, psi, level):
            ax.plot(*line, color=GREY, linewidth=0.9, gid="current")
            ends = _downstream(line, grid, psi)
            ax.add_patch(FancyArrowPatch(*ends, arrowstyle="-|>", mutation_scale=11, color=GREY,
                                         linewidth=0, shrinkA=0, shrinkB=0))  # fmt: skip
    ax.plot([], [], color=GREY, linewidth=0.9, label=f"current, {top / 5:.2g} between lines")


def _contours(x: ndarray, z: ndarray, level: float) -> list[ndarray]:
    lines = contour_generator(x[0], x[1], z).lines(level)
    return [np.asarray(line).T for line in lines]


def _downstream(line: ndarray, grid: Grid, psi: ndarray) -> tuple[Any, Any]:
    """Two neighbouring points of a contour, in the order in which the current passes them."""
    d_x, d_y = np.gradient(psi, *grid.cell)
    i, j = ((line[:, :-1] - grid.low[:, None]) / grid.cell[:, None]).astype(int)
    along = (np.diff(line) * [d_y[i, j], -d_x[i, j]]).sum(axis=0)
    k = abs(along).argsort()[len(along) // 3]  # Where the current is slow, lines leave room.
    ends = tuple(line[:, k]), tuple(line[:, k + 1])
    return ends if along.sum() > 0 else ends[::-1]


def _draw_walls(ax: Axes, model: Model, grid: Grid) -> None:
    x, reach = grid.centres, 2 * grid.cell.max()
    depth = np.nan_to_num(_distances(model, x.reshape(2, -1)).min(axis=0), nan=-reach)
    depth = np.clip(depth, -reach, reach).reshape(x.shape[1:])
    if depth.min() < 0:
        ax.contourf(*x, depth, [-2 * reach, 0], colors=["#E6E6E6"])
    lines = _contours(x, depth, 0)
    for line in lines:
        ax.plot(*line, color="black", linewidth=1.4, gid="wall")
    ax.plot([], [], color="black", linewidth=1.4, label="wall")
    if lines:
        _draw_drift(ax, model, grid, _spaced(lines, grid))


def _distances(model: Model, x: ndarray) -> ndarray:
    """From each wall, to first order; negative outside."""
    phi, gradient = model.geometry(x)
    with np.errstate(all="ignore"):
        distance = phi / np.linalg.norm(gradient, axis=1)
    return np.where(np.isnan(distance), phi, distance)


def _spaced(lines: list[ndarray], grid: Grid) -> ndarray:
    """Points at even distances along the lines, as the eye sees them."""
    points = []
    for line in lines:
        seen = np.diff(line) / (grid.high - grid.low)[:, None]
        arc = np.r_[0, np.hypot(*seen).cumsum()]
        count = max(round(arc[-1] * ARROWS / np.pi), 1)
        points.append([np.interp((np.arange(count) + 0.5) * arc[-1] / count, arc, y) for y in line])
    return np.hstack(points)


def _draw_drift(ax: Axes, model: Model, grid: Grid, x: ndarray) -> None:
    """(I − nnᵀ)Dn, the part of the wall's push that lies along it."""
    gradients = np.broadcast_to(model.geometry(x)[1], (model.m, *x.shape))
    gradient = gradients[abs(_distances(model, x)).argmin(axis=0), :, np.arange(x.shape[1])].T
    with np.errstate(all="ignore"):
        n = np.nan_to_num(gradient / np.linalg.norm(gradient, axis=0))
    v = model.D @ n - n * (n * (model.D @ n)).sum(axis=0)
    longest = np.linalg.norm(v, axis=0).max()
    if longest < 1e-9 * model.D.trace():
        ax.plot([], [], " ", label="no wall drift")
        return
    scale = np.linalg.norm(v / (grid.high - grid.low)[:, None], axis=0).max() / 0.065
    ax.quiver(*x, *v, color=VERMILION, angles="xy", scale_units="xy", scale=scale, pivot="middle",
              units="inches", width=0.028, headwidth=3.5, headlength=4, headaxislength=3.6,
              minlength=0, zorder=3, gid="wall drift")  # fmt: skip
    ax.plot([], [], color=VERMILION, marker=">", label=f"wall drift, up to {longest:.2g}")
