"""The quantities that users get, from a density and its moments along the free directions."""

from collections.abc import Sequence

import numpy as np
from numpy import ndarray
from sympy import Expr

from derive.errors import InputError
from numerics.fem.estimate import Quantities
from numerics.fem.reduction import Reduction
from numerics.fem.refinement import diffusion_and_drift
from numerics.fem.weak_form import WeakForm
from numerics.fem.window import Window


class Averages:
    """The integrals against a density on one space."""

    def __init__(
        self, reduction: Reduction, form: WeakForm, window: Window, observed: Sequence[Expr]
    ) -> None:
        self.reduction, self.form, self.inside = reduction, form, form.space.interior
        z = self.inside.z
        self.confined = [a for a in range(reduction.dimension) if a not in reduction.free]
        self.z = np.moveaxis(z[..., self.confined], -1, 0)
        self.observed = np.moveaxis(reduction.function(observed)(z), -1, 0)
        for formula, values in zip(observed, self.observed, strict=True):
            if not np.isfinite(values).all():
                place = reduction.place(z[~np.isfinite(values)][0])
                raise InputError(f"observe = {formula} is not a finite number at {place}.")
        self.shells = window.shells(form.space.mesh, z)
        weights = [1, (self.z**2).sum(axis=0), *abs(self.observed)]
        # By side and weight, the functional that gives what the side's shell holds.
        self.in_shells = np.array([[self.inside.load(s * f) for f in weights] for s in self.shells])

    def measure(self, P: ndarray, m: ndarray, second: ndarray) -> tuple[Quantities, Quantities]:
        """Values and their scales. `m` and `second` are the free coordinates' moments."""
        reduction, confined, free = self.reduction, self.confined, self.reduction.free
        mass, X = self._mass(P), reduction.X
        mean, covariance = np.zeros(len(X)), np.zeros(X.shape)
        mean[confined], mean[free] = (self.z * mass).sum(axis=(1, 2)), m @ self.form.mass
        centred = self.z - mean[confined, None, None]
        covariance[np.ix_(confined, confined)] = np.einsum("acq,bcq->ab", centred * mass, centred)
        covariance[np.ix_(free, free)] = second - np.outer(mean[free], mean[free])
        for i, m_i in zip(free, m, strict=True):
            crossed = (centred * self._mass(m_i)).sum(axis=(1, 2))
            covariance[confined, i] = covariance[i, confined] = crossed
        values = {
            "mean": np.array(reduction.origin, float) + X @ mean,
            "covariance": X @ covariance @ X.T,
            "observed": (self.observed * mass).sum(axis=(1, 2)),
            "wall_density": self.form.wall_density @ P,
        }
        deviation = np.sqrt(abs(values["covariance"].diagonal()))
        stretch = reduction.least_stretch
        scales = {
            "mean": deviation,
            "covariance": np.outer(deviation, deviation),
            "observed": self.sizes(P),
            "wall_density": np.full(len(values["wall_density"]), stretch / self.spread(P)),
        }
        return values, scales

    def spread(self, P: ndarray) -> float:
        """The root of the variance in the mesh."""
        mass, z = abs(self._mass(P))[..., None], self.inside.z
        centre = (mass * z).sum(axis=(0, 1)) / mass.sum()
        return float(np.sqrt((mass * (z - centre) ** 2).sum() / mass.sum()))

    def sizes(self, P: ndarray) -> ndarray:
        """The scale of each observed formula: its mean size, unless that is a rare event's."""
        sizes = abs(self.observed * self._mass(P)).sum(axis=(1, 2))
        largest = abs(self.observed).max(axis=(1, 2))
        return np.fmax(sizes, 1e-3 * np.where(largest > 0, largest.clip(max=1), 1))

    def tail_weights(self, P: ndarray) -> ndarray:
        """What makes a tail of the contents of a shell."""
        return np.array([1, self.spread(P) ** -2, *_reciprocal(self.sizes(P))])

    def goals(self, P: ndarray) -> ndarray:
        """The functionals whose errors matter, each over its scale."""
        mass, spread = self._mass(P), self.spread(P)
        z = (self.z - (self.z * mass).sum(axis=(1, 2), keepdims=True)) / spread
        observed = self.observed * _reciprocal(self.sizes(P))[:, None, None]
        squares = [z[a] * z[b] for a in range(len(z)) for b in range(a + 1)]
        goals = [
            *map(self.inside.load, (*z, *squares, *observed)),
            *self.form.wall_density * spread / self.reduction.least_stretch,
            *self.form.velocity / (1 / spread + abs(self.form.velocity @ P))[:, None],
            self.tail_weights(P) @ self.in_shells.sum(axis=0),
        ]
        return np.array(goals)

    def quadrature_indicator(self, P: ndarray) -> ndarray:
        """For each cell, the error that rough observed formulas cause by themselves."""
        relative = self.form.space.roughness(self.observed) ** 2 * _reciprocal(
            abs(self.observed).mean(axis=2) * self.sizes(P)[:, None]
        )
        return relative.sum(axis=0) * abs(self._mass(P)).sum(axis=1)

    def singular_errors(self, P: ndarray) -> ndarray:
        """What quadrature may miss of each observed formula, where that is far from smooth.

        Near a pole, two rules agree much better with each other than with the integral.
        """
        rough = self.form.space.roughness(self.observed)
        is_singular = rough > 0.02 * abs(self.observed).mean(axis=2)
        return 30 * (rough * is_singular) @ abs(self._mass(P)).sum(axis=1)

    def _mass(self, P: ndarray) -> ndarray:
        return self.inside.weight * self.inside.interpolate(P)


def dual_weighted(reduction: Reduction, form: WeakForm, primal: ndarray, dual: ndarray) -> ndarray:
    """For each cell its part in the errors: the roughness of a solution times that of its dual."""
    space = form.space
    volume, (D, b) = space.interior.weight.sum(axis=1), diffusion_and_drift(reduction, space.mesh)
    h = volume / space.mesh.sizes ** (reduction.dimension - 1)
    return primal * dual * volume * (D * (space.degree / h) ** 2 + b / h)


def _reciprocal(x: ndarray) -> ndarray:
    return np.divide(1, x, out=np.zeros_like(x), where=x > 1e-300)
