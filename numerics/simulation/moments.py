"""Means and covariances with their standard errors, merged chunk by chunk."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy import ndarray

from numerics.simulation.kernels import LANES
from numerics.simulation.kernels.sums import central_sums


@dataclass(frozen=True, eq=False)
class Moments:
    """Sums about the mean, for each time. No large numbers are ever subtracted."""

    count: int
    mean: ndarray
    squares: ndarray
    joint: ndarray  # Of the first d quantities: the sums of cᵢcⱼ, cᵢ²cⱼ and cᵢ²cⱼ².

    @classmethod
    def blank(cls, count: int, times: int, quantities: int, d: int) -> Moments:
        """Zeros for `record` to fill in. The first d quantities get a covariance."""
        mean, squares = np.zeros((2, times, quantities))
        return cls(count, mean, squares, np.zeros((times, 3, d, d)))

    def record(self, time: int, values: ndarray) -> None:
        """Fill in one time from a row for each quantity. This overwrites `values`."""
        work = np.zeros((4, LANES))
        central_sums(values, self.mean[time], self.squares[time], self.joint[time], work)

    def __add__(self, other: Moments) -> Moments:
        count = self.count + other.count
        mean = self.mean + (other.mean - self.mean) * (other.count / count)
        (squares, joint), (more_squares, more_joint) = self._about(mean), other._about(mean)
        return Moments(count, mean, squares + more_squares, joint + more_joint)

    def _about(self, centre: ndarray) -> tuple[ndarray, ndarray]:
        """The sums of squares and the joint sums about another centre."""
        n, shift, d = self.count, self.mean - centre, self.joint.shape[-1]
        a, b = shift[:, :d, None], shift[:, None, :d]
        s20 = self.squares[:, :d, None]
        s11, s21, s22 = self.joint.swapaxes(0, 1)
        half = 2 * b * s21 + b * b * s20
        joint = [
            s11 + n * (a * b),
            s21 + b * s20 + 2 * a * s11 + n * a * a * b,
            s22 + (half + half.swapaxes(1, 2)) + 4 * (a * b) * s11 + n * (a * b) ** 2,
        ]
        return self.squares + n * shift**2, np.stack(joint, axis=1)

    @property
    def mean_error(self) -> ndarray:
        return np.sqrt(self.squares / self.count / self._degrees_of_freedom)

    @property
    def covariance(self) -> ndarray:
        return self.joint[:, 0] / self._degrees_of_freedom

    @property
    def covariance_error(self) -> ndarray:
        """The standard error, from the fourth moments, so that it holds for any distribution."""
        spread = self.joint[:, 2] / self.count - (self.joint[:, 0] / self.count) ** 2
        return np.sqrt(np.maximum(spread, 0) / self._degrees_of_freedom)

    @property
    def _degrees_of_freedom(self) -> float:
        return self.count - 1 or np.nan
