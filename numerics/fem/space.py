"""scikit-fem's elements on a curved mesh, sampled at the points of quadrature."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from numpy import ndarray
from scipy.sparse import csc_array
from skfem import Element, ElementLinePp, ElementTriP3, ElementTriP4, MeshLine1, MeshTri1
from skfem.assembly import Dofs
from skfem.quadrature import get_quadrature, get_quadrature_line

from numerics.fem.errors import NotConverged
from numerics.fem.geometry import Geometry, barycentric, invert
from numerics.fem.mesh import Mesh

DEGREES = (3, 4)
_QUADRATURE_ORDERS = {3: 6, 4: 10}  # Far apart, so that their difference shows their error.


@dataclass(frozen=True, eq=False)
class Sample:
    """The basis at points of some cells. Arrays are indexed by cell, point, (axis,) function."""

    dofs: ndarray
    size: int  # The number of unknowns.
    z: ndarray
    weight: ndarray
    value: ndarray
    gradient: ndarray

    def interpolate(self, u: ndarray) -> ndarray:
        """The values of the function with the coefficients u."""
        return (self.value @ u[self.dofs][..., None])[..., 0]

    def differentiate(self, u: ndarray) -> ndarray:
        """Its gradient."""
        return np.einsum("cqai,ci->cqa", self.gradient, u[self.dofs])

    def load(self, f: ndarray | float) -> ndarray:
        """∫ f g for each basis function g."""
        local = ((self.weight * f)[:, None] @ self.value)[:, 0]
        return np.bincount(self.dofs.ravel(), local.ravel(), self.size).astype(float)

    def assemble(self, test: ndarray, trial: ndarray) -> csc_array:
        """The matrix of ∫ test · trial. Its rows belong to the test functions."""
        count, functions = self.dofs.shape
        weight = self.weight.reshape(*self.weight.shape, *[1] * (test.ndim - 2))
        pair = np.broadcast_arrays(weight * test, trial)
        test, trial = (x.reshape(count, -1, functions) for x in pair)
        rows, columns = np.broadcast_arrays(self.dofs[:, :, None], self.dofs[:, None, :])
        entries = (test.mT @ trial).ravel(), (rows.ravel(), columns.ravel())
        return csc_array(entries, (self.size, self.size))


class Space:
    """Continuous polynomials of a degree on a mesh, whose curved edges have the same degree."""

    def __init__(self, mesh: Mesh, degree: int) -> None:
        self.mesh, self.degree, self.geometry = mesh, degree, Geometry(mesh, degree)
        topology = (MeshLine1, MeshTri1)[mesh.dimension - 1]
        points, cells = (np.ascontiguousarray(x.T) for x in (mesh.points, self.geometry.cells))
        self.dofs = Dofs(topology(points, cells), self._element()).element_dofs.T
        if mesh.is_periodic:
            self._join_sides()
        self.size = int(self.dofs.max()) + 1
        X, self._weights = get_quadrature(self._element().refdom, _QUADRATURE_ORDERS[degree])
        self._X = X.T

    @cached_property
    def interior(self) -> Sample:
        """The quadrature of the cells."""
        cells = np.arange(len(self.dofs))
        z, jacobian = self.geometry.map(cells, self._X)
        inverse, determinant = invert(jacobian)
        if (determinant.min(axis=1) * determinant.max(axis=1) <= 0).any():
            raise NotConverged("a curved cell of the mesh has folded over. Use simulate.")
        return self._sample(cells, self._X, z, inverse, abs(determinant) * self._weights)

    def boundary(self, labels: list[int]) -> tuple[Sample, ndarray, ndarray]:
        """The quadrature of the facets with these labels, their inward normals, and their cells."""
        k = self.mesh.dimension
        cells, facing = np.nonzero(np.isin(self.geometry.labels, labels))
        s, weights = get_quadrature_line(_QUADRATURE_ORDERS[self.degree])
        shares, weights = (barycentric(s.T), weights) if k == 2 else (np.ones((1, 1)), 1)
        corners = np.vstack([np.zeros(k), np.eye(k)])
        X = np.array([shares @ np.delete(corners, i, axis=0) for i in range(k + 1)])[facing]
        z, jacobian = self.geometry.map(cells, X)
        inverse, determinant = invert(jacobian)
        normal = np.einsum("cb,cqba->cqa", np.vstack([-np.ones(k), np.eye(k)])[facing], inverse)
        length = np.linalg.norm(normal, axis=-1)
        sample = self._sample(cells, X, z, inverse, abs(determinant) * length * weights)
        return sample, normal / length[..., None], cells

    def in_cells(self, cells: ndarray, X: ndarray) -> Sample:
        """The basis at one reference point in each of the cells."""
        z, jacobian = self.geometry.map(cells, X[:, None])
        return self._sample(cells, X[:, None], z, invert(jacobian)[0], np.ones((len(X), 1)))

    @cached_property
    def one(self) -> ndarray:
        """The coefficients of the constant 1."""
        one = np.zeros(self.size)
        one[self.dofs if self.mesh.dimension == 2 else self.dofs[:, :2]] = 1
        return one

    def roughness(self, values: ndarray) -> ndarray:
        """In each cell, the size of what polynomials of a lower degree miss of sampled values."""
        return np.linalg.norm(values @ self._highest_modes, axis=-1)

    def total_roughness(self, functions: Iterable[ndarray]) -> ndarray:
        """The sum of the roughness of functions, which are given by their coefficients."""
        total, interpolate = np.zeros(len(self.dofs)), self.interior.interpolate
        return sum((self.roughness(interpolate(u)) for u in functions), total)

    def interior_values_of(self, other: "Space") -> ndarray:
        """Another space's basis functions at this one's points of quadrature."""
        return other._tabulate(self._X)[0]

    @cached_property
    def _highest_modes(self) -> ndarray:
        powers = product(range(self.degree), repeat=self.mesh.dimension)
        lower = np.array([(self._X**p).prod(axis=1) for p in powers if sum(p) < self.degree]).T
        root = np.sqrt(self._weights / self._weights.sum())[:, None]
        return root * np.linalg.qr(root * lower, "complete")[0][:, lower.shape[1] :]

    def _element(self) -> Element:
        """A new one each time, as ElementLinePp keeps the values at the last points it saw."""
        if self.mesh.dimension == 1:
            return ElementLinePp(self.degree)
        return {3: ElementTriP3, 4: ElementTriP4}[self.degree]()

    def _sample(
        self, cells: ndarray, X: ndarray, z: ndarray, inverse: ndarray, weight: ndarray
    ) -> Sample:
        value, slope = self._tabulate(X)
        value = np.broadcast_to(value, (len(cells), *value.shape[-2:]))
        return Sample(self.dofs[cells], self.size, z, weight, value, inverse.mT @ slope)

    def _tabulate(self, X: ndarray) -> tuple[ndarray, ndarray]:
        """The values and gradients of the reference cell's basis."""
        element, k, count = self._element(), self.mesh.dimension, self.dofs.shape[1]
        value, slope = np.zeros((*X.shape[:-1], count)), np.zeros((*X.shape, count))
        for i in range(count if X.size else 0):
            phi, dphi = element.lbasis(X.reshape(-1, k).T, i)
            value[..., i], slope[..., i] = phi.reshape(X.shape[:-1]), dphi.T.reshape(X.shape)
        return value, slope

    def _join_sides(self) -> None:
        """Give the unknowns on the high side of the period the numbers of those on the low one."""
        shares = barycentric(self._element().doflocs)
        height = self.geometry.vertices[..., -1] @ shares.T
        sides = []
        for label in (0, 1):
            on_side = (self.geometry.labels == label) @ (abs(shares.T) < 1e-9)
            dofs, first = np.unique(self.dofs[on_side], return_index=True)
            sides.append(dofs[height[on_side][first].argsort()])
        number = np.arange(self.dofs.max() + 1)
        number[sides[1]] = sides[0]
        self.dofs = np.unique(number, return_inverse=True)[1][self.dofs]
