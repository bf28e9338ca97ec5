"""A diffusion problem as plain data, which is all that a derivation or a witness sees."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain, count

from sympy import Expr, Ge, Gt, Le, Lt, Symbol, cos, factor_terms, sign, sin, trigsimp, true
from sympy import ImmutableMatrix as Matrix
from sympy.logic.boolalg import Boolean

from derive.fast_algebra import expanded_determinant, factor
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
    """A diffusion tensor, a drift and walls, in exact SymPy.

    `parameters` holds numbers. Those that are defined through others also have their formulas in
    `definitions`, each after the ones that it uses.
    """

    coordinates: tuple[Symbol, ...]
    diffusion: Matrix
    boundary: tuple[Wall, ...]
    drift: Matrix
    tangent: Matrix | None
    start: Matrix | None
    parameters: Mapping[Symbol, Expr]
    latex: Mapping[str, str]
    name: str
    mobility: Matrix | None = None
    period: Matrix | None = None
    definitions: Mapping[Symbol, Expr] = field(default_factory=dict)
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
    def formulas(self) -> dict[str, list[Expr]]:
        """The formulas that state the problem, zeros aside, by their key in a problem file."""
        matrices = {
            "diffusion": [self.diffusion],
            "mobility": [self.mobility],
            "drift": [self.drift],
            "push": [wall.push for wall in self.boundary],
            "tangent": [self.tangent],
            "start": [self.start],
            "period": [self.period],
        }
        return {"walls": list(self.levels)} | {
            key: [x for matrix in given if isinstance(matrix, Matrix) for x in matrix.values()]
            for key, given in matrices.items()
        }

    def push_direction(self, wall: Wall) -> Matrix:
        """A vector, of any length, along which a wall pushes. The witnesses find their own."""
        if not isinstance(wall.push, str):
            return wall.push
        tensor = {"conormal": self.diffusion, "mobility": self.mobility}.get(wall.push)
        return wall.normal if tensor is None else tensor * wall.normal

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        """The parameters, with a value or without, in alphabetical order."""
        found = symbols_in((*self.formulas.values(), self.walls)) | set(self.parameters)
        return tuple(sorted(found - set(self.coordinates), key=str))

    @property
    def conditions(self) -> tuple[Boolean, ...]:
        """What the symbols must satisfy for definite tensors, inward pushes and a start inside."""
        positive = []
        for D in (tensor for tensor in (self.diffusion, self.mobility) if tensor is not None):
            positive += D.diagonal()
            if D.free_symbols - set(self.coordinates) and not D.is_diagonal():
                positive += [_leading_minor(D, k) for k in range(2, D.rows + 1)]
        positive += [w.push.dot(w.normal) for w in self.boundary if not isinstance(w.push, str)]
        found = [self._positivity(x) for x in positive]
        if self.start is not None:
            at_start = dict(zip(self.coordinates, self.start, strict=True))
            found += [phi.xreplace(at_start) >= 0 for phi in self.levels]
        return tuple(dict.fromkeys(c for c in found if c is not true))

    @property
    def spellings(self) -> Mapping[str, str]:
        """Other ways to write a symbol or a shorthand in a formula, and the names they mean."""
        return self.paper.spellings if self.paper else {}

    def _positivity(self, x: Expr) -> Boolean:
        """x > 0 as a condition on the parameters alone, as far as it can be put so."""
        if x.free_symbols.isdisjoint(self.coordinates):
            return x > 0
        constant, varying = factor_terms(x).as_independent(*self.coordinates, as_Add=False)
        if self.start is not None and varying.free_symbols <= set(self.coordinates):
            varying = varying.xreplace(dict(zip(self.coordinates, self.start, strict=True)))
        is_signed = varying.is_positive or varying.is_negative
        return constant * sign(varying) > 0 if is_signed and constant.free_symbols else true


def assumed_signs(system: System) -> list[Boolean]:
    """The signs that a user gave to SymPy symbols. A derivation may have relied on them."""
    relations = {"positive": Gt, "negative": Lt, "nonnegative": Ge, "nonpositive": Le}
    found = []
    for x in (*system.coordinates, *system.symbols):
        kinds = [kind for fact, kind in relations.items() if x.assumptions0.get(fact)]
        found += [kind(x, 0, evaluate=False) for kind in kinds[:1]]
    return found


def local_time_symbol(system: System) -> Symbol:
    """The argument of `local_time_density`: l, unless the problem has a symbol of that name."""
    taken = {x.name for x in (*system.coordinates, *system.symbols)}
    names = chain(("l", "ell"), (f"l_{i}" for i in count(1)))
    return Symbol(next(name for name in names if name not in taken))


@lru_cache(maxsize=256)
def _leading_minor(D: Matrix, size: int) -> Expr:
    minor = factor(expanded_determinant(D[:size, :size]))
    return trigsimp(minor) if minor.has(sin, cos) else minor
