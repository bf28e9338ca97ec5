"""The box that is meshed, in place of a domain that is unbounded or mostly empty.

A first guess comes from rays out of the origin. The solution then shows whether it was enough.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy import ndarray

from numerics.fem.geometry import invert
from numerics.fem.mesh import Mesh
from numerics.fem.reduction import Reduction, with_mean_diffusion

RAYS = 48
SHELL = 1 / 3  # The outer share of the way to each side, whose mass measures the truncation.
LOOKOUT = 1e4  # How many natural lengths away a second well is still seen.
_SEAM = 0.4142  # The share of a period that lies behind the origin. No symmetry favours it.


@dataclass(frozen=True, eq=False)
class Window:
    """Two corners in z, and the size that cells should have near the origin."""

    low: ndarray
    high: ndarray
    finest: float
    has_escape: bool = False  # Whether some ray meets neither a wall nor an opposing drift.

    @property
    def sides(self) -> ndarray:
        """The coordinate of each side, in the order of a mesh's labels."""
        return np.column_stack([self.low, self.high]).ravel()

    def shells(self, mesh: Mesh, z: ndarray) -> ndarray:
        """For each side that cuts the domain off, a weight that rises from 0 to 1 near it."""
        depth = np.moveaxis(np.repeat(z, 2, axis=-1) / self.sides - 1 + SHELL, -1, 0)
        s = np.clip(2 * depth / SHELL, 0, 1)
        s[[side for side in range(len(s)) if side not in open_sides(mesh)]] = 0
        return s**2 * (3 - 2 * s)

    def widen(self, factors: ndarray) -> Window:
        """Move each side outward by its factor."""
        least = np.repeat(self.high - self.low, 2) / 3
        step = np.sign(self.sides) * np.maximum(abs(self.sides), least) * (factors - 1)
        return replace(self, low=self.low + step[::2], high=self.high + step[1::2])


def open_sides(mesh: Mesh) -> list[int]:
    """The sides of the window that cut the domain off."""
    sides = range(2 if mesh.is_periodic else 0, 2 * mesh.dimension)
    return [side for side in sides if (mesh.labels == side).any()]


def steady_window(reduction: Reduction, digits: int) -> Window:
    """Around all places whose potential, as seen from the origin, lets them hold mass."""
    length = natural_length(reduction)
    rays = _Rays(reduction, length * np.geomspace(1 / LOOKOUT, LOOKOUT, 800))
    is_low = rays.potential < _cutoff(digits)
    is_likely = rays.inside & is_low
    is_open = is_likely[:, -80:].any(axis=1)
    # Where the drift does not confine, oblique pushes may. The ray counts up to its last barrier.
    descents = is_likely & (np.diff(is_low.astype(int), axis=1, prepend=1) > 0)
    is_likely[is_open] = descents[is_open] | (rays.radii < 2 * length)
    return replace(_enclose(reduction, rays.z[is_likely], length), has_escape=bool(is_open.any()))


def transient_window(reduction: Reduction, times: ndarray, digits: int) -> Window:
    """Around all places that drift and diffusion might reach by the last time."""
    t = times[-1]
    rays = _Rays(reduction, np.sqrt(t) * np.geomspace(1e-7, 1e7, 900))
    speed = np.maximum(rays.drift, 0) + np.sqrt(4 * _cutoff(digits) * rays.diffusion / t)
    with np.errstate(divide="ignore"):
        travel = np.cumsum(rays.steps / speed, axis=1)
    is_likely = rays.inside & (travel < t) & (rays.potential < _cutoff(digits))
    return _enclose(reduction, rays.z[is_likely], 2 * np.sqrt(times[0]))


def rescale(reduction: Reduction, window_of: Callable[[Reduction], Window]) -> Reduction:
    """Where the tensor depends on position, take its mean over the window as the typical one."""
    if not reduction.system.diffusion.free_symbols:
        return reduction
    window, k = window_of(reduction), reduction.dimension
    z = np.stack(np.meshgrid(*np.linspace(window.low, window.high, 40).T), axis=-1).reshape(-1, k)
    return with_mean_diffusion(reduction, z[reduction.contains(z)])


@lru_cache(maxsize=4)
def natural_length(reduction: Reduction) -> float:
    """A typical distance from the origin to a wall, or to where the drift holds paths back."""
    rays = _Rays(reduction, 2.0 ** np.arange(-100, 100, 0.25))
    happens = ~rays.inside | (rays.force * rays.radii < -4)
    lengths = rays.radii[happens.argmax(axis=1)][happens.any(axis=1) & ~happens[:, 0]]
    # From an origin on a wall, rounding decides when the outward rays leave.
    lengths = lengths[lengths > 1e-12 * lengths.max(initial=0)]
    length = np.quantile(lengths, 0.75, method="higher") if len(lengths) else None
    return float(length or reduction.period or 1)


def _cutoff(digits: int) -> float:
    """The potential beyond which no mass counts."""
    return float(np.log(10) * (digits + 5))


class _Rays:
    """The problem along rays. Arrays are indexed by ray and radius."""

    def __init__(self, reduction: Reduction, radii: ndarray) -> None:
        k, angles = reduction.dimension, 2 * np.pi * (np.arange(RAYS) + 0.45) / RAYS
        e = np.array([[-1.0], [1]]) if k == 1 else np.column_stack([np.cos(angles), np.sin(angles)])
        self.radii, self.steps = radii, np.diff(radii, prepend=0)
        self.z = radii[:, None] * e[:, None]
        self.inside = reduction.contains(self.z)
        with np.errstate(all="ignore"):
            b, D = reduction.b(self.z)[..., :k], reduction.D(self.z)[..., :k, :k]
            force = np.einsum("rnab,rnb->rna", invert(D)[0], b)
            if reduction.repeats:
                force[..., 0] = 0
            self.force = self._inside(np.einsum("rna,ra->rn", force, e), 0)
            self.drift = self._inside(np.einsum("rna,ra->rn", b, e), 0)
            self.diffusion = abs(self._inside(np.einsum("ra,rnab,rb->rn", e, D, e), 1))
            self.potential = -np.cumsum(self.force * self.steps, axis=1)

    def _inside(self, values: ndarray, otherwise: float) -> ndarray:
        return np.where(self.inside & np.isfinite(values), values, otherwise)


def _enclose(reduction: Reduction, z: ndarray, finest: float) -> Window:
    """The window in which the points z stay clear of the shells."""
    low, high = z.min(axis=0, initial=0), z.max(axis=0, initial=0)
    margin = 0.0371 * np.where(high > low, high - low, finest)
    low, high = low / (1 - SHELL) - margin, high / (1 - SHELL) + margin
    if reduction.period:
        low[0], high[0] = reduction.period * (np.array([0, 1]) - _SEAM)
    return Window(low, high, finest)
