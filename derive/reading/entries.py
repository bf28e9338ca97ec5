"""Numbers, formulas, vectors and tensors as people pass them, made exact SymPy."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from numbers import Number
from typing import Any

from sympy import (
    Basic,
    Expr,
    Float,
    ImmutableMatrix,
    Integral,
    MatrixBase,
    Rational,
    S,
    Sum,
    Symbol,
    diag,
    eye,
)

from derive.errors import InputError
from derive.reading import limits
from derive.reading.declarations import names_used_as_symbols
from derive.reading.formula import read_formula
from derive.reading.functions import RESERVED
from derive.reading.names import CONSTANTS, NOT_FINITE, canonical


def read_scalar(value: Any, key: str, symbols: Mapping[str, Symbol] | None = None) -> Expr:
    """One finite, real number or formula. A decimal is the rational that it spells.

    The names of `symbols` are declared: they mean those symbols wherever they stand.
    """
    if isinstance(value, str):
        try:
            # Alone, as the key of a parameter is, Pi is a name and not Mathematica's constant.
            lone = {"Pi": Symbol("Pi")} if value.strip() == "Pi" else {}
            value = read_formula(value, declared={**lone, **(symbols or {})})
        except InputError as error:
            raise InputError(f"{key}: {error}") from error
        if value.has(Integral, Sum):
            raise InputError(f"{key} cannot hold an integral or a sum. Work it out.")
    elif hasattr(value, "item") and getattr(value, "ndim", None) == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Expr | Number) or is_list(value):
        raise InputError(f"{key} must be a number or a formula, not {value!r}.")
    if not isinstance(value, Expr):
        try:
            value = Rational(str(value))
        except (TypeError, ValueError):
            raise InputError(f"{key} must be a finite real number, not {value}.") from None
    value = value.xreplace({x: _decimal(x) for x in value.atoms(Float)})
    infinite = value.has(S.NaN, S.Infinity, S.NegativeInfinity, S.ComplexInfinity)
    if infinite or (value.is_number and value.is_extended_real is False):
        raise InputError(f"{key} must be a finite real number, not {value}.")
    return value


def read_vector(
    values: object, key: str, size: int, symbols: Mapping[str, Symbol]
) -> ImmutableMatrix:
    """A column with one entry for each of `size` coordinates."""
    found = [read_scalar(value, key, symbols) for value in as_list(values)]
    if len(found) != size:
        raise InputError(
            f"{key} = {found} has {len(found)} entries, but there are {size} coordinates."
            + _comma_hint(found, size)
        )
    return ImmutableMatrix(found)


def read_tensor(
    values: object, key: str, size: int, symbols: Mapping[str, Symbol]
) -> ImmutableMatrix:
    """A matrix; a list means a diagonal, and one entry a multiple of the identity."""
    rows = values.tolist() if isinstance(values, MatrixBase) else as_list(values)
    if not any(map(is_list, rows)):
        if len(rows) == 1:
            return ImmutableMatrix(read_scalar(rows[0], key, symbols) * eye(size))
        return ImmutableMatrix(diag(*read_vector(rows, key, size, symbols)))
    matrix = [[read_scalar(value, key, symbols) for value in as_list(row)] for row in rows]
    if len(matrix) != size or any(len(row) != size for row in matrix):
        raise InputError(
            f"{key} = {matrix} must have {size} rows of {size} entries, one for each coordinate."
            + _comma_hint(max(matrix, key=len), size)
        )
    return ImmutableMatrix(matrix)


def is_list(values: object) -> bool:
    """Whether this is a list, an array or a matrix, and not text or a single value."""
    if isinstance(values, str | Mapping) or getattr(values, "ndim", None) == 0:
        return False
    return isinstance(values, Iterable | MatrixBase)


def as_list(values: Any) -> list[Any]:
    """The entries of a list; a single value is a list of one."""
    return list(values) if is_list(values) else [values]


def entries(formula: Expr) -> list[Expr]:
    """The entries of a matrix, row by row; for a scalar, a list of itself."""
    return list(formula) if formula.is_Matrix else [formula]


def substitute_by_name(expr: Basic, symbols: Mapping[str, Symbol]) -> Basic:
    """`expr` with each symbol replaced by the one of its name in `symbols`, if there is one."""
    return expr.xreplace({x: symbols[x.name] for x in expr.free_symbols if x.name in symbols})


def symbols_in(values: Any) -> set[Symbol]:
    """The symbols of all SymPy objects in arbitrarily nested lists."""
    if hasattr(values, "free_symbols"):
        return set(values.free_symbols)
    return set().union(*map(symbols_in, values)) if is_list(values) else set()


def declared_symbols(names: Iterable[object], formulas: object) -> dict[str, Symbol]:
    """The symbols that a problem declares: by their `names`, or by plain use in its `formulas`."""
    texts = [name for name in names if isinstance(name, str)]
    found = {x for x in map(canonical, texts) if x.isidentifier() and x not in CONSTANTS}
    found = names_used_as_symbols(set(_texts_in(formulas)), found)
    plain = {name: Symbol(name) for name in found - RESERVED - NOT_FINITE}
    return plain | {x.name: x for x in symbols_in(formulas)}


def _texts_in(values: object) -> Iterator[str]:
    if isinstance(values, str) and len(values) <= limits.LENGTH:
        yield values
    elif isinstance(values, list | tuple):
        for value in values:
            yield from _texts_in(value)


def format_value(value: Expr) -> str:
    """A value as a message should quote it."""
    if not value.is_number or (value.is_Integer and abs(value) < 10**20):
        return str(value)
    number = complex(value).real
    return f"{number:.12g}" if 1e-300 < abs(number) < 1e300 else str(value.evalf(12))


def _comma_hint(entries: list[Expr], size: int) -> str:
    """A hint for a list that is too long because of a decimal comma, as [0,5, 1] is."""
    pairs = [(a, b) for a, b in pairwise(entries) if a.is_Integer and b.is_Integer and b > 0]
    if len(entries) <= size or not pairs:
        return ""
    return " If {0},{1} has a decimal comma, write {0}.{1}.".format(*pairs[0])


def _decimal(x: Float) -> Rational:
    return Rational(repr(float(x)) if x._prec <= 53 else str(x))
