"""A problem in the plane: its walls with their drift, the density, and the current."""

import numpy as np
from contourpy import contour_generator
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.patches import FancyArrowPatch
from numpy import ndarray

from derive.errors import InputError
from derive.problems.problem import Problem
from numerics.fem.field import Field
from numerics.plots.plane import Scene, find_scene
from numerics.plots.style import GREY, VERMILION, Seed, axes, symbol_label

CELLS = 160  # Along each side of the picture.
ARROWS = 36  # Around a circle that fills the picture.
LINES = 10  # Of the current.
SHADES = LinearSegmentedColormap.from_list("density", ["white", "#A9D3EE", "#2B8CC9"])
_FAINT = 1e-3  # A current is not drawn below this share of what diffusion alone could carry.


def wall(problem: Problem, ax: Axes | None = None, rng: Seed = 0) -> Axes:
    """Draw the walls of a plane problem with their drift, and its density and current.

    The density is the steady one, from finite elements. Without a steady state it is that at a
    time which the title gives. The wall drift is the part of the push αr along the wall.

    Parameters
    ----------
    problem
        A problem with two coordinates, and a value for each parameter.
    ax
        Where to draw. Without it, a new figure is made.
    rng
        Has no effect, as nothing in the picture is random.

    Returns
    -------
    Axes

    Examples
    --------
    >>> numerics.plots.wall(derive.load_problem("rough_floor")).get_title()
    'Steady density and current'
    """
    if len(problem.coordinates) != 2:
        raise InputError(
            f"{problem.name} has {len(problem.coordinates)} coordinates; a picture needs 2."
        )
    scene = find_scene(problem)
    width, height = scene.high - scene.low
    is_to_scale = 1 / 5 < width / height < 5
    shape = np.clip(height / width, 0.4, 1) if is_to_scale else 1
    ax = axes(ax, (6.2, 1.2 + 4.1 * shape), "compressed")
    title = f"No density is shown, as {scene.remark}"
    if scene.field:
        title = _draw_solution(ax, scene, scene.field)
    if problem.boundary:
        _draw_walls(ax, scene)
    x, y = (symbol_label(problem, x_i) for x_i in problem.coordinates)
    ax.set(xlim=(scene.low[0], scene.high[0]), ylim=(scene.low[1], scene.high[1]))
    ax.set(xlabel=x, ylabel=y, aspect="equal" if is_to_scale else "auto")
    ax.set_title(title, fontsize="medium", parse_math=False)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), borderaxespad=3.6, ncols=3,
                  frameon=False, fontsize="small", columnspacing=1)  # fmt: skip
    return ax


def _draw_solution(ax: Axes, scene: Scene, field: Field) -> str:
    """Draw the density and any current, and return the title."""
    x, is_layer = scene.grid(CELLS), field.reduction.dimension == 1
    P = _spread_outward(field.density(x.reshape(-1, 2)).reshape(CELLS, CELLS))
    extent = tuple(np.transpose([scene.low, scene.high]).ravel())
    # A singular corner must not leave all else white.
    top = P.max() and 2 * np.quantile(P, 0.7, weights=abs(P), method="inverted_cdf")
    image = ax.imshow(P.T, SHADES, vmin=0, vmax=min(top, P.max()), origin="lower", extent=extent)
    label = "probability per unit distance" if is_layer else "probability density"
    ax.figure.colorbar(image, ax.inset_axes((1.03, 0, 0.04, 1)), label=label,
                       extend="max" if top < P.max() else "neither")  # fmt: skip
    if scene.time is not None:
        _draw_arrows(ax, scene, field)
        return f"Density and current at t = {scene.time:g}\n({scene.remark})"
    flows = _draw_arrows(ax, scene, field) if is_layer else _draw_streamlines(ax, x, P != 0, field)
    subject = "Steady density across the layer" if is_layer else "Steady density"
    if not flows:
        return f"{subject}. No current is seen"
    return f"{subject}, and current" if is_layer else f"{subject} and current"


def _spread_outward(P: ndarray) -> ndarray:
    """Continue the density one cell beyond the walls, so that it does not fade beside them."""
    around = np.pad(P, 1)
    neighbours = [around[i : i + len(P), j : j + len(P)] for i, j in np.ndindex(3, 3)]
    return np.where(P == 0, np.max(neighbours, axis=0), P)


def _diffusive_rate(field: Field) -> float:
    """The inverse of the time in which diffusion crosses the density."""
    cells = field.space.interior
    mass, z = (cells.weight * cells.interpolate(field.P))[..., None], cells.z
    return float(1 / (mass * (z - (mass * z).sum(axis=(0, 1))) ** 2).sum())


def _draw_streamlines(ax: Axes, x: ndarray, known: ndarray, field: Field) -> bool:
    """Contours of ψ, between which equal currents flow. Says whether there are any."""
    psi = np.full(known.shape, np.nan)
    psi[known] = field.stream_function(x[known])
    inner = psi[field.reduction.contains(field.reduction.meshed_coordinates(x)) & known]
    low, high = (inner.min(), inner.max()) if len(inner) else (0, 0)
    if (step := (high - low) / LINES) < _FAINT * _diffusive_rate(field) / LINES:
        return False
    contours = contour_generator(x[..., 0], x[..., 1], psi)
    levels = step * (np.arange(np.round(low / step), np.round(high / step)) + 0.5)
    lines = [np.asarray(line) for level in levels for line in contours.lines(level)]
    lines = [
        line for line in lines if len(line) > 8 and field.density(line[[len(line) * 2 // 5]])[0]
    ]
    pieces = np.reshape([line[len(line) * 2 // 5 :][:2] for line in lines], (-1, 2, 2))
    for line, ends, J in zip(lines, pieces, field.current(pieces[:, 0]), strict=True):
        ax.plot(*line.T, color=GREY, linewidth=0.9, gid="current")
        tail, head = map(tuple, ends if (ends[1] - ends[0]) @ J > 0 else ends[::-1])
        ax.add_patch(FancyArrowPatch(tail, head, arrowstyle="-|>", mutation_scale=11, color=GREY,
                                     linewidth=0, shrinkA=0, shrinkB=0))  # fmt: skip
    ax.plot([], [], color=GREY, linewidth=0.9, label=f"current, {step:.2g} between lines")
    return True


def _draw_arrows(ax: Axes, scene: Scene, field: Field) -> bool:
    """The current at the points of a grid. Says whether there is any."""
    x, reduction = scene.grid(17).reshape(-1, 2), field.reduction
    J = field.current(x)
    size = np.linalg.norm(J @ reduction.Z.T, axis=1)
    if size.max() <= _FAINT * field.density(x).max() * np.sqrt(_diffusive_rate(field)):
        return False
    shown = size > 0.02 * size.max()
    _quiver(ax, scene, x[shown], J[shown], GREY, 0.016, "current")
    longest = np.linalg.norm(J, axis=1).max()
    ax.plot([], [], color=GREY, marker=">", linewidth=0.9, label=f"current, up to {longest:.2g}")
    return True


def _quiver(
    ax: Axes, scene: Scene, x: ndarray, v: ndarray, colour: str, width: float, gid: str
) -> None:
    scale = np.linalg.norm(v / (scene.high - scene.low), axis=1).max() / 0.06
    ax.quiver(*x.T, *v.T, color=colour, angles="xy", scale_units="xy", scale=scale, pivot="middle",
              units="inches", width=width, headwidth=3.5, headlength=4, headaxislength=3.6,
              minlength=0, zorder=3, gid=gid)  # fmt: skip


def _draw_walls(ax: Axes, scene: Scene) -> None:
    # One cell more on each side, so that walls run to the frame.
    centre, cell = (scene.low + scene.high) / 2, (scene.high - scene.low) / CELLS
    x, reach = centre + (scene.grid(CELLS) - centre) * (1 + 2 / CELLS), 2 * cell.max()
    depth = np.clip(np.nan_to_num(_distances(scene, x).min(axis=-1), nan=-reach), -reach, reach)
    if depth.min() < 0:
        ax.contourf(x[..., 0], x[..., 1], depth, [-2 * reach, 0], colors=["#E6E6E6"], zorder=2.1)
    lines = [np.asarray(line) for line in contour_generator(x[..., 0], x[..., 1], depth).lines(0)]
    for line in lines:
        ax.plot(*line.T, color="black", linewidth=1.4, gid="wall", zorder=2.2)
    ax.plot([], [], color="black", linewidth=1.4, label="wall")
    if lines:
        _draw_wall_drift(ax, scene, _evenly_along(lines, scene))


def _distances(scene: Scene, x: ndarray) -> ndarray:
    """From each wall, to first order; negative outside."""
    phi, gradient = scene.levels(x)
    with np.errstate(all="ignore"):
        distance = phi / np.linalg.norm(gradient, axis=-1)
    return np.where(np.isnan(distance), phi, distance)


def _evenly_along(lines: list[ndarray], scene: Scene) -> ndarray:
    """Points at even distances along the lines, as the eye sees them."""
    points = []
    for line in lines:
        arc = np.r_[0, np.hypot(*(np.diff(line, axis=0) / (scene.high - scene.low)).T).cumsum()]
        count = max(round(arc[-1] * ARROWS / np.pi), 1)
        stops = (np.arange(count) + 0.5) * arc[-1] / count
        points.append(np.column_stack([np.interp(stops, arc, y) for y in line.T]))
    return np.vstack(points)


def _draw_wall_drift(ax: Axes, scene: Scene, x: ndarray) -> None:
    """(I − nnᵀ)αr, the part of the wall's push that lies along it."""
    reduction, v = scene.reduction, np.zeros(x.shape)
    nearest = abs(np.nan_to_num(_distances(scene, x), nan=np.inf)).argmin(axis=1)
    gradient = scene.levels(x)[1][np.arange(len(x)), nearest]
    for j in np.unique(nearest):
        on = (nearest == j) & np.isfinite(gradient).all(axis=1) & gradient.any(axis=1)
        n, n_z = map(_unit, (gradient[on], gradient[on] @ reduction.X[:, : reduction.dimension]))
        push = reduction.push(j, reduction.meshed_coordinates(x[on]), n_z) @ reduction.X.T
        v[on] = (push - n * (n * push).sum(axis=1)[:, None]) / reduction.stretch(n_z)[:, None]
    longest = np.linalg.norm(v := np.nan_to_num(v), axis=1).max()
    if longest < 1e-6 * reduction.typical_diffusion.trace():
        ax.plot([], [], " ", label="no wall drift")
        return
    _quiver(ax, scene, x, v, VERMILION, 0.028, "wall drift")
    ax.plot([], [], color=VERMILION, marker=">", label=f"wall drift, up to {longest:.2g}")


def _unit(vectors: ndarray) -> ndarray:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)
