"""The baseline of the benchmarks: SM B's scheme for the dimer, as a plain NumPy loop."""

import numpy as np


def dimer(paths, steps, dt=0.001, D_A=0.5, D_B=0.25, F_A=-1.0, F_B=0.6):
    """The positions of both particles after `steps` steps from ±0.5."""
    rng = np.random.default_rng(0)
    x_A, x_B = np.full(paths, 0.5), np.full(paths, -0.5)
    for _ in range(steps):
        x_A += F_A * dt + np.sqrt(2 * D_A * dt) * rng.standard_normal(paths)
        x_B += F_B * dt + np.sqrt(2 * D_B * dt) * rng.standard_normal(paths)
        overlap = np.maximum(x_B - x_A, 0)
        x_A += D_A / (D_A + D_B) * overlap
        x_B -= D_B / (D_A + D_B) * overlap
    return x_A, x_B
