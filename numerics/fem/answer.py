"""Values with their errors.

Each mesh is solved with cubic and with quartic elements. The quartic value is the answer. Its
error is taken to be several times its distance from the cubic one, which is far less accurate,
and at least its distance from the value on the mesh before, lest the two agree by chance.
"""

from dataclasses import dataclass

import numpy as np
from numpy import ndarray

from numerics.fem.corners import Corner
from numerics.fem.errors import NotConverged
from numerics.fem.estimate import Estimate, Quantities, density_tolerance, excess
from numerics.fem.field import Field
from numerics.fem.reduction import Reduction

SAFETY = 3
ROUNDING = 5e-12  # The least error that is claimed, as a share of the scale and the value.


@dataclass(frozen=True, eq=False)
class Answer:
    """An estimate with its errors, and how far they are from those that were asked for."""

    reduction: Reduction
    estimate: Estimate
    errors: Quantities
    tolerances: Quantities
    changes: Quantities  # Of the values, since the mesh before.
    density_error: float  # ∫|error|, for the worst of the times.
    excess: float  # The largest ratio of an error to its tolerance.
    digits: float
    needs: ndarray  # The factors by which a mesh must cut the errors of values, and of the density.
    is_lost_in_rounding: bool
    obstacle: str = ""  # What kept it from converging.

    @property
    def converged(self) -> bool:
        return self.excess <= 1

    @property
    def is_usable(self) -> bool:
        """Whether the density is resolved well enough for the errors to mean something."""
        return self.density_error < 0.05 and self.estimate.rounding < 1e-3 and self.digits > 1

    @property
    def fields(self) -> list[Field]:
        """The density at each time."""
        return [Field(self.reduction, self.estimate.space, P) for P in self.estimate.densities]


def judge(
    reduction: Reduction,
    coarse: Estimate,
    fine: Estimate,
    previous: Answer | None,
    corners: list[Corner],
    digits: int,
) -> Answer:
    """Find the errors of the fine estimate."""
    if not np.isfinite(fine.densities).all():
        raise NotConverged(f"{reduction.system.name}: the solution overflowed. Use simulate.")
    space, tails = fine.space, (abs(fine.tails) + abs(fine.tails - coarse.tails)).sum(axis=1)
    # The share of a wall's integral that lies in the last cell of a singular corner.
    unseen = sum(
        (corner.cell_size(space.mesh) / fine.spread) ** (1 - corner.exponent)
        for corner in corners
        if corner.is_singular
    )
    of_mesh, of_rounding, errors, changes = {}, {}, {}, {}
    origin = np.array(reduction.origin, float)
    for name, miss in fine.differences(coarse).items():
        value, scale = fine.values[name], fine.scales[name]
        of_mesh[name] = SAFETY * (miss + (tails * scale.T).T)
        size = scale + abs(value - origin if name == "mean" else value)
        of_rounding[name] = ROUNDING * size + SAFETY * fine.rounding * (
            scale if name == "mean" else size
        )
        if name == "covariance" and "local_time" in fine.values:  # In time it is ⟨x²⟩ − ⟨x⟩².
            moved = np.where(reduction.is_confined, 0, abs(fine.values["mean"] - origin))
            of_rounding[name] += ROUNDING / 10 * moved[:, None] * moved[..., None]
        if name in ("wall_density", "local_time"):
            of_rounding[name] += unseen * abs(value)
        changes[name] = value - previous.estimate.values[name] if previous else 0 * value
        change = _still_to_come(changes[name], previous.changes[name]) if previous else 0
        errors[name] = np.maximum(of_mesh[name], change) + of_rounding[name]
        errors[name] += fine.errors.get(name, 0)

    tolerances, density_error = fine.tolerances(digits, errors), fine.density_difference(coarse)
    needs = np.array([excess(of_mesh, tolerances), density_error / density_tolerance(digits)])
    worst = max(excess(errors, tolerances), needs[1])
    roughness = space.total_roughness(fine.densities[-1:]) @ space.interior.weight.sum(axis=1)
    return Answer(
        reduction=reduction,
        estimate=fine,
        # A mean that lies far from 0 is rounded to a double too.
        errors={
            name: x + np.spacing(abs(fine.values[name])) * (x > 0) for name, x in errors.items()
        },
        tolerances=tolerances,
        changes=changes,
        density_error=density_error,
        excess=worst,
        digits=max(digits - np.log10(worst or 1), 0),
        needs=needs,
        is_lost_in_rounding=roughness < 0.01 and excess(of_rounding, tolerances) > 1,
    )


def _still_to_come(change: ndarray, before: ndarray) -> ndarray:
    """The last change, or the rest of a geometric series if a value creeps, as at a singularity."""
    ratio = np.divide(change, before, out=np.zeros_like(change), where=abs(before) > abs(change))
    return abs(change) * (2 * ratio / (1 - ratio)).clip(1, 20)
