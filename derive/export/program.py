"""A formula as a list of assignments that is safe in double precision, in any language."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from sympy import Expr, Piecewise, Symbol, Tuple, cse, expand, factor, numbered_symbols
from sympy.logic.boolalg import Boolean

from derive.derivations.distance import L, M, U
from derive.derivations.domain import as_test, requirements
from derive.derivations.half_line import F_w
from derive.derivations.result import Result
from derive.derivations.shorthands import Shorthands, expanded, needed
from derive.export.moments import LATE, moments
from derive.export.tails import erfcx, steadied
from derive.problems.entries import entries
from derive.symbols import Local, s, t


@dataclass(frozen=True)
class Program:
    """`tests` maps each requirement to the test for it. `entries` come row by row."""

    name: str
    arguments: tuple[Symbol, ...]
    defaults: Mapping[Symbol, Expr]
    assignments: dict[Local, Expr]
    tests: dict[Boolean, Boolean]
    entries: tuple[Expr, ...]
    shape: tuple[int, ...]


def program_of(result: Result) -> Program:
    formula = L if result._symbol == L else result._formula
    shorthands = {x: value for x, value in result._shorthands.items() if x not in (L, M, U)}
    parts, extra = entries(formula), {}
    if formula.has(L, U):
        parts, extra = [_by_regime(entry, shorthands) for entry in parts], moments().assignments
    if result._edges:
        edges = [(entries(value), where) for value, where in result._edges]
        parts = [
            Piecewise(
                *((values[i], where) for values, where in edges), (entry, True), evaluate=False
            )
            for i, entry in enumerate(parts)
        ]
    tests = {condition: as_test(condition) for condition in requirements(result)}
    problem = result.problem
    first = (t, s, *problem.coordinates)
    return _program(
        result.name, parts, result.shape, shorthands | extra, tests, first, problem.parameters
    )


def program_of_formula(formula: Any) -> Program:
    shape = () if not formula.is_Matrix else formula.shape[: 1 + (formula.cols > 1)]
    return _program("formula", entries(formula), shape, {}, {}, (t, s), {})


def _program(
    name: str,
    parts: list[Expr],
    shape: tuple[int, ...],
    shorthands: Shorthands,
    tests: dict[Boolean, Boolean],
    first: tuple[Symbol, ...],
    defaults: Mapping[Symbol, Expr],
) -> Program:
    everything = Tuple(*parts, *tests)
    names = numbered_symbols("part", Local, start=1)
    assignments: dict[Local, Expr] = {}
    for symbol, value in needed(everything, shorthands).items():
        assignments[symbol] = _shared(steadied(value), names, assignments)
    parts = [_shared(steadied(entry), names, assignments) for entry in parts]
    free = Tuple(everything, *assignments.values()).free_symbols - set(assignments)
    rest = sorted(free - set(first), key=lambda x: (x in defaults, x.name))
    arguments = (*(x for x in first if x in free), *rest)
    return Program(name, arguments, defaults, assignments, tests, tuple(parts), shape)


def _shared(formula: Expr, names: Iterator[Local], assignments: dict[Local, Expr]) -> Expr:
    """`formula`, with the costly parts that its cases share assigned beforehand."""
    if not formula.has(erfcx):
        return formula
    common, (formula,) = cse(formula, names)
    assignments.update(common)
    return formula


def _by_regime(entry: Expr, shorthands: Shorthands) -> Expr:
    """An entry that is linear in L and U, with what cancels at late times cancelled."""
    kernels, free = moments(), entry.subs({L: 0, U: 0})
    if entry == free:
        return entry
    rest = sum(entry.diff(kernel) * value for kernel, value in kernels.rest.items())
    if shorthands[F_w].is_nonnegative:
        return free + rest
    bulk = sum(entry.diff(kernel) * value for kernel, value in kernels.bulk.items())
    powers = expand(free + bulk).collect(t, evaluate=False)
    late = sum(factor(expanded(k, shorthands)) * power for power, k in powers.items())
    return Piecewise((late, LATE), (free, True)) + rest
