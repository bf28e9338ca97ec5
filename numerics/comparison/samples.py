"""Two formulas at seeded random points, compared with all the digits that it takes."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from itertools import cycle, islice, pairwise
from random import Random
from typing import Any

from flint import arb, fmpq, fmpq_poly
from sympy import Expr, Integral, Poly, Rational, S, Sum, Symbol
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from derive.shorthands import substitute
from numerics.comparison.regions import Region
from numerics.evaluation.arb import Number
from numerics.evaluation.balls import Point, TooCoarse, Undefined, precisions

DIGITS = 50
# Integrals and series are slow to evaluate, so they get fewer digits and no extreme values.
SLOW_DIGITS = 15
# How many decades a value may lie from 1. Round values come first, for a plain counterexample.
_SPREADS = (0.5, 0.5, 1, 1, 2, 3, 6, 12)
_MODERATE_SPREADS = (0.3, 0.5, 0.5, 1)
_TRIES = 30  # For each point that is wanted.
_MOST_MISSES = 96  # Before the first point is found.
_MOST_DEGREE = 24
_CONDITION_DIGITS = (40, 300)

Values = dict[Symbol, Expr]


@dataclass(frozen=True)
class Sample:
    """The entries of two formulas at one point. A `certified` difference is proved."""

    point: Values
    left: list[Number]
    right: list[Number]
    agree: bool
    certified: bool = False


def points(region: Region, count: int, rng: Random, moderate: bool = False) -> Iterator[Values]:
    """Up to `count` random points of a region, as exact values for its symbols."""

    def draws() -> Iterator[Values]:
        variables, found = region.variables, 0
        spreads = _MODERATE_SPREADS if moderate else _SPREADS
        for n, spread in enumerate(islice(cycle(spreads), max(count * _TRIES, _MOST_MISSES))):
            free = {x: _number(spread, rng, signed=not x.is_positive) for x in variables}
            if n >= (_MOST_MISSES if variables else 1) and not found:
                return
            nearby = _between_roots(region, free, rng) if n >= len(_SPREADS) * (found + 1) else []
            if inside := [at for at in (free, *nearby) if _is_inside(region, at)][:1]:
                found += 1
                yield {x: value.xreplace(inside[0]) for x, value in region.values.items()}

    return islice(draws(), count if region.variables else 1)


def holds_at(condition: Boolean, point: Values) -> bool:
    """Whether a condition has a value at a point, and is true there."""
    for digits in _CONDITION_DIGITS:
        with suppress(Undefined, TooCoarse):
            return Point(point, digits).holds(condition)
    return False


def is_slow(formulas: Iterable[Expr]) -> bool:
    """Whether evaluating the formulas takes a quadrature or a series."""
    return any(formula.has(Integral, Sum) for formula in formulas)


def compare_at(
    left: Sequence[Expr], right: Sequence[Expr], point: Values, digits: int | None = None
) -> Sample | None:
    """None if one of the formulas has no value here, or none that is worth comparing."""
    if is_slow((*left, *right)):
        digits = min(digits or SLOW_DIGITS, SLOW_DIGITS)
        levels = [digits + 15, digits + 35]
        left, right = _choose_cases(left, point), _choose_cases(right, point)
    else:
        digits = digits or DIGITS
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
                certified = any(at.differ(a, b) for a, b in zip(left, right, strict=True))
                return Sample(point, *values, agree=False, certified=certified)
            continue
        # An error far below the precision is what underflow leaves, and says nothing of the value.
        floor = at.ctx.mpf(10) ** (-3 * precision)
        zero = [
            precision == levels[-1] and all(x.may_vanish and not 0 < x.error < floor for x in pair)
            for pair in pairs
        ]
        if all(map(any, zip(sharp, zero, strict=True))):
            return Sample(point, *values, agree=True)
    return None


def _choose_cases(formulas: Sequence[Expr], point: Values) -> list[Expr]:
    """Decide the conditions first, as a tie needs far more digits than an integral can have."""
    tests = [test for test in _conditions_in(tuple(formulas)) if test.free_symbols <= set(point)]
    return _with_outcomes(tuple(formulas), tuple((x, holds_at(x, point)) for x in tests))


@lru_cache(maxsize=16)
def _conditions_in(formulas: tuple[Expr, ...]) -> set[Relational]:
    return {test for formula in formulas for test in formula.atoms(Relational)}


@lru_cache(maxsize=64)
def _with_outcomes(
    formulas: tuple[Expr, ...], outcomes: tuple[tuple[Relational, bool], ...]
) -> list[Expr]:
    return [substitute(formula, {test: S(so) for test, so in outcomes}) for formula in formulas]


def _number(spread: float, rng: Random, signed: bool) -> Rational:
    top, bottom = Decimal(f"{10 ** rng.uniform(-spread, spread):.2e}").as_integer_ratio()
    return Rational(top * rng.choice((-1, 1)) if signed else top, bottom)


def _is_inside(region: Region, free: Values) -> bool:
    if not all(holds_at(c.relation, free) for c in region.constraints):
        return False
    at = Point(free, _CONDITION_DIGITS[0])
    try:
        radicals = (value for value in region.values.values() if not value.is_real)
        return not any(at(value).value.imag for value in radicals)
    except (Undefined, TooCoarse):
        return False


def _between_roots(region: Region, free: Values, rng: Random) -> list[Values]:
    """Points on a line through `free`, one between each two roots of the polynomial constraints.

    This finds a region that is too thin for chance to hit, such as a narrow ring.
    """
    polynomials = [_numerator(c.value) for c in region.leftover if c.sign]
    if not (movable := [x for x in free if any(p and x in p.gens for p in polynomials)]):
        return []
    x, product = rng.choice(movable), fmpq_poly([1])
    for polynomial in polynomials:
        if polynomial and x in polynomial.gens:
            on_line = polynomial.eval({y: free[y] for y in polynomial.gens if y != x})
            product *= fmpq_poly([fmpq(c.p, c.q) for c in reversed(on_line.all_coeffs())])
    if not 0 < product.degree() <= _MOST_DEGREE:
        return []
    # Arb isolates the roots at any precision, so the gaps between their balls hold none.
    found: list[Any] = product.complex_roots()  # Pairs of a root and its multiplicity.
    balls = [root.real for root, _ in found if root.imag.is_zero()]
    roots = sorted((_exact(ball.mid()), _exact(ball.rad())) for ball in balls)
    gaps = [(a + a_error, b - b_error) for (a, a_error), (b, b_error) in pairwise(roots)]
    gaps += [(2 * root, 3 * root) for root, _ in roots[:1] + roots[-1:]]
    numbers = [
        _short_number_between(min(gap), max(gap), rng) for gap in rng.sample(gaps, len(gaps))
    ]
    return [free | {x: number} for number in numbers if number > 0 or not x.is_positive]


@lru_cache(maxsize=256)
def _numerator(value: Expr) -> Poly | None:
    """The numerator as a polynomial with rational coefficients, rounded if need be."""
    top = value.as_numer_denom()[0]
    if not top.free_symbols or not top.is_polynomial():
        return None
    terms = Poly(top, *(variables := sorted(top.free_symbols, key=str))).as_dict()
    rounded = {powers: c if c.is_Rational else c.evalf(60) for powers, c in terms.items()}
    if not all(c.is_Number for c in rounded.values()):
        return None
    return Poly.from_dict({powers: Rational(c) for powers, c in rounded.items()}, *variables)


def _exact(x: arb) -> Rational:
    mantissa, exponent = x.man_exp()
    return int(mantissa) * Rational(2) ** int(exponent)


def _short_number_between(low: Rational, high: Rational, rng: Random) -> Rational:
    number = low + (high - low) * Rational(rng.randint(1, 99), 100)
    roundings = (Rational(str(number.evalf(digits))) for digits in (3, 6, 12, 24))
    return next((x for x in roundings if low < x < high), number)
