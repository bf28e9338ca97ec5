"""How long paths need to forget their start, if they ever do.

Only some directions matter to the motion: those along which the walls, the drift, the tensor or
the pushes change, and of a periodic direction only the phase. These must become steady, and lose
their memory, while the others may drift and spread for ever. A flat wall that all paths leave
behind ceases to matter.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from math import ceil, sqrt

import numpy as np
import sympy as sp
from numpy import ndarray
from numpy.random import SeedSequence
from sympy import Basic, Expr, Symbol

from derive.model.system import System
from numerics.simulation.ensemble import FAR, Ensemble, Runaway
from numerics.simulation.formulas import evaluate_tape, record_tape
from numerics.simulation.kernels import LANES
from numerics.simulation.model import Model
from numerics.simulation.schemes import scheme_named
from numerics.simulation.time_step import FINE, default_step

PATHS = 16 * LANES
STEP = 0.05  # Times the fastest rate.
MOST_STEPS = 60_000
MOST_DOUBLINGS = 60
NOISE = 4  # Standard errors.
HEAT = 3  # A factor on the noise, which divides the height of each barrier by its square.

_PERIODIC = (sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc)


class Unsettled(Exception):
    """The paths reached no steady state. The message says what they did instead.

    Examples
    --------
    >>> numerics.simulate_steady(derive.Problem("x", 1, [], ["x"], start=[0]), rng=0)
    Traceback (most recent call last):
    numerics.simulation.settling.Unsettled: ...run away...
    """


@dataclass(frozen=True, eq=False)
class Settled:
    """A trial run that has settled."""

    ensemble: Ensemble  # Its paths, at twice the time `memory`.
    memory: float  # After this time, a path has all but forgotten where it was.
    rate: float  # The fastest that the paths meet.
    velocity: ndarray  # A rough one.
    variables: list[Expr]  # All that matters to the motion, and is now steady.


def settle(problem: System, model: Model, start: ndarray) -> Settled:
    """Double the time until what matters is steady. The problem has numbers for its parameters."""
    x, walls = problem.coordinates, problem.boundary
    bulk = [f for key in ("drift", "diffusion") for f in problem.formulas[key]]
    varying = [*problem.formulas["push"], *problem.formulas["mobility"]]
    ensemble, takes_steps = Ensemble(model, start, PATHS, SeedSequence(0)), _takes_steps(model)
    after, time, taken = ensemble.values(), 0.0, 0
    span = default_step(model, after[: model.d, :LANES], 1.0) / FINE
    complaint: str | None = "the paths need too many steps"
    for _ in range(MOST_DOUBLINGS):
        try:
            rate = FINE / default_step(model, after[: model.d, :LANES], span) if takes_steps else 0
            steps = max(ceil(span * rate / STEP), 1)
            if (taken := taken + steps) > MOST_STEPS:
                break
            ensemble.advance(steps, span / steps)
        except Runaway:
            raise Unsettled("no steady state: the paths run away") from None
        before, after, time = after, ensemble.values(), time + span
        if abs(after).max() > FAR:
            raise Unsettled("no steady state: the paths run away")
        old, new = before[: model.d], after[: model.d]
        left = _is_left_behind(model, before, after)
        near = [w.level for w, gone in zip(walls, left, strict=True) if not (gone and w.is_flat)]
        variables = variables_of([*near, *bulk, *(varying if near else [])], x)
        tape = record_tape(variables, x)
        complaint = _find_change(variables, evaluate_tape(tape, old), evaluate_tape(tape, new))
        if not complaint and time > span:
            return Settled(ensemble, span, rate, (new - old).mean(axis=1) / span, variables)
        span = time
    raise Unsettled(f"no steady state by t = {time:.3g}: {complaint}")


def has_other_traps(problem: System, trial: Settled) -> bool:
    """Whether paths that are shaken hard fail to settle again, as they do behind a high barrier."""
    model, time = trial.ensemble.model, 4 * trial.memory
    if model.b_bounds is None:  # A linear drift has no barrier.
        return False
    noise = model.sigma._replace(value=HEAT * model.sigma.value)
    hot, x = replace(model, sigma=noise, D=HEAT**2 * model.D), trial.ensemble.positions()
    try:
        step = default_step(hot, x[:, :LANES], time) * STEP / FINE
        shaken = Ensemble(hot, x, PATHS, SeedSequence(1))
        shaken.advance(min(ceil(time / step), MOST_STEPS // 30), step)
        settle(problem, model, shaken.positions())
    except (Unsettled, Runaway):
        return True
    return False


def variables_of(formulas: Iterable[Expr], x: Sequence[Symbol]) -> list[Expr]:
    """Independent linear forms, and phases, through which alone the formulas depend on x."""
    parts = list(dict.fromkeys(part for f in formulas for part in _arguments(f, x)))
    phases = [part for part in parts if isinstance(part, _PERIODIC)]
    forms = [part for part in parts if part not in phases]
    basis: list[tuple[Symbol, Expr]] = []  # Gaussian elimination, by leading coordinate.
    independent = []
    for form in forms:
        rest = form
        for pivot, row in basis:
            if rest.has(pivot):
                rest = (rest - rest.coeff(pivot) * row).expand()
        if pivots := [x_i for x_i in x if rest.has(x_i)]:
            basis.append((pivots[0], (rest / rest.coeff(pivots[0])).expand()))
            independent.append(form)
    return [*independent, *phases]


def _arguments(f: Basic, x: Sequence[Symbol]) -> Iterator[Expr]:
    """The linear forms in the polynomials within f, and the sine and cosine of each phase."""
    present = [x_i for x_i in x if x_i in f.free_symbols]
    if not present:
        return
    if isinstance(f, _PERIODIC) and _degree(f.args[0], present) == 1:
        yield from (wave(f.args[0], evaluate=False) for wave in (sp.sin, sp.cos))
    elif f.is_Add or f.is_Symbol or f.is_Relational:
        terms = sp.Add.make_args(f.lhs - f.rhs if f.is_Relational else f)
        yield from _linear_forms(sp.Add(*(t for t in terms if _degree(t, present))), present)
        for term in terms:
            if not _degree(term, present):
                yield from _arguments(term, x)
    else:
        for part in f.args:
            yield from _arguments(part, x)


def _degree(f: Expr, x: Sequence[Symbol]) -> int:
    """The degree of a polynomial; 0 for anything else."""
    return int(sp.Poly(f, *x).total_degree()) if f.is_polynomial(*x) else 0


def _linear_forms(polynomial: Expr, x: Sequence[Symbol]) -> Iterator[Expr]:
    """a·x for the vector a of each monomial in the gradient. They span all that it depends on."""
    forms: dict[tuple[int, ...], Expr] = {}
    whole = sp.Poly(polynomial, *x)
    for x_i in x:
        for monomial, coefficient in whole.diff(x_i).terms():
            forms[monomial] = forms.get(monomial, sp.S.Zero) + coefficient * x_i
    for form in filter(None, forms.values()):
        yield (form / next(form.coeff(x_i) for x_i in x if form.has(x_i))).expand()


def _takes_steps(model: Model) -> bool:
    return scheme_named(model.scheme).order is not None


def _is_left_behind(model: Model, before: ndarray, after: ndarray) -> ndarray:
    """For each wall, whether every path has moved away from it without touching it."""
    old, new = (evaluate_tape(model.levels, values[: model.d]) for values in (before, after))
    return np.all((new > old) & (after[model.d :] == before[model.d :]), axis=1)


def _find_change(variables: list[Expr], before: ndarray, after: ndarray) -> str | None:
    """Say how two moments of the same paths show that the paths have not settled, if they do."""
    if not variables:
        return None
    both = np.hstack([before, after])
    # With each variable freed of those before it, a slow one cannot hide behind a wide one.
    ranks = np.vstack([both, _orthogonalise(both)]).argsort(kind="stable").argsort(kind="stable")
    old, new = np.hsplit(ranks / (2 * PATHS - 1) - 0.5, 2)
    symptoms = {
        "the mean of {} keeps changing": new - old,
        "the spread of {} keeps changing": abs(new) - abs(old),
        "the paths do not forget their value of {}": new * old,
    }
    for symptom, changes in symptoms.items():
        z = changes.mean(axis=1) * sqrt(PATHS) / (changes.std(axis=1) + 1e-300)
        # One slow mode may be spread thinly over many variables.
        spread_thinly = z[len(variables) :].sum() / sqrt(len(variables))
        if max(abs(z).max(), abs(spread_thinly)) > NOISE:
            return symptom.format(variables[abs(z).argmax() % len(variables)])
    return None


def _orthogonalise(rows: ndarray) -> ndarray:
    """Gram and Schmidt's process on the centred rows. One that the others fix stays as it was."""
    centred = rows - rows.mean(axis=1, keepdims=True)
    rest = centred.copy()
    for i, row in enumerate(rest):
        if (square := (row * row).sum()) > 1e-20 * (centred[i] ** 2).sum():
            rest[i + 1 :] -= (rest[i + 1 :] * row).sum(axis=1, keepdims=True) / square * row
        else:
            rest[i] = centred[i]
    return rest
