"""Whether oblique pushes select one motion at long times, and whether they are skew-symmetric.

The rates solve a linear complementarity problem. That may have several solutions, and even a
single one need not be what paths do: from three walls on, they can spiral out from wall to wall.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

from sympy import Abs, Expr, S, Symbol
from sympy import ImmutableMatrix as Matrix
from sympy.logic.boolalg import Boolean

from derive.derivations.algebra import tidy
from derive.derivations.wedge.gaps import Wedge

Values = Mapping[Symbol, Expr]


def uniqueness_conditions(Q: Matrix, values: Values) -> list[Boolean] | None:
    """Conditions on Q = NᵀR under which every drift has one motion; None if the values break them.

    Positive pivots suffice for two walls, and for a Q that is symmetric up to the lengths of the
    pushes, as the walls then project onto a convex set. Otherwise the diagonal must dominate,
    which is Harrison and Reiman's condition.
    """
    if Q.rows > 2 and not _is_symmetrisable(Q):
        Q = Matrix(*Q.shape, lambda i, j: Q[i, j] if i == j else -Abs(Q[i, j]))
    if any(pivot.is_positive is False for pivot in _pivots(Q.xreplace(values))):
        return None
    return [pivot > 0 for pivot in _pivots(Q)] if Q.free_symbols else []


def sliding_regime(wedge: Wedge, values: Values) -> tuple[tuple[int, ...], list[Boolean]] | None:
    """The closed gaps and their conditions, where two walls push each other's gaps wide open.

    Both gaps cannot stay closed then. The motion is unique only if a path that slides along one
    of the walls comes back to the corner, or if the drift opens both gaps.
    """
    Q, mu = wedge.coupling, wedge.mu
    speeds = [wedge.motion([1 - i]).speeds[i] for i in (0, 1)]
    options = {
        (): [mu[0], mu[1]],
        (0,): [-mu[0], speeds[1], -speeds[0]],
        (1,): [-mu[1], speeds[0], -speeds[1]],
    }
    for closed, positive in options.items():
        positive += [Q[0, 1], Q[1, 0]]
        if all(x.xreplace(values).is_positive for x in positive):
            return closed, [x > 0 for x in positive]
    return None


def skew_defects(wedge: Wedge, walls: Sequence[int]) -> dict[tuple[int, int], Expr]:
    """The entries of NᵀR + RᵀN - 2NᵀDN among those walls that do not vanish identically."""
    Q, G = wedge.coupling, wedge.G
    defects = {(i, j): Q[i, j] + Q[j, i] - 2 * G[i, j] for i, j in combinations(walls, 2)}
    return {pair: found for pair, defect in defects.items() if (found := tidy(defect)) != 0}


def _pivots(Q: Matrix) -> Iterator[Expr]:
    """The pivots of Gaussian elimination, one by one."""
    rows = Q.tolist()
    while rows:
        (pivot, *top), *rest = rows
        yield pivot
        rows = [
            [tidy(x - first * y / pivot) for x, y in zip(row, top, strict=True)] if first else row
            for first, *row in rest
        ]


def _is_symmetrisable(Q: Matrix) -> bool:
    """Whether Q is numeric, and positive factors on its columns make it symmetric."""
    if Q.free_symbols:
        return False
    scales: dict[int, Expr] = {}
    for root in range(Q.rows):
        reached = [] if root in scales else [root]
        scales.setdefault(root, S.One)
        for i in reached:  # The list grows.
            for j in range(Q.rows):
                if j not in scales and (Q[i, j] * Q[j, i]).is_positive:
                    scales[j] = scales[i] * Q[j, i] / Q[i, j]
                    reached.append(j)
    return all(Q[i, j] * scales[j] == Q[j, i] * scales[i] for i, j in Q.todok())
