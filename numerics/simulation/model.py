"""A problem as the arrays that the kernels read, and that travel to other machines."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import sympy as sp
from numpy import ndarray
from sympy import Dummy, Expr, Matrix

from derive.calculus import real_gradient
from derive.errors import InputError
from derive.model.predicates import (
    HALF_SPACE,
    has_constant_diffusion,
    has_constant_pushes,
    has_flat_walls,
    meets,
)
from derive.model.system import System
from derive.model.walls import Wall
from derive.problems.problem import Problem
from numerics.simulation.errors import CannotSimulate
from numerics.simulation.formulas import Recorder, evaluate_tape, record_tape
from numerics.simulation.intervals import Enclosure, Interval
from numerics.simulation.kernels.curved import Curved
from numerics.simulation.kernels.free import Sparse
from numerics.simulation.kernels.half_space import HalfSpace
from numerics.simulation.kernels.interpreter import Tape
from numerics.simulation.kernels.polyhedron import Polyhedron
from numerics.simulation.linear_algebra import cholesky, multiply, sparse
from numerics.simulation.schemes import choose_scheme
from numerics.simulation.shape import is_linear, record_shape


@dataclass(frozen=True, eq=False)
class Model:
    """The numbers and tapes of a problem with d coordinates and m walls."""

    name: str
    coordinates: tuple[str, ...]
    scheme: str
    D: ndarray  # With 0 for the entries that depend on position.
    varying: Tape  # Those entries, which belong at `places`.
    places: ndarray
    sigma: Sparse
    b: Tape  # The Itô drift, b + ∇·D.
    b_bounds: Tape | None  # Its least and greatest values in a box; None if it is linear.
    drift_text: str
    levels: Tape
    gradients: Tape  # Of the levels, wall by wall.
    pushes: Tape | None  # Likewise; None if they are conormal, or all is constant.
    walls: HalfSpace | Polyhedron | Curved
    wall_registers: ndarray  # What the registers of curved walls hold at first.

    @property
    def d(self) -> int:
        return len(self.D)

    @property
    def m(self) -> int:
        return len(self.levels.outputs)

    @cached_property
    def alpha(self) -> ndarray:
        """nᵀDn of each wall, if the walls are flat and the tensor is constant."""
        n = self.geometry(np.zeros((self.d, 1)))[1][:, :, 0].T
        return (n * multiply(self.D, n)).sum(axis=0) / (n * n).sum(axis=0)

    def mean_tensor(self, x: ndarray) -> ndarray:
        """The average of D over the points x."""
        D = self.D.copy()
        D[tuple(self.places)] = evaluate_tape(self.varying, x).mean(axis=1)
        return D

    def geometry(self, x: ndarray) -> tuple[ndarray, ndarray]:
        """The levels by wall and point, and their gradients by wall, coordinate and point.

        Flat walls give the gradient at one point, which stands for all.
        """
        points = x if isinstance(self.walls, Curved) else x[:, :1]
        gradients = evaluate_tape(self.gradients, points)
        return evaluate_tape(self.levels, x), gradients.reshape(self.m, self.d, points.shape[1])

    def contains(self, x: ndarray) -> ndarray:
        """Whether each of the points x lies in the domain."""
        return np.all(evaluate_tape(self.levels, x) >= 0, axis=0)

    def describe(self, point: ndarray) -> str:
        """A point as text, such as "x = 1, y = 0.5"."""
        pairs = zip(self.coordinates, point, strict=True)
        return ", ".join(f"{name} = {x:.6g}" for name, x in pairs)


def push_direction(problem: System, wall: Wall, gradient: Matrix) -> Matrix:
    """A vector along which the wall pushes. Tests put another in its place, to see checks fail."""
    if not isinstance(wall.push, str):
        return wall.push
    if wall.push == "normal":
        return gradient
    return (problem.diffusion if wall.push == "conormal" else problem.mobility) * gradient


def ito_drift(problem: System) -> list[Expr]:
    """b + ∇·D, the drift of the paths whose current is bP − D∇P."""
    drift, x = list(problem.drift), problem.coordinates
    for (i, j), entry in problem.diffusion.todok().items():
        if entry.has(*x):
            if entry.has(sp.Piecewise, sp.sign, sp.Heaviside, sp.floor):
                raise CannotSimulate(
                    f"{problem.name}: the simulator needs a diffusion tensor without jumps, and "
                    f"{entry} may have one. Write it with min, max, abs or tanh."
                )
            drift[i] += real_gradient(entry, x)[j]
    return drift


def build_model(problem: Problem, scheme: str = "auto") -> Model:
    """The model of a problem whose parameters all have values."""
    problem = problem.numeric()
    x, scheme = problem.coordinates, choose_scheme(scheme, problem).name
    drift = ito_drift(problem)
    b = record_tape(drift, x)
    gradients = [w.normal if w.is_flat else real_gradient(w.level, x) for w in problem.boundary]
    pushes = [push_direction(problem, *p) for p in zip(problem.boundary, gradients, strict=True)]
    D, varying = _split_constant(problem.diffusion, problem)
    sigma, varying_sigma = _noise_matrix(problem, D)
    walls: HalfSpace | Polyhedron | Curved
    is_flat, conormal = has_flat_walls(problem), True
    if is_flat and not varying and has_constant_pushes(problem):
        walls, wall_registers = _flat_walls(problem, pushes, D, b), np.zeros(0)
    else:
        shape, wall_registers = record_shape(
            problem.levels, gradients, pushes, problem.diffusion, x
        )
        motion = record_tape([*drift, *varying_sigma.values()], x)
        conormal = all(r == problem.diffusion * n for r, n in zip(pushes, gradients, strict=True))
        walls = Curved(motion, _places(varying_sigma), shape, conormal, not varying, is_flat)
    return Model(
        name=problem.name,
        coordinates=tuple(x_i.name for x_i in x),
        scheme=scheme,
        D=D,
        varying=record_tape(varying.values(), x),
        places=_places(varying).T,
        sigma=sparse(sigma),
        b=b,
        b_bounds=None if all(map(is_linear, drift)) else _bounds(drift, problem),
        drift_text=str(list(problem.drift)),
        levels=record_tape(problem.levels, x),
        gradients=record_tape([entry for gradient in gradients for entry in gradient], x),
        pushes=None if conormal else record_tape([entry for r in pushes for entry in r], x),
        walls=walls,
        wall_registers=wall_registers,
    )


def floats(matrix: Matrix, problem: System) -> ndarray:
    """The matrix at the problem's values."""
    values = np.zeros(matrix.shape)
    for place, value in matrix.todok().items():
        values[place] = float(value.xreplace(problem.parameters))
    return values


Entries = dict[tuple[int, int], Expr]


def _split_constant(matrix: Matrix, problem: System) -> tuple[ndarray, Entries]:
    """The constant entries as an array, and the others by their places."""
    varying = {place: f for place, f in sorted(matrix.todok().items()) if not f.is_number}
    constant = matrix.applyfunc(lambda f: f if f.is_number else 0) if varying else matrix
    return floats(constant, problem), varying


def _places(entries: Entries) -> ndarray:
    return np.array(list(entries), np.int64).reshape(-1, 2)


def _noise_matrix(problem: System, D: ndarray) -> tuple[ndarray, Entries]:
    """The Cholesky factor σ of 2D: its constant entries, and the others."""
    if has_constant_diffusion(problem):
        if np.isfinite(sigma := cholesky(2 * D)).all():
            return sigma, {}
        raise InputError(
            f"{problem.name}: diffusion is singular or out of range in double precision. "
            "Rescale the problem."
        )
    rest, root = Matrix(2 * problem.diffusion), sp.zeros(len(D))
    for j in range(len(D)):
        root[j, j] = pivot = sp.sqrt(rest[j, j])
        below = [i for i in range(j + 1, len(D)) if rest[i, j] != 0]
        for i in below:
            # Where the tensor vanishes, so does the whole column.
            root[i, j] = rest[i, j] / sp.Max(pivot, 1e-300, evaluate=pivot.is_number)
        for i in below:
            for k in below:
                rest[i, k] -= root[i, j] * root[k, j]
    return _split_constant(root, problem)


def _flat_walls(
    problem: System, pushes: list[Matrix], D: ndarray, b: Tape
) -> HalfSpace | Polyhedron:
    n, r = (
        np.array([floats(vector, problem).ravel() for vector in vectors]).reshape(-1, len(D))
        for vectors in ([wall.normal for wall in problem.boundary], pushes)
    )
    length = np.hypot.reduce(n, axis=1, initial=0)
    n, offset = n / length[:, None], [float(wall.offset) for wall in problem.boundary] / length
    r /= (r * n).sum(axis=1, keepdims=True)
    if meets(HALF_SPACE, problem):
        drift, alpha = floats(problem.drift, problem).ravel(), float((np.outer(n, n) * D).sum())
        return HalfSpace(drift, n[0], float(offset[0]), r[0], alpha)
    coupled = (r != 0).astype(float) @ (n != 0).T  # Whole numbers, which no processor rounds.
    return Polyhedron(b, sparse(n), offset, sparse(r), sparse(coupled))


def _bounds(formulas: list[Expr], problem: System) -> Tape:
    """The tape from the two corners of a box to the lower, and then the upper, bounds."""
    x, d = problem.coordinates, len(problem.coordinates)
    recorder = Recorder([*x, *(Dummy() for _ in x)])
    enclose = Enclosure(recorder, {i: Interval(i, d + i) for i in range(d)})
    lows, highs, _ = zip(*(enclose(recorder.record(f)) for f in formulas), strict=True)
    return recorder.tape([*lows, *highs])
