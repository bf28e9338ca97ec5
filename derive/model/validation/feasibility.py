"""Whether linear constraints can be met, by the simplex method in exact fractions."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import count

from sympy import Expr, Rational

Row = Sequence[Fraction]


def as_fractions(numbers: Iterable[Expr]) -> list[Fraction]:
    """Rational numbers stay exact, and others keep 40 digits."""
    exact = (x if x.is_Rational else Rational(x.evalf(40)) for x in numbers)
    return [Fraction(int(x.p), int(x.q)) for x in exact]


def has_nonnegative_solution(A: Sequence[Row], b: Row) -> bool:
    """Whether Ay = b for some y ≥ 0.

    The steepest column enters at first. If that takes long, Bland's rule prevents a cycle.
    """
    rows = [[-x if b_i < 0 else x for x in (*A_i, b_i)] for A_i, b_i in zip(A, b, strict=True)]
    size = len(A[0])
    basis = [size + i for i in range(len(rows))]
    cost = [sum(column, Fraction(0)) for column in zip(*rows, strict=True)]
    pivots = count()
    while improving := [j for j in range(size) if cost[j] > 0]:
        j = max(improving, key=cost.__getitem__) if next(pivots) < 50 else improving[0]
        *_, i = min((row[-1] / row[j], basis[i], i) for i, row in enumerate(rows) if row[j] > 0)
        pivot = [x / rows[i][j] for x in rows[i]]
        for row in (*rows, cost):
            if factor := row[j]:
                row[:] = [x - factor * y if y else x for x, y in zip(row, pivot, strict=True)]
        rows[i], basis[i] = pivot, j
    return cost[-1] == 0


def can_be_positive(A: Sequence[Row]) -> bool:
    """Whether Ax > 0 for some x. By Gordan's theorem, either so or a mean of its rows is 0."""
    columns = [*zip(*A, strict=True), [Fraction(1)] * len(A)]
    return not has_nonnegative_solution(columns, [*[Fraction(0)] * len(A[0]), Fraction(1)])


def is_s_matrix(A: Sequence[Row]) -> bool:
    """Whether Ay > 0 for some y > 0."""
    identity = [[Fraction(i == j) for j in range(len(A))] for i in range(len(A))]
    return can_be_positive([*A, *identity])
