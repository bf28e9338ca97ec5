"""The steady state, with the velocity and the effective diffusion along the free directions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy import ndarray
from scipy.sparse import csc_array
from scipy.sparse.linalg import SuperLU
from sympy import Expr, S

from derive.model.system import System
from numerics.fem.adaptivity import converge
from numerics.fem.answer import Answer
from numerics.fem.averages import Averages, dual_weighted
from numerics.fem.estimate import Estimate, stack
from numerics.fem.meshing import build_mesh, repeats_with_period, winds_around
from numerics.fem.reduction import Reduction, reduce_problem
from numerics.fem.refinement import CELL_PECLET, diffusion_and_drift
from numerics.fem.space import Space
from numerics.fem.weak_form import WeakForm, assemble, factorise
from numerics.fem.window import Window, open_sides, rescale, steady_window


def solve_steady(
    system: System,
    observed: Sequence[Expr],
    digits: int,
    say: Callable[[str], None] = lambda line: None,
    periodic: bool = True,
) -> Answer:
    """The steady state. An observed formula that is no function on the mesh gets NaN."""
    window_of = partial(steady_window, digits=digits)
    reduction = rescale(reduce_problem(system, periodic=periodic), window_of)
    window = window_of(reduction)
    settles = [reduction.is_meshed(f) for f in observed]
    if reduction.repeats:
        mesh = build_mesh(reduction, window, [])
        if not open_sides(mesh) and not winds_around(mesh):
            return solve_steady(system, observed, digits, say, periodic=False)
        pairs = zip(settles, observed, strict=True)
        settles = [so and repeats_with_period(reduction, mesh, [f]) for so, f in pairs]
    formulas = [f if so else S.Zero for so, f in zip(settles, observed, strict=True)]
    study = SteadyStudy(reduction, formulas)
    answer = converge(study, window, digits, lambda line: say(f"Steady state: {line}"))
    for values in (answer.estimate.values, answer.errors):
        values["observed"][:, ~np.array(settles, bool)] = np.nan
    return answer


@dataclass
class SteadyStudy:
    """The steady problem, to be solved on any mesh.

    If a layer is so much thinner than the cells that the solution is all ripples, cells with a
    large Péclet number get artificial diffusion from then on. That shows where to refine. Cubic
    elements get twice as much, so that whatever effect is left counts as an error.
    """

    reduction: Reduction
    observed: Sequence[Expr]
    is_damped: bool = False
    is_steady = True

    def __call__(self, window: Window, coarse: Space, fine: Space) -> tuple[Estimate, Estimate]:
        first = self.estimate(window, coarse, CELL_PECLET)
        second = self.estimate(window, fine, 2 * CELL_PECLET)
        if self.is_damped or second.density_difference(first) < 0.3:
            return first, second
        self.is_damped = True
        return self(window, coarse, fine)

    def estimate(self, window: Window, space: Space, peclet: float = np.inf) -> Estimate:
        reduction, (D, b) = self.reduction, diffusion_and_drift(self.reduction, space.mesh)
        damping = (b * space.mesh.sizes / peclet - D).clip(0) if self.is_damped else 0 * D
        form, inside = assemble(reduction, space, damping), space.interior
        averages = Averages(reduction, form, window, self.observed)
        P, factors, leak = _steady_density(form)
        # At long times m = vtP + χ, where the corrector χ has the mean 0.
        v = form.velocity @ P
        sources = [B_i @ P - v_i * (form.M @ P) for B_i, v_i in zip(form.B, v, strict=True)]
        chi = np.reshape([factors.solve(source) for source in sources], (len(v), space.size))
        chi -= np.outer(chi @ form.mass, P)
        bare, coupling = form.diffusion @ P, form.velocity @ chi.T
        effective = bare + (coupling + coupling.T) / 2

        values, scales = averages.measure(P, chi, np.zeros_like(bare))
        X, grows = reduction.X[:, reduction.free], ~reduction.is_confined
        values["mean"][grows] = values["covariance"][grows] = np.nan
        values["covariance"][:, grows] = np.nan
        values |= {"velocity": X @ v, "effective_diffusion": X @ effective @ X.T}
        root, spread = np.sqrt(abs(np.diag(X @ bare @ X.T))), averages.spread(P)
        larger = np.fmax(root, np.sqrt(abs(values["effective_diffusion"].diagonal())))
        scales["velocity"] = root / spread + abs(X) @ abs(v)
        scales["effective_diffusion"] = np.outer(larger, larger)

        def indicator() -> ndarray:
            goals = averages.goals(P)
            duals = factors.solve((goals - np.outer(goals @ P, form.mass)).T, "T").T
            correctors = chi / (abs(chi) @ abs(form.mass) + spread)[:, None]
            primal, dual = space.total_roughness([P, *correctors]), space.total_roughness(duals)
            errors = dual_weighted(reduction, form, primal, dual) + averages.quadrature_indicator(P)
            for goal in duals if damping.any() else ():
                product = (inside.differentiate(P) * inside.differentiate(goal)).sum(axis=-1)
                errors += damping * (inside.weight * abs(product)).sum(axis=1)
            return errors

        contents, scales = averages.in_shells @ P, stack([scales])
        return Estimate(
            space=space,
            values=stack([values]),
            scales=scales,
            densities=P[None],
            spread=spread,
            shares=contents[None, :, 0],
            tails=contents[None] @ averages.tail_weights(P),
            indicator=indicator,
            unresolved=np.where(damping > 0, abs(inside.interpolate(P)).mean(axis=1), 0),
            rounding=leak,
            errors={"observed": averages.singular_errors(P)[None]},
        )


def _steady_density(form: WeakForm) -> tuple[ndarray, SuperLU, float]:
    """P with AP = 0 and unit mass, factors that invert A on its range, and the rounding error.

    A sink and an equal source at one vertex, best where P is highest, make A regular and leave P
    as it is. The same factors should give the constant 1 as a dual solution. Behind a barrier so
    high that rounding outweighs the flux across it they do not, and the miss tells.
    """
    space = form.space
    vertices = np.unique(space.dofs[:, : space.mesh.dimension + 1])
    pin = space.dofs[np.linalg.norm(space.mesh.centres, axis=1).argmin(), 0]
    for _ in range(3):
        strength, source = abs(form.A[:, [pin]]).max(), np.zeros(space.size)
        source[pin] = strength
        factors = factorise(form.A + csc_array(([strength], ([pin], [pin])), form.A.shape))
        P = factors.solve(source)
        if abs(P[vertices]).max() < 100 and np.isclose(P[pin], 1):
            break
        pin = vertices[abs(P[vertices]).argmax()]
    miss = abs(factors.solve(source, "T") - space.one)[space.dofs]
    # The smallest cells of a singular corner are all rounding, and hold no mass.
    is_sizable = space.mesh.sizes > 1e-7 * space.mesh.sizes.max()
    return P / (form.mass @ P), factors, float(miss[is_sizable].max())
