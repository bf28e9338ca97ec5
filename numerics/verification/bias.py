"""The steady gap of the projection scheme, exactly, without a simulation."""

import numpy as np
from scipy.special import ndtr

# -ζ(1/2)/√(2π), by which a Gaussian walk overshoots a distant level on average.
OVERSHOOT = 0.5825971579390107


def projected_gap(G: float, mu: float, dt: float) -> float:
    """The mean of z → max(0, z + step), for steps of mean mu·dt < 0 and variance 2G·dt.

    By Spitzer's identity it is the sum over n of E max(0, Sₙ)/n, where Sₙ adds up n steps.
    """
    n = np.arange(1, int(150 * G / (mu**2 * dt)) + 2)
    mean, spread = mu * dt * n, np.sqrt(2 * G * dt * n)
    z = mean / spread
    return float(np.sum((spread * np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi) + mean * ndtr(z)) / n))
