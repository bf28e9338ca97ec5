"""Certificates of the results in time, for constant coefficients and at most one flat wall."""

from collections.abc import Callable, Iterator
from functools import lru_cache

from sympy import Expr, S, cancel, exp, sqrt
from sympy import ImmutableMatrix as Matrix

from derive.model.system import System, local_time_symbol
from derive.symbols import s, t
from numerics.verification.certificates.distance import (
    Distance,
    initial_value_problem,
    prove_witnesses,
)
from numerics.verification.certificates.walls import WallVectors, wall_vectors
from numerics.verification.proofs.cases import Case
from numerics.verification.proofs.derivatives import derivative
from numerics.verification.proofs.identity import Identity

# Takes the part of a vector or a tensor that a result is about.
Projection = Callable[[Matrix], Expr]


def whole(value: Matrix) -> Matrix:
    return value


def wall_density_laplace(system: System, c_hat: Expr, case: Case) -> Iterator[Identity]:
    """The balance law for g = exp(-λw - st), with the decaying λ for which its bulk term is 0."""
    line = _distance(system, case)[1]
    rate = (line.F + sqrt(line.F**2 + 4 * line.alpha * s)) / (2 * line.alpha)
    left, right = line.alpha * rate * c_hat, exp(-rate * line.w_0, evaluate=False)
    yield Identity("the balance law for exp(-λw - st)", left, right, (s > 0,))


def wall_density(system: System, c: Expr, case: Case) -> Iterator[Identity]:
    name = "its definition by the certified density of the distance"
    yield Identity(name, c, _distance(system, case)[1].c, (t > 0,))


def local_time(system: System, L: Expr, case: Case) -> Iterator[Identity]:
    return _distance(system, case)[1].local_time_equations(L)


def mean(system: System, m: Expr, case: Case, part: Projection = whole) -> Iterator[Identity]:
    rate = system.drift
    if system.boundary:
        wall, line = _distance(system, case)
        rate += wall.r * (line.alpha * line.c)
    return initial_value_problem("the balance law for the mean", m, part(rate), part(system.start))


def covariance(system: System, C: Expr, case: Case, part: Projection = whole) -> Iterator[Identity]:
    rate = 2 * system.diffusion
    if system.boundary:
        wall, line = _distance(system, case)
        rate = covariance_rate(system.diffusion, wall.n, wall.r, line, case.sign(line.F) == 0)
    return initial_value_problem("the balance law for the covariance", C, part(rate))


@lru_cache(maxsize=8)
def covariance_rate(D: Matrix, n: Matrix, r: Matrix, line: Distance, is_driftless: bool) -> Matrix:
    """The balance law for g = XXᵀ, less the change of ⟨X⟩⟨X⟩ᵀ.

    It needs ∮ (X - ⟨X⟩) P dS. The conormal part of X moves with w, and is at -⟨w⟩ on the wall. Any
    other part of the push moves with L, whose covariance with the noise of w is 2α ∂⟨L⟩/∂F, by
    Girsanov's theorem.
    """
    mean_distance = line.w_0 + line.F * t + line.local_time(is_driftless)
    oblique = D * n / line.alpha - r
    half = D - r * r.T * (line.alpha * line.c * mean_distance)
    if any(cancel(x) != 0 for x in oblique):
        half += oblique * r.T * (2 * line.alpha**2 * line.response)
    return half + half.T


def survival(system: System, chance: Expr, case: Case) -> Iterator[Identity]:
    line = _distance(system, case)[1]
    name = "the loss through an absorbing wall"
    return initial_value_problem(name, chance, -line.first_passage, S(case.sign(line.w_0)))


def local_time_density(system: System, f: Expr, case: Case) -> Iterator[Identity]:
    """L passes l when a free path first reaches -l, so that flux carries the density along l."""
    line, l = _distance(system, case)[1], local_time_symbol(system)
    divergence = derivative(Distance(line.alpha, line.F, line.w_0 + l).first_passage, l)
    where = (l > 0, line.w_0 + l > 0)
    return initial_value_problem("the continuity equation in l", f, -divergence, where=where)


def _distance(system: System, case: Case) -> tuple[WallVectors, Distance]:
    prove_witnesses()
    wall, line = _wall_and_distance(system)
    case.sign(line.F)  # Each regime is a case of its own, so that a formula must cover F = 0.
    return wall, line


@lru_cache(maxsize=8)
def _wall_and_distance(system: System) -> tuple[WallVectors, Distance]:
    wall, start = wall_vectors(system, system.boundary[0]), Matrix(system.start)
    w_0 = wall.level.xreplace(dict(zip(system.coordinates, start, strict=True))) / wall.steepness
    return wall, Distance(wall.alpha, wall.n.dot(system.drift), w_0)
