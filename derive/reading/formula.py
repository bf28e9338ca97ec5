"""The one reader of formulas, in every dialect. It takes all of its input or none."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

from lark import UnexpectedToken
from sympy import And, Dummy, Expr, Symbol, true
from sympy.logic.boolalg import Boolean

from derive.errors import InputError
from derive.reading import limits
from derive.reading.dialect import Dialect, dialect_of, renamings
from derive.reading.grammar import Builder, parser
from derive.reading.layout import only, sides, without_layout
from derive.reading.names import Names, canonical
from derive.reading.place import error_at
from derive.reading.stream import TokenStream
from derive.reading.tokens import tokenize
from derive.reading.values import Built, as_cases, as_value
from derive.shorthands import substitute
from derive.timeout import run_with_timeout

Symbols = Mapping[str, Expr] | None
Outcome = TypeVar("Outcome")
Spellings = Mapping[str, str] | None

# Our text output: a case on each line, then shorthands, then conditions.
_CASE = re.compile(r"(?:(?<=\s)if\s(?P<condition>.*)|(?<=\s)otherwise[^\S\n]*$)", re.MULTILINE)
_FOR = re.compile(r"\n[^\S\n]*for\s")
_WHERE = re.compile(r"(?<=\s)where(?=\s+\w+\s*=)")
_DEFINITION = re.compile(r"(?:^|(?<=where)|[,;])[^\S\n]*(\w+)[^\S\n]*=(?!=)", re.MULTILINE)


@dataclass(frozen=True)
class Statement:
    """A formula with what may surround it.

    `limit` is the t of a closing "(t → ∞)", and `conditions` are those of a closing "for ...".
    """

    left: str
    right: Expr
    limit: str | None
    conditions: tuple[Boolean, ...] = ()


@dataclass(frozen=True)
class _Reader:
    """Reads parts of one text, which all have its dialect and its names."""

    dialect: Dialect
    names: Names
    spellings: Mapping[str, str]

    def value(self, text: str) -> Expr:
        if self.dialect is not Dialect.PLAIN or not (cases := list(_CASE.finditer(text))):
            cases, built = [], [self.parse(text)]
        else:
            starts = [0, *(case.end() for case in cases)]
            if text[starts[-1] :].strip():
                raise error_at(text, starts[-1] + 1, "this case has no condition")
            built = [self.case(text, *pair) for pair in zip(starts, cases, strict=False)]
        try:
            return as_cases(built) if cases else as_value(built[0])
        except InputError as error:
            raise error_at(text, 0, str(error)) from None

    def case(self, text: str, start: int, case: re.Match[str]) -> Built:
        value = self.parse(only(text, start, case.start()))
        if case["condition"] is None:
            return [value, true]
        return [value, And(*self.conditions(only(text, *case.span("condition"))))]

    def conditions(self, text: str) -> list[Boolean]:
        pending, found = [self.parse(text)], []
        while pending:
            part = pending.pop(0)
            if isinstance(part, list | And):
                pending[:0] = part if isinstance(part, list) else part.args
            elif isinstance(part, Boolean) and not isinstance(part, Symbol):
                found.append(part)
            else:
                raise error_at(text, 0, "this is not an inequality or an equation, such as x > 0")
        return found

    def parse(self, text: str) -> Built:
        tokens = tokenize(TokenStream(text, self.dialect, self.names, self.spellings))
        if not tokens:
            raise InputError("the formula is empty.")
        reading = parser().parse_interactive()
        try:
            for token in tokens:
                reading.feed_token(token)
            tree = reading.feed_eof(tokens[-1])
        except UnexpectedToken as error:
            if error.token.type == "$END":
                raise error_at(text, len(text.rstrip()), "the formula ends too early") from None
            raise error_at(text, error.token.start_pos, f"{error.token} is not expected") from None
        return Builder(text, self.names, self.dialect).build(tree)


def read_formula(text: str, symbols: Symbols = None, *, declared: Symbols = None) -> Expr:
    r"""Return the SymPy that a formula spells, in plain text, LaTeX, Mathematica or MATLAB.

    Nothing is ever run. What has two readings is refused, with both spellings.

    Parameters
    ----------
    text
        The formula. Decimals are read as exact rationals.
    symbols
        The only names that are allowed, and what each means. By default every name is a plain
        symbol, except e, pi and the functions.
    declared
        Names that are symbols wherever they stand, also before a bracket. Others stay allowed.

    Returns
    -------
    sympy.Expr
        A scalar, or an immutable matrix.

    Examples
    --------
    >>> derive.read_formula(r"\frac{K_0(\sqrt{s})}{2s}")
    besselk(0, sqrt(s))/(2*s)
    >>> derive.read_formula("Exp[-x] Erfc[1.5*^-3 x]")
    exp(-x)*erfc(3*x/2000)
    """
    reader = _reader(text, symbols, None, declared)
    return _within_limits(lambda: reader.value(without_layout(text)))


def read_statement(text: str, symbols: Symbols = None, spellings: Spellings = None) -> Statement:
    """Read a formula that may have a left-hand side, a limit, shorthands and conditions."""
    reader = _reader(text, symbols, spellings)

    def read() -> Statement:
        left, right, limit = sides(text)
        if reader.dialect is not Dialect.PLAIN:
            return Statement(left, reader.value(right), limit)
        end = found.start() if (found := _FOR.search(right)) else len(right)
        shorthands, middle = _definitions(only(right, 0, end))
        stand_ins = {name: Dummy(name) for name in shorthands}
        inner = replace(
            reader, names=Names(reader.names.declared | stand_ins, reader.names.is_open)
        )
        values = {stand_ins[name]: inner.value(part) for name, part in shorthands.items()}
        conditions = inner.conditions(only(right, found.end(), len(right))) if found else []
        value, *conditions = (
            _expand(x, values) for x in (inner.value(only(right, 0, middle)), *conditions)
        )
        return Statement(left, value, limit, tuple(conditions))

    return _within_limits(read)


def read_conditions(
    text: str, symbols: Symbols = None, spellings: Spellings = None, *, declared: Symbols = None
) -> list[Boolean]:
    """The conditions of "a < b", of a chain "0 < x < 1", or of several with "and" or commas."""
    reader = _reader(text, symbols, spellings, declared)
    return _within_limits(lambda: reader.conditions(without_layout(text)))


def _reader(text: str, symbols: Symbols, spellings: Spellings, declared: Symbols = None) -> _Reader:
    if len(text) > limits.LENGTH:
        raise InputError(
            f"the formula has {len(text)} characters, beyond the limit of {limits.LENGTH}."
        )
    names = Names({**(declared or {}), **(symbols or {})}, is_open=symbols is None)
    dialect = dialect_of(text)
    own = renamings(text) if dialect is Dialect.MATHEMATICA else spellings or {}
    return _Reader(dialect, names, own)


def _within_limits(read: Callable[[], Outcome]) -> Outcome:
    try:
        outcome = run_with_timeout(limits.SECONDS, read, None)
    except RecursionError:
        raise InputError(f"the formula is nested beyond the limit of {limits.NESTING}.") from None
    if outcome is None:
        raise InputError(f"working the formula out is beyond the limit of {limits.SECONDS} s.")
    return outcome


def _definitions(text: str) -> tuple[dict[str, str], int]:
    """The text of each shorthand after a "where", and the position of that word."""
    if not (where := _WHERE.search(text)):
        return {}, len(text)
    heads = list(_DEFINITION.finditer(text, where.end()))
    ends = [*(head.start() for head in heads[1:]), len(text)]
    parts = {
        canonical(head[1]): only(text, head.end(), end)
        for head, end in zip(heads, ends, strict=False)
    }
    if len(parts) < len(heads):
        raise error_at(text, where.start(), "a shorthand is defined twice")
    return parts, where.start()


def _expand(formula: Expr, shorthands: Mapping[Dummy, Expr]) -> Expr:
    for _ in range(len(shorthands) + 1):
        if not formula.has(*shorthands):
            return formula
        formula = substitute(formula, shorthands)
    raise InputError("a shorthand is defined through itself.")
