"""The balance law as matrices.

For any smooth g,  d/dt ∫ gP = ∫ J·∇g + ∮ τ·∇g P dS,  with J = bP − D∇P and τ = αr − Dn.
With g in the space it reads M dP/dt = −AP. With a free coordinate times such a g, it gives the
same law for the moment m = ∫ zᵢP over the free directions, with a source: M dm/dt = −Am + BᵢP.
"""

from dataclasses import dataclass

import numpy as np
from numpy import ndarray
from scipy.sparse import csc_array
from scipy.sparse.linalg import SuperLU, splu

from derive.errors import InputError
from numerics.fem.errors import NotConverged
from numerics.fem.reduction import Reduction
from numerics.fem.space import Space


@dataclass(frozen=True, eq=False)
class WeakForm:
    """Arrays are functionals: their product with the coefficients of P is the named integral."""

    space: Space
    M: csc_array
    A: csc_array
    B: list[csc_array]  # One for each free coordinate.
    mass: ndarray
    velocity: ndarray  # d/dt ⟨zᵢ⟩, for each free coordinate.
    diffusion: ndarray  # ⟨Dᵢⱼ⟩, for each pair of them.
    wall_density: ndarray  # For each wall, per unit of Euclidean distance in x.
    local_time_rate: ndarray


def assemble(reduction: Reduction, space: Space, damping: ndarray | None = None) -> WeakForm:
    """The matrices of a problem. `damping` is an artificial diffusion for each cell."""
    k, free, inside = reduction.dimension, reduction.free, space.interior
    D, b = _coefficients(reduction, inside.z)
    g, grad = inside.value, inside.gradient
    J = b[..., None] * g[..., None, :] - D[..., :k] @ grad
    if damping is not None:
        J[..., :k, :] -= damping[:, None, None, None] * grad
    A = -inside.assemble(grad, J[..., :k, :])
    B = [
        inside.assemble(g, J[..., i, :]) + inside.assemble(_dot(D[..., i, :k], grad), g)
        for i in free
    ]
    wall_density, local_time_rate = np.zeros((2, len(reduction.system.boundary), space.size))
    for j in range(len(reduction.system.boundary)):
        wall, n, _ = space.boundary(labels_of_wall(space, j))
        if not len(n):
            continue
        Dn = np.einsum("...ia,...a->...i", reduction.D(wall.z)[..., :k], n)
        stretch = reduction.stretch(n)
        is_reached = ~_repels(reduction, j, wall.z, n, np.ptp(space.mesh.points, axis=0).max())
        wall_density[j] = wall.load(is_reached * stretch)
        local_time_rate[j] = wall.load(is_reached * (Dn[..., :k] * n).sum(axis=-1) / stretch)
        if (tau := reduction.push(j, wall.z, n) - Dn).any():
            A -= wall.assemble(_dot(tau[..., :k], wall.gradient), wall.value)
            for index, i in enumerate(free):
                B[index] += wall.assemble(tau[..., i, None] * wall.value, wall.value)
    shape = (len(free), len(free), space.size)
    return WeakForm(
        space=space,
        M=inside.assemble(g, g),
        A=A,
        B=B,
        mass=inside.load(1),
        velocity=np.reshape([space.one @ B_i for B_i in B], shape[1:]),
        diffusion=np.reshape([inside.load(D[..., i, j]) for i in free for j in free], shape),
        wall_density=wall_density,
        local_time_rate=local_time_rate,
    )


def labels_of_wall(space: Space, wall: int) -> list[int]:
    return [label for label, curve in enumerate(space.mesh.curves) if curve.wall == wall]


def factorise(matrix: csc_array) -> SuperLU:
    """LU factors, ordered for a matrix whose pattern is symmetric."""
    options = {"SymmetricMode": True}
    try:
        return splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=1e-3, options=options)
    except RuntimeError:
        raise NotConverged("the finite elements' equations are singular. Use simulate.") from None


def _repels(reduction: Reduction, wall: int, z: ndarray, n: ndarray, extent: float) -> ndarray:
    """Where the density is 0 on a wall, as it goes with a power κ > 0 of the distance.

    That happens if b/D grows like κ over the distance. No mesh would show the 0 for a small κ.
    """
    k = reduction.dimension
    distances = extent * (1e-9 if k == 1 else 1e-5) * np.array([1, 0.1])[:, None, None]
    near = z + distances[..., None] * n
    with np.errstate(all="ignore"):
        alpha = np.einsum("...a,...ab,...b->...", n, reduction.D(near)[..., :k, :k], n)
        far, kappa = distances * (reduction.b(near)[..., :k] * n).sum(axis=-1) / alpha
    is_power = (abs(kappa) > 0.7 * abs(far)) & (abs(kappa) > 1e-3) & (kappa * far > 0)
    if (is_power & (kappa < 0)).mean() > 0.05:
        raise NotConverged(
            f"{reduction.system.name}: the density is infinite on the wall "
            f"{reduction.system.boundary[wall]}, toward which drift over diffusion has no bound."
        )
    return is_power & (kappa > 0)


def _dot(vector: ndarray, gradient: ndarray) -> ndarray:
    return (vector[..., None, :] @ gradient)[..., 0, :]


def _coefficients(reduction: Reduction, z: ndarray) -> tuple[ndarray, ndarray]:
    """D and b at points of the domain, where they must be finite, and D positive definite."""
    with np.errstate(all="ignore"):
        D, b = reduction.D(z), reduction.b(z)
    faults = {
        "drift is not a finite number": ~np.isfinite(b).all(axis=-1),
        "diffusion is not a finite number": ~np.isfinite(D).all(axis=(-2, -1)),
    }
    if reduction.system.diffusion.free_symbols:
        eigenvalues = np.linalg.eigvalsh(np.nan_to_num(D, posinf=0, neginf=0))
        least, most = eigenvalues[..., 0], eigenvalues[..., -1]
        faults["diffusion is not positive definite"] = (least < -1e-12 * most) | (most <= 0)
    for fault, where in faults.items():
        if where.any():
            raise InputError(f"{reduction.system.name}: {fault} at {reduction.place(z[where][0])}.")
    return D, b
