"""The examples, against values that were computed by other methods."""

import numpy as np
import pytest

from numerics import solve

NAN = np.nan
# Each reference is followed by its own accuracy.
REFERENCES = {
    "cavity": (
        {"observe": ["x^2", "y^2"]},
        {"steady.observed": ([0.157967, 0.616471], 1e-6), "steady.wall_density": (7.872688, 1e-6)},
    ),
    "gyrator": (
        {"t": 0.25, "observe": ["x^2", "y^2", "x*y"]},
        {
            "mean": ([0.307507, -0.017269], 3e-6),
            "local_time": (0.290508, 3e-6),
            "steady.observed": ([0.2023010, 0.2465680, -0.0186234], 1e-7),
            "steady.wall_density": (1.4558505, 1e-7),
        },
    ),
    "rough_floor": (
        {},
        {
            "steady.velocity": ([0.291819864, 0], 1e-9),
            "steady.effective_diffusion": ([0.156301681, 0, 0, 0], 1e-9),
        },
    ),
    "tandem": ({}, {"steady.mean": ([1 / 2, 3 / 4], 0), "steady.wall_density": ([2, 2], 0)}),
    "hindered": (
        {"t": 1},
        {
            "mean": ([0, 0.90580494], 1e-8),
            "steady.mean": ([NAN, 1], 0),
            "steady.effective_diffusion": ([0.64873402837958, 0, 0, 0], 1e-14),
        },
    ),
    "ring": (
        {"t": 0.5},
        {
            "mean": ([0.2346991986354, -0.3173495993177], 1e-13),
            "covariance": ([0.266577863961, 0.116711068019, 0.116711068019, 0.191644465990], 1e-12),
            "local_time": ([0.26296563022697, 0.014029537885758], 1e-14),
            "wall_density": ([2.5065334438574, 0.094401199544943], 1e-13),
            "steady.velocity": (1 / 15, 0),
            "steady.effective_diffusion": (1 / 6, 0),
        },
    ),
    "spring": (
        {"observe": ["x_A - x_B", "x_A"]},
        {
            "steady.velocity": (0.129711554835, 1e-12),
            "steady.effective_diffusion": (0.210340728264, 1e-12),
            "steady.observed": ([0.58647436989, NAN], 1e-11),
        },
    ),
    "channel_flow": (
        {},
        {
            "steady.velocity": ([2, 0], 0),
            "steady.effective_diffusion": ([0.972380952381, 0, 0, 0], 1e-12),
        },
    ),
    "pushed_floor": (
        {"t": 2},
        {
            "mean": ([-1.170856102, 0.34171220404], 1e-9),
            "covariance": ([10.514567164, 0.35512485438, 0.35512485438, 0.12123192736], 1e-9),
            "steady.velocity": ([-0.75, 0], 0),
            "steady.effective_diffusion": ([2.725, 0, 0, 0], 0),
        },
    ),
}


@pytest.mark.parametrize("name", REFERENCES)
def test_an_example_has_five_digits_and_errors_that_cover_the_reference(name, example):
    options, references = REFERENCES[name]
    solution = solve(example(name), **options)
    assert solution.converged
    for key, (reference, accuracy) in references.items():
        source, key = (solution.steady, key[7:]) if "." in key else (solution, key)
        value, error = (getattr(source, key + suffix).ravel() for suffix in ("", "_error"))
        reference = np.broadcast_to(reference, value.shape)
        known = ~np.isnan(reference)
        assert np.isnan(value[~known]).all()
        assert (abs(value - reference) <= error + accuracy)[known].all(), key
        assert (error <= 1e-5 * abs(reference))[known & (reference != 0)].all(), key


def test_the_spring_stands_still_if_it_pushes_along_the_mobility(example):
    steady = solve(example("spring").with_push("mobility")).steady
    assert (abs(steady.velocity) <= steady.velocity_error).all()
    assert (abs(steady.effective_diffusion - 1 / 4) <= steady.effective_diffusion_error).all()
