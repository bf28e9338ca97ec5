"""A diffusion problem: a tensor, a drift and reflecting walls."""

from __future__ import annotations

from collections.abc import Mapping
from copy import copy
from typing import Any, Self

from sympy import Basic

from derive.errors import InputError
from derive.model.system import Paper, System
from derive.model.validation import validate
from derive.problems.arguments import (
    MOST_COORDINATES,
    Tensor,
    Values,
    Vector,
    check_count,
    read_walls,
)
from derive.problems.catalogue import available_results, derive_result
from derive.problems.named_results import NamedResults
from derive.problems.parameters import assign
from derive.reading.entries import (
    as_list,
    declared_symbols,
    read_scalar,
    read_tensor,
    read_vector,
    symbols_in,
)
from derive.results.result import Result


class Problem(System, NamedResults):
    """Diffusion with the tensor D and the drift b, between reflecting walls.

    The arguments are the keys of a problem file. Entries may be numbers, formulas as text, or
    SymPy objects; decimals are exact. Each result is an attribute, such as `problem.velocity`.

    Parameters
    ----------
    coordinates
        Their names, in order.
    diffusion
        A symmetric, positive definite matrix, which may depend on position. A list means a
        diagonal, and one entry a multiple of the identity.
    walls
        Inequalities that hold inside, or none. "0 < x < 1" is the wall at 0, then the wall at 1.
    drift
        A vector, which may depend on position. Zero by default.
    tangent
        A direction along the walls, of any length, for `v_B`.
    start
        The starting point, for results that depend on time.
    parameters
        A number, or a formula in other parameters, for any symbol. Derivations stay symbolic.
    latex
        How to typeset any symbol.
    name
        What messages and documents call the problem.
    push
        "conormal", "normal" or "mobility"; or a list with such a word or a vector for each wall.
    mobility
        A tensor like `diffusion`. The push "mobility" is along mobility·n.
    period
        A vector by which the walls, the drift and the tensor repeat.

    Examples
    --------
    >>> floor = derive.Problem(["x", "y"], [[2, "k"], ["k", 1]], "y > 0", drift=[0, -1])
    >>> floor.velocity.expr.T
    Matrix([[k, 0]])
    """

    def __init__(
        self,
        coordinates: Vector,
        diffusion: Tensor,
        walls: Vector,
        drift: Vector | None = None,
        tangent: Vector | None = None,
        start: Vector | None = None,
        parameters: Values | None = None,
        latex: Mapping[Any, str] | None = None,
        name: str = "problem",
        *,
        push: Tensor = "conormal",
        mobility: Tensor | None = None,
        period: Vector | None = None,
    ) -> None:
        names = as_list(coordinates)
        check_count("coordinates", len(names), MOST_COORDINATES)
        given = (names, diffusion, walls, drift, tangent, start, push, mobility, period)
        known = declared_symbols((*names, *(parameters or ()), *(latex or ())), given)
        x = tuple(read_scalar(x_i, "coordinates", known) for x_i in names)
        if not x or not all(x_i.is_Symbol for x_i in x):
            raise InputError(f"coordinates must be names, such as x and y, not {list(x)}.")
        d = len(x)
        super().__init__(
            coordinates=x,
            diffusion=read_tensor(diffusion, "diffusion", d, known),
            boundary=read_walls(walls, push, x, known),
            drift=read_vector([0] * d if drift is None else drift, "drift", d, known),
            tangent=None if tangent is None else read_vector(tangent, "tangent", d, known),
            start=None if start is None else read_vector(start, "start", d, known),
            parameters={},
            latex={str(symbol): code for symbol, code in (latex or {}).items()},
            name=name,
            mobility=None if mobility is None else read_tensor(mobility, "mobility", d, known),
            period=None if period is None else read_vector(period, "period", d, known),
        )
        values, definitions = assign(self, parameters or {})
        self._complete(parameters=values, definitions=definitions)

    def with_values(self, values: Values) -> Self:
        """Return the same problem with other values for some of its parameters.

        Parameters
        ----------
        values
            Numbers by name or symbol. Parameters that are defined through these follow them.

        Returns
        -------
        Problem

        Examples
        --------
        >>> line = derive.Problem("x", "D", "x > 0", parameters={"D": "kT/2", "kT": 1})
        >>> line.with_values({"kT": 3}).parameters
        {D: 3/2, kT: 3}
        """
        if not values:
            return self
        parameters, definitions = assign(self, values)
        return self._replace(parameters=parameters, definitions=definitions)

    def with_push(self, push: Tensor) -> Self:
        """Return the same problem with walls that push another way.

        Parameters
        ----------
        push
            "conormal", "normal" or "mobility"; or such a word or a vector for each wall.

        Returns
        -------
        Problem

        Examples
        --------
        >>> derive.load_problem("tilted_floor").with_push("normal").reflection.expr.T
        Matrix([[0, 1]])
        """
        known = {x.name: x for x in (*symbols_in(push), *self.coordinates, *self.symbols)}
        return self._replace(boundary=read_walls(self.walls, push, self.coordinates, known))

    def numeric(self) -> Problem:
        """Return the problem with each parameter replaced by its value. All must have one.

        Returns
        -------
        Problem

        Examples
        --------
        >>> derive.Dimer().numeric().v_B.expr
        1/8
        """
        if not self.symbols:
            return self
        if missing := [x.name for x in self.symbols if x not in self.parameters]:
            raise InputError(
                f"{self.name}: no value for {', '.join(missing)}. "
                f"Give one under [parameters], or with --set {missing[0]}=VALUE."
            )

        def fill(given: Any) -> Any:
            return given.xreplace(self.parameters) if isinstance(given, Basic) else given

        return Problem(
            self.coordinates,
            fill(self.diffusion),
            [fill(wall) for wall in self.walls],
            fill(self.drift),
            fill(self.tangent),
            fill(self.start),
            latex=self.latex,
            name=self.name,
            push=[fill(wall.push) for wall in self.boundary],
            mobility=fill(self.mobility),
            period=fill(self.period),
        )

    @property
    def results(self) -> tuple[str, ...]:
        """The names of the results that this problem has.

        Examples
        --------
        >>> derive.load_problem("cavity").results
        ('reflection', 'wall_drift')
        """
        return available_results(self)

    def result(self, name: str) -> Result:
        """Derive a result, or raise an InputError that says why the problem lacks it.

        Parameters
        ----------
        name
            One of `results`; for the dimer, also the number of an equation of the paper.

        Returns
        -------
        Result

        Examples
        --------
        >>> derive.Dimer().result("14").expr
        (D_A*F_B + D_B*F_A)/(D_A + D_B)
        """
        return derive_result(self, name)

    def __getattr__(self, name: str) -> Result:
        if name.startswith("_"):
            raise AttributeError(name)
        return self.result(name)

    def _replace(self, **changes: object) -> Self:
        changed = copy(self)
        changed._complete(**changes)
        return changed

    def _complete(self, **fields: object) -> None:
        """Set the last fields. Validation makes the problem a key of caches, so it comes after."""
        vars(self).update(fields)
        vars(self).update(paper=self._find_paper())
        validate(self)

    def _find_paper(self) -> Paper | None:
        return None


def problem_of(result: Result) -> Problem:
    """The problem of a result. A derivation knows it only as a `System`."""
    assert isinstance(result.problem, Problem)
    return result.problem
