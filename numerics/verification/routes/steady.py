"""The long times by simulation, for all but wedges: against formulas, or else against laws."""

from collections.abc import Iterator
from inspect import signature

import numpy as np
from numpy import ndarray
from numpy.random import Generator
from sympy import Expr, Max, Rational

from derive.model.predicates import WEDGE, has_start, has_values, is_layer, meets, predicate
from derive.model.system import System
from derive.problems.problem import Problem
from numerics.verification.routes.route import Route, Skipped
from numerics.verification.verdicts import Check, compare_estimates

_TRANSPORT = ("velocity", "effective_diffusion")
_QUANTILES = (0.002, 0.1, 0.35, 0.65, 0.9, 0.998)
_WORK = 20  # A steady path is measured many times, so it stands for this many of another run.


@predicate("a problem that is not a wedge, as those have a route of their own")
def is_no_wedge(system: System) -> bool:
    return not meets(WEDGE, system)


def steady_state_checks(problem: Problem, paths: int, rng: Generator) -> list[Check]:
    """Compare the long-time results with a steady run. Without any, test the run itself."""
    from numerics.simulation.settling import Unsettled
    from numerics.verification.curved import steady_checks

    try:
        if {*_TRANSPORT, "steady_density"}.isdisjoint(problem.results):
            return steady_checks(problem, rng)
        return list(_compare_results(problem, paths, rng))
    except Unsettled as reason:
        raise Skipped(str(reason)) from None


def _compare_results(problem: Problem, paths: int, rng: Generator) -> Iterator[Check]:
    from numerics.evaluation.precise import evaluate
    from numerics.simulation.steady import FEWEST_BY_DEFAULT, simulate_steady

    has_density = "steady_density" in problem.results and is_layer(problem)
    bumps = _Bumps(problem) if has_density else None
    paths = max(paths // _WORK, FEWEST_BY_DEFAULT)
    run = simulate_steady(problem, paths, rng=rng, observe=bumps.formulas if bumps else [])
    what = f"{run.paths} {run.scheme} paths from t = {run.burn_in:.3g} on, for {run.duration:.3g}"
    for name in _TRANSPORT:
        if name in problem.results:
            estimate, error = getattr(run, name), getattr(run, f"{name}_error")
            expected = np.array(evaluate(problem.result(name)), float).reshape(estimate.shape)
            yield compare_estimates(name, what, estimate, error, expected)
    if bumps:
        what = f"weights across the layer, on {what}"
        yield compare_estimates(
            "steady_density", what, run.observed, run.observed_error, bumps.exact_means()
        )


class _Bumps:
    """Smooth weights at several distances from a layer's wall, placed where paths are found."""

    def __init__(self, problem: Problem) -> None:
        from numerics.simulation.model import floats
        from numerics.simulation.request import model_and_start
        from numerics.simulation.settling import settle

        numeric, (model, self._start) = problem.numeric(), model_and_start(problem, "auto")
        normal = numeric.boundary[0].normal
        self._problem, self._n = problem, floats(normal / normal.norm(), numeric).ravel()
        x = settle(numeric, model, self._start).ensemble.positions()
        edges = np.quantile(self._n @ (x - self._start[:, None]), _QUANTILES)
        self._middles, self._radii = (edges[1:] + edges[:-1]) / 2, np.diff(edges) / 2
        self._distance = (normal / normal.norm()).dot(
            [x_i - x_0 for x_i, x_0 in zip(problem.coordinates, numeric.start or (), strict=True)]
        )

    @property
    def formulas(self) -> list[Expr]:
        """(1 − u²)² for u between −1 and 1, and 0 beyond."""
        return [
            Max(0, 1 - ((self._distance - Rational(middle)) / Rational(radius)) ** 2) ** 2
            for middle, radius in zip(self._middles, self._radii, strict=True)
        ]

    def exact_means(self) -> ndarray:
        """The mean of each weight under the result `steady_density`, by Gauss's quadrature."""
        from numerics.evaluation.double import to_function

        u, weights = np.polynomial.legendre.leggauss(24)
        distances = self._middles[:, None] + self._radii[:, None] * u
        points = self._start[:, None, None] + self._n[:, None, None] * distances
        density = to_function(self._problem.result("steady_density"))
        named = zip(map(str, self._problem.coordinates), points, strict=True)
        takes = signature(density).parameters
        values = density(**{name: x for name, x in named if name in takes})
        return self._radii * (values * (1 - u**2) ** 2 * weights * np.ones_like(distances)).sum(1)


ROUTE = Route("the steady state", steady_state_checks, (is_no_wedge,), (has_values, has_start))
