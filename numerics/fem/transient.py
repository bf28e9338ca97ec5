"""The solution at given times, from a start at a point."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy import ndarray
from sympy import Expr

from derive.model.system import System
from numerics.fem.adaptivity import converge
from numerics.fem.answer import Answer
from numerics.fem.averages import Averages, dual_weighted
from numerics.fem.errors import NotConverged
from numerics.fem.estimate import Estimate, Quantities, density_tolerance, excess, stack
from numerics.fem.meshing import build_mesh, repeats_with_period
from numerics.fem.reduction import Reduction, reduce_problem
from numerics.fem.space import Space
from numerics.fem.stepping import march
from numerics.fem.weak_form import assemble, factorise
from numerics.fem.window import Window, rescale, transient_window

FEWEST_STEPS, MOST_STEPS = 3, 3072  # From 0 to each time.
MOST_WORK = 4 * 10**7  # Steps times unknowns, in one run through the times.


def solve_in_time(
    system: System,
    observed: Sequence[Expr],
    times: ndarray,
    digits: int,
    say: Callable[[str], None] = lambda line: None,
) -> Answer:
    """The values at rising times above 0. The mesh takes in whatever the observed formulas need."""
    window_of = partial(transient_window, times=times, digits=digits)
    reduction = rescale(reduce_problem(system, observed), window_of)
    if reduction.repeats and observed:
        mesh = build_mesh(reduction, window_of(reduction), [])
        if not repeats_with_period(reduction, mesh, observed):
            reduction = rescale(reduce_problem(system, observed, periodic=False), window_of)
    study = TransientStudy(reduction, observed, times, digits)
    return converge(study, window_of(reduction), digits, lambda line: say(f"In time: {line}"))


@dataclass
class TransientStudy:
    """The problem at rising times above 0, to be solved on any mesh. It learns how to step."""

    reduction: Reduction
    observed: Sequence[Expr]
    times: ndarray
    digits: int
    steps: int = FEWEST_STEPS
    is_steady = False

    def __call__(self, window: Window, coarse: Space, fine: Space) -> tuple[Estimate, Estimate]:
        """Halve the steps until that changes little, and count the change as an error."""
        reduction = self.reduction
        averages = Averages(reduction, assemble(reduction, coarse), window, self.observed)
        long = self.estimate(averages, self.steps)
        while True:
            if 2 * self.steps > min(MOST_STEPS, MOST_WORK / fine.size):
                raise NotConverged(
                    f"{reduction.system.name}: t = {self.times[-1]:g} takes over {self.steps} "
                    "steps, as the drift carries the density many times its width. Use simulate."
                )
            short = self.estimate(averages, 2 * self.steps)
            change = short.differences(long)
            shift = short.density_difference(long)
            is_enough = excess(change, short.tolerances(self.digits, change)) < 0.3
            # Shorter steps cannot mend what rounding does.
            if shift < (
                density_tolerance(self.digits) if is_enough else 1e-9 + 10 * short.rounding
            ):
                break
            long, self.steps = short, 2 * self.steps
        averages = Averages(reduction, assemble(reduction, fine), window, self.observed)
        best = self.estimate(averages, 2 * self.steps)
        errors = {name: x + best.errors.get(name, 0) for name, x in change.items()}
        return short, replace(best, errors=errors)

    def estimate(self, averages: Averages, steps: int) -> Estimate:
        reduction, form, times = self.reduction, averages.form, self.times
        space, shares = form.space, np.diff(times, prepend=0) / times
        counts = np.ceil(FEWEST_STEPS * shares - 1e-9).clip(1).astype(int) * (steps // FEWEST_STEPS)
        start = space.in_cells(*space.geometry.locate(np.zeros((1, reduction.dimension)))).load(1)
        contents = np.zeros(averages.in_shells.shape[:2])
        rough, rough_by_time, before = np.zeros(len(space.dofs)), [], np.zeros(space.size)
        measured: list[tuple[Quantities, Quantities]] = []
        densities, in_shells = [], []
        for step in march(form, start, times, counts):
            (P, *_), m, time = step.state, step.state[1:], times[len(measured)]
            # Mass that touched a side may have left its shell again, so the most ever counts.
            now = averages.in_shells @ P
            contents = np.where(abs(now) > abs(contents), now, contents)
            rough = rough + space.total_roughness([step.integral[0] - before])
            before = step.integral[0]
            if not step.arrives:
                continue
            coupling = form.velocity @ step.integral[1:].T
            second = 2 * form.diffusion @ step.integral[0] + coupling + coupling.T
            values, scales = averages.measure(P, m, second)
            values["local_time"] = form.local_time_rate @ step.integral[0]
            scales["local_time"] = scales["wall_density"] * time / reduction.least_stretch**2
            measured.append((values, scales))
            densities.append(P)
            in_shells.append((contents[:, 0], contents @ averages.tail_weights(P)))
            rough_by_time.append(rough)

        def indicator() -> ndarray:
            total = np.zeros(len(space.dofs))
            # The dual problem's Laplace transform stands in for the dual, once for each decade.
            decades = np.floor(np.log10(times[-1] / times))
            for i in np.flatnonzero(np.diff(decades, append=-1)):
                factors = factorise(form.M + times[i] / 2 * form.A)
                dual = space.total_roughness(factors.solve(averages.goals(densities[i]).T, "T").T)
                primal = rough_by_time[i] + times[i] / 4 * space.total_roughness([densities[i]])
                total += dual_weighted(reduction, form, primal, dual)
                total += averages.quadrature_indicator(densities[i])
            return total

        return Estimate(
            space=space,
            values=stack(values for values, _ in measured),
            scales=stack(scales for _, scales in measured),
            densities=np.array(densities),
            spread=averages.spread(densities[-1]),
            shares=np.array([share for share, _ in in_shells]),
            tails=np.array([tail for _, tail in in_shells]),
            indicator=indicator,
            rounding=step.leak,
            errors={"observed": np.array([averages.singular_errors(P) for P in densities])},
            unresolved=rough_by_time[-1] / times[-1],
        )
