"""Two formulas at seeded random points, compared with all the digits that it takes."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import cycle, islice
from random import Random
from typing import Any

from sympy import Expr, Rational, Symbol

from numerics.comparison.regions import Region
from numerics.evaluation.balls import Point, TooCoarse, Undefined, precisions

DIGITS = 50
# How many decades a value may lie from 1. Round values come first, for a plain counterexample.
_SPREADS = (0.5, 0.5, 1, 1, 2, 3, 6, 12)
_TRIES = 30

Values = dict[Symbol, Expr]


@dataclass(frozen=True)
class Sample:
    """The entries of two formulas at one point."""

    point: Values
    left: list[Any]
    right: list[Any]
    agree: bool


def points(region: Region, count: int, rng: Random) -> Iterator[Values]:
    def draws() -> Iterator[Values]:
        for spread in islice(cycle(_SPREADS), count * _TRIES):
            free = {x: _number(spread, rng, signed=not x.is_positive) for x in region.variables}
            at = Point(free, 300)
            with suppress(Undefined, TooCoarse):
                real = not any(at(value).value.imag for value in region.values.values())
                if real and all(map(at.holds, region.leftover)):
                    yield {x: value.xreplace(free) for x, value in region.values.items()}

    return islice(draws(), count if region.variables else 1)


def compare_at(
    left: Sequence[Expr], right: Sequence[Expr], point: Values, digits: int = DIGITS
) -> Sample | None:
    """None if one of the formulas has no value here, or none that is worth comparing."""
    levels = list(precisions(digits + 20, 10 * digits))
    for precision in levels:
        at = Point(point, precision)
        try:
            pairs = [(at(a), at(b)) for a, b in zip(left, right, strict=True)]
        except TooCoarse:
            continue
        except Undefined:
            return None
        values = [a.value for a, _ in pairs], [b.value for _, b in pairs]
        tolerance = at.ctx.mpf(10) ** -digits
        sharp = [a.error + b.error <= tolerance * max(abs(a.value), abs(b.value)) for a, b in pairs]
        # Only a difference far beyond the bound on its error counts as one.
        if any(abs(a.value - b.value) > 1000 * (a.error + b.error) for a, b in pairs):
            if all(sharp) or precision == levels[-1]:
                return Sample(point, *values, agree=False)
            continue
        zero = [precision == levels[-1] and a.may_vanish and b.may_vanish for a, b in pairs]
        if all(map(any, zip(sharp, zero, strict=True))):
            return Sample(point, *values, agree=True)
    return None


def _number(spread: float, rng: Random, signed: bool) -> Rational:
    size = Rational(f"{10 ** rng.uniform(-spread, spread):.2e}")
    return size * rng.choice((-1, 1)) if signed else size
