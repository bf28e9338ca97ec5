"""Integrals of a formula over a problem's domain, or over one of its walls."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from sympy import Expr

from derive.errors import InputError
from derive.problems.problem import Problem
from numerics.fem.adaptivity import converge
from numerics.fem.errors import NoSteadyState, NotConverged
from numerics.fem.estimate import Estimate
from numerics.fem.reduction import Reduction, reduce_problem
from numerics.fem.request import read_problem
from numerics.fem.space import Space
from numerics.fem.weak_form import labels_of_wall
from numerics.fem.window import Window, steady_window


def integrate(
    problem: Problem, f: Expr, digits: int = 5, wall: int | None = None
) -> tuple[float, float]:
    """∫ f and its error, over the start's piece of the domain or over the wall of that index.

    The measure is Euclidean, across the directions along which the problem or f changes. With a
    period, the integral is over one cell.
    """
    formula = f.xreplace(problem.parameters)
    reduction = reduce_problem(read_problem(problem), [formula])
    study = _Quadrature(reduction, [formula], wall)
    try:
        answer = converge(study, steady_window(reduction, digits), digits)
    except NoSteadyState:
        raise NotConverged(f"the integral of {f} grows with the domain.") from None
    if not answer.converged:
        raise NotConverged(f"the integral of {f} did not reach {digits} digits.")
    return float(answer.estimate.values["integral"][0]), float(answer.errors["integral"][0])


@dataclass(frozen=True)
class _Quadrature:
    """A study with no equation to solve. The two spaces differ in their points and their edges."""

    reduction: Reduction
    observed: Sequence[Expr]
    wall: int | None
    is_steady = True

    def __call__(self, window: Window, coarse: Space, fine: Space) -> tuple[Estimate, Estimate]:
        parts = [self._by_cell(window, space) for space in (coarse, fine)]
        miss = abs(parts[0][0] - parts[1][0])
        first, second = (
            Estimate(
                space=space,
                values={"integral": np.array([signed.sum()])},
                scales={"integral": np.array([size.sum()])},
                densities=np.zeros((1, space.size)),
                spread=window.finest,
                shares=(shares := np.sum(in_shells, axis=1)[None] / (size.sum() or 1)),
                tails=shares,
                indicator=lambda: miss,
            )
            for space, (signed, size, *in_shells) in zip((coarse, fine), parts, strict=True)
        )
        return first, second

    def _by_cell(self, window: Window, space: Space) -> list[np.ndarray]:
        """Each cell's integrals of f, of |f|, and of |f| in each shell."""
        reduction, count = self.reduction, len(space.dofs)
        sample, cells, measure = space.interior, np.arange(count), 1 / reduction.jacobian
        if self.wall is not None:
            sample, n, cells = space.boundary(labels_of_wall(space, self.wall))
            measure = measure * reduction.stretch(n)
        f = reduction.function(self.observed)(sample.z)[..., 0] * sample.weight * measure
        if not np.isfinite(f).all():
            place = reduction.place(sample.z[~np.isfinite(f)][0])
            raise InputError(f"{self.observed[0]} is not a finite number at {place}.")
        parts = (f, abs(f), *abs(f) * window.shells(space.mesh, sample.z))
        return [np.bincount(cells, part.sum(axis=1), count) for part in parts]
