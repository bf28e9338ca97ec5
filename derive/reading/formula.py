"""The one reader of formulas, in plain text or LaTeX. It takes all of its input or none."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from lark import UnexpectedToken
from sympy import And, Expr, Symbol
from sympy.logic.boolalg import Boolean

from derive.errors import InputError
from derive.reading import limits
from derive.reading.grammar import Builder, as_value, parser
from derive.reading.layout import is_latex, sides, without_layout
from derive.reading.names import Names
from derive.reading.place import stopped
from derive.reading.tokens import Lexer
from derive.timeout import run_with_timeout

Symbols = Mapping[str, Expr] | None
Spellings = Mapping[str, str] | None


@dataclass(frozen=True)
class Statement:
    """A formula as a manuscript has it. `limit` is the t of a closing "(t → ∞)", if any."""

    left: str
    right: Any
    limit: str | None


def read_formula(text: str, symbols: Symbols = None) -> Any:
    """The SymPy expression or matrix that `text` spells, with decimals as exact rationals.

    Every name is a plain symbol, except e, pi and the functions. If `symbols` is given, it
    maps the only names that are allowed to what they mean.
    """
    _check_length(text)
    return _value(text, _read(without_layout(text), is_latex(text), symbols, None))


def read_statement(text: str, symbols: Symbols = None, spellings: Spellings = None) -> Statement:
    """Read a formula that may have a left-hand side and a closing remark on its limit."""
    _check_length(text)
    left, right, limit = sides(text)
    return Statement(left, _value(text, _read(right, is_latex(text), symbols, spellings)), limit)


def read_conditions(
    text: str, symbols: Symbols = None, spellings: Spellings = None
) -> list[Boolean]:
    """The conditions of "a < b", of a chain "0 < x < 1", or of several with "and" or commas."""
    _check_length(text)
    pending, found = [_read(without_layout(text), is_latex(text), symbols, spellings)], []
    while pending:
        part = pending.pop(0)
        if isinstance(part, list | And):
            pending[:0] = part if isinstance(part, list) else part.args
        elif isinstance(part, Boolean) and not isinstance(part, Symbol):
            found.append(part)
        else:
            raise stopped(text, 0, "this is not an inequality or an equation, such as x > 0")
    return found


def _check_length(text: str) -> None:
    if len(text) > limits.LENGTH:
        raise InputError(
            f"the formula has {len(text)} characters, beyond the limit of {limits.LENGTH}."
        )


def _read(text: str, latex: bool, symbols: Symbols, spellings: Spellings) -> Any:
    names = Names(symbols)
    tokens = Lexer(text, latex, names, spellings or {}).run()
    if not tokens:
        raise InputError("the formula is empty.")
    reading = parser().parse_interactive()
    try:
        for token in tokens:
            reading.feed_token(token)
        tree = reading.feed_eof(tokens[-1])
    except UnexpectedToken as error:
        if error.token.type == "$END":
            raise stopped(text, len(text.rstrip()), "the formula ends too early") from None
        raise stopped(text, error.token.start_pos, f"{error.token} is not expected") from None
    try:
        built = run_with_timeout(limits.SECONDS, lambda: Builder(text, names).build(tree), None)
    except RecursionError:
        raise InputError(f"the formula is nested beyond the limit of {limits.NESTING}.") from None
    if built is None:
        raise InputError(f"working the formula out is beyond the limit of {limits.SECONDS} s.")
    return built


def _value(text: str, built: Any) -> Any:
    try:
        return as_value(built)
    except InputError as error:
        raise stopped(text, 0, str(error)) from None
