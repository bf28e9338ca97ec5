"""Curved cells: the polynomial map from the reference cell to each, and its inverse."""

import numpy as np
from numpy import ndarray
from numpy.polynomial import polynomial
from numpy.polynomial.legendre import Legendre

from numerics.fem.mesh import LOCAL_EDGES, Mesh


class Geometry:
    """Cells whose edges meet their curves at Lobatto's points, by Lenoir's blending.

    Each cell's vertices are sorted, so that neighbours agree on the direction of an edge.
    """

    def __init__(self, mesh: Mesh, degree: int) -> None:
        order = mesh.cells.argsort(axis=1)
        self.mesh = mesh
        self.cells = np.take_along_axis(mesh.cells, order, axis=1)
        self.labels = np.take_along_axis(mesh.labels, order, axis=1)
        self.vertices = mesh.points[self.cells]
        curved = np.flatnonzero(mesh.is_curved[mesh.edge_labels])
        # An edge departs from its chord by s(1 − s) times a polynomial in 2s − 1.
        self.bulges = np.zeros((len(mesh.edges), degree - 1, mesh.dimension))
        if len(curved):
            nodes = np.array(Legendre.basis(degree).deriv().roots(), float)
            first, second = mesh.points[mesh.edges[curved].T]
            offsets = [
                (mesh.along_edges(curved, s) - first - s * (second - first)) / (s * (1 - s))
                for s in (1 + nodes) / 2
            ]
            self.bulges[curved] = np.linalg.inv(polynomial.polyvander(nodes, degree - 2)) @ (
                np.stack(offsets, axis=1)
            )
        self.edges = np.take_along_axis(mesh.cell_facets, order, axis=1)
        self.is_curved = mesh.is_curved[self.labels] & (mesh.dimension == 2)

    def map(self, cells: ndarray, X: ndarray) -> tuple[ndarray, ndarray]:
        """Points z and Jacobians ∂z/∂X, by cell and point, of the reference points X."""
        k, vertices = self.mesh.dimension, self.vertices[cells]
        X = np.broadcast_to(X, (len(cells), *X.shape[-2:]))
        spans = vertices[:, 1:] - vertices[:, :1]
        z = vertices[:, :1] + X @ spans
        jacobian = np.repeat(spans.mT[:, None], X.shape[1], axis=1)
        slopes = np.vstack([-np.ones(k), np.eye(k)])
        for i, (a, b) in enumerate(np.sort(LOCAL_EDGES[2]) if k == 2 else ()):
            if not len(rows := np.flatnonzero(self.is_curved[cells, i])):
                continue
            shares, bulge = barycentric(X[rows]), self.bulges[self.edges[cells[rows], i]]
            λ_a, λ_b = shares[..., a, None], shares[..., b, None]
            powers = np.arange(bulge.shape[1])
            q = (λ_b - λ_a) ** powers @ bulge
            dq = powers * (λ_b - λ_a) ** np.maximum(powers - 1, 0) @ bulge
            z[rows] += λ_a * λ_b * q
            jacobian[rows] += q[..., None] * (λ_a * slopes[b] + λ_b * slopes[a])[..., None, :]
            jacobian[rows] += (λ_a * λ_b * dq)[..., None] * (slopes[b] - slopes[a])
        return z, jacobian

    def locate(self, z: ndarray) -> tuple[ndarray, ndarray]:
        """For each point the cell that holds it or comes nearest to that, and X in that cell."""
        count = len(self.cells)
        cells, X = np.zeros(len(z), int), np.zeros(z.shape)
        left, tried = np.arange(len(z)), 2 if len(z) > 1 else count
        while len(left):
            for rows in np.array_split(left, 1 + len(left) * tried // 10**6):
                cells[rows], X[rows] = self._best_cells(z[rows], tried)
            if tried >= count:
                break
            left, tried = left[barycentric(X[left]).min(axis=1) < -1e-3], min(8 * tried, count)
        return cells, X

    def _best_cells(self, z: ndarray, tried: int) -> tuple[ndarray, ndarray]:
        """The best of the cells whose centres are nearest."""
        if tried >= len(self.cells):
            near = np.tile(np.arange(len(self.cells)), (len(z), 1))
        else:
            from scipy.spatial import KDTree

            near = KDTree(self.mesh.centres).query(z, tried)[1]
        inverse = invert(self.vertices[:, 1:] - self.vertices[:, :1])[0][near]
        X = np.einsum("pca,pcab->pcb", z[:, None] - self.vertices[near, 0], inverse)
        curved = self.is_curved.any(axis=1)[near] & (barycentric(X).min(axis=-1) > -0.3)
        points, Y = z[np.nonzero(curved)[0]], X[curved]
        for _ in range(8 if len(Y) else 0):
            image, jacobian = self.map(near[curved], Y[:, None])
            step = np.einsum("pab,pb->pa", invert(jacobian[:, 0])[0], points - image[:, 0])
            Y = np.clip(Y + step, -0.5, 1.5)
        X[curved] = Y
        best = np.arange(len(z)), barycentric(X).min(axis=-1).argmax(axis=1)
        return near[best], X[best]


def barycentric(X: ndarray) -> ndarray:
    return np.concatenate([1 - X.sum(axis=-1, keepdims=True), X], axis=-1)


def invert(matrices: ndarray) -> tuple[ndarray, ndarray]:
    """Inverses and determinants of matrices of size 1 or 2, faster than LAPACK's."""
    if matrices.shape[-1] == 1:
        return 1 / matrices, matrices[..., 0, 0]
    determinant = matrices[..., 0, 0] * matrices[..., 1, 1] - (
        matrices[..., 0, 1] * matrices[..., 1, 0]
    )
    adjugate = matrices[..., ::-1, ::-1].mT * [[1, -1], [-1, 1]]
    return adjugate / determinant[..., None, None], determinant
