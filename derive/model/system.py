"""A diffusion problem as plain data, which is all that a derivation or a witness sees."""

from collections.abc import Mapping
from dataclasses import dataclass

from sympy import Expr, Symbol, factor, true
from sympy import ImmutableMatrix as Matrix
from sympy.logic.boolalg import Boolean

from derive.model.walls import Inequality, Wall
from derive.reading.entries import symbols_in


@dataclass(frozen=True)
class Paper:
    """The publication that a system comes from.

    `numbers` gives the paper's equation numbers for a step, by the step's operation. `spellings`
    maps the paper's ways to write a symbol to our name for it.
    """

    authors: str
    title: str
    numbers: Mapping[str, tuple[str, ...]]
    spellings: Mapping[str, str]


@dataclass(frozen=True)
class System:
    """A diffusion tensor, a drift and walls, in exact SymPy."""

    coordinates: tuple[Symbol, ...]
    diffusion: Matrix
    boundary: tuple[Wall, ...]
    drift: Matrix
    tangent: Matrix | None
    start: Matrix | None
    parameters: Mapping[Symbol, Expr]
    latex: Mapping[str, str]
    name: str
    paper: Paper | None = None

    def __hash__(self) -> int:
        return hash((self.coordinates, self.diffusion, self.boundary, self.drift, self.start))

    @property
    def walls(self) -> tuple[Inequality, ...]:
        """The inequalities that hold inside the domain, one for each wall."""
        return tuple(wall.inequality for wall in self.boundary)

    @property
    def levels(self) -> tuple[Expr, ...]:
        """For each wall the function φ that is positive inside, as its inequality writes it."""
        return tuple(wall.level for wall in self.boundary)

    @property
    def normals(self) -> Matrix | None:
        """The gradients of the levels as columns; None unless all walls are flat."""
        if not all(wall.is_flat for wall in self.boundary):
            return None
        none = Matrix.zeros(len(self.coordinates), 0)
        return Matrix.hstack(none, *(wall.normal for wall in self.boundary))

    @property
    def has_constant_drift(self) -> bool:
        """Whether the drift is the same at every position."""
        return self.drift.free_symbols.isdisjoint(self.coordinates)

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        """The parameters, with a value or without, in alphabetical order."""
        found = symbols_in((self.diffusion, self.walls, self.drift, self.tangent, self.start))
        return tuple(sorted(found - set(self.coordinates), key=str))

    @property
    def conditions(self) -> tuple[Boolean, ...]:
        """What the symbols must satisfy: D is positive definite, and the start is inside."""
        D = self.diffusion
        found = [D_ii > 0 for D_ii in D.diagonal()]
        if D.free_symbols and not D.is_diagonal():
            found += [factor(D[:k, :k].det("berkowitz")) > 0 for k in range(2, D.rows + 1)]
        if self.start is not None:
            at_start = dict(zip(self.coordinates, self.start, strict=True))
            found += [phi.xreplace(at_start) >= 0 for phi in self.levels]
        return tuple(dict.fromkeys(c for c in found if c is not true))

    @property
    def spellings(self) -> Mapping[str, str]:
        """Other ways to write a symbol or a shorthand in a formula, and the names they mean."""
        return self.paper.spellings if self.paper else {}
