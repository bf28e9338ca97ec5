"""Scalars, matrices, conditions and cases, from the nested lists that the grammar builds."""

from typing import TypeAlias

import sympy as sp
from sympy.logic.boolalg import Boolean

from derive.errors import InputError

Built: TypeAlias = "sp.Expr | Boolean | list[Built]"


def as_scalar(x: Built) -> sp.Expr:
    if not isinstance(x, sp.Expr) or x.is_Matrix:
        raise InputError("a single value belongs here, not a list or a condition")
    return x


def as_value(x: Built) -> sp.Expr:
    """A scalar or a matrix. A flat list is a column."""
    if isinstance(x, list):
        rows = [[as_scalar(y) for y in (row if isinstance(row, list) else [row])] for row in x]
        if len(set(map(len, rows))) > 1:
            raise InputError("the rows of this matrix differ in length")
        return sp.ImmutableMatrix(rows)
    return x if isinstance(x, sp.MatrixBase) else as_scalar(x)


def as_condition(x: Built) -> Boolean:
    """A condition; a list means all of its conditions."""
    if isinstance(x, list):
        return sp.And(*map(as_condition, x))
    if not isinstance(x, Boolean) or isinstance(x, sp.Symbol):
        raise InputError("a condition belongs here, such as x > 0")
    return x


def as_cases(rows: list[Built]) -> sp.Expr:
    """Pairs of a value and a condition. Cases of matrices become a matrix of cases."""
    pairs = [row for row in rows if isinstance(row, list) and len(row) == 2]
    if not rows or len(pairs) < len(rows):
        raise InputError("each case needs a value and a condition")
    cases = [(as_value(value), as_condition(when)) for value, when in pairs]
    if len(shapes := {getattr(value, "shape", None) for value, _ in cases}) > 1:
        raise InputError("the values of these cases differ in shape")
    if (shape := shapes.pop()) is None:
        return sp.Piecewise(*cases)
    return sp.ImmutableMatrix(
        *shape, lambda i, j: sp.Piecewise(*((value[i, j], when) for value, when in cases))
    )


def is_infinite(x: sp.Basic) -> bool:
    """Whether a formula is infinite or undefined somewhere other than in a limit of integration."""
    if isinstance(x, sp.Integral | sp.Sum):
        ends = (end for limit in x.limits for end in limit[1:] if end not in (sp.oo, -sp.oo))
        return is_infinite(x.function) or any(map(is_infinite, ends))
    if not x.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
        return False
    return not x.args or any(map(is_infinite, x.args))
