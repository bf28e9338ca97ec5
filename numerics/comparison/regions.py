"""The values that conditions allow, as formulas in free variables.

F_A < F_B becomes F_A = F_B - p with p > 0. A proof then knows the sign of F_A - F_B, and a sample
of p over many decades comes as near to F_A = F_B as it goes far from it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from sympy import And, Dummy, Eq, Expr, Symbol, count_ops, expand, factor, false, solve, true

from derive.timeout import run_with_timeout
from numerics.evaluation.balls import SIGNS

_MOST_REGIONS = 40
# Solving a longer inequality, such as a 3×3 determinant, makes every later formula unwieldy.
_MOST_OPERATIONS = 12


@dataclass(frozen=True)
class Region:
    """`values` gives each symbol in free variables, which must still meet `leftover`.

    `borders` are the formulas that were set to zero only to tell one case from another.
    """

    values: dict[Symbol, Expr]
    leftover: tuple[Any, ...] = ()
    borders: tuple[Expr, ...] = ()

    @property
    def variables(self) -> list[Dummy]:
        found = {x for value in self.values.values() for x in value.free_symbols}
        return sorted(found, key=lambda x: x.dummy_index)


def regions(symbols: Iterable[Symbol], conditions: Iterable[Any]) -> list[Region]:
    """Pieces that together make up all real values that meet the conditions."""
    found = [Region({x: _variable(x) for x in sorted(symbols, key=str)})]
    for condition in conditions:
        found = restrict(found, condition)
    return found


def restrict(found: list[Region], condition: Any) -> list[Region]:
    if condition in (true, false):
        return found if condition else []
    if isinstance(condition, And):
        for part in condition.args:
            found = restrict(found, part)
        return found
    return _by_sign(found, condition.lhs - condition.rhs, SIGNS[condition.rel_op])


def split(found: list[Region], formulas: Iterable[Expr]) -> list[Region]:
    """The same values, in pieces on which each formula has one sign, while they stay few."""
    for formula in formulas:
        if len(finer := _by_sign(found, formula, (-1, 1, 0))) <= _MOST_REGIONS:
            found = finer
    return found


def _by_sign(found: list[Region], formula: Expr, signs: tuple[int, ...]) -> list[Region]:
    pieces = []
    for sign in signs:
        for region in found:
            border = (formula,) * (sign == 0 and len(signs) > 1)
            for piece in _with_sign(region, formula, sign):
                is_cut = piece is not region
                pieces.append(replace(piece, borders=piece.borders + border * is_cut))
    return pieces


def _with_sign(region: Region, formula: Expr, sign: int) -> Iterator[Region]:
    value = factor(formula.xreplace(region.values))
    facts = {-1: value.is_negative, 0: value.is_zero, 1: value.is_positive}
    if facts[sign] is not None:
        yield from [region] * facts[sign]
        return
    top, bottom = value.as_numer_denom()
    value = expand(top) if bottom.is_positive else value
    # A variable without a sign can take any value, and so leaves no condition over.
    candidates = sorted(value.free_symbols, key=lambda x: (bool(x.is_positive), x.dummy_index))
    solutions = []
    for x in candidates:
        slope = value.diff(x)
        is_plain = slope.is_number or sign == 0 or count_ops(value) <= _MOST_OPERATIONS
        if is_plain and not slope.has(x) and (slope.is_positive or slope.is_negative):
            step = (sign if slope.is_positive else -sign) * Dummy(positive=True)
            solutions.append((x, expand(-value.subs(x, 0) / slope) + step))
    if solutions:
        free = [(x, y) for x, y in solutions if y.is_positive or not x.is_positive]
        yield from _substituted(region, *(free or solutions)[0])
    elif sign == 0 and (roots := _roots(value, candidates)):
        for x, root in roots:
            yield from _substituted(region, x, root)
    else:
        yield replace(
            region, leftover=(*region.leftover, sign * value > 0 if sign else Eq(value, 0))
        )


def _roots(value: Expr, candidates: list[Dummy]) -> list[tuple[Dummy, Expr]]:
    for x in candidates:
        try:
            roots: list[Expr] = run_with_timeout(1, partial(solve, value, x), [])
        except NotImplementedError:
            continue
        if roots:
            return [(x, root) for root in roots]
    return []


def _substituted(region: Region, x: Dummy, value: Expr) -> Iterator[Region]:
    values = {name: old.xreplace({x: value}) for name, old in region.values.items()}
    if any(new.is_real is False for new in values.values()):
        return
    try:
        leftover = [c.xreplace({x: value}) for c in region.leftover]
        leftover += [value > 0] if x.is_positive else []
    except TypeError:  # SymPy refuses to compare what has become infinite or complex.
        return
    if false not in leftover:
        yield Region(values, tuple(c for c in leftover if c is not true), region.borders)


def _variable(x: Symbol) -> Expr:
    if x.is_nonnegative or x.is_nonpositive:
        return Dummy(positive=True) * (1 if x.is_nonnegative else -1)
    return Dummy(real=True)
