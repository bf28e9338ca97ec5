"""The grammar of formulas, and the SymPy that each of its rules builds."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Any

import sympy as sp
from lark import Lark, Token, Tree
from sympy.logic.boolalg import Boolean

from derive.errors import InputError
from derive.reading import limits
from derive.reading.functions import ANY_SIZE, BESSEL, FUNCTIONS, SEVERAL_ARGUMENTS
from derive.reading.names import Names
from derive.reading.place import stopped

_GRAMMAR = """
?start: items
?items: all (COMMA all)*
?all: comparison (AND comparison)*
?comparison: sum (RELATION sum)*
?sum: term ((PLUS | MINUS) term)*
?term: factor ((TIMES | OVER) factor | power)*
?factor: power | (PLUS | MINUS) factor -> signed
?power: atom (POWER factor)?
?atom: simple
     | FUNCTION (POWER simple)? simple -> call
     | FRAC simple simple -> fraction
     | ROOT simple -> root
     | BEGIN row (ROW row)* END -> table
?simple: NUMBER -> number | NAME -> name | OPEN items CLOSE -> group
row: all (CELL all)*
%declare NUMBER NAME FUNCTION FRAC ROOT BEGIN END ROW CELL OPEN CLOSE
%declare PLUS MINUS TIMES OVER POWER RELATION AND COMMA
"""
_RELATIONS = {
    sp.Lt: r"< \lt",
    sp.Gt: r"> \gt",
    sp.Le: r"<= ≤ \le \leq \leqslant",
    sp.Ge: r">= ≥ \ge \geq \geqslant",
    sp.Eq: "= ==",
    sp.Ne: r"!= ≠ \ne \neq",
}
_RELATION = {sign: kind for kind, signs in _RELATIONS.items() for sign in signs.split()}


@cache
def parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", lexer="basic")


@dataclass(frozen=True)
class Builder:
    """A method for each rule. Lists of items come out as Python lists."""

    text: str
    names: Names

    def build(self, tree: Tree, depth: int = 0) -> Any:
        if depth > 3 * limits.NESTING:
            raise self.error(tree, f"it is nested beyond the limit of {limits.NESTING}")
        parts = [x if isinstance(x, Token) else self.build(x, depth + 1) for x in tree.children]
        self.refuse_ambiguity(tree)
        try:
            built = getattr(self, tree.data)(*parts)
            if isinstance(built, sp.Expr) and not built.is_Matrix:
                limits.check_outcome(built)
                if built.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
                    raise InputError("this is infinite or undefined, as a division by zero is")
        except InputError as error:
            raise self.error(tree, str(error)) from None
        except (TypeError, ValueError, ArithmeticError) as error:
            raise self.error(tree, f"this has no meaning ({error})") from None
        return built

    def refuse_ambiguity(self, tree: Tree) -> None:
        parts = tree.children
        if tree.data == "power" and _lacks_brackets(parts[0]):
            raise self.error(parts[1], "the function's argument is ambiguous. Put it in brackets")
        if tree.data == "power" and _is_marked_with_zero(parts[0], parts[2]):
            raise self.error(parts[1], "^0 is ambiguous: as a power it gives 1. For a name, use _0")
        if tree.data != "term":
            return
        for left, sign, right in zip(parts, parts[1:], parts[2:], strict=False):
            divides = getattr(sign, "type", None) == "OVER" and _is_call(left)
            if divides and _lacks_brackets(left) and not _is_call(right):
                raise self.error(sign, "the function's argument is ambiguous. Put it in brackets")
        for i, (left, right) in enumerate(pairwise(parts)):
            if isinstance(left, Token) or isinstance(right, Token):
                continue
            if i and isinstance(parts[i - 1], Token) and parts[i - 1].type == "OVER":  # type: ignore[union-attr]
                raise self.error(right, "a/bc is ambiguous. Write a/(b*c) or (a/b)*c")
            if _leaves(left)[-1].type == _leaves(right)[0].type == "NUMBER":
                raise self.error(right, "two numbers stand side by side. Join them, or write *")
            if _lacks_brackets(left) and right.data != "call":
                raise self.error(right, "the function's argument is ambiguous. Put it in brackets")

    def error(self, where: Tree | Token, cause: str) -> InputError:
        return stopped(self.text, _leaves(where)[0].start_pos or 0, cause)

    def number(self, token: str) -> sp.Expr:
        if abs(int(token.lower().partition("e")[2] or 0)) > limits.DIGITS:
            raise InputError(f"a number is beyond the limit of {limits.DIGITS} digits")
        return sp.Rational(str(token))

    def name(self, token: str) -> Any:
        return sp.true if token == "True" else self.names.meaning(str(token))

    def group(self, opening: str, inside: Any, closing: str) -> Any:
        if opening == "|":
            return sp.Abs(_scalar(inside))
        # [[a], [b]] is a column, while [a] alone is only a bracket.
        nested = opening == "[" and isinstance(inside, list) and not isinstance(inside, _Items)
        return [inside] if nested else list(inside) if isinstance(inside, list) else inside

    def items(self, *parts: Any) -> list[Any]:
        return _Items(parts[::2])

    def all(self, *parts: Any) -> Boolean:
        return sp.And(*map(_condition, parts[::2]))

    def comparison(self, *parts: Any) -> Boolean | list[Boolean]:
        sides = pairwise(map(_scalar, parts[::2]))
        chain = [_RELATION[sign](*pair) for sign, pair in zip(parts[1::2], sides, strict=True)]
        return chain[0] if len(chain) == 1 else _Items(chain)

    def sum(self, first: Any, *rest: Any) -> Any:
        terms = [as_value(first), *map(self.signed, rest[::2], rest[1::2])]
        return _combined(sp.Add, terms)

    def signed(self, sign: Token, value: Any) -> Any:
        return -as_value(value) if sign.type == "MINUS" else as_value(value)

    def term(self, *parts: Any) -> Any:
        factors = [
            1 / _scalar(part) if getattr(before, "type", None) == "OVER" else as_value(part)
            for before, part in pairwise((None, *parts))
            if not isinstance(part, Token)
        ]
        limits.check_roots(factors)
        return _combined(sp.Mul, factors)

    def power(self, base: Any, _: str, exponent: Any) -> sp.Expr:
        if base is sp.E:
            return self.call("exp", exponent)
        limits.check_power(_scalar(base), _scalar(exponent))
        number, rest = base.as_coeff_Mul()
        if exponent.is_Rational and exponent.q > limits.EXPONENT and abs(number) not in (0, 1):
            # For 24^0.723456789, SymPy would multiply out 2^170370367 · 3^723456789.
            primes = sp.factorrat(abs(number), limit=2**15).items()
            powers = (sp.Integer(p) ** (n * exponent) for p, n in primes)
            return sp.Mul(*powers) * (sp.sign(number) * rest) ** exponent
        return base**exponent

    def fraction(self, _: str, top: Any, bottom: Any) -> Any:
        return as_value(top) / _scalar(bottom)

    def root(self, sign: str, value: Any) -> sp.Expr:
        return sp.root(_scalar(value), int(sign) if sign.isdigit() else 2)

    def call(self, name: str, *rest: Any) -> Any:
        *raised, given = rest
        if name == "Matrix":
            return as_value(given if isinstance(given, list) else [given])
        arguments = given if isinstance(given, list) else [given]
        if name == "Piecewise":
            return _cases(arguments)
        if len(arguments) > 1 and name not in SEVERAL_ARGUMENTS:
            raise InputError(f"{name} takes one argument")
        if len(arguments) > limits.ARGUMENTS:
            raise InputError(f"{name} has arguments beyond the limit of {limits.ARGUMENTS}")
        if name not in ANY_SIZE:
            limits.check_argument(_scalar(arguments[-1]))
        if name in BESSEL:
            limits.check_bessel(list(map(_scalar, arguments)))
        value = FUNCTIONS[name](*map(_scalar, arguments))
        if raised and raised[1] == -1:
            raise InputError(f"{name}^-1 is ambiguous. Write 1/{name}(...), or name the inverse")
        return self.power(value, *raised) if raised else value

    def row(self, *parts: Any) -> list[Any]:
        return list(parts[::2])

    def table(self, kind: str, *rest: Any) -> Any:
        return _cases(rest[::2]) if kind == "cases" else as_value(list(rest[::2]))


class _Items(list[Any]):
    """A list that no bracket has closed yet."""


def _leaves(node: Tree | Token) -> tuple[Token, Token]:
    first: Any = node
    last: Any = node
    while isinstance(first, Tree):
        first = first.children[0]
    while isinstance(last, Tree):
        last = last.children[-1]
    return first, last


def _is_call(node: Any) -> bool:
    while node.data == "signed":
        node = node.children[-1]
    return bool(node.data == "call")


def _is_marked_with_zero(base: Any, exponent: Any) -> bool:
    """Whether this is x^0 or x^{(0)}, which in a manuscript is a starting value."""
    while exponent.data == "group":
        exponent = exponent.children[1]
    return base.data == "name" and exponent.data == "number" and exponent.children[0] == "0"


def _lacks_brackets(node: Any) -> bool:
    while node.data == "signed":
        node = node.children[-1]
    plain_root = node.data == "root" and node.children[0] == "√"
    return (node.data == "call" or plain_root) and node.children[-1].data != "group"


def _scalar(x: Any) -> sp.Expr:
    if not isinstance(x, sp.Expr) or x.is_Matrix:
        raise InputError("a single value belongs here, not a list or a condition")
    return x


def as_value(x: Any) -> Any:
    """A scalar or a matrix."""
    if isinstance(x, list):
        rows = [[_scalar(y) for y in (row if isinstance(row, list) else [row])] for row in x]
        if len(set(map(len, rows))) > 1:
            raise InputError("the rows of this matrix differ in length")
        return sp.ImmutableMatrix(rows)
    return x if isinstance(x, sp.MatrixBase) else _scalar(x)


def _condition(x: Any) -> Boolean:
    if isinstance(x, list):
        return sp.And(*map(_condition, x))
    if not isinstance(x, Boolean) or isinstance(x, sp.Symbol):
        raise InputError("a condition belongs here, such as x > 0")
    return x


def _cases(rows: Any) -> sp.Expr:
    if not all(isinstance(row, list) and len(row) == 2 for row in rows):
        raise InputError("each case needs a value and a condition")
    return sp.Piecewise(*((_scalar(value), _condition(when)) for value, when in rows))


def _combined(operation: Callable[..., sp.Expr], operands: list[Any]) -> Any:
    if not any(x.is_Matrix for x in operands):
        limits.check_operands(operands)
        return operation(*operands)
    total, *others = operands
    for x in others:
        total = total + x if operation is sp.Add else total * x
    return total
