"""The times on which a problem with flat walls and a constant drift moves."""

from dataclasses import dataclass

import numpy as np
from numpy import ndarray
from sympy import Rational

from derive.calculus import gradient
from derive.derivations.half_space.frame import frame
from derive.derivations.half_space.half_line import F_w, alpha, w_0
from derive.problems.problem import Problem
from numerics.simulation.model import floats


@dataclass(frozen=True)
class Gaps:
    """The gaps z = Nᵀx + offset as doubles, with their tensor G and their drift mu."""

    N: ndarray
    offset: ndarray
    G: ndarray
    mu: ndarray


def gaps_of(problem: Problem) -> Gaps:
    origin = dict.fromkeys(problem.coordinates, 0)
    N, D, b = (floats(x, problem) for x in (problem.normals, problem.diffusion, problem.drift))
    offset = np.array(
        [float(phi.subs(origin).xreplace(problem.parameters)) for phi in problem.levels]
    )
    return Gaps(N, offset, N.T @ D @ N, N.T @ b.ravel())


def arrival_time(problem: Problem) -> Rational:
    """About when a single wall is first felt, by drift or by diffusion, as a round number."""
    D, w, F = across(problem)
    time = min(w**2 / D, w / abs(F) if F else np.inf) if w else D / F**2 if F else 1.0
    return Rational(f"{time:.2e}")


def across(problem: Problem) -> tuple[float, float, float]:
    """α, w_0 and F_w of a single wall."""
    shorthands = frame(problem).shorthands
    D, w, F = (float(shorthands[x].xreplace(problem.parameters)) for x in (alpha, w_0, F_w))
    return D, w, F


def diffusion_time(problem: Problem) -> Rational:
    """About how long it takes to diffuse from the start to the nearest wall that it is not on."""
    at_start = dict(zip(problem.coordinates, problem.start or (), strict=False))
    times = []
    for phi in problem.levels:
        slope = gradient(phi, problem.coordinates)
        time = (phi**2 / slope.dot(problem.diffusion * slope)).xreplace(at_start)
        times.append(time.xreplace(problem.parameters))
    return Rational(f"{min((float(x) for x in times if x.is_positive), default=1):.1e}")
