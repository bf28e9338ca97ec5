"""A problem in the coordinates that the finite elements use.

These are z = Z(x − origin). The problem depends on the first one or two only, which are meshed.
The others are free, and are integrated out. A typical diffusion tensor is the identity in z, so
units, offset and orientation drop out. A period lies along z₀.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy import ndarray
from sympy import Expr, Matrix, Rational

from derive.errors import InputError
from derive.model.system import System
from numerics.fem.directions import varying_directions
from numerics.fem.formulas import compile_formula, shift_origin

Function = Callable[[ndarray], ndarray]
MOST_DIRECTIONS = 2


@dataclass(frozen=True, eq=False)
class Reduction:
    """`system` has numbers for its parameters. The last axis of points z is the meshed one."""

    system: System
    origin: tuple[Expr, ...]
    directions: Matrix  # Its rows span the meshed covectors.
    repeats: bool
    typical_diffusion: ndarray

    @property
    def dimension(self) -> int:
        """The number of meshed directions."""
        return self.directions.rows

    @cached_property
    def Z(self) -> ndarray:
        """The map from x − origin to z, by Gram and Schmidt in the metric of the diffusion."""
        root = np.linalg.cholesky(self.typical_diffusion)
        rows = self.directions
        if self.repeats and rows.rows == 2:
            a, b = rows * self.system.period
            rows = Matrix([[0, 1] if a == 0 else [1, 0], [-b, a]]) * rows
        # The last meshed row comes first, as it must keep its direction: the period leaves it be.
        Q = np.linalg.qr((np.array(rows, float)[::-1] @ root).T, "complete")[0].T
        Q[: rows.rows] = Q[: rows.rows][::-1].copy()
        return np.linalg.solve(root.T, Q.T).T

    @cached_property
    def X(self) -> ndarray:
        """The inverse of Z, with exact zeros where a confined coordinate has no free part."""
        X = np.linalg.inv(self.Z)
        X[np.flatnonzero(self.is_confined)[:, None], self.free] = 0
        return X

    @cached_property
    def period(self) -> float | None:
        """The length of the cell along z₀."""
        if not self.repeats:
            return None
        return abs(float(self.Z[0] @ np.array(self.system.period, float).ravel()))

    @property
    def free(self) -> list[int]:
        """The indices of the z that no wall or drift can confine."""
        return [*([0] if self.repeats else []), *range(self.dimension, len(self.origin))]

    @cached_property
    def is_confined(self) -> ndarray:
        """For each coordinate x, whether it is a function of the position in the mesh."""
        period: Matrix = self.system.period if self.repeats else Matrix.zeros(len(self.origin), 1)
        pairs = zip(self.system.coordinates, period, strict=True)
        return np.array([shift == 0 and self.is_meshed(x) for x, shift in pairs])

    def is_meshed(self, formula: Expr) -> bool:
        """Whether a formula changes along the meshed directions only."""
        own = varying_directions([formula], self.system.coordinates)
        return self.directions.col_join(own).rank(simplify=True) == self.dimension

    @cached_property
    def jacobian(self) -> float:
        """The length or area in the mesh of a Euclidean unit across the meshed directions."""
        return float(np.linalg.svd(self.Z[: self.dimension], compute_uv=False).prod())

    def stretch(self, n: ndarray) -> ndarray:
        """The distance in z from a wall with the unit normal n, per Euclidean distance in x."""
        return np.linalg.norm(n @ self.Z[: self.dimension], axis=-1)

    @cached_property
    def least_stretch(self) -> float:
        return float(self.stretch(np.eye(self.dimension)).min())

    def meshed_coordinates(self, x: ndarray) -> ndarray:
        return (x - np.array(self.origin, float)) @ self.Z[: self.dimension].T

    def position(self, z: ndarray) -> ndarray:
        """Points x at which the meshed coordinates are z."""
        return np.array(self.origin, float) + z @ self.X[:, : self.dimension].T

    def place(self, z: ndarray) -> str:
        """A point, as a message quotes it."""
        x, scale = self.position(z), abs(self.X[:, : self.dimension]) @ abs(z)
        x = np.where(abs(x) < 1e-9 * scale, 0, x)
        pairs = zip(self.system.coordinates, x, strict=True)
        return ", ".join(f"{name} = {value:.6g}" for name, value in pairs)

    def function(self, formulas: Sequence[Expr]) -> Function:
        """A function of points z, with the formulas along its last axis. NaN where undefined."""
        x, X = self.system.coordinates, self.X[:, : self.dimension].T
        origin = dict(zip(x, self.origin, strict=True))
        compiled = [compile_formula(shift_origin(f, origin), x) for f in formulas]

        def values(z: ndarray) -> ndarray:
            y, found = z @ X, np.empty((*z.shape[:-1], len(compiled)))
            with np.errstate(all="ignore"):
                for i, f in enumerate(compiled):
                    found[..., i] = f(y)
            return found

        return values

    def tensor(self, tensor: Matrix) -> Function:
        """A tensor in the coordinates z, as a function of points."""
        Z = self.Z
        if not tensor.free_symbols:
            constant = Z @ np.array(tensor, float) @ Z.T
            return lambda z: np.broadcast_to(constant, (*z.shape[:-1], *Z.shape))
        entries = self.function(list(tensor))
        return lambda z: Z @ entries(z).reshape(*z.shape[:-1], *Z.shape) @ Z.T

    def vector(self, vector: Matrix) -> Function:
        """A vector in the coordinates z, as a function of points."""
        entries = self.function(list(vector))
        return lambda z: entries(z) @ self.Z.T

    @cached_property
    def D(self) -> Function:
        return self.tensor(self.system.diffusion)

    @cached_property
    def b(self) -> Function:
        return self.vector(self.system.drift)

    @cached_property
    def levels(self) -> Function:
        return self.function(self.system.levels)

    def contains(self, z: ndarray) -> ndarray:
        """Which points lie inside all walls."""
        return self.levels(z).min(axis=-1, initial=1) > 0

    def push(self, wall: int, z: ndarray, n: ndarray) -> ndarray:
        """αr, for unit normals n in the meshed directions. r·n = 1, and α = nᵀDn."""
        k, stated = self.dimension, self.system.boundary[wall].push
        conormal = np.einsum("...ia,...a->...i", self.D(z)[..., :k], n)
        if stated == "conormal":
            return conormal
        if stated == "normal":
            r = n @ self.Z[:k] @ self.Z.T
        elif stated == "mobility":
            r = np.einsum("...ia,...a->...i", self.tensor(self.system.mobility)(z)[..., :k], n)
        else:
            r = self.vector(stated)(z)
        inward = (r[..., :k] * n).sum(axis=-1)
        if not (inward > 0).all():
            raise InputError(
                f"{self.system.name}: the push of the wall {self.system.boundary[wall]} does not "
                f"point inward at {self.place(z[~(inward > 0)][0])}."
            )
        return r * ((conormal[..., :k] * n).sum(axis=-1) / inward)[..., None]


def problem_directions(system: System, also: Sequence[Expr] = ()) -> Matrix:
    """As rows, the directions along which the problem, or a formula of `also`, changes."""
    pushes = [wall.push for wall in system.boundary]
    tensors = [system.drift, system.diffusion, *(r for r in pushes if not isinstance(r, str))]
    tensors += [system.mobility] if "mobility" in pushes else []
    formulas = [*system.levels, *(f for tensor in tensors for f in tensor.values()), *also]
    return varying_directions([f.xreplace(system.parameters) for f in formulas], system.coordinates)


def reduce_problem(system: System, also: Sequence[Expr] = (), periodic: bool = True) -> Reduction:
    """Mesh the directions along which the problem, or a formula of `also`, changes."""
    x, directions = system.coordinates, problem_directions(system, also)
    if directions.rows > MOST_DIRECTIONS:
        own = problem_directions(system).rows > MOST_DIRECTIONS
        what = "the problem changes" if own else "the problem and what is observed change"
        raise InputError(
            f"{system.name}: {what} along {directions.rows} directions, and the finite elements "
            f"take at most {MOST_DIRECTIONS}. Use simulate."
        )
    if not directions.rows:
        directions = Matrix.eye(len(x))[:1, :]
    period = system.period if periodic else None
    repeats = period is not None and not (directions * period).is_zero_matrix
    origin = _inner_point(system) if system.start is None else tuple(system.start)
    D = np.array(system.diffusion.xreplace(dict(zip(x, origin, strict=True))).evalf(), complex).real
    return Reduction(system, origin, directions, repeats, _positive_definite(D))


def with_mean_diffusion(reduction: Reduction, z: ndarray) -> Reduction:
    """The reduction whose typical tensor is the mean over the points z."""
    D = reduction.D(z)
    D = D[np.isfinite(D).all(axis=(1, 2))]
    if not len(D):
        return reduction
    mean = reduction.X @ D.mean(axis=0) @ reduction.X.T
    return replace(reduction, typical_diffusion=_positive_definite(mean))


def _positive_definite(D: ndarray) -> ndarray:
    """D itself, or a stand-in where it vanishes, as it may on a wall."""
    try:
        if np.isfinite(np.linalg.cholesky(D)).all():
            return D
    except np.linalg.LinAlgError:
        pass
    return np.eye(len(D)) * (np.nan_to_num(abs(D), posinf=0).max() or 1)


def _inner_point(system: System) -> tuple[Expr, ...]:
    """A point inside the walls, by Newton's method from guesses of many sizes."""
    x = system.coordinates
    levels = [compile_formula(phi, x) for phi in system.levels]
    sizes = np.repeat(2.0 ** np.array(sorted(range(-40, 41, 2), key=abs)), 16)[:, None]
    y = sizes * np.random.default_rng(0).normal(size=(len(sizes), len(x)))
    y[0] = 0
    with np.errstate(all="ignore"):
        for _ in range(200):
            inside = np.ones(len(y), bool)
            for phi in levels:
                inside &= phi(y) > 0
            if inside.any():
                return tuple(map(Rational, y[inside.argmax()]))
            for phi in levels:
                h = 1e-7 * (abs(y).max(axis=1, keepdims=True) + 1e-30)
                slope = np.stack([phi(y + h * e) - phi(y - h * e) for e in np.eye(len(x))], 1)
                step = -2.2 * h * slope * (np.minimum(phi(y), 0) / (slope**2).sum(axis=1))[:, None]
                y = y + np.nan_to_num(step, posinf=0, neginf=0)
    raise InputError(f"{system.name}: no point inside the walls was found. Give a start.")
