"""The signs on which a closed form rests. The problem's values choose them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from sympy import Dummy, Expr, Mul, Ne, S, Symbol, count_ops
from sympy.logic.boolalg import Boolean

from derive.fast_algebra import factor
from derive.symbols import InternalSymbol


class NoClosedForm(Exception):
    """An integral has no closed form that we can vouch for, at the problem's values."""


@dataclass
class Signs:
    """Decides signs, and keeps as `conditions` those that the problem does not guarantee.

    `positive` and `nonzero` list what it does guarantee.
    """

    values: Mapping[Symbol, Expr]
    positive: tuple[Expr, ...] = ()
    nonzero: tuple[Expr, ...] = ()
    shorthands: dict[InternalSymbol, Expr] = field(default_factory=dict)
    conditions: list[Boolean] = field(default_factory=list)

    def copy(self) -> Signs:
        return replace(self, shorthands=dict(self.shorthands), conditions=list(self.conditions))

    def of(self, constant: Expr, expected: int = 0) -> int:
        """The sign, 1 or -1, or 0 if the constant vanishes whatever the values.

        Without values it is the expected one, or else the one that positive symbols would give.
        """
        constant = self.without_positive_factors(constant)
        if (known := _sign(constant)) is not None:
            return known
        value = constant.xreplace(self.values)
        if (found := _sign(value)) == 0:
            raise NoClosedForm
        guess = value.xreplace({x: Dummy(positive=True) for x in value.free_symbols})
        found = found or expected or _sign(guess) or 1
        self.assume(positivity(found * constant))
        return found

    def require(self, constant: Expr, sign: int) -> None:
        if self.of(constant, sign) != sign:
            raise NoClosedForm

    def require_nonzero(self, constant: Expr) -> None:
        known = {*factors((*self.positive, *self.nonzero))}
        known |= {*factors(c.lhs - c.rhs for c in self.conditions if c.rel_op in ("<", ">", "!="))}
        for part in factors([self._expand(constant).as_numer_denom()[0]]):
            if part in known or -part in known or _sign(self.without_positive_factors(part)):
                continue
            if part.is_zero is False:
                continue
            if part.xreplace(self.values).is_zero:
                raise NoClosedForm
            self.assume(Ne(part, 0))

    def as_signed_symbols(self, symbols: Iterable[Symbol]) -> dict[Symbol, Expr]:
        """For each symbol a positive dummy, times its sign, for SymPy to reason with."""
        return {x: self.of(x) * Dummy(x.name, positive=True) for x in sorted(symbols, key=str)}

    def assume(self, condition: Boolean) -> None:
        if condition not in self.conditions:
            self.conditions.append(condition)

    def without_positive_factors(self, constant: Expr) -> Expr:
        """A shorter expression of the same sign."""
        constant = factor(self._expand(constant))
        for known in map(factor, self.positive):
            options = (constant, *(constant * known**n for n in (1, -1, 2, -2)))
            constant = min(options, key=lambda x: count_ops(x.as_coeff_Mul()[1]))
        signed = {x: Dummy(positive=True) for x in self._positive_symbols()}
        parts = Mul.make_args(constant)
        constant = Mul(*(x for x in parts if not x.xreplace(signed).is_positive))
        number, rest = constant.as_independent(*constant.free_symbols, as_Add=False)
        return rest * _sign(number) if number.is_comparable else constant

    def _positive_symbols(self) -> set[Symbol]:
        """Those whose sign follows from positive products such as 1/γ and T/γ."""
        found: set[Symbol] = set()
        assumed = (c.gts - c.lts for c in self.conditions if c.rel_op in ("<", ">"))
        for product in sorted((*self.positive, *assumed), key=lambda x: len(x.free_symbols)):
            rest = product.xreplace(dict.fromkeys(found, S.One)) if product.is_Mul else product
            number, rest = rest.as_coeff_Mul()
            if number > 0 and _is_monomial(product):
                found |= {x for x in (rest, 1 / rest) if x.is_Symbol}
        return found

    def _expand(self, constant: Expr) -> Expr:
        return constant.xreplace(self.shorthands)


def positivity(x: Expr) -> Boolean:
    """x > 0, without a leading minus."""
    return -x < 0 if x.as_coeff_Mul()[0] < 0 else x > 0


def factors(products: Iterable[Expr]) -> list[Expr]:
    """The irreducible factors, above and below the line, that are not numbers."""
    parts = (part for product in products for part in Mul.make_args(factor(product)))
    return [x.base if x.is_Pow else x for x in parts if not x.is_number]


def _is_monomial(x: Expr) -> bool:
    return all(part.as_base_exp()[0].is_Atom for part in Mul.make_args(x))


def _sign(x: Expr) -> int | None:
    return 0 if x.is_zero else 1 if x.is_positive else -1 if x.is_negative else None
