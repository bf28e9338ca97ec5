"""One reflecting wall."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from sympy import Expr, S, Symbol, cancel, expand
from sympy import ImmutableMatrix as Matrix
from sympy.core.relational import GreaterThan, LessThan, StrictGreaterThan, StrictLessThan

from derive.calculus import gradient

Inequality: TypeAlias = GreaterThan | LessThan | StrictGreaterThan | StrictLessThan
Push: TypeAlias = str | Matrix
PUSH_WORDS = ("conormal", "normal", "mobility")


@dataclass(frozen=True)
class Wall:
    """The border of the region in which an inequality in the coordinates holds.

    Its `push` is as the user stated it: one of the PUSH_WORDS, or a vector of any length.
    """

    inequality: Inequality
    coordinates: tuple[Symbol, ...]
    push: Push = "conormal"

    def __str__(self) -> str:
        return str(self.inequality)

    @cached_property
    def level(self) -> Expr:
        """The function φ that is zero on the wall and positive inside."""
        return self.inequality.gts - self.inequality.lts

    @cached_property
    def normal(self) -> Matrix:
        """The gradient of the level. It points inward, with the length that φ gives it."""
        normal = gradient(self.level, self.coordinates)
        if normal.has(*self.coordinates):
            constant = normal.applyfunc(expand)
            return normal if constant.has(*self.coordinates) else constant
        return normal

    @cached_property
    def is_flat(self) -> bool:
        return self.normal.free_symbols.isdisjoint(self.coordinates)

    @cached_property
    def offset(self) -> Expr:
        """The level at the origin. A flat wall has the level normal·x + offset."""
        return self.level.xreplace(dict.fromkeys(self.coordinates, S.Zero))

    def opposes(self, other: "Wall") -> Expr | None:
        """The k > 0 for which the other flat wall has -k times this normal, if there is one."""
        mine, theirs = self.normal.todok(), other.normal.todok()
        if not mine or mine.keys() != theirs.keys():
            return None
        ratio, *others = {cancel(-theirs[i] / mine[i]) for i in mine}
        return ratio if not others and ratio.is_positive else None
