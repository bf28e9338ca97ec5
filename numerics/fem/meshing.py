"""The first mesh of a window, and its refinement."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy import ndarray
from sympy import Expr, sign

from derive.errors import InputError
from derive.model.system import System
from numerics.fem.curves import find_curves
from numerics.fem.cutting import MOST_CELLS, Unresolved, follow_curve
from numerics.fem.errors import NotConverged
from numerics.fem.features import feature_test
from numerics.fem.geometry import Geometry
from numerics.fem.mesh import NONE, Mesh, box_mesh
from numerics.fem.reduction import Reduction
from numerics.fem.window import Window

SMALLEST = 2e-14  # The size of a cell, over its distance from the origin.


def build_mesh(reduction: Reduction, window: Window, observed: Sequence[Expr]) -> Mesh:
    """A coarse mesh of the start's piece of the domain, as far as it lies in the window."""
    system = reduction.system
    mesh = box_mesh(window.low, window.high, reduction.repeats)
    try:
        mesh = _resolve_features(mesh, feature_test(reduction, system.levels))
        curves = find_curves(reduction, observed)
        last_of_wall = {curve.wall: curve for curve in curves}
        for curve in curves:
            mesh = follow_curve(mesh, curve)
            if curve.wall is not None and curve is last_of_wall[curve.wall]:
                mesh = _drop_outside(mesh, reduction, curve.wall)
        mesh = _piece_of_start(mesh, reduction, window)
        formulas = [*system.drift, *system.diffusion, *observed]
        mesh = _resolve_features(mesh, feature_test(reduction, formulas))
    except Unresolved as trouble:
        raise NotConverged(
            f"{system.name}: {MOST_CELLS} cells cannot follow the formulas near "
            f"{reduction.place(trouble.z)}. A wall may have a cusp, a jump or no thickness there, "
            "or there is too much fine detail. Use simulate."
        ) from None
    _check_boundary(mesh, reduction)
    if reduction.repeats and not repeats_with_period(reduction, mesh, _periodic_formulas(system)):
        raise InputError(f"{system.name}: the problem does not repeat with its period.")
    return mesh


def refine(mesh: Mesh, depth: ndarray) -> Mesh:
    """Bisect each cell as many times as its depth says."""
    while (marked := (depth > 0) & is_divisible(mesh)).any():
        mesh, parents = mesh.bisect(marked)
        depth = depth[parents] - 1
        while mesh.dimension == 2 and len(edges := _bent_and_curved(mesh)):
            mesh, parents = mesh.split(edges, mesh.midpoints[edges])
            depth = depth[parents]
    return mesh


def grade(mesh: Mesh, size: Callable[[Mesh], ndarray], most_cells: float = np.inf) -> Mesh:
    """Bisect cells until none is larger than `size` says, or there would be too many."""
    while (marked := (mesh.sizes > size(mesh)) & is_divisible(mesh)).any():
        if len(mesh.cells) + 2 * marked.sum() > most_cells:
            break
        mesh = refine(mesh, marked.astype(int))
    return mesh


def is_divisible(mesh: Mesh) -> ndarray:
    """Which cells are large enough for doubles to halve."""
    distance = np.linalg.norm(mesh.centres, axis=1)
    return mesh.sizes > SMALLEST * np.maximum(distance, 1e-3 * np.median(mesh.sizes))


def _bent_and_curved(mesh: Mesh) -> ndarray:
    is_curved = mesh.is_curved[mesh.labels]
    if not is_curved.any():
        return np.array([], int)
    bent = mesh.bent_edges() & is_curved
    # Halving an edge mends the angles beside it, unless rounding has spoilt them.
    large = mesh.lengths[mesh.cell_edges] > np.maximum(
        1e-2 * mesh.sizes, 1e-10 * np.linalg.norm(mesh.centres, axis=1)
    ).reshape(-1, 1)
    return np.unique(mesh.cell_edges[bent & large])


def _resolve_features(mesh: Mesh, hides_a_feature: Callable[[Mesh], ndarray]) -> Mesh:
    while (marked := hides_a_feature(mesh) & is_divisible(mesh)).any():
        if len(mesh.cells) > MOST_CELLS:
            raise Unresolved(mesh.centres[marked][0])
        mesh = refine(mesh, marked.astype(int))
    return mesh


def _drop_outside(mesh: Mesh, reduction: Reduction, wall: int) -> Mesh:
    is_inside = reduction.levels(_inner_points(mesh))[:, wall] > 0
    if not is_inside.any():
        raise Unresolved(np.zeros(mesh.dimension))
    return mesh.keep(is_inside)


def _inner_points(mesh: Mesh) -> ndarray:
    """A point well inside each cell, also a curved one."""
    return mesh.midpoints[mesh.cell_edges].mean(axis=1)


def _piece_of_start(mesh: Mesh, reduction: Reduction, window: Window) -> Mesh:
    if reduction.repeats and (mesh.labels == 0).sum() != (mesh.labels == 1).sum():
        raise InputError(f"{reduction.system.name}: the walls do not repeat with the period.")
    pieces = mesh.pieces()
    if reduction.system.start is None and np.ptp(pieces):
        raise InputError(
            f"{reduction.system.name}: the domain is in several pieces. Give a start in one."
        )
    cell = Geometry(mesh, 2).locate(np.zeros((1, mesh.dimension)))[0][0]
    return mesh.keep(pieces == pieces[cell])


def _check_boundary(mesh: Mesh, reduction: Reduction) -> None:
    """The border of the mesh must be made of walls and sides, and no wall may lie within it."""
    is_border = np.bincount(mesh.cell_facets.ravel())[mesh.cell_facets] == 1
    is_wall = mesh.is_wall[mesh.labels]
    is_side = (mesh.labels != NONE) & (mesh.labels < 2 * mesh.dimension)
    for wrong, cause in (
        (is_wall & ~is_border, "a wall has the domain on both of its sides"),
        (is_border & ~is_wall & ~is_side, "the domain ends where no wall's formula is zero"),
    ):
        if wrong.any():
            place = reduction.place(mesh.centres[wrong.any(axis=1)][0])
            raise NotConverged(f"{reduction.system.name}: near {place}, {cause}.")


def _periodic_formulas(system: System) -> list[Expr]:
    """What must repeat. Levels and pushes may have any size, so only the walls' sides count."""
    return [*system.drift, *system.diffusion, *map(sign, system.levels)]


def repeats_with_period(reduction: Reduction, mesh: Mesh, formulas: Sequence[Expr]) -> bool:
    """Whether formulas have the same values at a point of each cell, and whole periods away."""
    shift = np.eye(mesh.dimension)[0] * (reduction.period or 0)
    z = _inner_points(mesh)[mesh.sizes > 1e-6 * mesh.sizes.max()]
    here, *there = reduction.function(formulas)(z + np.array([0, 1, -1, 7])[:, None, None] * shift)
    allowed = 1e-8 * abs(here) + 1e-11 * abs(here).max(axis=0)
    return bool((abs(there - here) <= allowed).all())


def winds_around(mesh: Mesh) -> bool:
    """Whether a periodic mesh leads from each cell of the period to the next."""
    piece = np.zeros(mesh.cell_facets.max() + 1, int)
    piece[mesh.cell_facets] = mesh.cut_at_period().pieces()[:, None]
    links = set(zip(*piece[mesh.twins].tolist(), strict=True))
    # Number the pieces by the cell of the period that they lie in. A loop makes that impossible.
    number = {piece[mesh.cell_facets[0, 0]]: 0}
    for _ in links:
        for low, high in links:
            if low in number:
                number.setdefault(high, number[low] - 1)
            elif high in number:
                number[low] = number[high] + 1
    return any(number[low] != number[high] + 1 for low, high in links)
