"""What one space of finite elements gives, and how close two such answers have to be."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy import ndarray

from numerics.fem.space import Space

Quantities = dict[str, ndarray]
SMALL = 1e-3  # A value below this share of its scale gets the digits of that share.


@dataclass(frozen=True, eq=False)
class Estimate:
    """The first axis of each array is time. A steady state has one time."""

    space: Space
    values: Quantities  # NaN for what has no value.
    scales: Quantities  # The natural size of each, such as the spread for a mean.
    densities: ndarray  # The coefficients of P.
    spread: float  # The width of the last density, in z.
    shares: ndarray  # The mass in the shell of each side of the window.
    tails: ndarray  # The same, weighted by all that is averaged, each over its scale.
    indicator: Callable[[], ndarray]  # How much of the error each cell makes, to a factor.
    errors: Quantities = field(default_factory=dict)  # Those that two degrees do not show.
    unresolved: ndarray | float = 0  # In each cell, an error of P that its roughness does not show.
    rounding: float = 0  # The share of the mass that rounding may have misplaced.

    def tolerances(self, digits: int, errors: Quantities) -> Quantities:
        """The errors that the digits allow. A value that may be 0 is held to its scale."""
        allowed = {}
        for name, value in self.values.items():
            scale = self.scales[name]
            size = np.where(abs(value) <= errors[name], scale, np.fmax(abs(value), SMALL * scale))
            # The size of a mean depends on where the origin lies, and its spread does not.
            allowed[name] = 10.0**-digits * (np.fmin(size, scale) if name == "mean" else size)
        return allowed

    def release(self) -> "Estimate":
        """The same numbers without the matrices and samples behind them, which are large."""
        space = Space(self.space.mesh, self.space.degree)
        return replace(self, space=space, indicator=lambda: np.ones(len(space.dofs)))

    def differences(self, other: "Estimate") -> Quantities:
        return {name: abs(value - other.values[name]) for name, value in self.values.items()}

    def density_difference(self, other: "Estimate") -> float:
        """The largest ∫|P − P'| over the times, for an estimate on the same mesh."""
        inside, theirs = self.space.interior, self.space.interior_values_of(other.space)
        pairs = zip(self.densities, other.densities, strict=True)
        misses = (inside.interpolate(P) - Q[other.space.dofs] @ theirs.T for P, Q in pairs)
        return max(float((inside.weight * abs(miss)).sum()) for miss in misses)


def density_tolerance(digits: int) -> float:
    """The ∫|error| that is allowed of a density. Averages have about twice its digits."""
    return 10 ** (-digits / 2)


def excess(errors: Quantities, tolerances: Quantities) -> float:
    """The largest ratio of an error to its tolerance."""
    tiny = np.finfo(float).tiny
    with np.errstate(over="ignore"):
        ratios = [(errors[name] / (allowed + tiny)).ravel() for name, allowed in tolerances.items()]
    return float(np.fmax.reduce(np.concatenate(ratios), initial=0))


def stack(rows: Iterable[Quantities]) -> Quantities:
    """The quantities of several times, along a first axis."""
    first, *rest = rows
    return {name: np.array([row[name] for row in (first, *rest)]) for name in first}
