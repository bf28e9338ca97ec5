"""A diffusion problem: a constant tensor, a drift and reflecting walls."""

from __future__ import annotations

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from sympy import Expr, ImmutableMatrix, Symbol, factor, true
from sympy.logic.boolalg import Boolean

from derive.errors import InputError, suggestion
from derive.problems.entries import entry, listed, symbols_in, tensor, vector
from derive.problems.validation import validate
from derive.problems.walls import Inequality, flat_normal, inequalities, level

if TYPE_CHECKING:
    from derive.derivations.result import Result


@dataclass(frozen=True, init=False)
class Problem:
    """Diffusion with the tensor D and the drift b, where no probability crosses the walls.

    The arguments are the keys of a problem file. Entries may be numbers, formulas as text, or
    SymPy objects. Each result is an attribute, such as `problem.velocity`.
    """

    coordinates: tuple[Symbol, ...]
    diffusion: ImmutableMatrix
    walls: tuple[Inequality, ...]
    drift: ImmutableMatrix
    tangent: ImmutableMatrix | None
    start: ImmutableMatrix | None
    parameters: Mapping[Symbol, Expr]
    latex: Mapping[str, str]
    name: str

    def __init__(
        self,
        coordinates: Any,
        diffusion: Any,
        walls: Any,
        drift: Any = None,
        tangent: Any = None,
        start: Any = None,
        parameters: Mapping[Any, Any] | None = None,
        latex: Mapping[Any, str] | None = None,
        name: str = "problem",
    ) -> None:
        given = (listed(coordinates), diffusion, walls, drift, tangent, start)
        known = {x.name: x for x in symbols_in(given)}
        x = tuple(entry(x_i, "coordinates", known) for x_i in given[0])
        if not x or not all(x_i.is_Symbol for x_i in x):
            raise InputError(f"coordinates must be names, such as x and y, not {list(x)}.")
        d = len(x)
        vars(self).update(
            coordinates=x,
            diffusion=tensor(diffusion, "diffusion", d, known),
            walls=inequalities(walls, known),
            drift=vector([0] * d if drift is None else drift, "drift", d, known),
            tangent=None if tangent is None else vector(tangent, "tangent", d, known),
            start=None if start is None else vector(start, "start", d, known),
            latex={str(symbol): code for symbol, code in (latex or {}).items()},
            name=name,
        )
        vars(self).update(parameters=self._exact(parameters or {}))
        validate(self)

    def __hash__(self) -> int:
        return hash((self.coordinates, self.diffusion, self.walls, self.drift, self.start))

    @property
    def levels(self) -> tuple[Expr, ...]:
        """For each wall the function φ that is positive inside, as its inequality writes it."""
        return tuple(map(level, self.walls))

    @property
    def normals(self) -> ImmutableMatrix | None:
        """The gradients of the levels as columns; None unless all walls are flat."""
        columns = [flat_normal(phi, self.coordinates) for phi in self.levels]
        return None if None in columns else ImmutableMatrix.hstack(*columns)

    @property
    def has_constant_drift(self) -> bool:
        return not self.drift.free_symbols & set(self.coordinates)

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
        return {}

    def with_values(self, values: Mapping[Any, Any]) -> Problem:
        """The same problem with other values for some of its parameters."""
        changed = copy(self)
        vars(changed).update(parameters={**self.parameters, **self._exact(values)})
        validate(changed)
        return changed

    def numeric(self) -> Problem:
        """The problem with each parameter replaced by its value; all must have one."""
        if missing := [x.name for x in self.symbols if x not in self.parameters]:
            raise InputError(
                f"{self.name}: no value for {', '.join(missing)}. "
                f"Give one under [parameters], or with --set {missing[0]}=VALUE."
            )
        D, b, tangent, start = (
            None if given is None else given.xreplace(self.parameters)
            for given in (self.diffusion, self.drift, self.tangent, self.start)
        )
        walls = [wall.xreplace(self.parameters) for wall in self.walls]
        return Problem(self.coordinates, D, walls, b, tangent, start, None, self.latex, self.name)

    @property
    def results(self) -> tuple[str, ...]:
        """The names of the results that this problem has."""
        from derive.derivations.catalogue import available

        return available(self)

    def result(self, name: str) -> Result:
        """Derive the result of that name, or say why the problem lacks it."""
        from derive.derivations.catalogue import derived

        return derived(self, name)

    def __getattr__(self, name: str) -> Result:
        if name.startswith("_"):
            raise AttributeError(name)
        return self.result(name)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.results]

    def _exact(self, values: Mapping[Any, Any]) -> dict[Symbol, Expr]:
        symbols = {x.name: x for x in self.symbols}
        exact = {}
        for name, given in ((str(key), value) for key, value in values.items()):
            if name not in symbols:
                raise InputError(
                    f"{name} is not a parameter of the problem, which has "
                    f"{', '.join(symbols) or 'none'}.{suggestion(name, symbols)}"
                )
            exact[symbols[name]] = value = entry(given, name)
            if not value.is_number:
                raise InputError(f"{name} = {given} must be a number, with no symbol in it.")
        return exact
