"""The grammar of formulas, and the SymPy that each of its rules builds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import pairwise
from typing import Any

import sympy as sp
from lark import Lark, Token, Tree
from sympy.logic.boolalg import Boolean

from derive.errors import InputError, UndefinedFormula
from derive.reading import limits
from derive.reading.ambiguity import Node, ambiguities, first_token
from derive.reading.dialect import Dialect
from derive.reading.functions import ANY_SIZE, FUNCTIONS, SEVERAL_ARGUMENTS, WITH_ORDER
from derive.reading.names import Names
from derive.reading.place import error_at
from derive.reading.values import Built, as_cases, as_condition, as_scalar, as_value, is_infinite

_GRAMMAR = """
?start: rows
?rows: items (SEMICOLON items)*
?items: any (COMMA any)*
?any: all (OR all)*
?all: comparison (AND comparison)*
?comparison: over (RELATION over)*
?over: sum (OVER sum)?
?sum: term ((PLUS | MINUS) term)*
?term: factor ((TIMES | SLASH) factor | power)*
?factor: power | (PLUS | MINUS) factor -> with_sign
?power: atom (POWER factor)?
?atom: argument
     | BEGIN row (ROW row)* END -> table
     | OPERATOR simple POWER simple term -> operator
     | DIFFERENTIAL NAME -> differential
?argument: simple
     | FUNCTION (POWER simple)? argument -> call
     | INDEXED simple (POWER simple)? simple -> indexed_function
     | FRAC argument argument -> fraction
     | ROOT argument -> root
     | INDEXED_ROOT simple argument -> indexed_root
?simple: NUMBER -> number | NAME -> name | (CONSTANT | INFINITY) -> constant
     | OPEN rows CLOSE -> group
row: any (CELL any)*
%declare NUMBER NAME CONSTANT INFINITY FUNCTION INDEXED FRAC ROOT INDEXED_ROOT
%declare OPERATOR DIFFERENTIAL BEGIN END ROW CELL OPEN CLOSE
%declare PLUS MINUS TIMES SLASH OVER POWER RELATION AND OR COMMA SEMICOLON
"""
_RELATIONS = {
    sp.Lt: r"< \lt",
    sp.Gt: r"> \gt",
    sp.Le: r"<= ≤ \le \leq \leqslant",
    sp.Ge: r">= ≥ \ge \geq \geqslant",
    sp.Eq: "= ==",
    sp.Ne: r"!= ~= ≠ \ne \neq",
}
_RELATION = {sign: kind for kind, signs in _RELATIONS.items() for sign in signs.split()}
# Infinity is a symbol until it proves to be a limit, so that SymPy does no arithmetic with it.
_INFINITY = sp.Dummy("infinity")
_CONSTANTS = {"True": sp.true, "E": sp.E, "I": sp.I, "Pi": sp.pi, "oo": _INFINITY}


@cache
def parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", lexer="basic")


class _Items(list[Built]):
    """A list that no bracket has closed yet."""


@dataclass(frozen=True)
class Builder:
    """A method for each rule of the grammar. Lists of items come out as Python lists."""

    text: str
    names: Names
    dialect: Dialect
    # A stand-in for each differential that no integral has taken yet, and its variable.
    differentials: dict[sp.Dummy, sp.Symbol] = field(default_factory=dict)

    def build(self, tree: Tree) -> Built:
        """The value of a whole formula."""
        built = self.node(_end_integrals(tree) if any(tree.find_data("differential")) else tree, 0)
        if _holds(built, _INFINITY):
            raise self.error(tree, "infinity is not a finite number")
        if self.differentials:
            raise self.error(tree, "a differential belongs to no integral")
        return built

    def node(self, tree: Tree, depth: int) -> Built:
        if depth > 3 * limits.NESTING:
            raise self.error(tree, f"it is nested beyond the limit of {limits.NESTING}")
        outside = self.names.declared
        if bound := self.bound_variables(tree):
            self.names.declared = outside | bound
        parts = [x if isinstance(x, Token) else self.node(x, depth + 1) for x in tree.children]
        self.names.declared = outside
        for place, cause in ambiguities(tree, self.dialect):
            raise self.error(place, cause)
        try:
            built = getattr(self, tree.data)(*parts)
            if isinstance(built, sp.Expr) and not built.is_Matrix:
                limits.check_outcome(built)
                if is_infinite(built):
                    raise UndefinedFormula(
                        "this is infinite or undefined, as a division by zero is"
                    )
        except InputError as error:
            raise type(error)(*self.error(tree, str(error)).args) from None
        except (TypeError, ValueError, ArithmeticError, NotImplementedError) as error:
            raise self.error(tree, f"this has no meaning ({error})") from None
        return built

    def bound_variables(self, tree: Tree) -> dict[str, sp.Symbol]:
        """The variables of an integral or a sum, which need not be declared."""
        if tree.data == "operator" and tree.children[0] == "int":
            found = [first_token(x.children[1]) for x in tree.find_data("differential")]
        elif tree.data == "operator":
            found = list(tree.children[1].scan_values(_is_name))[:1]
        elif tree.data == "call" and tree.children[0] in ("Integral", "Sum"):
            inside = tree.children[-1].children[1:2]
            ranges = [x for items in inside for x in items.children[2::2] if x.data == "group"]
            found = [first_token(x.children[1]) for x in ranges]
        else:
            return {}
        return {str(x): sp.Symbol(x) for x in found if x.type == "NAME" and x not in self.names}

    def error(self, where: Node, cause: str) -> InputError:
        return error_at(self.text, first_token(where).start_pos or 0, cause)

    def number(self, token: str) -> sp.Expr:
        if abs(int(token.lower().partition("e")[2] or 0)) > limits.DIGITS:
            raise InputError(f"a number is beyond the limit of {limits.DIGITS} digits")
        return sp.Rational(str(token))

    def name(self, token: str) -> sp.Expr:
        return self.names.meaning(str(token))

    def constant(self, token: Token) -> sp.Basic:
        return _INFINITY if token.type == "INFINITY" else _CONSTANTS[token]

    def group(self, opening: str, inside: Built, closing: str) -> Built:
        if opening == "|":
            return sp.Abs(as_scalar(inside))
        if not isinstance(inside, list):
            return inside
        # [[a, b]] is a row, while ((a, b)) is only a pair in brackets.
        is_list = opening == "[" or (opening == "{" and self.dialect is Dialect.MATHEMATICA)
        return [inside] if is_list and not isinstance(inside, _Items) else list(inside)

    def rows(self, *parts: Built) -> list[Built]:
        return _Items(row if isinstance(row, list) else [row] for row in parts[::2])

    def items(self, *parts: Built) -> list[Built]:
        return _Items(parts[::2])

    def any(self, *parts: Built) -> Boolean:
        return sp.Or(*map(as_condition, parts[::2]))

    def all(self, *parts: Built) -> Boolean:
        return sp.And(*map(as_condition, parts[::2]))

    def comparison(self, *parts: Built) -> Built:
        sides = pairwise(map(as_scalar, parts[::2]))
        signs = map(str, parts[1::2])
        chain = [_RELATION[sign](*pair) for sign, pair in zip(signs, sides, strict=True)]
        return chain[0] if len(chain) == 1 else _Items(chain)

    def over(self, top: Built, sign: str, bottom: Built) -> sp.Expr:
        return self.fraction(sign, top, bottom)

    def sum(self, first: Built, *rest: Built) -> sp.Expr:
        terms = [as_value(first), *map(self.with_sign, rest[::2], rest[1::2])]
        return _combine(sp.Add, terms)

    def with_sign(self, sign: Built, value: Built) -> sp.Expr:
        is_minus = isinstance(sign, Token) and sign.type == "MINUS"
        return -as_value(value) if is_minus else as_value(value)

    def term(self, *parts: Built) -> sp.Expr:
        factors = [
            1 / as_scalar(part) if getattr(before, "type", None) == "SLASH" else as_value(part)
            for before, part in pairwise((None, *parts))
            if not isinstance(part, Token)
        ]
        is_elementwise = any(isinstance(x, Token) and x == ".*" for x in parts)
        if is_elementwise and sum(x.is_Matrix for x in factors) > 1:
            raise InputError(".* of two matrices is not read. Write out the entries")
        limits.check_roots(factors)
        return _combine(sp.Mul, factors)

    def power(self, base: Built, _: Built, exponent: Built) -> sp.Expr:
        if base is sp.E:
            return self.call("exp", as_scalar(exponent))
        base, exponent = as_scalar(base), as_scalar(exponent)
        limits.check_power(base, exponent)
        number, rest = base.as_coeff_Mul()
        if exponent.is_Rational and exponent.q > limits.EXPONENT and abs(number) not in (0, 1):
            # For 24^0.723456789, SymPy would multiply out 2^170370367 · 3^723456789.
            primes = sp.factorrat(abs(number), limit=2**15).items()
            powers = (sp.Integer(p) ** (n * exponent) for p, n in primes)
            return sp.Mul(*powers) * (sp.sign(number) * rest) ** exponent
        return base**exponent

    def fraction(self, _: str, top: Built, bottom: Built) -> sp.Expr:
        return as_value(top) / as_scalar(bottom)

    def root(self, _: str, value: Built) -> sp.Expr:
        return sp.sqrt(as_scalar(value))

    def indexed_root(self, sign: str, index: Built, value: Built) -> sp.Expr:
        if as_scalar(index) == 0:
            raise InputError("a root cannot have the index 0")
        return self.power(value, sign, 1 / as_scalar(index))

    def indexed_function(self, name: str, order: Built, *rest: Built) -> sp.Expr:
        return self.call(name, *rest[:-1], [as_scalar(order), as_scalar(rest[-1])])

    def call(self, name: str, *rest: Built) -> sp.Expr:
        *raised, given = rest
        arguments = given if isinstance(given, list) else [given]
        if name == "Matrix":
            value = as_value(arguments)
        elif name == "Piecewise":
            value = self.piecewise(arguments)
        elif name in ("Integral", "Sum"):
            value = _over_ranges(name, as_scalar(arguments[0]), arguments[1:])
        else:
            value = self.apply(str(name), list(map(as_scalar, arguments)))
        if raised and raised[1] == -1:
            raise InputError(f"{name}^-1 is ambiguous. Write 1/{name}(...), or name the inverse")
        return self.power(value, *raised) if raised else value

    def apply(self, name: str, arguments: list[sp.Expr]) -> sp.Expr:
        is_pair = len(arguments) == 2
        if name == "Gamma" and len(arguments) == 3 and self.dialect is Dialect.MATHEMATICA:
            a, low, high = arguments
            if low == 0:
                return self.apply("lowergamma", [a, high])
            return self.apply("uppergamma", [a, low]) - self.apply("uppergamma", [a, high])
        if name == "Gamma":
            name = "uppergamma" if is_pair else "gamma"
        if self.dialect is Dialect.MATHEMATICA and is_pair and name in ("log", "arctan"):
            first, second = arguments
            return sp.log(second) / sp.log(first) if name == "log" else sp.atan2(second, first)
        if len(arguments) > 1 and name not in SEVERAL_ARGUMENTS:
            raise InputError(f"{name} takes one argument")
        if name == "UnitStep":
            return sp.Piecewise((1, arguments[0] >= 0), (0, True))
        if len(arguments) > limits.ARGUMENTS:
            raise InputError(f"{name} has arguments beyond the limit of {limits.ARGUMENTS}")
        if name not in ANY_SIZE:
            limits.check_argument(arguments[-1])
        if name in (*WITH_ORDER, "gamma"):
            limits.check_special(name, arguments)
        return FUNCTIONS[name](*arguments)

    def piecewise(self, arguments: list[Built]) -> sp.Expr:
        first = arguments[0]
        cases = (
            [case for case in first if isinstance(case, list)] if isinstance(first, list) else []
        )
        if self.dialect is Dialect.MATHEMATICA and cases == first and len(arguments) < 3:
            # What no case covers is the second argument, or zero.
            default = arguments[1] if len(arguments) > 1 else 0 * as_value(cases[0][0])
            return as_cases([*cases, [default, sp.true]])
        is_one_case = len(arguments) == 2 and isinstance(arguments[1], Boolean)
        return as_cases([arguments] if is_one_case else arguments)

    def differential(self, _: str, variable: str) -> sp.Dummy:
        stand_in = sp.Dummy("d")
        self.differentials[stand_in] = self.name(variable)
        return stand_in

    def operator(self, kind: str, low: Built, _: str, high: Built, body: Built) -> sp.Expr:
        r"""\int or \sum, with its limits and its term."""
        body = as_scalar(body)
        if kind == "sum":
            if not isinstance(low, sp.Eq):
                raise InputError("a sum needs its variable and its start, as in n=1")
            return _over_ranges("Sum", body, [[low.lhs, low.rhs, high]])
        factors = [x for x in self.differentials if x in sp.Mul.make_args(body)]
        if not factors:
            raise InputError("this integral has no differential. Put a sum under it in brackets")
        variable = self.differentials.pop(factors[0])
        # The differentials of the integrals round this one stay outside it.
        integrand, others = body / sp.Mul(*factors), sp.Mul(*factors[1:])
        return _over_ranges("Integral", integrand, [[variable, low, high]]) * others

    def row(self, *parts: Built) -> list[Built]:
        return list(parts[::2])

    def table(self, kind: str, *rest: Built) -> sp.Expr:
        return as_cases(list(rest[::2])) if kind == "cases" else as_value(list(rest[::2]))


def _end_integrals(tree: Tree) -> Tree:
    """The grammar gives an integral all the rest of its term. Take back what follows its dx."""
    parts: list[Any] = [x if isinstance(x, Token) else _end_integrals(x) for x in tree.children]
    if tree.data == "term" and tree.children[-1].data == "operator" and parts[-1].data == "term":
        return Tree("term", parts[:-1] + parts[-1].children)
    if tree.data == "operator" and parts[0] == "int" and parts[-1].data == "term":
        factors = parts[-1].children
        ends = [n for n, x in enumerate(factors, 1) if getattr(x, "data", "") == "differential"]
        if ends and 1 < ends[0] < len(factors):
            integral = Tree("operator", [*parts[:-1], Tree("term", factors[: ends[0]])])
            return Tree("term", [integral, *factors[ends[0] :]])
    return Tree(tree.data, parts)


def _over_ranges(kind: str, body: sp.Expr, ranges: Sequence[Built]) -> sp.Expr:
    """A definite integral or a sum. Each range is a variable and its two ends."""
    triples = [tuple(map(as_scalar, x)) for x in ranges if isinstance(x, list) and len(x) == 3]
    if not ranges or len(triples) < len(ranges) or not all(x[0].is_Symbol for x in triples):
        raise InputError(f"{kind} needs a variable and both its limits, as in {kind}(f, (x, a, b))")
    infinite = {_INFINITY: sp.oo, -_INFINITY: -sp.oo}
    bounds = [(x, infinite.get(a, a), infinite.get(b, b)) for x, a, b in triples]
    return (sp.Integral if kind == "Integral" else sp.Sum)(body, *bounds)


def _holds(built: Built, x: sp.Symbol) -> bool:
    return any(_holds(part, x) for part in built) if isinstance(built, list) else built.has(x)


def _combine(operation: Callable[..., sp.Expr], operands: list[sp.Expr]) -> sp.Expr:
    """A sum or a product of scalars and matrices."""
    if not any(x.is_Matrix for x in operands):
        limits.check_operands(operands)
        return operation(*operands)
    total, *others = operands
    for x in others:
        total = total + x if operation is sp.Add else total * x
    return total


def _is_name(part: Tree | Token) -> bool:
    return isinstance(part, Token) and part.type == "NAME"
