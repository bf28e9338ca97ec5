"""Where a mesh is made finer: beforehand from the problem, and afterwards from a solution."""

import numpy as np
from numpy import ndarray

from numerics.fem.corners import Corner
from numerics.fem.estimate import Estimate
from numerics.fem.mesh import Mesh
from numerics.fem.meshing import grade, refine
from numerics.fem.reduction import Reduction
from numerics.fem.window import Window

CELL_PECLET = 12  # Above it, an unresolved layer sends ripples through the whole mesh.
FIRST_CELLS = 600
BOLDEST = 60  # The largest fall of the error that one refinement aims at.


def count_unknowns(mesh: Mesh) -> int:
    """Nearly that of quartic elements."""
    interior = 3 * len(mesh.cells) if mesh.dimension == 2 else 0
    return len(mesh.points) + 3 * len(mesh.edges) + interior


def diffusion_and_drift(reduction: Reduction, mesh: Mesh) -> tuple[ndarray, ndarray]:
    """Their sizes across the meshed directions, at the centre of each cell."""
    k = mesh.dimension
    with np.errstate(all="ignore"):
        D = np.trace(reduction.D(mesh.centres)[:, :k, :k], axis1=1, axis2=2) / k
        b = np.linalg.norm(reduction.b(mesh.centres)[:, :k], axis=1)
    return abs(np.nan_to_num(D, posinf=0)), np.nan_to_num(b, posinf=0)


def first_grading(
    reduction: Reduction, mesh: Mesh, window: Window, corners: list[Corner], digits: int
) -> Mesh:
    """Finer toward the origin, where the drift is strong, and toward singular corners."""

    def peclet_size(mesh: Mesh) -> ndarray:
        D, b = diffusion_and_drift(reduction, mesh)
        return np.fmax(CELL_PECLET * D / (b + 1e-200), 1e-4 * window.finest)

    mesh = _grade_toward(mesh, np.zeros(mesh.dimension), window.finest)
    mesh = grade(mesh, peclet_size, FIRST_CELLS)
    for corner in corners:
        if corner.is_singular:
            share = 10 ** (-(digits + 1) / (1 - corner.exponent))
            mesh = _grade_toward(mesh, mesh.points[corner.vertex], share * window.finest)
    return mesh


def refine_for(
    estimate: Estimate, needs: ndarray, setbacks: int, corners: list[Corner], most_unknowns: int
) -> Mesh:
    """A mesh on which the errors of values and of the density fall by the two factors.

    `setbacks` counts the refinements just before that gained little, and makes this one bolder.
    """
    space, mesh = estimate.space, estimate.space.mesh
    rough = space.total_roughness(estimate.densities) + estimate.unresolved
    k, (for_values, for_density) = mesh.dimension, needs
    # The error of a value goes as h⁶ for cubic elements, and that of the density as h⁴.
    errors, factor = estimate.indicator(), max(3 * for_values, 4)
    worst = errors > 0.1 * errors.max()
    if setbacks % 3 and worst.sum() <= 4 * k:  # A singular point, where the error falls slowly.
        wanted = np.where(worst, 6, _bisections(errors, 4, 6 / k))
    else:
        wanted = _bisections(errors, factor * 4**setbacks, 6 / k)
    if setbacks > (1 if k == 1 else 2):  # The indicator may be looking in the wrong place.
        wanted = np.maximum(wanted, 1)
    if for_density > 0.5:
        in_cells = rough * space.interior.weight.sum(axis=1)
        wanted = np.maximum(wanted, _bisections(in_cells, 2 * for_density, 4 / k))
    for restraint in np.arange(0, wanted.max(), 0.25):
        depth = np.ceil(wanted - restraint).clip(0).astype(int)
        if (2.0**depth).mean() * count_unknowns(mesh) > most_unknowns:
            continue
        finer = refine(mesh, depth)
        for corner in corners:
            if depth[(mesh.cells == corner.vertex).any(axis=1)].any():
                finer = _grade_toward(
                    finer, mesh.points[corner.vertex], corner.cell_size(finer) / 8
                )
        if count_unknowns(finer) <= most_unknowns:
            return finer
    return mesh


def _bisections(errors: ndarray, factor: float, order: float) -> ndarray:
    """How often to halve each cell so that all make equal errors, whose sum falls by a factor.

    Each halving divides the error that a cell makes, with all its parts, by 2^order.
    """
    errors, factor = errors + 1e-30 * errors.max() + 1e-300, min(factor, BOLDEST)
    levels = np.log2(errors / errors.max()) / (order + 1)
    for shift in np.arange(0.05, 20, 0.1):
        depth = (levels + shift).clip(0, 4)
        if (errors * 2 ** (-order * np.ceil(depth))).sum() * factor <= errors.sum():
            break
    return depth


def _grade_toward(mesh: Mesh, z: ndarray, finest: float) -> Mesh:
    return grade(
        mesh, lambda mesh: np.maximum(finest, 1.2 * np.linalg.norm(mesh.centres - z, axis=1))
    )
