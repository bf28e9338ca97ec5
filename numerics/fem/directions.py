"""The directions along which formulas change, found exactly from how they are written."""

from collections.abc import Iterable, Iterator, Sequence

from sympy import Add, Basic, Expr, Matrix, Max, Min, Poly, Symbol
from sympy.core.relational import Relational


def varying_directions(formulas: Iterable[Basic], x: Sequence[Symbol]) -> Matrix:
    """Independent rows c, such that the formulas depend on x only through the products c·x."""
    rows = dict.fromkeys(row for formula in set(formulas) for row in _covectors(formula, x))
    echelon, pivots = Matrix(len(rows), len(x), [c for row in rows for c in row]).rref(
        simplify=True
    )
    return echelon[: len(pivots), :]


def _covectors(formula: Basic, x: Sequence[Symbol]) -> Iterator[tuple[Expr, ...]]:
    """Vectors that span all gradients of the formula. Sampling could miss a narrow feature."""
    if formula.free_symbols.isdisjoint(x):
        return
    if isinstance(formula, Relational):
        yield from _covectors(formula.lhs - formula.rhs, x)
    elif _is_polynomial(formula, x):
        gradient = [Poly(formula, *x).diff(x_i).as_dict() for x_i in x]
        for monomial in set().union(*gradient):
            yield tuple(derivative.get(monomial, 0) for derivative in gradient)
    else:
        parts = formula.args
        if formula.is_Add:
            rest = [term for term in parts if not _is_polynomial(term, x)]
            parts = (Add(*(term for term in parts if term not in rest)), *rest)
        for part in parts:
            yield from _covectors(part, x)


def _is_polynomial(formula: Basic, x: Sequence[Symbol]) -> bool:
    return isinstance(formula, Expr) and not formula.has(Max, Min) and formula.is_polynomial(*x)
