"""Quotients of polynomials, whose variables stand for symbols, roots and functions."""

from collections.abc import Callable, Iterable
from functools import reduce
from itertools import compress, count
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx
from sympy import Add, Expr, Mul, Rational

# FLINT cannot be interrupted, so a product that could be longer than this is not begun.
MOST_TERMS = 4 * 10**6


class Unprovable(Exception):
    """The formula is beyond this algebra, which says nothing on whether it vanishes."""


class Quotient(NamedTuple):
    top: fmpq_mpoly
    bottom: fmpq_mpoly


class Quotients:
    """Arithmetic modulo `relations`, which are polynomials that are known to vanish.

    Each new variable ranks above the earlier ones, so the relation root² - radicand removes the
    root's square.
    """

    def __init__(self, size: int) -> None:
        self.ring = fmpq_mpoly_ctx.get(("g", size), "lex")
        self.zero, self.one = self.number(0), self.number(1)
        self.relations: list[fmpq_mpoly] = []
        self._meanings: dict[int, Callable[[], Expr]] = {}

    def number(self, p: int, q: int = 1) -> Quotient:
        return Quotient(self.ring.constant(fmpq(p, q)), self.ring.constant(1))

    @property
    def unused(self) -> int:
        return int(self.ring.nvars()) - len(self._meanings)

    def new_variable(self, meaning: Callable[[], Expr]) -> int:
        if (index := self.unused - 1) < 0:
            raise Unprovable
        self._meanings[index] = meaning
        return index

    def variable(self, index: int) -> Quotient:
        return self.quotient(self.ring.gen(index))

    def quotient(self, top: fmpq_mpoly, bottom: fmpq_mpoly | None = None) -> Quotient:
        """top/bottom in lowest terms."""
        if bottom is None or bottom.is_one():
            return Quotient(self.reduce(top), self.one.bottom)
        top, bottom = self.reduce(top), self.reduce(bottom)
        if bottom.is_zero():
            raise ZeroDivisionError
        if not bottom.is_constant():
            common = top.gcd(bottom)
            top, bottom = top / common, bottom / common
        scale = bottom.leading_coefficient()
        return Quotient(top, bottom) if scale == 1 else Quotient(top / scale, bottom / scale)

    def reduce(self, p: fmpq_mpoly) -> fmpq_mpoly:
        if not p.is_constant():
            for relation in reversed(self.relations):
                p %= relation
        return p

    def sum(self, terms: Iterable[Quotient]) -> Quotient:
        top, bottom = self.zero
        for term in terms:
            if term.bottom == bottom:
                top = top + term.top
                continue
            common = bottom.gcd(term.bottom)
            mine, theirs = bottom / common, term.bottom / common
            top, bottom = _times(top, theirs) + _times(term.top, mine), _times(bottom, theirs)
        return self.quotient(top, bottom)

    def product(self, *factors: Quotient) -> Quotient:
        sides = zip(*factors or [self.one], strict=True)
        return self.quotient(*(reduce(_times, side) for side in sides))

    def power(self, x: Quotient, n: int) -> Quotient:
        if n < 0:
            x, n = self.quotient(x.bottom, x.top), -n
        if n < 2:
            return x if n else self.one
        half = self.power(x, n // 2)
        return self.product(half, half, x if n % 2 else self.one)

    def negative(self, x: Quotient) -> Quotient:
        return Quotient(-x.top, x.bottom)

    def are_equal(self, x: Quotient, y: Quotient) -> bool:
        return bool(self.reduce(_times(x.top, y.bottom) - _times(y.top, x.bottom)).is_zero())

    def formula(self, x: Quotient | fmpq_mpoly) -> Expr:
        """Back in SymPy."""
        if isinstance(x, Quotient):
            return self.formula(x.top) / self.formula(x.bottom)
        meanings = {i: self._meanings[i]() for i in variables_in(x)}
        return Add(
            *(
                Mul(Rational(int(k.p), int(k.q)), *(y ** int(n[i]) for i, y in meanings.items()))
                for n, k in x.terms()
            )
        )


def variables_in(*polynomials: fmpq_mpoly) -> set[int]:
    return {i for p in polynomials if p for i in compress(count(), p.degrees())}


def _times(p: fmpq_mpoly, q: fmpq_mpoly) -> fmpq_mpoly:
    if len(p) * len(q) > MOST_TERMS:
        raise Unprovable
    return p * q
