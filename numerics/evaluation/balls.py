"""Formulas at a point, as numbers with a bound on their error.

Comparing two precisions is not enough: 1 - erf(30) is exactly 0 at 60 digits and at 120.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from flint import acb
from sympy import Expr, Integral, RootSum, Sum, Symbol
from sympy.logic.boolalg import Boolean

from numerics.evaluation.arb import (
    BITS_PER_DIGIT,
    Number,
    TooCoarse,
    Undefined,
    arb_precision,
    context,
    to_mpmath,
)
from numerics.evaluation.integrals import enclose_integral
from numerics.evaluation.root_sums import enclose_root_sum
from numerics.evaluation.scope import Scope
from numerics.evaluation.sums import enclose_sum

__all__ = ["Ball", "Point", "TooCoarse", "Undefined", "context", "precisions"]

MOST_DIGITS = 4000

# The kinds of node that are no plain functions, each with what finds its ball.
ENCLOSURES: dict[type, Callable[[Scope, Expr], acb]] = {
    Integral: enclose_integral,
    Sum: enclose_sum,
    RootSum: enclose_root_sum,
}

_SPARE_DIGITS = 12  # Of a point's digits, those that integrals and series need not have.


class Ball(NamedTuple):
    """An mpmath number and its error, which is a proved bound if `certified`."""

    value: Number
    error: Number
    certified: bool = True

    @property
    def may_vanish(self) -> bool:
        """Whether 0 lies within the error."""
        return bool(abs(self.value) <= self.error)


def precisions(least: int, most: int = MOST_DIGITS) -> Iterator[int]:
    """Yield the numbers of digits to try in turn, each three times the last."""
    while least < most:
        yield least
        least *= 3
    yield max(least // 3, most)


class Point:
    """Values for symbols, at which formulas are evaluated with one precision.

    Each method raises `TooCoarse` if it needs more digits, and `Undefined` if there is no value.

    Parameters
    ----------
    values
        An exact number, or a formula in other symbols, for each symbol.
    digits
        The working precision. Integrals are computed to 12 digits fewer.

    Examples
    --------
    >>> from sympy import S, exp
    >>> x = Symbol("x")
    >>> at = Point({x: S(2)}, 30)
    >>> ball = at(exp(x))
    >>> float(ball.value), ball.error < 1e-28, ball.certified
    (7.38905609893065, True, True)
    >>> at.holds(x > 1), at.differ(x**2, 3 * x)
    (True, True)
    """

    def __init__(self, values: Mapping[Symbol, Expr], digits: int) -> None:
        self.values, self.ctx = values, context(digits)
        goal = int(BITS_PER_DIGIT * max(digits - _SPARE_DIGITS, 10))
        self._scope = Scope(values, self.ctx.prec, goal, ENCLOSURES)

    def __call__(self, expr: Expr) -> Ball:
        """Return a formula's value. It is real unless its imaginary part is surely not 0."""
        with arb_precision(self._scope.bits):
            (ball,), certified = self._enclose(expr)
            error = ball.real.rad() + ball.imag.rad()
            if ball.imag.contains(0):
                ball, error = acb(ball.real), error + abs(ball.imag.mid())
            return Ball(to_mpmath(self.ctx, ball), to_mpmath(self.ctx, error.upper()), certified)

    def holds(self, test: Boolean) -> bool:
        """Return whether a condition holds. Sides that agree to 200 digits count as equal."""
        with arb_precision(self._scope.bits):
            return self._scope.decide(test)

    def differ(self, a: Expr, b: Expr) -> bool:
        """Return whether two formulas are proved to have different values here."""
        with arb_precision(self._scope.bits):
            (left, right), certified = self._enclose(a, b)
            return certified and not left.overlaps(right)

    @property
    def estimates(self) -> int:
        """How many steps so far rested on an estimate, such as a tie taken for an equality."""
        return self._scope.tally.estimates

    @property
    def has_integrated(self) -> bool:
        """Whether any value so far took a quadrature."""
        return self._scope.tally.evaluations > 0

    def _enclose(self, *formulas: Expr) -> tuple[list[acb], bool]:
        before = self.estimates
        self._scope.tally.renew_budget()
        return [self._scope.enclose(formula) for formula in formulas], self.estimates == before
