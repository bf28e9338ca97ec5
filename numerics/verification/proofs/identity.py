"""What a certificate asks of a formula."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from sympy import Expr, S, Symbol
from sympy.logic.boolalg import Boolean

from derive.reading.entries import entries


@dataclass(frozen=True)
class Identity:
    """The equation `left = right`, between scalars or matrices, wherever `where` holds.

    With a `path`, which gives some symbols as formulas in `limits.EPSILON`, it says that the
    difference of the sides tends to zero with ε. The `name` completes "The formula breaks ...".
    """

    name: str
    left: Expr
    right: Expr = S.Zero
    where: tuple[Boolean, ...] = ()
    path: Mapping[Symbol, Expr] = field(default_factory=dict)

    @property
    def sides(self) -> list[tuple[Expr, Expr]]:
        """The pairs of entries. A scalar on the right stands for every entry."""
        left, right = entries(self.left), entries(self.right)
        right = right if self.right.is_Matrix else right * len(left)
        return list(zip(left, right, strict=True))


@dataclass(frozen=True)
class Quadrature:
    """An integral that must equal `expected`, and that is known only by numbers.

    `integrate` takes values for the `symbols`, and gives the integral and its error.
    """

    name: str
    integrate: Callable[[Mapping[Symbol, Expr]], tuple[float, float]]
    expected: float
    symbols: tuple[Symbol, ...]
    values: Mapping[Symbol, Expr]


class Unsettled(Exception):
    """The equations cannot be stated or tested for these values. The message says why."""
