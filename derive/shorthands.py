"""Shorthands: symbols that stand for formulas, each of which may use earlier ones."""

from collections.abc import Mapping
from functools import cache

from sympy import Basic, Expr, Integral, Piecewise, Sum, Symbol, erfc, false, true
from sympy.core.relational import Relational

from derive.symbols import InternalSymbol

Shorthands = Mapping[InternalSymbol, Expr]


def expand_shorthands(formula: Basic, shorthands: Shorthands) -> Basic:
    """`formula` without shorthands, in plain symbols."""
    used = shorthands_in(formula, shorthands)
    values = _plain_symbols([formula, *used.values()])
    for symbol, value in used.items():
        values[symbol] = substitute(value, values)
    return substitute(formula, values)


def shorthands_in(formula: Basic, shorthands: Shorthands) -> dict[InternalSymbol, Expr]:
    """The shorthands that `formula` uses, directly or through others, in their order."""
    used = set(formula.free_symbols)
    for symbol, value in reversed(list(shorthands.items())):
        if symbol in used:
            used |= value.free_symbols
    return {symbol: value for symbol, value in shorthands.items() if symbol in used}


def drop_excluded_cases(formula: Basic, shorthands: Shorthands) -> Basic:
    """`formula` without the cases that the values of the shorthands rule out."""
    tests = {test for cases in formula.atoms(Piecewise) for test in cases.atoms(Relational)}
    outcomes = {test: expand_shorthands(test, shorthands) for test in tests}
    return substitute(formula, {test: so for test, so in outcomes.items() if so in (true, false)})


def substitute(formula: Basic, values: Mapping[Basic, Basic]) -> Basic:
    """`xreplace`, but erfc(-z) does not become 2 - erfc(z), which hides a tail in a difference."""

    @cache
    def rebuild(part: Basic) -> Basic:
        if part in values:
            return values[part]
        args = tuple(map(rebuild, part.args))
        if args == part.args:
            return part
        return erfc(*args, evaluate=False) if isinstance(part, erfc) else part.func(*args)

    return formula.applyfunc(rebuild) if formula.is_Matrix else rebuild(formula)


def _plain_symbols(formulas: list[Basic]) -> dict[Symbol, Expr]:
    """A plain symbol for each of ours. A bound variable is renamed rather than capture another."""
    symbols = sorted({x for formula in formulas for x in formula.atoms(Symbol)}, key=str)
    plain = {x: Symbol(x.name) for x in symbols if isinstance(x, InternalSymbol)}
    bound = {x for f in formulas for part in f.atoms(Integral, Sum) for x in part.variables}
    for x in (x for x in plain if x in bound):
        while any(plain.get(y, y).name == plain[x].name for y in symbols if y != x):
            plain[x] = Symbol(f"{plain[x].name}_1")
    return plain
