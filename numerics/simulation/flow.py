"""The density and the steady current of a problem in the plane, on a grid."""

from dataclasses import dataclass

import numpy as np
from numpy import ndarray
from scipy.ndimage import distance_transform_edt, gaussian_filter, label
from scipy.sparse import coo_array, eye_array, kron
from scipy.sparse.linalg import spsolve

from numerics.simulation.formulas import evaluate_tape
from numerics.simulation.model import Model

CELLS = 240


@dataclass(frozen=True, eq=False)
class Grid:
    """CELLS by CELLS cells between two corners. Arrays on it are indexed by x, then y."""

    low: ndarray
    high: ndarray

    @property
    def cell(self) -> ndarray:
        return (self.high - self.low) / CELLS

    @property
    def corners(self) -> ndarray:
        """x and y at the corners of the cells."""
        return np.array(np.meshgrid(*np.linspace(self.low, self.high, CELLS + 1).T, indexing="ij"))

    @property
    def centres(self) -> ndarray:
        return self.corners[:, :-1, :-1] + self.cell[:, None, None] / 2

    def inside(self, model: Model) -> ndarray:
        return model.contains(self.centres.reshape(2, -1)).reshape(CELLS, CELLS)


def density(model: Model, grid: Grid, x: ndarray, blur: float) -> ndarray:
    """Of the points x, smoothed over `blur` cells, and continued beyond the walls."""
    i, j = np.clip((x - grid.low[:, None]) / grid.cell[:, None] + 1, 0, CELLS + 1).astype(int)
    counts = np.bincount(i * (CELLS + 2) + j, minlength=(CELLS + 2) ** 2).reshape(CELLS + 2, -1)
    P = gaussian_filter(counts[1:-1, 1:-1] / (x.shape[1] * grid.cell.prod()), blur)
    # Near a wall, only a share of the kernel lies where paths can be.
    share = gaussian_filter(grid.inside(model).astype(float), blur)
    thin = share <= share.max() / 4
    nearest = distance_transform_edt(thin, return_distances=False, return_indices=True)
    return np.divide(P, share, out=np.zeros_like(P), where=~thin)[tuple(nearest)]


def stream_function(model: Model, grid: Grid, P: ndarray) -> ndarray:
    """ψ at the corners, from the steady density. The current is J = (∂ψ/∂y, −∂ψ/∂x).

    J = Pb − D∇P would magnify the noise of P. But D⁻¹(J/P − b) is a gradient, so of all currents
    that have no sources and cross no wall, J makes ∫ (J − Pb)ᵀD⁻¹(J − Pb) / P least.
    """
    unknowns, A = _unknowns(grid.inside(model)), np.linalg.inv(model.D)
    weight = 1 / np.maximum(P, 1e-6 * P.max()).reshape(-1, 1)
    sides = [eye_array(CELLS, CELLS + 1, k=k) for k in (0, 1)]
    # J_x on each cell's left and right face, and J_y on its lower and upper one.
    J = [
        [kron(side, sides[1] - sides[0]) @ unknowns / grid.cell[1] for side in sides],
        [kron(sides[0] - sides[1], side) @ unknowns / grid.cell[0] for side in sides],
    ]
    load = np.zeros(unknowns.shape[1])
    for i, side in np.ndindex(2, 2):
        faces = grid.centres.reshape(2, -1)
        faces[i] += (side - 0.5) * grid.cell[i]
        force = A[i] @ np.nan_to_num(evaluate_tape(model.b, faces), posinf=0, neginf=0)
        load += J[i][side].T @ force / 2
    crossed = A[0, 1] * (J[0][0] + J[0][1]).T @ ((J[1][0] + J[1][1]) * weight) / 4
    energy = sum(A[i, i] * face.T @ (face * weight) / 2 for i in (0, 1) for face in J[i])
    psi = spsolve((energy + crossed + crossed.T).tocsc(), load) if len(load) else load
    return (unknowns @ psi).reshape(CELLS + 1, CELLS + 1)


def _unknowns(inside: ndarray) -> coo_array:
    """Which unknown each corner has: its own, or that of its hole. On the outer wall ψ is 0."""
    around = np.pad(inside, 1)
    free = around[1:, 1:] & around[1:, :-1] & around[:-1, 1:] & around[:-1, :-1]
    number, walls = label(~free)
    number[free] = walls + 1 + np.arange(free.sum())
    corners = np.flatnonzero(number > 1)
    places = corners, number.ravel()[corners] - 2
    return coo_array((np.ones(len(corners)), places), (number.size, number.max() - 1))
