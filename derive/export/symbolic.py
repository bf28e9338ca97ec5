"""A result as one expression for a computer algebra system."""

import builtins
import re
from itertools import starmap
from keyword import iskeyword
from typing import Any

import sympy
from sympy import Symbol
from sympy.printing.mathematica import MCodePrinter
from sympy.printing.str import StrPrinter

from derive.export.identifiers import identifiers, remark
from derive.formula import Formula
from derive.model.domain import plain_conditions
from derive.model.system import System
from derive.shorthands import substitute


class _Unambiguous(StrPrinter):
    """SymPy reads gamma, S or N as its own objects, so such names are spelled out as symbols."""

    def _print_Symbol(self, x: Symbol) -> str:
        taken = iskeyword(x.name) or x.name in sympy.__all__ or hasattr(builtins, x.name)
        return x.name if x.name.isidentifier() and not taken else f"Symbol({x.name!r})"


class _Mathematica(MCodePrinter):
    def _print_Piecewise(self, expr: Any) -> str:
        cases = (f"{{{self._print(value)}, {self._print(test)}}}" for value, test in expr.args)
        return f"Piecewise[{{{', '.join(cases)}}}]"

    def _print_Abs(self, expr: Any) -> str:
        return f"Abs[{self._print(expr.args[0])}]"


def as_sympy(formula: Formula) -> str:
    return _Unambiguous().doprint(formula.expr)


def as_mathematica(formula: Formula, system: System) -> str:
    """With a comment on the conditions, and on the names that had to change."""
    conditions = plain_conditions(formula, system)
    symbols = sorted(sympy.Tuple(formula.expr, *conditions).free_symbols, key=str)
    names = identifiers(symbols, _Builtin(), joint="")
    renamed = {x: Symbol(name) for x, name in names.items()}

    def code(expr: Any) -> str:
        return _Mathematica().doprint(substitute(expr, renamed))

    remarks = [f"{name} is {x}" for x, name in names.items() if name != x.name]
    remarks += [f"for {code(condition)}" for condition in conditions]
    value = formula.expr
    if formula.shape:
        value = sympy.Tuple(
            *(starmap(sympy.Tuple, value.tolist()) if len(formula.shape) == 2 else value)
        )
    return f"(* {remark('; '.join(remarks))} *)\n" * bool(remarks) + code(value)


class _Builtin:
    """Mathematica's own names: some capitals, and capitalised words, of which it has thousands."""

    def __contains__(self, name: Any) -> bool:
        return name in set("CDEIKNO") or bool(re.fullmatch("[A-Z][a-z][a-zA-Z]*", name))
