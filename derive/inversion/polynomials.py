"""Polynomials as tuples of exact coefficients, the highest first.

Building a SymPy `Poly` takes longer than a whole numerical inversion, and this much is enough.
"""

from collections.abc import Mapping
from functools import reduce
from itertools import zip_longest

from sympy import Add, Expr, S, Symbol

Coefficients = tuple[Expr, ...]


def coefficients(
    formula: Expr, x: Symbol, parts: Mapping[Expr, Coefficients] | None = None
) -> Coefficients | None:
    """Return those of a polynomial in x, or None for any other formula.

    `parts` may say what polynomials, in another variable, x and some formulas in x stand for.
    """
    known = parts or {x: (S.One, S.Zero)}
    if formula in known:
        return known[formula]
    if not formula.has(x):
        return (formula,)
    if formula.is_Pow and formula.exp.is_Integer and formula.exp.p > 0:
        base = coefficients(formula.base, x, known)
        return base and reduce(_multiply, [base] * int(formula.exp))
    if not (formula.is_Add or formula.is_Mul):
        return None
    found = []
    for part in formula.args:
        if (P := coefficients(part, x, known)) is None:
            return None
        found.append(P)
    return reduce(_add if formula.is_Add else _multiply, found)


def polynomial(P: Coefficients, x: Symbol) -> Expr:
    """Return the polynomial in x that has the given coefficients."""
    return Add(*(c * x**i for i, c in enumerate(reversed(P))))


def is_positive(c: Expr) -> bool:
    """Return whether c is known to be positive. SymPy's assumptions are slow even on fractions."""
    return bool(c.p > 0 if c.is_Rational else c.is_positive)


def _add(P: Coefficients, Q: Coefficients) -> Coefficients:
    rising = [a + b for a, b in zip_longest(P[::-1], Q[::-1], fillvalue=S.Zero)]
    while len(rising) > 1 and (rising[-1] == 0 or (rising[-1].is_Add and rising[-1].expand() == 0)):
        rising.pop()
    return tuple(rising[::-1])


def _multiply(P: Coefficients, Q: Coefficients) -> Coefficients:
    product = [S.Zero] * (len(P) + len(Q) - 1)
    for i, a in enumerate(P):
        for j, b in enumerate(Q):
            if a is not S.Zero and b is not S.Zero:
                product[i + j] += _expand(a * b)
    return tuple(product)


def _expand(c: Expr) -> Expr:
    """Products of sums would nest ever deeper, and hide a coefficient that is 0."""
    return c.expand() if c.is_Mul or c.is_Pow else c
