"""Checks of the simulator's steady state, for problems that have no formula to compare with.

balance: E[Lg] + ∮ (αr·∇g) P dS = 0, for g = xᵢ and xᵢxⱼ, with the generator L. The local time
grows at the rate αP dS, so the second term is the mean of r·∇g dL per unit time.

boltzmann: with conormal pushes and where D⁻¹b is a gradient, P ∝ exp ∫ D⁻¹b·dx. That is
∇P = P D⁻¹b, or, for every field u that vanishes on the walls, E[∇·u + u·D⁻¹b] = 0. This form needs
no normalising integral.

Both take r and D⁻¹b from the problem, whatever the simulator's walls do. Neither can fail because
of the time step, whose bias is measured by halving it, nor because paths cross a barrier slowly.
"""

from dataclasses import replace
from math import ceil, sqrt

import numpy as np
from numpy import ndarray
from numpy.random import SeedSequence
from sympy import S

from derive.calculus import real_gradient
from derive.model.predicates import is_conormal
from derive.problems.problem import Problem
from numerics.simulation.counts import Seed, read_integer, seed_of
from numerics.simulation.ensemble import Ensemble
from numerics.simulation.formulas import evaluate_tape, record_tape
from numerics.simulation.model import Model, build_model, floats
from numerics.simulation.potential import has_potential
from numerics.simulation.settling import PATHS, Settled, Unsettled, settle
from numerics.verification.verdicts import Check, compare_estimates

STEP = 0.02  # Times the fastest rate.
STEPS, STRIDE = 600, 4  # Averages over the bulk take one step in STRIDE.
FEWEST_PATHS = 1000  # Fewer leave the errors themselves too uncertain.


def steady_checks(problem: Problem, rng: Seed, paths: int | None = None) -> list[Check]:
    """The check "balance", and "boltzmann" if the steady state should have no current.

    Without a steady state there is nothing to check, and `Unsettled` says why.
    """
    paths = max(PATHS if paths is None else read_integer(paths, "paths"), FEWEST_PATHS)
    if problem.start is None:
        raise Unsettled("the problem has no start, from which paths could settle")
    problem = problem.numeric()
    model, seeds = (
        build_model(problem, "mirror"),
        SeedSequence(seed_of(rng)).spawn(ceil(paths / PATHS)),
    )
    shares = np.diff(np.linspace(0, paths, len(seeds) + 1).astype(int))
    steady = settle(problem, model, floats(problem.start, problem))
    x = steady.ensemble.positions()
    laws = _Laws(problem, model, x)
    runs = [_defects(laws, steady, n, seed) for n, seed in zip(shares, seeds, strict=True)]

    balance, boltzmann, change = (np.concatenate(part, axis=2) for part in zip(*runs, strict=True))
    what = f"E[Lg] against the flow of g through the walls, on {paths} paths"
    checks = [_extrapolate("balance", what, *balance)]
    is_confined = sum(f.is_polynomial() is True for f in steady.variables) == model.d
    if is_confined and is_conormal(problem) and has_potential(model, laws.force, x):
        what = f"the steady density against Boltzmann's, on {paths} paths"
        check = _extrapolate("boltzmann", what, *boltzmann)
        if check.verdict == "fail" and _extrapolate("", "", *change).verdict == "fail":
            check = replace(check, verdict="inconclusive", detail="the paths were still settling")
        checks.append(check)
    return checks


def _extrapolate(id: str, what: str, coarse: ndarray, fine: ndarray) -> Check:
    """Remove the bias of first order, and count half of what was removed as error."""
    limit, bias = 2 * fine - coarse, (coarse - fine).mean(axis=1)
    error = np.hypot(limit.std(axis=1, ddof=1) / sqrt(limit.shape[1]), bias / 2)
    return compare_estimates(id, what, limit.mean(axis=1), error, 0)


class _Laws:
    """The terms of both laws, with a row for each test function and a column for each path."""

    def __init__(self, problem: Problem, model: Model, x: ndarray) -> None:
        d, D, coordinates = model.d, problem.diffusion, problem.coordinates
        self.model, self.centre = model, x.mean(axis=1, keepdims=True)
        self.depths = model.geometry(x)[0].mean(axis=1, keepdims=True) / max(model.m, 1)
        # g = yᵢyⱼ with y = (1, x − centre); in many dimensions, only for near neighbours.
        pairs = [(i, j) for j in range(1, d + 1) for i in range(j + 1) if not i or j - i < 3]
        self.i, self.j = np.transpose(pairs)
        divergence = [
            sum(real_gradient(D[i, j], coordinates)[j] for j in range(d) if D[i, j])
            for i in range(d)
        ]
        self.drift, self.second, self._force, self.pushes = (
            record_tape(formulas, coordinates)
            for formulas in (
                [b_i + extra for b_i, extra in zip(problem.drift, divergence, strict=True)],
                [2 * D[i - 1, j - 1] if i else S.Zero for i, j in pairs],
                D.LUsolve(problem.drift),
                [r_i for wall in problem.boundary for r_i in problem.push_direction(wall)],
            )
        )

    def force(self, x: ndarray) -> ndarray:
        """D⁻¹b."""
        return evaluate_tape(self._force, x)

    def g(self, x: ndarray) -> ndarray:
        y = _prepend(1, x - self.centre)
        return y[self.i] * y[self.j]

    def slope(self, x: ndarray, v: ndarray) -> ndarray:
        """v·∇g."""
        y, v = _prepend(1, x - self.centre), _prepend(0, v)
        return y[self.i] * v[self.j] + y[self.j] * v[self.i]

    def generator(self, x: ndarray) -> ndarray:
        """Lg."""
        return self.slope(x, evaluate_tape(self.drift, x)) + evaluate_tape(self.second, x)

    def wall_term(self, x: ndarray, dL: ndarray) -> ndarray:
        """r·∇g dL over a step that ended at x. The wall lies halfway along the push."""
        impact = x - self._push(x, dL) / 2
        impact = np.where(np.isfinite(self._push(impact, dL)), impact, x)
        return self.slope(impact, self._push(impact, dL))

    def stein(self, x: ndarray) -> ndarray:
        """∇·u + u·D⁻¹b for u = χ yᵢ eⱼ and χ yⱼ eᵢ, where χ = ∏ tanh(φ/depth) is 0 on walls."""
        phi, gradient = self.model.geometry(x)
        fades = np.maximum(np.tanh(phi / self.depths), 1e-100)
        score = self.force(x)
        score += (gradient * ((1 - fades**2) / (fades * self.depths))[:, None]).sum(axis=0)
        y, score = _prepend(1, x - self.centre), _prepend(0, score)
        crossed = (self.i > 0) & (self.i != self.j)
        i, j = np.r_[self.i, self.j[crossed]], np.r_[self.j, self.i[crossed]]
        return fades.prod(axis=0) * (y[i] * score[j] + (i == j)[:, None])

    def _push(self, x: ndarray, dL: ndarray) -> ndarray:
        """The sum over walls of r dL, with r·n = 1."""
        gradient = self.model.geometry(x)[1]
        with np.errstate(all="ignore"):  # Away from its wall, a level may have no normal.
            n = gradient / np.linalg.norm(gradient, axis=1, keepdims=True)
            r = evaluate_tape(self.pushes, x).reshape(self.model.m, *x.shape)
            r /= (n * r).sum(axis=1, keepdims=True)
            return np.where(dL[:, None] > 0, r * dL[:, None], 0).sum(axis=0)


def _prepend(first: float, rows: ndarray) -> ndarray:
    """The rows under a constant one."""
    return np.vstack([np.full(rows.shape[1], first), rows])


def _defects(laws: _Laws, steady: Settled, paths: int, seed: SeedSequence) -> list[ndarray]:
    """What `_follow` gives, each part at the step and at half the step."""
    spreading, noise, bridge = seed.spawn(3)
    h = STEP / steady.rate
    # The paths of different seeds begin alike, and need time to forget it.
    fresh = Ensemble(laws.model, steady.ensemble.positions()[:, :paths], paths, spreading)
    fresh.advance(ceil(steady.memory / h), h)
    coarse = Ensemble(laws.model, fresh.positions(), paths, noise)
    fine = Ensemble(laws.model, fresh.positions(), paths, noise, bridge)
    parts = zip(_follow(laws, coarse, 1, h), _follow(laws, fine, 2, h), strict=True)
    if coarse.refused + fine.refused > 1e-5 * STEPS * paths:
        raise Unsettled("some steps found no way back into the domain")
    return [np.array(part) for part in parts]


def _follow(laws: _Laws, ensemble: Ensemble, split: int, h: float) -> tuple[ndarray, ...]:
    """By how much each path misses the balance and Boltzmann's law, and how its g changes."""
    x, L = ensemble.positions(), ensemble.local_times()
    first, balance = laws.g(x), laws.generator(x) * (STRIDE * h / 2)
    boltzmann = np.zeros_like(laws.stein(x))
    for _ in range(STEPS // STRIDE):
        for _ in range(STRIDE * split):
            ensemble.advance(1, h / split)
            before, x, L = L, ensemble.positions(), ensemble.local_times()
            hit = np.flatnonzero((before < L).any(axis=0))
            balance[:, hit] += laws.wall_term(x[:, hit], L[:, hit] - before[:, hit])
        balance += laws.generator(x) * (STRIDE * h)
        boltzmann += laws.stein(x)
    balance -= laws.generator(x) * (STRIDE * h / 2)
    # What is left of the approach to the steady state shows in g, and is taken off.
    change = laws.g(x) - first
    return (balance - change) / (STEPS * h), boltzmann / (STEPS // STRIDE), change
