"""Counts and seeds as callers give them. Reading them does not wait for Numba to load."""

from collections.abc import Sequence
from numbers import Integral

import numpy as np

from derive.errors import InputError
from derive.problems.arguments import Scalar
from derive.reading.entries import read_scalar

Seed = int | Sequence[int] | np.random.SeedSequence | np.random.Generator | None


def read_integer(value: Scalar, name: str, least: int = 1) -> int:
    """A whole number, which may be written as 1e5."""
    number = read_scalar(value, name)
    if not number.is_Integer or number < least:
        raise InputError(f"{name} = {value} must be a whole number, {least} or more.")
    if number > 10**18:
        raise InputError(f"{name} = {value} is beyond the limit of 1e18.")
    return int(number)


def seed_of(rng: Seed) -> int:
    """A whole number that repeats the run: `rng` itself, or one drawn from it."""
    try:
        generator = np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(
            f"The seed {rng!r} must be a whole number, 0 or more, or a NumPy generator."
        ) from None
    # Any reader of JSON keeps 53 bits.
    return int(rng if isinstance(rng, Integral) else generator.integers(2**53))
