"""A solved density as a function of position."""

from dataclasses import dataclass

import numpy as np
from numpy import ndarray

from numerics.fem.reduction import Reduction
from numerics.fem.space import Sample, Space
from numerics.fem.weak_form import factorise


@dataclass(frozen=True, eq=False)
class Field:
    """The coefficients P of a density, with the free directions integrated out."""

    reduction: Reduction
    space: Space
    P: ndarray

    def density(self, x: ndarray) -> ndarray:
        """At the points x, per unit of Euclidean length or area across the meshed directions."""
        inside, sample = self._sample(x)
        values = np.zeros(len(x))
        values[inside] = self.reduction.jacobian * sample.interpolate(self.P)[:, 0]
        return values

    def current(self, x: ndarray) -> ndarray:
        """J = bP − D∇P at the points x."""
        inside, sample = self._sample(x)
        values = np.zeros(x.shape)
        values[inside] = self.reduction.jacobian * self._current(sample)[:, 0] @ self.reduction.X.T
        return values

    def stream_function(self, x: ndarray) -> ndarray:
        """For a steady density in the plane, ψ with J = (∂ψ/∂y, −∂ψ/∂x).

        It is fitted by least squares, on one cell of any period, and is centred on the border.
        The points must lie in the domain, or just beyond a wall.
        """
        mesh = self.space.mesh
        space = Space(mesh.cut_at_period(), self.space.degree)
        cells, J = space.interior, self._current(self.space.interior)
        slope = np.einsum("cq,cqa,cqai->ci", cells.weight, J[..., ::-1] * [-1, 1], cells.gradient)
        load = np.bincount(space.dofs.ravel(), slope.ravel())
        stiffness = cells.assemble(cells.gradient, cells.gradient)
        psi = np.append(0, factorise(stiffness[1:, 1:]).solve(load[1:]))
        is_border = np.bincount(mesh.cell_edges.ravel()) == 1
        on_border, lengths = psi[mesh.edges[is_border, 0]], mesh.lengths[is_border]
        psi -= np.quantile(on_border, [0.1, 0.9], weights=lengths, method="inverted_cdf").mean()
        sample = space.in_cells(*space.geometry.locate(self._meshed_coordinates(x)))
        return sample.interpolate(psi)[:, 0] * np.sign(np.linalg.det(self.reduction.Z))

    def _current(self, sample: Sample) -> ndarray:
        D, b = self.reduction.D(sample.z), self.reduction.b(sample.z)
        flux = D[..., : self.reduction.dimension] @ sample.differentiate(self.P)[..., None]
        return b * sample.interpolate(self.P)[..., None] - flux[..., 0]

    def _meshed_coordinates(self, x: ndarray) -> ndarray:
        z = self.reduction.meshed_coordinates(x)
        if period := self.reduction.period:
            low = self.space.mesh.points[:, 0].min()
            z[:, 0] = low + (z[:, 0] - low) % period
        return z

    def _sample(self, x: ndarray) -> tuple[ndarray, Sample]:
        """The indices of the points that lie in the mesh, and the basis there."""
        reduction, space, mesh = self.reduction, self.space, self.space.mesh
        z, low, high = self._meshed_coordinates(x), mesh.points.min(axis=0), mesh.points.max(axis=0)
        # A point that is meant to lie on a wall may be a rounding error beyond it.
        rounding = 1e-9 * mesh.sizes.max() * np.vstack([np.eye(len(low)), -np.eye(len(low))])
        levels = np.fmax.reduce(reduction.levels(z[:, None] + rounding), axis=1)
        in_box = (abs(z - (low + high) / 2) <= 0.55 * (high - low)).all(axis=1)
        candidates = np.flatnonzero(in_box & (levels > 0).all(axis=1))
        cells, X = space.geometry.locate(z[candidates])
        found = (X.min(axis=1) > -0.01) & (X.sum(axis=1) < 1.01)
        return candidates[found], space.in_cells(cells[found], X[found])
