"""What each path of a steady run contributes. The paths are independent, so errors follow at once.

After a burn-in, each path is looked at WINDOWS + 1 times, a window apart. The covariance of its
displacement over n windows is 2·D_eff·n·window plus a constant, up to a term that dies
exponentially with n. So the difference between two values of n gives the effective diffusion.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy import ndarray

from numerics.simulation.chunks import Job, Measurements
from numerics.simulation.ensemble import Ensemble
from numerics.simulation.moments import Moments
from numerics.simulation.schemes import scheme_named

BURN_IN, WINDOWS = 8, 32  # Two windows are the time in which a path forgets where it was.
LAG, SHORT_LAG = 6, 4
ENDS = 12  # So many looks at the beginning are compared with as many at the end.


@dataclass(frozen=True, eq=False, kw_only=True)
class SteadyJob(Job):
    """Its formulas are the observables, and then the variables that must be steady."""

    centre: ndarray  # Roughly the mean of each coordinate and formula.
    velocity: ndarray  # A rough one.
    layers: ndarray  # For each wall on which the tensor vanishes, a small distance; else 0.

    @property
    def window(self) -> float:
        return float(self.times[1] - self.times[0])

    @property
    def extrapolation(self) -> float:
        """The bias at half the step, as a multiple of what halving the step changed."""
        return 1 / scheme_named(self.model.scheme).share_removed_by_halving - 1

    @cached_property
    def blocks(self) -> dict[str, slice]:
        """Where each kind of statistic lies among the columns of a tally."""
        d, m, n = self.model.d, self.model.m, len(self.centre)
        pairs = d * (d + 1) // 2
        sizes = {
            "mean": n, "mean_change": n, "spread_change": n, "products": pairs, "velocity": d,
            "diffusion": pairs, "diffusion_doubt": pairs, "density": m, "density_doubt": m,
        }  # fmt: skip
        ends = np.cumsum(list(sizes.values()))
        return {key: slice(end - sizes[key], end) for key, end in zip(sizes, ends, strict=True)}

    def measure(self, stops: Iterator[list[Ensemble]], number: int, paths: int) -> Measurements:
        """The statistics extrapolated to no step; and the bias that this took off them."""
        looks = zip(*([self._look(ensemble) for ensemble in stop] for stop in stops), strict=True)
        *coarse, fine = (self._statistics(np.array(series)) for series in looks)
        bias = (coarse[0] - fine) * self.extrapolation if coarse else np.zeros_like(fine)
        moments, halving = (Moments.blank(paths, 1, len(fine), 0) for _ in range(2))
        moments.record(0, fine - bias)
        halving.record(0, bias)
        return moments, halving, (), None

    def _look(self, ensemble: Ensemble) -> ndarray:
        """Rows of coordinates and formulas, of contacts, and of densities in two layers."""
        d, m = self.model.d, self.model.m
        values = np.delete(self.observe(ensemble), slice(d, d + m), axis=0)
        densities = np.zeros((2, m, values.shape[1]))
        if self.layers.any():
            phi, gradient = self.model.geometry(values[:d])
            with np.errstate(all="ignore"):
                distance = phi / np.linalg.norm(gradient, axis=1)
                for density, width in zip(densities, (self.layers, 2 * self.layers), strict=True):
                    # This weight is exact for a density that is a parabola across the layer.
                    u = distance / width[:, None]
                    density[:] = np.where(u < 1, (9 - 36 * u + 30 * u * u) / width[:, None], 0)
        contacts = np.where(self.layers[:, None] > 0, 0, ensemble.contacts())
        return np.vstack([values - self.centre[:, None], contacts, *densities])

    def _statistics(self, looks: ndarray) -> ndarray:
        """A row for each statistic, from an array by look, row and path."""
        d, duration = self.model.d, WINDOWS * self.window
        values, at_walls = np.split(looks, [len(self.centre)], axis=1)
        contacts, near, wider = np.split(at_walls, 3, axis=1)
        early, late, x = values[:ENDS], values[-ENDS:], values[:, :d]
        drifted = x - (self.times - self.times[0])[:, None, None] * self.velocity[:, None]
        diffusion, rougher = (
            (_mean_products(_moves(drifted, n)) - _mean_products(_moves(drifted, n - 1)))
            / (2 * self.window)
            for n in (LAG, SHORT_LAG)
        )
        statistics = {
            "mean": values.mean(axis=0),
            "mean_change": late.mean(axis=0) - early.mean(axis=0),
            "spread_change": np.sign(abs(late).sum(axis=0) - abs(early).sum(axis=0)),
            "products": _mean_products(x),
            "velocity": (x[-1] - x[0]) / duration,
            "diffusion": diffusion,
            "diffusion_doubt": diffusion - rougher,
            "density": (contacts[-1] - contacts[0]) / duration + near.mean(axis=0),
            "density_doubt": (near - wider).mean(axis=0),
        }
        return np.vstack([statistics[key] for key in self.blocks])


def _moves(x: ndarray, windows: int) -> ndarray:
    return x[windows:] - x[:-windows]


def _mean_products(x: ndarray) -> ndarray:
    """The mean over the looks of xᵢxⱼ, for i ≤ j."""
    return np.vstack([(x[:, i, None] * x[:, i:]).mean(axis=0) for i in range(x.shape[1])])
