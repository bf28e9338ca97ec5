"""The lengths and times on which a problem with flat walls and constant coefficients moves."""

from dataclasses import dataclass

import numpy as np
from numpy import ndarray
from sympy import Expr, ImmutableMatrix, Rational

from derive.calculus import gradient
from derive.problems.problem import Problem


@dataclass(frozen=True)
class Gaps:
    """The gaps z = Nᵀx + offset as doubles, with their tensor G and their drift mu."""

    N: ndarray
    offset: ndarray
    G: ndarray
    mu: ndarray


def doubles(matrix: Expr, problem: Problem) -> ndarray:
    """A matrix at the problem's values."""
    return np.array(matrix.xreplace(problem.parameters), dtype=float)


def gaps_of(problem: Problem) -> Gaps:
    N, D, b = (doubles(x, problem) for x in (problem.normals, problem.diffusion, problem.drift))
    offset = doubles(ImmutableMatrix([wall.offset for wall in problem.boundary]), problem)
    return Gaps(N, offset.ravel(), N.T @ D @ N, N.T @ b.ravel())


def arrival_time(problem: Problem) -> Rational:
    """About when a single wall is first felt, by drift or by diffusion, as a round number."""
    D, w, F = across(problem)
    time = min(w**2 / D, w / abs(F) if F else np.inf) if w else D / F**2 if F else 1.0
    return Rational(f"{time:.2e}")


def across(problem: Problem) -> tuple[float, float, float]:
    """α, w_0 and F_w of the first wall. Exact arithmetic keeps a zero among them zero."""
    wall, start = problem.boundary[0], problem.start or ()
    n, level = wall.normal, wall.level.xreplace(dict(zip(problem.coordinates, start, strict=True)))
    parts = ImmutableMatrix([n.dot(n), n.dot(problem.diffusion * n), level, n.dot(problem.drift)])
    square, G, gap, mu = map(float, parts.xreplace(problem.parameters))
    return G / square, gap / square**0.5, mu / square**0.5


def diffusion_time(problem: Problem) -> Rational:
    """About how long it takes to diffuse from the start to the nearest wall that it is not on."""
    at_start = dict(zip(problem.coordinates, problem.start or (), strict=False))
    times = []
    for phi in problem.levels:
        slope = gradient(phi, problem.coordinates)
        time = (phi**2 / slope.dot(problem.diffusion * slope)).xreplace(at_start)
        times.append(time.xreplace(problem.parameters))
    return Rational(f"{min((float(x) for x in times if x.is_positive), default=1):.1e}")


def time_scale(problem: Problem) -> Rational:
    """About when the walls are first felt: none, one, or two parallel ones."""
    if len(problem.boundary) < 2:
        return arrival_time(problem) if problem.boundary else Rational(1)
    gaps = gaps_of(problem)
    width = gaps.offset[0] + gaps.offset[1] * np.sqrt(gaps.G[0, 0] / gaps.G[1, 1])
    return Rational(f"{width**2 / (16 * gaps.G[0, 0] + 4 * width * abs(gaps.mu[0])):.2e}")
