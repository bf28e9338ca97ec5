"""Shorthands: symbols that stand for formulas, each of which may use earlier ones."""

from collections.abc import Mapping
from typing import Any

from sympy import Expr, Function, Piecewise, Symbol, erfc, false, true
from sympy.core.relational import Relational

from derive.symbols import InternalSymbol

Shorthands = Mapping[InternalSymbol, Expr]

_held_erfc = Function("held_erfc")


def expand_shorthands(formula: Any, shorthands: Shorthands) -> Any:
    """`formula` without shorthands, in plain symbols."""
    values: dict[Symbol, Expr] = {}
    for symbol, value in shorthands_in(formula, shorthands).items():
        values[symbol] = substitute(value, _plain(value) | values)
    return substitute(formula, _plain(formula) | values)


def shorthands_in(formula: Any, shorthands: Shorthands) -> dict[InternalSymbol, Expr]:
    """The shorthands that `formula` uses, directly or through others, in their order."""
    used = set(formula.free_symbols)
    for symbol, value in reversed(list(shorthands.items())):
        if symbol in used:
            used |= value.free_symbols
    return {symbol: value for symbol, value in shorthands.items() if symbol in used}


def drop_excluded_cases(formula: Any, shorthands: Shorthands) -> Any:
    """`formula` without the cases that the values of the shorthands rule out."""
    tests = {test for cases in formula.atoms(Piecewise) for test in cases.atoms(Relational)}
    outcomes = {test: expand_shorthands(test, shorthands) for test in tests}
    return substitute(formula, {test: so for test, so in outcomes.items() if so in (true, false)})


def substitute(formula: Any, values: Mapping[Any, Any]) -> Any:
    """`xreplace`, but erfc(-z) does not become 2 - erfc(z), which hides a tail in a difference."""
    if not any(part.has(erfc) for part in (formula, *values.values()) if hasattr(part, "has")):
        return formula.xreplace(values)
    held = {key: _held(value) for key, value in values.items()}
    return _held(formula).xreplace(held).replace(_held_erfc, lambda z: erfc(z, evaluate=False))


def _held(formula: Any) -> Any:
    return formula.replace(erfc, _held_erfc) if hasattr(formula, "replace") else formula


def _plain(formula: Any) -> dict[Symbol, Expr]:
    return {x: Symbol(x.name) for x in formula.atoms(InternalSymbol)}
