"""Whether D⁻¹b is a gradient, so that the steady state has no current.

A zero curl is not enough: a vortex around a hole has none, and nor has a shear that jumps.
So the work of D⁻¹b is summed along a web of short segments, and must vanish around every loop.
"""

from collections.abc import Callable

import numpy as np
from numpy import ndarray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import spsolve
from scipy.spatial import KDTree

from numerics.simulation.model import Model

POINTS, NEIGHBOURS = 600, 10
_SIMPSON = np.array([[1, 4, 2, 4, 1], [2, 0, 8, 0, 2]]) / 12  # On both halves, and on the whole.


def has_potential(model: Model, force: Callable[[ndarray], ndarray], x: ndarray) -> bool:
    """Whether the force D⁻¹b is a gradient in the part of the domain that the points x fill."""
    x = x[:, :POINTS]
    scaled = (x / x.std(axis=1, keepdims=True)).T
    n = len(scaled)
    heads = KDTree(scaled).query(scaled, NEIGHBOURS + 1)[1][:, 1:]
    # Some long segments, to bridge the gaps that chance leaves in a ring.
    heads = np.column_stack([heads, *(np.roll(np.arange(n), k) for k in range(1, 6))])
    tails, heads = np.repeat(np.arange(n), heads.shape[1]), heads.ravel()
    work = _work(model, force, x[:, tails], x[:, heads])
    tails, heads, work = (values[np.isfinite(work)] for values in (tails, heads, work))

    rows = np.tile(np.arange(len(work)), 2)
    signs = np.repeat([1.0, -1.0], len(work))
    difference = coo_array((signs, (rows, np.concatenate([heads, tails]))), (len(work), n)).tocsc()
    # The potential that fits best, set to zero at one point of each connected part.
    parts = connected_components(difference.T @ difference, directed=False)[1]
    difference = difference[:, np.delete(np.arange(n), np.unique(parts, return_index=True)[1])]
    potential = spsolve((difference.T @ difference).tocsc(), difference.T @ work)
    return bool(abs(difference @ potential - work).max() <= 1e-6 * abs(work).max())


def _work(
    model: Model, force: Callable[[ndarray], ndarray], tails: ndarray, heads: ndarray
) -> ndarray:
    """∫ D⁻¹b·dx along each segment, by adaptive quadrature. NaN if it leaves the domain."""
    total, owner, tolerance = np.zeros(tails.shape[1]), np.arange(tails.shape[1]), None
    while len(owner):
        points = tails[..., None] + (heads - tails)[..., None] * np.linspace(0, 1, 5)
        flat = points.reshape(model.d, -1)
        f = np.where(model.contains(flat), force(flat), np.nan).reshape(points.shape)
        with np.errstate(invalid="ignore"):
            along = np.einsum("iek,ie->ek", f, heads - tails)
            fine, coarse = _SIMPSON @ along.T
            if tolerance is None:
                tolerance = 1e-9 * abs(fine[np.isfinite(fine)]).mean()
            rough = (abs(fine - coarse) > tolerance) & np.isfinite(fine)
        if rough.sum() > 10**6 / model.d:  # A singularity, which halving does not tame.
            fine[rough], rough[:] = np.nan, False
        np.add.at(total, owner[~rough], np.where(np.isfinite(fine), fine, np.nan)[~rough])
        ends = points[:, rough]
        tails = np.hstack([ends[..., 0], ends[..., 2]])
        heads, owner = np.hstack([ends[..., 2], ends[..., 4]]), np.tile(owner[rough], 2)
    return total
