"""The signs of polynomials, as far as they follow from signs that are known."""

from dataclasses import dataclass, field
from functools import lru_cache
from math import prod

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx
from sympy import Expr

from numerics.verification.proofs.quotients import Quotient, Quotients, Unprovable, variables_in

Factors = list[tuple[fmpq_mpoly, int]]


class UnknownSign(Exception):
    """The work can go on only case by case, for each sign of `formula`."""

    def __init__(self, formula: Expr) -> None:
        self.formula = formula


@dataclass(frozen=True)
class _ByText:
    """A polynomial as the key of a cache. FLINT's own have no hash."""

    ring: fmpq_mpoly_ctx
    text: str
    polynomial: fmpq_mpoly = field(compare=False)


@lru_cache(maxsize=4096)
def _factor(key: _ByText) -> tuple[fmpq, Factors]:
    """Each case of a proof meets most of the polynomials of the case before."""
    return key.polynomial.factor()


class Signs(Quotients):
    """Quotients, with the variables that are `real` and the irreducible factors of known sign."""

    def __init__(self, size: int) -> None:
        super().__init__(size)
        self.real: set[int] = set()
        self._signs: dict[str, int] = {}

    def factor(self, x: Quotient) -> tuple[fmpq, Factors]:
        """A number, and the irreducible factors with their powers, negative for the bottom's."""
        (a, top), (b, bottom) = (_factor(_ByText(self.ring, str(p), p)) for p in x)
        return a / b, [*((p, int(n)) for p, n in top), *((p, -int(n)) for p, n in bottom)]

    def is_real(self, *parts: Quotient) -> bool:
        return all(variables_in(*part) <= self.real for part in parts)

    def set_sign(self, factor: fmpq_mpoly, sign: int) -> None:
        self._signs[str(factor)] = sign

    def sign_of(self, x: Quotient) -> int:
        if x.top.is_zero():
            return 0
        number, factors = self.factor(x)
        return (1 if number > 0 else -1) * prod(self.factor_sign(p) ** (n % 2) for p, n in factors)

    def factor_sign(self, p: fmpq_mpoly, may_vanish: bool = False) -> int:
        if sign := self.known_sign(p, may_vanish):
            return sign
        raise UnknownSign(self.formula(p)) if variables_in(p) <= self.real else Unprovable

    def known_sign(self, p: fmpq_mpoly, may_vanish: bool = False) -> int | None:
        """The sign of an irreducible factor. With `may_vanish`, x² + y² counts as positive."""
        if str(p) in self._signs:
            return self._signs[str(p)]
        if not (present := variables_in(p)) <= self.real:
            return None
        known = {i: self._signs.get(str(self.ring.gen(i)), 0) for i in present}
        signs = set()
        for powers, k in p.terms():
            signs.add((1 if k > 0 else -1) * prod(known[i] for i in present if powers[i] % 2))
            may_vanish = may_vanish or all(known[i] for i in present if powers[i])
        if may_vanish and signs in ({1}, {-1}):
            return signs.pop()
        if all(known.values()) and (number := self.formula(p)).is_number:
            return 1 if number.is_positive else -1 if number.is_negative else None
        return None
