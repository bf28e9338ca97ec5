"""The warnings that a user gets before a run and after it."""

import warnings

import numpy as np

from numerics.simulation.chunks import Job, Tally
from numerics.simulation.kernels.curved import Curved
from numerics.simulation.kernels.half_space import HalfSpace
from numerics.simulation.resolution import worst_feature
from numerics.simulation.result import QUANTITIES, Simulation

HOUR = 3600
SIGNIFICANT = 3


def warn_if_long(job: Job, paths: float, workers: int) -> bool:
    """Warn if the run needs over an hour on ordinary cores, and say whether it does."""
    model, walls = job.model, job.model.walls
    nanoseconds = 2 * model.d + len(model.sigma.value) / 8 + len(model.b.instructions) / 2
    if not isinstance(walls, HalfSpace):
        nanoseconds += 2 * model.m
    if isinstance(walls, Curved):
        nanoseconds += len(walls.shape.surface)
    output = 5 * (model.d + model.m) + model.d**2 + len(job.formulas.instructions)
    per_path = (10 + job.steps * nanoseconds + len(job.times) * output) * (3 if job.bias else 1)
    busy = min(workers, max(paths / job.chunk_paths, 1))
    hours = max(paths, job.chunk_paths) * per_path * 1e-9 / busy / HOUR
    if hours > 1:
        length = f"{hours / 24:.3g} days" if hours > 48 else f"{hours:.2g} hours"
        _warn(
            f"{paths:.3g} paths, {paths * job.steps:.3g} steps in all, will take roughly {length} "
            f"on {workers} cores. Ctrl-C stops the run, and keeps the paths that have finished."
        )
    return hours > 1


def warn_of_undone_steps(job: Job, tally: Tally) -> None:
    """Warn if more than a few steps found no way back into the domain."""
    # Rarer ones come from paths that graze a curved wall, and lie far below any error bar.
    if tally.refused > 1e-6 * job.steps * tally.moments.count:
        _warn(
            f"{tally.refused} steps found no way back into the domain and were undone, which "
            "biases the result. Use a smaller dt, and walls that are smooth and defined on both "
            "sides."
        )


def warn_of_narrow_features(job: Job, tally: Tally) -> None:
    """Warn if the paths came by a feature of the drift that their steps do not resolve."""
    h = job.longest_step
    feature = worst_feature(job.model, tally.suspects, h, job.tolerated_harm)
    if feature is None or feature.significance < SIGNIFICANT:
        return
    step = min(feature.step, h / 2)
    remedy = f"Use dt = {step:.0e} or less."
    if job.times[-1] / step > 1e12:
        remedy = "No practical dt resolves it: widen the feature, or state it as a wall."
    _warn(
        f"The step dt = {job.dt:g} is too long for the drift near "
        f"{job.model.describe(feature.place)}, which changes within one step. The results may be "
        f"off by more than their errors. {remedy}"
    )


def warn_of_bias(run: Simulation) -> None:
    """Warn of the worst bias that is both resolved and larger than the statistical error."""
    worst, message = 1.0, ""
    for name in QUANTITIES if run.bias else ():
        bias, error = getattr(run.bias, name), getattr(run, f"{name}_error")
        resolved = (abs(bias) > 3 * getattr(run.bias, f"{name}_error")) & (error > 0)
        ratio = np.divide(abs(bias), error, out=np.zeros(bias.shape), where=resolved)
        if ratio.max(initial=0) > worst:
            worst, at = ratio.max(), np.unravel_index(ratio.argmax(), ratio.shape)
            message = (
                f"The step dt = {run.dt:g} biases {name} by {bias[at]:.2g} at t = "
                f"{run.t[at[0]]:g}, more than its standard error {error[at]:.2g}. Use a smaller dt."
            )
    if message:
        _warn(message, depth=4)


def _warn(message: str, depth: int = 5) -> None:
    """Warn, in the name of the line that asked for the simulation."""
    warnings.warn(message, stacklevel=depth)
