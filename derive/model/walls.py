"""One reflecting wall."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from sympy import Expr, Symbol, expand
from sympy import ImmutableMatrix as Matrix
from sympy.core.relational import GreaterThan, LessThan, StrictGreaterThan, StrictLessThan

from derive.calculus import gradient

Inequality: TypeAlias = GreaterThan | LessThan | StrictGreaterThan | StrictLessThan


@dataclass(frozen=True)
class Wall:
    """The border of the region in which an inequality in the coordinates holds."""

    inequality: Inequality
    coordinates: tuple[Symbol, ...]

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
