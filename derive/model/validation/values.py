"""Names must be distinct, and formulas finite and real at the problem's values."""

from collections.abc import Mapping

from sympy import (
    Basic,
    Expr,
    S,
    Symbol,
    postorder_traversal,
)

from derive.errors import InputError
from derive.model.system import System
from derive.reading.entries import format_value
from derive.reading.limits import check_power
from derive.symbols import InternalSymbol


def check_names(system: System) -> None:
    names = [
        x.name for x in (*system.coordinates, *system.symbols) if not isinstance(x, InternalSymbol)
    ]
    for name in names:
        if name in ("t", "s"):
            meaning = "time, on which nothing may depend" if name == "t" else "the Laplace variable"
            raise InputError(f"the name {name} is kept for {meaning}. Choose another.")
        if names.count(name) > 1:
            raise InputError(f"two different symbols or coordinates are both named {name}.")


def check_values(system: System) -> None:
    for key, entries in system.formulas.items():
        for formula in set(entries):
            check_powers(formula, system.parameters, key)
            value = formula.xreplace(system.parameters)
            if value.has(S.NaN, S.ComplexInfinity) or (value.is_number and not value.is_real):
                raise InputError(
                    f"{key}: {formula} is not a finite real number."
                    + current_values(system, formula)
                )
    for x, value in system.parameters.items():
        if any(getattr(value, f"is_{fact}") is (not so) for fact, so in x.assumptions0.items()):
            raise InputError(
                f"{x} = {format_value(value)} contradicts what was assumed of the symbol."
            )


def check_powers(formula: Expr, values: Mapping[Symbol, Expr], key: str) -> None:
    """The limits on a formula hold also when its values are put in."""
    for power in postorder_traversal(formula):
        if power.is_Pow and power.exp.free_symbols & set(values):
            try:
                check_power(*(x.xreplace(values) for x in power.args))
            except InputError as error:
                raise InputError(
                    f"{key}: in {power}, {error}.{_state_values(values, power)}"
                ) from None


def is_known(system: System, *formulas: Basic) -> bool:
    """Whether each parameter in the formulas has a value."""
    given = {*system.coordinates, *system.parameters}
    return all(formula.free_symbols <= given for formula in formulas)


def current_values(system: System, formula: Basic) -> str:
    """A sentence, after a space, with the values of the parameters in a formula; or nothing."""
    return _state_values(system.parameters, formula)


def _state_values(values: Mapping[Symbol, Expr], formula: Basic) -> str:
    used = sorted(formula.free_symbols & set(values), key=str)
    stated = ", ".join(f"{x} = {format_value(values[x])}" for x in used)
    return f" Now {stated}." if used else ""
