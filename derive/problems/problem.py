"""A diffusion problem: a constant tensor, a drift and reflecting walls."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from copy import copy
from typing import Any

from sympy import And, Expr, Symbol

from derive.errors import InputError, suggestion
from derive.model.system import System
from derive.model.validation import validate
from derive.model.walls import Inequality, Wall
from derive.problems.catalogue import available_results, derive_result
from derive.reading.entries import (
    as_list,
    read_scalar,
    read_tensor,
    read_vector,
    substitute_by_name,
    symbols_in,
)
from derive.reading.formula import read_conditions
from derive.results.result import Result


class Problem(System):
    """Diffusion with the tensor D and the drift b, where no probability crosses the walls.

    The arguments are the keys of a problem file. Entries may be numbers, formulas as text, or
    SymPy objects. Each result is an attribute, such as `problem.velocity`.
    """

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
        given = (as_list(coordinates), diffusion, walls, drift, tangent, start)
        known = {x.name: x for x in symbols_in(given)}
        x = tuple(read_scalar(x_i, "coordinates", known) for x_i in given[0])
        if not x or not all(x_i.is_Symbol for x_i in x):
            raise InputError(f"coordinates must be names, such as x and y, not {list(x)}.")
        d = len(x)
        vars(self).update(
            coordinates=x,
            diffusion=read_tensor(diffusion, "diffusion", d, known),
            boundary=tuple(Wall(wall, x) for wall in _read_inequalities(walls, known)),
            drift=read_vector([0] * d if drift is None else drift, "drift", d, known),
            tangent=None if tangent is None else read_vector(tangent, "tangent", d, known),
            start=None if start is None else read_vector(start, "start", d, known),
            latex={str(symbol): code for symbol, code in (latex or {}).items()},
            name=name,
        )
        vars(self).update(parameters=self._exact(parameters or {}))
        validate(self)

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
        return available_results(self)

    def result(self, name: str) -> Result:
        """Derive the result of that name, or say why the problem lacks it."""
        return derive_result(self, name)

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
            exact[symbols[name]] = value = read_scalar(given, name)
            if not value.is_number:
                raise InputError(f"{name} = {given} must be a number, with no symbol in it.")
        return exact


def problem_of(result: Result) -> Problem:
    """The problem of a result. A derivation knows it only as a `System`."""
    assert isinstance(result.problem, Problem)
    return result.problem


def _read_inequalities(walls: Any, symbols: Mapping[str, Symbol]) -> tuple[Inequality, ...]:
    """One inequality for each wall; a chain such as 0 < x < 1 is two walls."""
    found: list[Inequality] = []
    for wall in as_list(walls):
        parts: Sequence[Any]
        if isinstance(wall, str):
            try:
                parts = [substitute_by_name(part, symbols) for part in read_conditions(wall)]
            except InputError as error:
                raise InputError(f"walls: {error}") from error
        else:
            parts = wall.args if isinstance(wall, And) else [wall]
        for part in parts:
            if not isinstance(part, Inequality):
                raise InputError(
                    f"walls: {wall} is not an inequality in the coordinates. "
                    "Write what holds inside the domain, such as y > 0."
                )
            sides = (read_scalar(side, "walls") for side in part.args)
            found.append(part.func(*sides, evaluate=False))
    return tuple(found)
