"""A result as one expression for a computer algebra system."""

import builtins
import re
from functools import lru_cache, reduce
from itertools import starmap
from keyword import iskeyword

import sympy
from sympy import (
    Add,
    Basic,
    Function,
    Integral,
    Max,
    Min,
    Mul,
    Piecewise,
    Sum,
    Symbol,
    Tuple,
    postorder_traversal,
)
from sympy.printing.mathematica import MCodePrinter
from sympy.printing.str import StrPrinter

from derive.errors import InputError
from derive.export.functions import spelling
from derive.export.identifiers import comment_text, identifiers
from derive.formula import Formula
from derive.model.domain import plain_conditions
from derive.model.system import System
from derive.shorthands import substitute

# Mathematica's own names: some capitals, and capitalised words, of which it has thousands.
_BUILT_IN = re.compile("[CDEIKNO]|[A-Z]([a-z]|[A-Z]+[a-z]{2})[a-zA-Z]*|GCD|LCM|URL|Log2|Log10")

# To sort the terms of a sum, SymPy computes those that are numbers. A nested integral takes long.
_HeldIntegral = Function("Integral")


class _SymPy(StrPrinter):
    """SymPy reads gamma, S or N as its own objects, so such names are spelled out as symbols."""

    def _print(self, expr: Basic, **settings: bool) -> str:
        if settings or not isinstance(expr, Add | Mul):
            return super()._print(expr, **settings)
        return _sum_or_product(expr)

    def _print_Symbol(self, x: Symbol) -> str:
        taken = iskeyword(x.name) or x.name in sympy.__all__ or hasattr(builtins, x.name)
        return x.name if x.name.isidentifier() and not taken else f"Symbol({x.name!r})"


@lru_cache(maxsize=1024)
def _sum_or_product(expr: Add | Mul) -> str:
    """With their shorthands written out, a problem's results repeat the same parts many times."""
    return StrPrinter._print(_SymPy(), expr)


class _Mathematica(MCodePrinter):
    def _print(self, expr: Basic, **settings: bool) -> str:
        name = type(expr).__name__
        if isinstance(expr, Tuple):
            return f"{{{', '.join(map(self._print, expr))}}}"
        if isinstance(expr, Piecewise):
            return f"Piecewise[{self._print(Tuple(*expr.args))}]"
        if isinstance(expr, (_HeldIntegral, Sum)):
            call = f"{'Sum' if isinstance(expr, Sum) else 'Integrate'}[{{}}, {{}}]"
            return reduce(call.format, map(self._print, expr.args))
        if not isinstance(expr, Function | Max | Min):
            return super()._print(expr, **settings)
        template, arguments = spelling(name, "mathematica"), map(self._print, expr.args)
        if template is None:
            raise InputError(f"The export to Mathematica has no function for {name}.")
        if "{" in template:
            return template.format(*arguments)
        return f"{template}[{', '.join(arguments)}]"


def as_sympy(formula: Formula) -> str:
    """Text from which `sympify` makes the formula again."""
    return _SymPy().doprint(_hold_integrals(formula.expr))


def as_mathematica(formula: Formula, system: System | None = None) -> str:
    """The formula, after a comment on its conditions and on the names that had to change."""
    conditions = plain_conditions(formula, system) if system else ()
    everything = Tuple(formula.expr, *conditions)
    free = everything.free_symbols
    symbols = sorted(everything.atoms(Symbol), key=lambda x: (x not in free, x.name))
    names = identifiers(symbols, lambda name: bool(_BUILT_IN.fullmatch(name)), joint="")
    renamed = {x: Symbol(name) for x, name in names.items()}

    def code(expr: Basic) -> str:
        return _Mathematica()._print(_hold_integrals(substitute(expr, renamed)))

    remarks = [f"{name} is {x}" for x, name in names.items() if name != x.name and x in free]
    remarks += [f"for {code(condition)}" for condition in conditions]
    value = formula.expr
    if formula.shape:
        value = Tuple(*(starmap(Tuple, value.tolist()) if len(formula.shape) == 2 else value))
    return (f"(* {comment_text('; '.join(remarks))} *)\n" if remarks else "") + code(value)


def _hold_integrals(expr: Basic) -> Basic:
    held: dict[Basic, Basic] = {}
    for integral in (x for x in postorder_traversal(expr) if isinstance(x, Integral)):
        held[integral] = _HeldIntegral(*(substitute(part, held) for part in integral.args))
    return substitute(expr, held) if held else expr
