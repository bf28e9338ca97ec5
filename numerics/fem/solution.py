"""What `solve` returns."""

from dataclasses import dataclass, field

import numpy as np
from numpy import ndarray
from numpy.typing import ArrayLike

from derive.errors import InputError
from derive.problems.problem import Problem
from numerics.fem.field import Field

IN_TIME = ("mean", "covariance", "local_time", "wall_density", "observed")
STEADY = ("mean", "covariance", "wall_density", "observed", "velocity", "effective_diffusion")


@dataclass(frozen=True, eq=False)
class SteadyState:
    """The values at long times. Each has its `_error`, which bounds its distance from the truth.

    Attributes
    ----------
    mean, covariance, observed
        NaN for a coordinate or a formula that the walls and the drift do not confine.
    wall_density
        For each wall, the probability per unit distance from it.
    velocity, effective_diffusion
        The rate at which the mean grows, and half that at which the covariance does.

    Examples
    --------
    >>> steady = numerics.solve(derive.load_problem("ring")).steady
    >>> steady.velocity.round(6), steady.mean
    (array([0.066667, 0.066667]), array([nan, nan]))
    """

    mean: ndarray
    mean_error: ndarray
    covariance: ndarray
    covariance_error: ndarray
    wall_density: ndarray
    wall_density_error: ndarray
    observed: ndarray
    observed_error: ndarray
    velocity: ndarray
    velocity_error: ndarray
    effective_diffusion: ndarray
    effective_diffusion_error: ndarray


@dataclass(frozen=True, eq=False)
class Solution:
    """The values at the times `t` and in the steady state, with the density and the current.

    Attributes
    ----------
    mean, covariance, local_time, wall_density, observed
        Arrays whose first axis is time, as in a simulation. Each has its `_error`.
    steady
        A `SteadyState`, or None; `no_steady_state` then says why.
    converged
        Whether every error meets `digits`. If not, the errors themselves are less sure.
    density_error
        An estimate of ∫|error of the density|, for the worst of the times.
    unknowns
        The size of the largest system whose solution is given.

    Examples
    --------
    >>> solution = numerics.solve(derive.load_problem("hindered"), t=1)
    >>> solution.mean.round(5), solution.converged
    (array([[0.    , 0.9058]]), True)
    """

    problem: Problem
    observe: tuple[str, ...]
    digits: int
    converged: bool
    unknowns: int
    t: ndarray
    mean: ndarray
    mean_error: ndarray
    covariance: ndarray
    covariance_error: ndarray
    local_time: ndarray
    local_time_error: ndarray
    wall_density: ndarray
    wall_density_error: ndarray
    observed: ndarray
    observed_error: ndarray
    steady: SteadyState | None
    no_steady_state: str | None
    density_error: float
    _fields: dict[float | None, Field] = field(repr=False)

    def density(self, points: ArrayLike, t: float | None = None) -> ndarray:
        """Return the probability density at points. It is 0 beyond the walls.

        Directions along which nothing changes are integrated out, and all cells of a period are
        added up. The density has about half as many digits as the averages.

        Parameters
        ----------
        points
            Positions, with the coordinates along the last axis.
        t
            One of the times that were solved for. None stands for the steady state.

        Returns
        -------
        ndarray
            One value for each point.

        Examples
        --------
        >>> solution = numerics.solve(derive.load_problem("hindered"))
        >>> solution.density([[0, 1], [0, -1]]).round(4)
        array([0.3679, 0.    ])
        """
        x = self._read_points(points)
        return self._field(t).density(x.reshape(-1, x.shape[-1])).reshape(x.shape[:-1])

    def current(self, points: ArrayLike, t: float | None = None) -> ndarray:
        """Return the current J = bP − D∇P of that density at points.

        It holds a derivative, and so has a digit or two fewer than the density. A push other than
        the conormal one adds a current within the wall, which is not part of J.

        Parameters
        ----------
        points
            Positions, with the coordinates along the last axis.
        t
            One of the times that were solved for. None stands for the steady state.

        Returns
        -------
        ndarray
            One vector for each point.

        Examples
        --------
        >>> solution = numerics.solve(derive.load_problem("tilted_floor"))
        >>> print(f"{solution.current([0, 0])[0]:.1f}")
        5.4
        """
        x = self._read_points(points)
        return self._field(t).current(x.reshape(-1, x.shape[-1])).reshape(x.shape)

    def _field(self, t: float | None) -> Field:
        if t is None and self.steady is None:
            raise InputError(f"{self.no_steady_state} Give one of the times as t.")
        for time, found in self._fields.items():
            if time is t or (time and t is not None and np.isclose(time, float(t), 1e-12, 0)):
                return found
        times = ", ".join(f"{time:g}" for time in self._fields if time) or "none"
        raise InputError(f"t = {t} is not among the times above 0 that were solved for: {times}.")

    def _read_points(self, points: ArrayLike) -> ndarray:
        d = len(self.problem.coordinates)
        try:
            x = np.array(points, float)
        except (TypeError, ValueError):
            raise InputError(f"points must be an array of numbers, not {points!r}.") from None
        if d == 1 and x.shape[-1:] != (1,):
            x = x[..., None]
        if x.shape[-1:] != (d,) or not np.isfinite(x).all():
            raise InputError(
                f"points has the shape {x.shape}. Its last axis must hold the {d} coordinates, "
                "as finite numbers."
            )
        return x
