"""Linear algebra that simplifies nothing, and so stays fast for long and sparse systems."""

from collections.abc import Callable

from sympy import Expr, S
from sympy import ImmutableMatrix as Matrix

from numerics.verification.proofs.identity import Unsettled

ZeroTest = Callable[[Expr], bool]
Row = dict[int, Expr]


def solve(A: Matrix, B: Matrix, is_zero: ZeroTest) -> Matrix:
    """A⁻¹B."""
    rows = _row_reduce(A.row_join(B), is_zero)
    if set(rows) != set(range(A.cols)):
        raise Unsettled("the pushes do not determine the motion")
    return Matrix(A.cols, B.cols, lambda i, j: rows[i].get(A.cols + j, S.Zero))


def null_space(A: Matrix, is_zero: ZeroTest) -> Matrix:
    """Columns that span the solutions of Av = 0."""
    rows = _row_reduce(A, is_zero)
    free = [j for j in range(A.cols) if j not in rows]

    def entry(i: int, j: int) -> Expr:
        return -rows[i].get(free[j], S.Zero) if i in rows else S.One if i == free[j] else S.Zero

    return Matrix(A.cols, len(free), entry)


def _row_reduce(A: Matrix, is_zero: ZeroTest) -> dict[int, Row]:
    """The reduced rows by the column of their leading 1, which is left out."""
    rows: dict[int, Row] = {}
    given = A.todod()
    for row in (dict(given.get(i, {})) for i in range(A.rows)):
        while row:
            entry = row.pop(j := min(row))
            if j in rows:
                _subtract(row, entry, rows[j])
            elif not is_zero(entry):
                rows[j] = {k: value / entry for k, value in row.items()}
                break
    for j in sorted(rows, reverse=True):
        for k in [k for k in rows[j] if k in rows]:
            _subtract(rows[j], rows[j].pop(k), rows[k])
    return rows


def _subtract(row: Row, multiple: Expr, other: Row) -> None:
    for k, value in other.items():
        row[k] = row.get(k, S.Zero) - multiple * value
