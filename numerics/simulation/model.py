"""A problem as the arrays that the kernels read, and that travel to other machines."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy import ndarray
from sympy import Matrix

from derive.calculus import real_gradient
from derive.errors import InputError, suggestion
from derive.problems.problem import Problem
from numerics.simulation.formulas import evaluate_tape, record_tape
from numerics.simulation.kernels.curved import Curved
from numerics.simulation.kernels.free import EXACT, MIRROR, PROJECTION, Sparse
from numerics.simulation.kernels.half_space import HalfSpace
from numerics.simulation.kernels.interpreter import Tape
from numerics.simulation.kernels.polyhedron import Polyhedron

SCHEMES = {"exact": EXACT, "projection": PROJECTION, "mirror": MIRROR}


@dataclass(frozen=True, eq=False)
class Model:
    name: str
    coordinates: tuple[str, ...]
    scheme: str
    D: ndarray
    sigma: Sparse
    b: Tape
    drift_text: str
    levels: Tape
    shape: Tape  # The levels, and then the gradient of each.
    walls: HalfSpace | Polyhedron | Curved

    @property
    def d(self) -> int:
        return len(self.D)

    @property
    def m(self) -> int:
        return len(self.levels.outputs)

    @cached_property
    def root(self) -> ndarray:
        """The lower triangle whose product with its transpose is D."""
        return np.linalg.cholesky(self.D)

    @cached_property
    def whitening(self) -> ndarray:
        """The map to coordinates in which D is the identity."""
        return np.linalg.inv(self.root)

    def geometry(self, x: ndarray) -> tuple[ndarray, ndarray]:
        """The levels by wall and point, and their gradients by wall, coordinate and point.

        Flat walls give the gradient at one point, which stands for all.
        """
        points = x if isinstance(self.walls, Curved) else x[:, :1]
        gradients = evaluate_tape(self.shape, points)[self.m :]
        return evaluate_tape(self.levels, x), gradients.reshape(self.m, self.d, points.shape[1])

    def contains(self, x: ndarray) -> ndarray:
        return np.all(evaluate_tape(self.levels, x) >= 0, axis=0)


def push_tensor(D: ndarray) -> ndarray:
    """Walls push along this times n. Tests put another in its place, to see checks fail."""
    return D


def build_model(problem: Problem, scheme: str = "auto") -> Model:
    """The model of a problem whose parameters all have values."""
    problem = problem.numeric()
    x, normals = problem.coordinates, problem.normals
    half_space = normals is not None and normals.cols == 1 and problem.has_constant_drift
    scheme = _chosen(scheme, half_space, problem.name)
    D, b, levels = floats(problem.diffusion, problem), record_tape(problem.drift, x), problem.levels
    heights, metric = record_tape(levels, x), np.array(push_tensor(D), float)
    walls: HalfSpace | Polyhedron | Curved
    if normals is None:
        shape = record_tape([*levels, *(g for phi in levels for g in real_gradient(phi, x))], x)
        walls = Curved(b, heights.instructions, shape, metric)
    else:
        shape = record_tape([*levels, *normals.T], x)
        origin = dict.fromkeys(x, 0)
        n, offset = (
            floats(normals.T, problem),
            np.array([float(phi.xreplace(origin)) for phi in levels]),
        )
        length = np.hypot.reduce(n, axis=1, initial=0)
        n, offset = n / length[:, None], offset / length
        r = np.array([(metric * n_j).sum(axis=1) for n_j in n])
        r /= (r * n).sum(axis=1, keepdims=True)
        if half_space:
            alpha = float((np.outer(n, n) * D).sum())
            walls = HalfSpace(
                floats(problem.drift, problem).ravel(), n[0], float(offset[0]), r[0], alpha
            )
        else:
            walls = Polyhedron(b, _sparse(n), offset, _sparse(r), _sparse(abs(r) @ abs(n.T)))
    names, sigma = tuple(x_i.name for x_i in x), _sparse(_root(2 * D, problem.name))
    text = str(list(problem.drift))
    return Model(problem.name, names, scheme, D, sigma, b, text, heights, shape, walls)


def floats(matrix: Matrix, problem: Problem) -> ndarray:
    """The matrix at the problem's values."""
    values = np.zeros(matrix.shape)
    for place, value in matrix.todok().items():
        values[place] = float(value.xreplace(problem.parameters))
    return values


def _chosen(scheme: str, half_space: bool, name: str) -> str:
    if scheme == "auto":
        return "exact" if half_space else "mirror"
    if scheme not in SCHEMES:
        known = ["auto", *SCHEMES]
        raise InputError(
            f"scheme = {scheme} is not one of {', '.join(known)}.{suggestion(str(scheme), known)}"
        )
    if scheme == "exact" and not half_space:
        raise InputError(
            f"{name}: the scheme exact needs one flat wall and constant drift. Use mirror."
        )
    return scheme


def _root(matrix: ndarray, name: str) -> ndarray:
    try:
        if np.isfinite(matrix).all():
            return np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        pass
    raise InputError(
        f"{name}: diffusion is singular or out of range in double precision. Rescale the problem."
    )


def _sparse(matrix: ndarray) -> Sparse:
    rows, columns = np.nonzero(matrix)
    first = np.searchsorted(rows, np.arange(len(matrix) + 1))
    # Unsigned indices spare the kernels a test for negative ones.
    return Sparse(first.astype(np.uint32), columns.astype(np.uint32), matrix[rows, columns])
