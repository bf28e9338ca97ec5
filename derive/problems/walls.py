"""The geometry of walls. A wall is its level function φ, which is positive inside."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from sympy import Abs, And, Dummy, Expr, ImmutableMatrix, S, Symbol, expand
from sympy.core.relational import GreaterThan, LessThan, StrictGreaterThan, StrictLessThan

from derive.errors import InputError
from derive.problems.entries import by_name, entry, listed
from derive.reading.formula import read_conditions

Inequality: TypeAlias = GreaterThan | LessThan | StrictGreaterThan | StrictLessThan


def inequalities(walls: Any, symbols: Mapping[str, Symbol]) -> tuple[Inequality, ...]:
    """One inequality for each wall; a chain such as 0 < x < 1 is two walls."""
    found: list[Inequality] = []
    for wall in listed(walls):
        parts: Sequence[Any]
        if isinstance(wall, str):
            try:
                parts = [by_name(part, symbols) for part in read_conditions(wall)]
            except InputError as error:
                raise InputError(f"walls: {error}") from error
        else:
            parts = wall.args if isinstance(wall, And) else [wall]
        for part in parts:
            if not isinstance(part, Inequality):
                raise InputError(
                    f"walls: {wall} is not an inequality in the coordinates. "
                    "Write what holds inside the domain, such as y > 0."
                )
            sides = (entry(side, "walls") for side in part.args)
            found.append(part.func(*sides, evaluate=False))
    return tuple(found)


def level(wall: Inequality) -> Expr:
    return wall.gts - wall.lts


def gradient(f: Expr, x: Sequence[Symbol]) -> ImmutableMatrix:
    if f.has(Abs):
        return real_gradient(f, x)
    present = f.free_symbols
    return ImmutableMatrix([f.diff(x_i) if x_i in present else S.Zero for x_i in x])


def real_gradient(f: Expr, x: Sequence[Symbol]) -> ImmutableMatrix:
    """The gradient for real coordinates, so that |x| has the slope sign(x)."""
    real = {x_i: x_i if x_i.is_real else Dummy(real=True) for x_i in x}
    back, f = {dummy: x_i for x_i, dummy in real.items()}, f.xreplace(real)
    return ImmutableMatrix([f.diff(dummy).xreplace(back) for dummy in back])


def flat_normal(phi: Expr, x: Sequence[Symbol]) -> ImmutableMatrix | None:
    """The constant gradient of a flat wall, as its inequality scales it; None for any other."""
    normal = gradient(phi, x)
    if normal.free_symbols & set(x):
        normal = normal.applyfunc(expand)
    return None if normal.free_symbols & set(x) else normal
