"""Proving that a formula tends to zero with ε, by bounding each exponential and erfc in it."""

from collections.abc import Iterable, Mapping

from flint import fmpq, fmpq_mpoly
from sympy import Dummy, Expr, Symbol
from sympy.logic.boolalg import Boolean

from numerics.verification.proofs.algebra import Algebra
from numerics.verification.proofs.quotients import Quotient, Unprovable, variables_in

EPSILON = Dummy("epsilon", positive=True)


class Limits(Algebra):
    """The algebra along a `path`, which gives some symbols as formulas in EPSILON.

    The variables that change along it are ε, exponentials of powers of 1/ε, and unknown functions
    that stay bounded.
    """

    def __init__(self, conditions: Iterable[Boolean], size: int, path: Mapping[Symbol, Expr]):
        self._changing: set[int] = set()
        self._moving: set[Symbol] = set()
        super().__init__(conditions, size)
        self._changing = variables_in(self.value(EPSILON).top)
        (self._epsilon,) = self._changing
        self.values = {x: self.value(value) for x, value in path.items()}
        self._moving = set(path)

    def is_zero(self, formula: Expr) -> bool:
        """Whether the limit was proved to be zero."""
        top, bottom = map(self._by_exponent, self.value(formula))
        if len(bottom) != 1:
            return False
        ((shift, divisor),) = bottom
        order, leading = self._leading_term(divisor)
        if variables_in(leading) & self._changing:
            return False
        for exponent, factor in top:
            if (growth := self.sum([exponent, self.negative(shift)])).top.is_zero():
                if self._leading_term(factor)[0] <= order:
                    return False
            elif self.sign_of(growth) > 0:
                return False
        return True

    def sign_of(self, x: Quotient) -> int:
        """The sign for all small enough ε."""
        if not x.top.is_zero() and variables_in(*x) & self._changing:
            x = self.quotient(*(self._leading_term(p)[1] for p in x))
            self.admit(x)
        return super().sign_of(x)

    def exp(self, a: Quotient) -> Quotient:
        if not variables_in(*a) & self._changing:
            return super().exp(a)
        large, constant, small = self._laurent(a)
        before = set(self.exponents)
        fast = super().exp(large)
        self._changing |= set(self.exponents) - before
        return self.product(fast, super().exp(constant), self._near(self.one, small))

    def erfc(self, z: Quotient) -> Quotient:
        if not variables_in(*z) & self._changing:
            return super().erfc(z)
        large, constant, small = self._laurent(z)
        if large.top.is_zero():
            return self._near(super().erfc(constant), small)
        # For z > 0, erfc(z) = 2 - erfc(-z) lies between 0 and exp(-z²).
        tail = self.product(self.exp(self.negative(self.power(z, 2))), self._bounded_unknown())
        return tail if self.sign_of(large) > 0 else self.sum([self.number(2), self.negative(tail)])

    def atom(self, x: Expr) -> Quotient:
        if x.free_symbols & self._moving:
            raise Unprovable
        return super().atom(x)

    def admit(self, *arguments: Quotient) -> None:
        if any(variables_in(*x) & self._changing for x in arguments):
            raise Unprovable

    def _bounded_unknown(self) -> Quotient:
        self._changing.add(index := self.new_variable(Dummy))
        return self.variable(index)

    def _near(self, value: Quotient, change: Quotient) -> Quotient:
        """A smooth function's `value`, once its argument has moved by a small `change`."""
        if change.top.is_zero():
            return value
        return self.sum(
            [value, self.product(self.variable(self._epsilon), self._bounded_unknown())]
        )

    def _laurent(self, x: Quotient) -> list[Quotient]:
        """The parts with negative powers of ε, with none, and with positive powers."""
        order, leading = self._leading_term(x.bottom)
        is_power = x.bottom == leading * self.ring.gen(self._epsilon) ** order
        if not is_power or variables_in(*x) & self._changing != {self._epsilon}:
            raise Unprovable
        if not self.is_real(x):
            raise Unprovable
        large, not_small = (x.top % self.ring.gen(self._epsilon) ** n for n in (order, order + 1))
        return [self.quotient(p, x.bottom) for p in (large, not_small - large, x.top - not_small)]

    def _leading_term(self, p: fmpq_mpoly) -> tuple[int, fmpq_mpoly]:
        """The lowest power of ε, and its coefficient."""
        order = int(p.term_content().degrees()[self._epsilon])
        epsilon = self.ring.gen(self._epsilon)
        return order, p / epsilon**order % epsilon

    def _by_exponent(self, p: fmpq_mpoly) -> list[tuple[Quotient, fmpq_mpoly]]:
        """p as a sum of exp(exponent)·factor, with no changing exponential left in a factor."""
        if not (fast := sorted(self._changing & set(self.exponents) & variables_in(p))):
            return [] if p.is_zero() else [(self.zero, p)]
        groups: dict[tuple[int, ...], dict[tuple[int, ...], fmpq]] = {}
        for powers, k in p.terms():
            slow = list(powers)
            for i in fast:
                slow[i] = 0
            groups.setdefault(tuple(int(powers[i]) for i in fast), {})[tuple(slow)] = k
        return [
            (
                self.sum(
                    self.product(self.exponents[i], self.number(n))
                    for i, n in zip(fast, powers, strict=True)
                ),
                self.ring.from_dict(terms),
            )
            for powers, terms in groups.items()
        ]
