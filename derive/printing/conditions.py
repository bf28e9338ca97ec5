"""Conditions and lists of cases, in the form that one would write by hand."""

from functools import lru_cache

from sympy import (
    Add,
    Basic,
    Dummy,
    Expr,
    Mul,
    Or,
    Rel,
    S,
    count_ops,
    expand,
    factor_terms,
    true,
)
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from derive.formula import SIGNS, Equation
from derive.model.system import System
from derive.printing.products import tidy_products

Case = tuple[Expr, Boolean]

_MOST_OPERATIONS = 12  # A longer product is not multiplied out.


@lru_cache(maxsize=1024)
def simplest_relation(relation: Relational, system: System | None = None) -> Relational:
    """An equivalent of a comparison with zero: -(k - 1)(k + 1) > 0 becomes k² < 1.

    It may rely on the system's diffusivities being positive.
    """
    relation = relation.reversed if relation.lhs == 0 else relation
    if relation.rhs != 0 or not relation.lhs.free_symbols:
        return relation
    diagonal = (
        [D for D in system.diffusion.diagonal() if not D.has(*system.coordinates)] if system else []
    )
    positive = {D: Dummy(positive=True) for D in diagonal if not D.is_number}
    factors = Mul.make_args(factor_terms(relation.lhs))
    kept = [x for x in factors if x.free_symbols and not x.xreplace(positive).is_positive]
    kept = kept or [x for x in factors if x.free_symbols]
    scale, side = Mul(*(x for x in factors if x not in kept)).xreplace(positive), Mul(*kept)
    if not (scale.is_positive or scale.is_negative):
        return relation
    if side.is_Mul and count_ops(side) <= _MOST_OPERATIONS and side.is_polynomial():
        side = product if len(Add.make_args(product := expand(side))) == 2 else side

    if side.is_Pow and side.exp == -1 and relation.rel_op in ("<", ">"):
        side = side.base

    right = Add(*(-x for x in Add.make_args(side) if x.as_coeff_Mul()[0] < 0))
    bound, position = (
        side.as_independent(*system.coordinates, as_Add=True) if system else (side, S.Zero)
    )
    if bound != 0 and position != 0:
        # A bound on the position reads y < h, with the coordinates on the left.
        is_upper = position.could_extract_minus_sign()
        sides = (-position, bound) if is_upper else (position, -bound)
        is_turned = is_upper == bool(scale.is_positive)
        return Rel(*sides, (relation.reversed if is_turned else relation).rel_op, evaluate=False)
    sides = (side + right, right) if scale.is_positive else (right, side + right)
    simple = Rel(*sides, relation.rel_op, evaluate=False)
    if simple.lhs.is_number or (scale.is_negative and not simple.rhs.is_number):
        simple = simple.reversed
    size = simple.lhs.as_coeff_Mul()[0] if simple.rhs.is_number else S.One
    return Rel(simple.lhs / size, simple.rhs / size, simple.rel_op, evaluate=False)


def simplest_equation(equation: Equation, system: System | None) -> Equation:
    """The equation with tidy products. An inequality is simplified too, unless it is a wall's."""
    lhs, rhs, relation = equation
    if (
        system
        and relation == ">"
        and not lhs.has(*system.coordinates)
        and rhs.has(*system.coordinates)
    ):
        return Equation(rhs, lhs, "<")
    if relation not in ("<", ">") or lhs.is_Matrix or (system and lhs.has(*system.coordinates)):
        return Equation(lhs, tidy_products(rhs), relation)
    simple = simplest_relation(Rel(lhs, rhs, relation, evaluate=False), system)
    return Equation(simple.lhs, simple.rhs, simple.rel_op)


def cases_of(value: Basic) -> list[Case]:
    """The cases of a scalar, or those that all entries of a matrix share; or none."""
    if not value.is_Matrix:
        return [(x.expr, x.cond) for x in value.args] if value.is_Piecewise else []
    entries = {entry for entry in value.values() if entry.is_Piecewise}
    lists = ([x.cond for x in entry.args] for entry in entries)
    tests = max(lists, key=lambda tests: (len(tests), str(tests)), default=[])
    cases = []
    for n, test in enumerate(tests):
        branches = {entry: _branch(entry, test, tests[:n]) for entry in entries}
        if None in branches.values():
            return []
        cases.append((value.xreplace(branches), test))
    return cases if tests[-1:] == [true] or len({len(x.args) for x in entries}) == 1 else []


def _branch(entry: Expr, test: Boolean, failed: list[Boolean]) -> Expr | None:
    """The value of a piecewise entry where `test` is the first to hold; None if that is open."""
    for value, condition in entry.args:
        if (holds := _holds(condition, test, failed)) is not False:
            return value if holds else None
    return None


def _holds(condition: Boolean, test: Boolean, failed: list[Boolean]) -> bool | None:
    if condition in (test, true) or condition in failed:
        return condition not in failed
    if isinstance(condition, Or):
        parts = [_holds(part, test, failed) for part in condition.args]
        return True if any(parts) else None if None in parts else False
    if not condition.is_Relational:
        return None
    possible = _signs(test, condition) or {-1, 0, 1}
    possible = possible.difference(*(_signs(other, condition) for other in failed))
    wanted = set(SIGNS[condition.rel_op])
    return True if possible <= wanted else False if possible.isdisjoint(wanted) else None


def _signs(test: Boolean, condition: Relational) -> set[int]:
    """The signs of lhs - rhs of `condition` at which `test` holds; none if it is about another."""
    if not test.is_Relational:
        return set()
    ratio = factor_terms(test.lhs - test.rhs) / factor_terms(condition.lhs - condition.rhs)
    if not (ratio.is_number and ratio.is_nonzero):
        return set()
    return {sign if ratio > 0 else -sign for sign in SIGNS[test.rel_op]}
