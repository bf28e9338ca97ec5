"""Evaluating a formula with a running bound on its error.

Comparing two precisions is not enough: 1 - erf(30) is exactly 0 at 60 digits and at 120.
"""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple

from mpmath import MPContext
from mpmath.libmp import NoConvergence
from sympy import Expr, S, Symbol

MOST_DIGITS = 4000
# A difference that cancels to this many digits is taken for zero when a case has to be chosen.
_TIE_DIGITS = 200
_LARGEST_ARGUMENT_BITS = 1000
_IN_MPMATH = {"Abs": "fabs", "log": "ln", "conjugate": "conj"}
SIGNS = {"<": (-1,), "<=": (-1, 0), "==": (0,), "!=": (-1, 1), ">=": (1, 0), ">": (1,)}


class Ball(NamedTuple):
    value: Any
    error: Any

    @property
    def may_vanish(self) -> bool:
        return bool(abs(self.value) <= 4 * self.error)


class Undefined(ArithmeticError):
    """The formula has no value at this point."""


class TooCoarse(ArithmeticError):
    """More digits are needed to go on."""


def precisions(least: int, most: int = MOST_DIGITS) -> Iterator[int]:
    while least < most:
        yield least
        least *= 3
    yield max(least // 3, most)


@cache
def context(digits: int) -> Any:
    """mpmath at a precision of its own, which leaves the global one alone."""
    ctx = MPContext()
    ctx.dps = digits
    return ctx


class Point:
    """Exact values, or formulas, for symbols; and what has been computed from them so far."""

    def __init__(self, values: Mapping[Symbol, Expr], digits: int) -> None:
        self.values, self.ctx = values, context(digits)
        self.known: dict[Expr, Ball] = {}

    def __call__(self, expr: Expr) -> Ball:
        if expr not in self.known:
            try:
                self.known[expr] = self._ball(expr)
            except (
                ZeroDivisionError,
                OverflowError,
                ValueError,
                TypeError,
                NoConvergence,
            ) as error:
                raise Undefined(str(expr)) from error
        return self.known[expr]

    def holds(self, test: Any) -> bool:
        if test.is_Relational:
            return (
                self._sign(self._sum([self(test.lhs), _negated(self(test.rhs))]))
                in SIGNS[test.rel_op]
            )
        return bool(test.func(*map(self.holds, test.args)) if test.args else test)

    def _ball(self, expr: Expr) -> Ball:
        ctx = self.ctx
        if expr.is_Symbol:
            return self(self.values[expr])
        if expr.is_Rational:
            return self._rounded(ctx.mpf(expr.p) / expr.q)
        if expr is S.Infinity:
            return Ball(ctx.inf, ctx.zero)
        if expr.is_Atom:
            return self._rounded(ctx.convert(expr._to_mpmath(ctx.prec + 10)))
        if expr.is_Piecewise:
            return self(next((value for value, test in expr.args if self.holds(test)), S.NaN))
        parts = [self(part) for part in expr.args]
        if expr.is_Add:
            return self._sum(parts)
        if expr.is_Mul:
            return self._product(parts)
        if expr.is_Pow:
            return self._power(parts[0], parts[1], expr.exp)
        return self._function(type(expr).__name__, parts)

    def _rounded(self, value: Any, error: Any = 0) -> Ball:
        if not self.ctx.isfinite(value):
            raise ValueError(value)
        return Ball(value, error + 4 * self.ctx.eps * abs(value))

    def _sum(self, parts: list[Ball]) -> Ball:
        return self._rounded(self.ctx.fsum(x.value for x in parts), sum(x.error for x in parts))

    def _product(self, parts: list[Ball]) -> Ball:
        value, error = parts[0]
        for x in parts[1:]:
            spread = abs(value) * x.error + error * (abs(x.value) + x.error)
            value, error = self._rounded(value * x.value, spread)
        return Ball(value, error)

    def _power(self, base: Ball, exponent: Ball, exact: Expr) -> Ball:
        if base.may_vanish and self.ctx.re(exponent.value) > 0:
            return Ball(self.ctx.zero, (5 * base.error) ** self.ctx.re(exponent.value))
        if base.may_vanish:
            self._sign(base)
            raise ZeroDivisionError
        if exact.is_Integer:
            return self._varied(lambda x: x ** int(exact), [base])
        self._refuse_huge(exponent)
        return self._varied(self.ctx.power, [base, exponent])

    def _function(self, name: str, parts: list[Ball]) -> Ball:
        if name == "sign":
            return Ball(self.ctx.mpf(self._sign(parts[0])), self.ctx.zero)
        if name in ("Max", "Min"):
            chosen = (max if name == "Max" else min)(x.value for x in parts)
            return Ball(chosen, max(x.error for x in parts))
        if not hasattr(self.ctx, name := _IN_MPMATH.get(name, name)):
            raise TypeError(name)
        for part in parts:
            self._refuse_huge(part)
        return self._varied(getattr(self.ctx, name), parts)

    def _varied(self, function: Any, parts: list[Ball]) -> Ball:
        """The function's value, and how far it moves when each argument moves by its error."""
        centre = [x.value for x in parts]
        value, error = function(*centre), 0
        for i, x in enumerate(parts):
            if x.error:
                moved = function(*centre[:i], x.value + x.error, *centre[i + 1 :])
                error += 2 * abs(moved - value)
        return self._rounded(value, error)

    def _refuse_huge(self, x: Ball) -> None:
        if self.ctx.mag(x.value) > _LARGEST_ARGUMENT_BITS:
            raise OverflowError
        if x.error > 1e-3:
            raise TooCoarse

    def _sign(self, x: Ball) -> int:
        if not x.may_vanish:
            return 1 if x.value > 0 else -1
        if x.error and self.ctx.dps < _TIE_DIGITS:
            raise TooCoarse
        return 0


def _negated(x: Ball) -> Ball:
    return Ball(-x.value, x.error)
