"""The values of a problem's parameters, which may be defined through each other."""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter

from sympy import Expr, Symbol

from derive.errors import InputError, suggestion
from derive.model.system import System
from derive.model.validation.values import check_powers
from derive.problems.arguments import Values
from derive.reading.entries import read_scalar, substitute_by_name, symbols_in
from derive.reading.limits import DIGITS, digits


def assign(system: System, given: Values) -> tuple[dict[Symbol, Expr], dict[Symbol, Expr]]:
    """The system's `parameters` and `definitions`, once the given values replace its own."""
    known = {x.name: x for x in (*system.coordinates, *system.symbols)}
    new = {
        str(name): substitute_by_name(read_scalar(value, str(name)), known)
        for name, value in given.items()
    }
    used = {x.name: x for x in (*sorted(symbols_in(new.values()), key=str), *system.symbols)}
    for name, value in new.items():
        if name not in used:
            raise InputError(
                f"{name} is not a parameter of the problem, which has "
                f"{', '.join(used) or 'none'}.{suggestion(name, used)}"
            )
        if value.has(*system.coordinates):
            raise InputError(f"{name} = {value} must be a number, with no coordinate in it.")
    stated = {**system.parameters, **system.definitions} | {used[x]: new[x] for x in new}
    values = _resolve(stated)
    definitions = {x: stated[x] for x in values if not stated[x].is_number}
    return {x: values[x] for x in stated}, definitions


def _resolve(stated: Mapping[Symbol, Expr]) -> dict[Symbol, Expr]:
    """A number for each symbol, in an order in which each uses only those before it."""
    uses = {x: sorted(value.free_symbols, key=str) for x, value in stated.items()}
    for x in stated:
        if missing := [y.name for y in uses[x] if y not in stated]:
            raise InputError(
                f"{x} = {stated[x]} must be a number, but {missing[0]} has no value."
                + suggestion(missing[0], [y.name for y in stated if y != x])
            )
    try:
        order = list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        circle = ", ".join(f"{x} = {stated[x]}" for x in reversed(error.args[1][1:]))
        raise InputError(
            f"the definition {circle} is circular. Give one of them a number."
        ) from None
    values: dict[Symbol, Expr] = {}
    for x in order:
        check_powers(stated[x], values, x.name)
        values[x] = read_scalar(stated[x].xreplace(values), f"{x} = {stated[x]}")
        if uses[x] and (digits(values[x]) > DIGITS or len(str(values[x])) > 5 * DIGITS):
            raise InputError(f"{x} = {stated[x]} is beyond the limit of {DIGITS} digits.")
    return values
