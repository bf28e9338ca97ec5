"""A formula as a list of assignments that is safe in double precision, in any language."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from sympy import Expr, Piecewise, Symbol, Tuple, cse, numbered_symbols
from sympy.logic.boolalg import Boolean

from derive.export.tails import erfcx, stabilise
from derive.formula import Formula
from derive.model.domain import as_test, requirements
from derive.model.system import System
from derive.reading.entries import entries
from derive.shorthands import Shorthands, shorthands_in
from derive.symbols import InternalSymbol, s, t


@dataclass(frozen=True)
class Program:
    """`tests` maps each requirement to the test for it. `entries` come row by row."""

    name: str
    arguments: tuple[Symbol, ...]
    defaults: Mapping[Symbol, Expr]
    assignments: dict[InternalSymbol, Expr]
    tests: dict[Boolean, Boolean]
    entries: tuple[Expr, ...]
    shape: tuple[int, ...]


def program_of(name: str, formula: Formula, system: System) -> Program:
    tests = {condition: as_test(condition) for condition in requirements(formula, system)}
    formula = formula.for_doubles(formula) if formula.for_doubles else formula
    parts = entries(formula.value)
    if special := [(entries(value), where) for value, where in formula.special_cases]:
        parts = [
            Piecewise(
                *((values[i], where) for values, where in special), (entry, True), evaluate=False
            )
            for i, entry in enumerate(parts)
        ]
    first = (t, s, *system.coordinates)
    return _program(name, parts, formula.shape, formula.shorthands, tests, first, system.parameters)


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
    names = numbered_symbols("part", InternalSymbol, start=1)
    assignments: dict[InternalSymbol, Expr] = {}
    for symbol, value in shorthands_in(everything, shorthands).items():
        assignments[symbol] = _shared(stabilise(value), names, assignments)
    parts = [_shared(stabilise(entry), names, assignments) for entry in parts]
    free = Tuple(everything, *assignments.values()).free_symbols - set(assignments)
    rest = sorted(free - set(first), key=lambda x: (x in defaults, x.name))
    arguments = (*(x for x in first if x in free), *rest)
    return Program(name, arguments, defaults, assignments, tests, tuple(parts), shape)


def _shared(
    formula: Expr, names: Iterator[InternalSymbol], assignments: dict[InternalSymbol, Expr]
) -> Expr:
    """`formula`, with the costly parts that its cases share assigned beforehand."""
    if not formula.has(erfcx):
        return formula
    common, (formula,) = cse(formula, names)
    assignments.update(common)
    return formula
