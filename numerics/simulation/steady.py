"""Long-time averages and transport coefficients, by Monte Carlo."""

import warnings
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy import ndarray
from sympy import Expr

from derive.errors import InputError
from derive.problems.arguments import Scalar, Vector
from derive.problems.problem import Problem
from derive.reading.entries import as_list
from numerics.simulation.averages import BURN_IN, LAG, WINDOWS, SteadyJob
from numerics.simulation.chunks import Tally
from numerics.simulation.counts import Seed, read_integer, seed_of
from numerics.simulation.formulas import evaluate_tape
from numerics.simulation.model import Model
from numerics.simulation.request import model_and_start, read_positive, record_observables
from numerics.simulation.result import Record, record_of
from numerics.simulation.sampling import PATHS, Progress, Sampling
from numerics.simulation.schemes import scheme_named
from numerics.simulation.settling import Settled, Unsettled, has_other_traps, settle

STEP = 0.02  # Times the fastest rate.
WORK = 1e9  # Updates of a coordinate in a default run.
FEWEST_PATHS, FEWEST_BY_DEFAULT = 200, 2000  # Fewer than the first cannot tell what grows.
MOST_COORDINATES = 100
EVIDENT = 6  # Standard errors.

QUANTITIES = ("mean", "covariance", "observed", "wall_density", "velocity", "effective_diffusion")


@dataclass(frozen=True, eq=False)
class SteadyState(Record):
    """Averages at long times. Each `_error` includes the step's bias, and NaN marks what grows.

    Attributes
    ----------
    mean, covariance
        Of the coordinates.
    observed
        The mean of each formula in `observe`.
    wall_density
        ∮ P dS for each wall.
    velocity, effective_diffusion
        The rates at which the mean, and half the covariance, grow.
    burn_in, duration
        The time for which each path ran before it was measured, and then while it was.
    """

    mean: ndarray
    mean_error: ndarray
    covariance: ndarray
    covariance_error: ndarray
    observed: ndarray
    observed_error: ndarray
    wall_density: ndarray
    wall_density_error: ndarray
    velocity: ndarray
    velocity_error: ndarray
    effective_diffusion: ndarray
    effective_diffusion_error: ndarray
    burn_in: float
    duration: float


def simulate_steady(
    problem: Problem,
    paths: Scalar | None = None,
    *,
    scheme: str = "auto",
    dt: Scalar | None = None,
    rng: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    observe: Vector = (),
    error: Scalar | None = None,
    progress: Progress | None = None,
) -> SteadyState:
    """Find how long the paths need to settle, and average over them after that.

    Each path runs at two steps, and the results are extrapolated to none. Paths that do not
    settle raise `numerics.Unsettled`, which says what they do instead.

    Parameters
    ----------
    problem
        A problem with a start, and a value for each parameter.
    paths
        How many; unless given, from 2,000 to 100,000, as the work of one path allows. With
        `error`, the most that may be used.
    dt
        The longer of the two steps. A trial run chooses it unless it is given.
    error
        Run until each mean, observable, velocity and effective diffusion has a smaller error. The
        result is `partial` if the step's bias or `paths` does not allow that.
    scheme, rng, workers, executor, observe, progress
        As for `simulate`.

    Returns
    -------
    SteadyState
        The steady averages, the velocity and the effective diffusion, each with its error.

    Examples
    --------
    >>> floor = derive.load_problem("tilted_floor")
    >>> steady = numerics.simulate_steady(floor, 20_000, rng=1)
    >>> steady.mean.round(2), steady.velocity.round(1)
    (array([ nan, 0.33]), array([1.8, 0. ]))
    """
    if paths is not None:
        read_integer(paths, "paths", least=FEWEST_PATHS)
    sampling = Sampling.read(paths, error, workers, executor, progress)
    step, seed = None if dt is None else read_positive(dt, "dt"), seed_of(rng)
    model, start = model_and_start(problem, scheme)
    if model.d > MOST_COORDINATES:
        raise InputError(
            f"{problem.name} has {model.d} coordinates, beyond the limit of {MOST_COORDINATES} "
            "for a steady run."
        )
    record_observables(given := as_list(observe), problem)  # Refuse bad ones before the trial run.
    trial = settle(numeric := problem.numeric(), model, start)
    if has_other_traps(numeric, trial):
        warnings.warn(
            "The paths settle near their start, but the drift seems to have a barrier that they "
            "do not cross in this time. The averages leave out what lies beyond it.",
            stacklevel=2,
        )
    job = _plan(problem, trial, start, given, step, seed)
    affordable = WORK / (model.d * job.steps * (3 if job.bias else 1))
    default_paths = int(np.clip(float(f"{affordable:.0e}"), FEWEST_BY_DEFAULT, PATHS))
    summarise = partial(_summarise, problem, job, trial.variables, sampling.error)
    worst_error = partial(_worst_statistical_error, job, sampling.error or 0)
    return sampling.run(job, default_paths, summarise, worst_error)


def _plan(
    problem: Problem,
    trial: Settled,
    start: ndarray,
    observe: list[Scalar],
    dt: float | None,
    seed: int,
) -> SteadyJob:
    model, values, window = trial.ensemble.model, trial.ensemble.values(), trial.memory / 2
    scheme, x = scheme_named(model.scheme), values[: model.d]
    if scheme.order is None:
        dt = None
    elif dt is None:
        dt = scheme.step or float(f"{STEP / trial.rate:.0e}")
    if dt and window / dt > 1e13:
        raise InputError(f"dt = {dt:g} needs over 1e13 steps to cover the time {window:g}.")
    formulas = record_observables([*observe, *trial.variables], problem)
    return SteadyJob(
        model=model,
        start=start,
        times=window * np.arange(BURN_IN, BURN_IN + WINDOWS + 1),
        dt=dt,
        seed=seed,
        names=tuple(map(str, observe)),
        formulas=formulas,
        edges=(),
        keep=0,
        bias=dt is not None,
        has_default_step=False,
        centre=np.median(np.vstack([x, evaluate_tape(formulas, values)]), axis=1),
        velocity=trial.velocity,
        layers=np.array([_layer_width(model, x, j) for j in range(model.m)]),
    )


def _layer_width(model: Model, x: ndarray, wall: int) -> float:
    """A small distance if nᵀDn vanishes on the wall, whose local time then stays 0. Else 0."""
    if not model.places.size:
        return 0.0
    with np.errstate(all="ignore"):
        phi, gradient = (part[wall] for part in model.geometry(x))
        distance = phi / np.linalg.norm(gradient, axis=0)
        foot = x[:, [np.nanargmin(distance)]]
        for _ in range(8):  # Newton's method, stopping just short of the wall.
            phi, n = (part[wall] for part in model.geometry(foot))
            foot = foot - 0.9 * phi * n / (n * n).sum()
        at_wall, typical = ((n * model.mean_tensor(points) * n.T).sum() for points in (foot, x))
    return 0.4 * float(np.median(distance)) if at_wall < 1e-4 * typical else 0.0


def _estimate(job: SteadyJob, tally: Tally) -> dict[str, tuple[ndarray, ndarray, ndarray]]:
    """For each quantity its value, its standard error, and its systematic error."""
    assert tally.halving
    d, n, blocks = job.model.d, job.model.d + len(job.names), job.blocks
    limit, noise, bias = tally.moments.mean[0], tally.moments.mean_error[0], tally.halving.mean[0]

    def symmetric(upper: ndarray) -> ndarray:
        matrix = np.zeros((d, d))
        matrix[np.triu_indices(d)] = matrix.T[np.triu_indices(d)] = upper
        return matrix

    def split(row: ndarray) -> dict[str, ndarray]:
        return {
            "mean": row[:d],
            "covariance": symmetric(row[blocks["products"]]),
            "observed": row[d:n],
            "wall_density": row[blocks["density"]],
            "velocity": row[blocks["velocity"]],
            "effective_diffusion": symmetric(row[blocks["diffusion"]]),
        }

    def centre(row: ndarray) -> dict[str, ndarray]:
        """The statistics are about the trial run's rough means. Move them to the true ones."""
        raw = split(row)
        shift, lag = raw["velocity"] - job.velocity, (LAG - 0.5) * job.window
        return raw | {
            "mean": raw["mean"] + job.centre[:d],
            "covariance": raw["covariance"] - np.outer(raw["mean"], raw["mean"]),
            "observed": raw["observed"] + job.centre[d:n],
            "effective_diffusion": raw["effective_diffusion"] - lag * np.outer(shift, shift),
        }

    doubts = np.zeros_like(limit)
    for key in ("diffusion", "density"):
        # What is left of a cut-off, or of a layer's width, is a fraction of its last change.
        doubts[blocks[key]] = limit[blocks[f"{key}_doubt"]] / 3
    fine, coarse = centre(limit + bias), centre(limit + bias + bias / (job.extrapolation or 1))
    estimates = {}
    for name in QUANTITIES:
        removed = (coarse[name] - fine[name]) * job.extrapolation
        # The order of the bias holds only for small steps, so half of it counts as error.
        systematic = np.hypot(removed / 2, split(doubts)[name])
        estimates[name] = fine[name] - removed, split(noise)[name], systematic
    return estimates


def _is_changing(job: SteadyJob, tally: Tally) -> ndarray:
    """For each coordinate and formula, whether its distribution changed during the run."""
    mean, error = tally.moments.mean[0], tally.moments.mean_error[0]
    evident = abs(mean) > EVIDENT * error
    return evident[job.blocks["mean_change"]] | evident[job.blocks["spread_change"]]


def _unbounded_entries(job: SteadyJob, tally: Tally) -> dict[str, ndarray]:
    """Which entries of the averages have no limit."""
    d, changing = job.model.d, _is_changing(job, tally)
    spreading, noise, systematic = _estimate(job, tally)["effective_diffusion"]
    grows = changing[:d] | (spreading > EVIDENT * np.hypot(noise, systematic)).diagonal()
    observed = changing[d : d + len(job.names)]
    return {"mean": grows, "covariance": grows | grows[:, None], "observed": observed}


def _worst_statistical_error(job: SteadyJob, goal: float, tally: Tally) -> float:
    """The largest standard error, scaled to reach `goal` when the whole error does.

    Where the systematic error alone exceeds the goal, more paths are of no use beyond a point.
    """
    estimates, growing, worst = _estimate(job, tally), _unbounded_entries(job, tally), 0.0
    for name in ("mean", "observed", "velocity", "effective_diffusion"):
        _, noise, systematic = estimates[name]
        share = np.sqrt(np.maximum(1 - (systematic / goal) ** 2, 0.25))
        worst = max(worst, np.where(growing.get(name, False), 0, noise / share).max(initial=0))
    return worst


def _summarise(
    problem: Problem,
    job: SteadyJob,
    variables: list[Expr],
    goal: float | None,
    tally: Tally,
    is_partial: bool,
) -> SteadyState:
    changing = _is_changing(job, tally)[job.model.d + len(job.names) :]
    if changing.any() and not is_partial:
        raise Unsettled(
            f"no steady state by t = {job.times[-1]:.3g}: {variables[changing.argmax()]} keeps "
            "changing slowly, as it does when paths rarely cross a barrier"
        )
    growing, fields = _unbounded_entries(job, tally), record_of(problem, job, tally, is_partial)
    free = growing["mean"]
    confined = {"velocity": ~free, "effective_diffusion": ~(free & free[:, None])}
    for name, (value, noise, systematic) in _estimate(job, tally).items():
        value, grows = np.where(confined.get(name, False), 0.0, value), growing.get(name, False)
        fields[name] = np.where(grows, np.nan, value)
        fields[f"{name}_error"] = error = np.where(grows, np.nan, np.hypot(noise, systematic))
        if goal and name not in ("covariance", "wall_density"):
            fields["partial"] |= bool((error >= goal).any())
    return SteadyState(**fields, burn_in=float(job.times[0]), duration=WINDOWS * job.window)
