"""Formulas as Arb's balls, given values for their symbols."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

import flint
from flint import acb, arb
from sympy import Basic, Expr, Heaviside, Max, Min, Rational, S, Symbol, atan2, ceiling, floor, sign
from sympy.core.evalf import PrecisionExhausted
from sympy.logic.boolalg import Boolean

from derive.formula import SIGNS
from numerics.evaluation.arb import TooCoarse, Undefined, error_ball
from numerics.evaluation.compiled import BallFunction, compile_function, free_symbols
from numerics.evaluation.operations import arb_operation, mpmath_operation

MOST_EVALUATIONS = 1_000_000

# A difference that cancels to this many bits, 200 digits, is taken for 0 when a case is chosen.
TIE_BITS = 664
_LARGEST_ARGUMENT = arb(2) ** 1000
_LARGEST_EXACT_POWER = 100
_CONSTANTS: dict[Basic, Callable[[], acb | arb]] = {
    S.Pi: arb.pi,
    S.Exp1: arb.const_e,
    S.EulerGamma: arb.const_euler,
    S.Catalan: arb.const_catalan,
    S.ImaginaryUnit: lambda: acb(0, 1),
    S.Infinity: arb.pos_inf,
    S.NegativeInfinity: arb.neg_inf,
}


@dataclass
class Tally:
    """Counts of the steps that rest on an estimate, not a proof, and of an integrand's values."""

    estimates: int = 0
    evaluations: int = 0
    budget: int = MOST_EVALUATIONS

    def renew_budget(self) -> None:
        """Allow the next formula as many values of integrands as the first."""
        self.budget = self.evaluations + MOST_EVALUATIONS


@dataclass(frozen=True, eq=False)
class Scope:
    """Values for symbols, and the balls found from them. Use it inside `arb_precision(bits)`.

    Attributes
    ----------
    values
        A number or a formula for each symbol.
    bits
        The precision of the arithmetic.
    goal
        The relative accuracy, in bits, to which integrals and series are computed.
    enclosures
        For each kind of node that is no plain function, what finds its ball. Whatever does so
        without a proof adds to `tally.estimates`.
    """

    values: Mapping[Symbol, Expr]
    bits: int
    goal: int = 0
    enclosures: Mapping[type, Callable[[Scope, Expr], acb]] = field(default_factory=dict)
    tally: Tally = field(default_factory=Tally)
    _binding: tuple[Scope, Symbol, acb] | None = None
    _known: dict[Basic, tuple[acb, bool]] = field(default_factory=dict)

    def enclose(self, expr: Expr) -> acb:
        """Return a ball that holds the value of a formula."""
        if expr in self._known:
            ball, estimated = self._known[expr]
            self.tally.estimates += estimated
            return ball
        before = self.tally.estimates
        ball = self._enclose(expr)
        self._known[expr] = ball, self.tally.estimates > before
        return ball

    def decide(self, test: Boolean) -> bool:
        """Return whether a relation, or a logical combination of relations, holds."""
        if test.is_Relational:
            return self._sign(test.lhs, test.rhs) in SIGNS[test.rel_op]
        return bool(test.func(*map(self.decide, test.args)) if test.args else test)

    def exact(self, expr: Expr) -> Expr | None:
        """Return the exact value of a formula of arithmetic and roots; of any other, None."""
        if expr.is_Symbol:
            return None if self._binding else self.exact(self.values[expr])
        if expr.is_Atom:
            return Rational(expr) if expr.is_Float else expr
        is_root = expr.is_Pow and expr.exp.is_Rational and abs(expr.exp) <= _LARGEST_EXACT_POWER
        if not (expr.is_Add or expr.is_Mul or is_root or isinstance(expr, floor | ceiling)):
            return None
        parts = [self.exact(part) for part in expr.args]
        return None if None in parts else expr.func(*parts)

    def bind(self, x: Symbol, ball: acb) -> Scope:
        """Return the scope in which the variable of an integral or a sum has a value too."""
        return replace(self, _binding=(self, x, ball), _known={})

    def function(
        self, formula: Expr, x: Symbol, other: Callable[[Expr], BallFunction | None] | None = None
    ) -> BallFunction:
        """Return a formula as a quick function of x. `other` may supply parts that Arb lacks."""

        def constant(node: Basic) -> acb | bool:
            if not isinstance(node, Expr):
                return self.decide(node)
            ball = self.enclose(node)
            # Abs, Max and their kin are continued from the real axis, so bounds need real values.
            self.tally.estimates += not ball.imag.is_zero()
            return ball

        def part(node: Expr) -> BallFunction:
            found = other(node) if other else None
            return found or BallFunction(lambda z: self.bind(x, z).enclose(node))

        return compile_function(formula, x, constant, part)

    @cached_property
    def with_guard_bits(self) -> Scope:
        """This scope with twice the bits that the goal needs, for the ends of an integral."""
        if self.bits >= (bits := 2 * self.goal + 80):
            return self
        return replace(self, bits=bits, _known={})

    def _enclose(self, expr: Expr) -> acb:
        if self._binding:
            outer, x, ball = self._binding
            if expr == x or x not in free_symbols(expr):
                return ball if expr == x else outer.enclose(expr)
        if expr.is_Symbol:
            return self.enclose(self.values[expr])
        if expr.is_Rational or expr.is_Float:
            exact = Rational(expr)
            return acb(int(exact.p)) / int(exact.q)
        if expr in _CONSTANTS:
            return acb(_CONSTANTS[expr]())
        if expr.is_Piecewise:
            return self.enclose(next((x for x, test in expr.args if self.decide(test)), S.NaN))
        if type(expr) in self.enclosures:
            return self.enclosures[type(expr)](self, expr)
        if isinstance(expr, sign):
            return acb(self._sign(expr.args[0]))
        if isinstance(expr, Heaviside):
            return self.enclose((S.Zero, expr.args[1], S.One)[1 + self._sign(expr.args[0])])
        return self._apply(expr)

    def _apply(self, expr: Expr) -> acb:
        """The ball of an operator or a function, from those of its arguments."""
        if not (operation := arb_operation(expr)):
            self.tally.estimates += 1
            if not (operation := mpmath_operation(expr)):
                return self._estimate_by_sympy(expr)
        if not all(isinstance(part, Expr) for part in expr.args):
            return self._estimate_by_sympy(expr)
        parts = [self.enclose(part) for part in expr.args]
        is_special = expr.is_Function and type(expr).__name__ not in ("log", "Abs")
        if is_special and any(part.abs_lower() > _LARGEST_ARGUMENT for part in parts):
            raise Undefined(str(expr))
        if isinstance(expr, Max | Min | atan2) and not all(z.imag.contains(0) for z in parts):
            raise Undefined(str(expr))
        ball = operation(*parts)
        if not ball.is_finite():
            at_a_pole = all(part.is_exact() or not part.is_finite() for part in parts)
            if at_a_pole or (expr.is_Pow and parts[0].is_zero()):
                raise Undefined(str(expr))
            raise TooCoarse
        is_tied = ball.contains(0) if expr.is_Add else isinstance(expr, floor | ceiling)
        if is_tied and not ball.is_exact() and self.bits >= TIE_BITS:
            exact = self.exact(expr)
            return acb(int(exact)) if exact is not None and exact.is_Integer else ball
        return ball

    def _estimate_by_sympy(self, expr: Expr) -> acb:
        """A ball for what only SymPy knows, such as the root of a quintic."""
        filled = expr
        while known := {x: self.values[x] for x in filled.free_symbols if x in self.values}:
            filled = filled.xreplace(known)
        with suppress(PrecisionExhausted, ValueError, TypeError):
            parts = filled.evalf(self.bits // 3, strict=True).as_real_imag()
            if all(part.is_Number and part.is_finite for part in parts):
                ball = acb(*(self.enclose(part).real for part in parts))
                return ball + error_ball(abs(ball) * arb(2) ** -self.bits, real=parts[1] == 0)
        raise Undefined(str(expr))

    def _sign(self, lhs: Expr, rhs: Expr = S.Zero) -> int:
        """The sign of lhs - rhs, which must be real."""
        gap = self.enclose(lhs) - self.enclose(rhs)
        if not gap.imag.contains(0):
            raise Undefined(f"the sign of {lhs - rhs}")
        if gap.real > 0 or gap.real < 0:
            return 1 if gap.real > 0 else -1
        if not gap.is_zero():
            if flint.ctx.prec < TIE_BITS:
                raise TooCoarse
            exact = self.exact(lhs - rhs)
            if exact is not None and exact.is_Rational:
                return int(sign(exact))
            self.tally.estimates += 1
        return 0
