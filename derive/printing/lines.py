"""Equations broken into lines that fit a given width."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from sympy import Abs, Expr, Pow, S, exp

from derive.formula import Equation
from derive.printing.printer import Printer, product, signed_terms
from derive.printing.widths import width

_RELATIONS = {"↦": r"\mapsto"}
_TIMES, _BREAK = r"\times ", "\n"
_INDENT, _BRACKET, _SIGN = 14, 10, 14
_MOST_ROWS = 10  # Of a matrix; amsmath allows no more columns than this either.

Row = tuple[str, list[str]]


def break_lines(
    equations: Sequence[Equation], tex: Printer, space: float, stop: str = ""
) -> list[str]:
    """The rows of an `align`, each with one &. Commas part the equations, and `stop` ends them."""
    space -= _INDENT
    rows = [row for equation in equations for row in _rows(equation, tex, space)]
    left = max(width(lhs) for lhs, _ in rows)
    widest = max(width(piece) for _, pieces in rows for piece in pieces)
    aligned = left + widest <= space and left < space / 2
    written = []
    for n, (lhs, pieces) in enumerate(rows, 1):
        if aligned:
            first, *rest = _fill_lines(pieces, space - left + _INDENT)
            written += [f"{lhs} &{first}"]
        else:
            first, *rest = _fill_lines([lhs, *pieces], space + _INDENT)
            written += [f"&{first}"]
        written += [rf"&\quad {line}" for line in rest]
        written[-1] += stop if n == len(rows) else ","
    return written


def _rows(equation: Equation, tex: Printer, space: float) -> Iterator[Row]:
    """The left side and the pieces of each row that one equation needs."""
    lhs, rhs, _ = equation
    relation = _RELATIONS.get(equation.relation, equation.relation)
    if lhs.is_Matrix:
        for pair in zip(lhs, rhs, strict=True):
            yield from _rows(Equation(*pair, equation.relation), tex, space)
    elif width(tex(lhs)) > space / 2:
        last = _right_side(relation, rhs, tex, space)
        yield "", [*_split(lhs, tex, space), *last]
    else:
        yield from _rows_of_value(tex(lhs), relation, rhs, tex, space)


def _rows_of_value(lhs: str, relation: str, rhs: Any, tex: Printer, space: float) -> Iterator[Row]:
    rhs = rhs[0] if rhs.is_Matrix and len(rhs) == 1 else rhs
    small = not rhs.is_Matrix or (max(rhs.shape) <= _MOST_ROWS and not _has_cases(rhs))
    if small and width(whole := f"{relation} {tex(rhs)}") + width(lhs) <= space:
        yield lhs, [whole]
    elif rhs.is_Matrix:
        for index, value, remark in _components(rhs):
            *rows, (name, last) = _rows_of_value(
                f"[{lhs}]_{{{index}}}", relation, value, tex, space
            )
            yield from (*rows, (name, last + remark))
    elif rhs.is_Piecewise:
        for value, test in rhs.args:
            yield (
                lhs,
                [*_right_side(relation, value, tex, space), *_split_condition(test, tex, space)],
            )
    else:
        yield lhs, _right_side(relation, rhs, tex, space)


def _has_cases(matrix: Any) -> bool:
    return any(entry.is_Piecewise for entry in matrix.values())


def _split_condition(test: Any, tex: Printer, space: float) -> list[str]:
    if width(whole := rf"\quad {tex.case(test)}") <= space or not test.is_Relational:
        return [whole]
    relation = tex(test.func(S.Zero, S.Zero, evaluate=False)).strip("0 ")
    return [
        r"\quad\text{for}\ ",
        *_split(test.lhs, tex, space),
        *_right_side(relation, test.rhs, tex, space),
    ]


def _components(matrix: Any) -> Iterator[tuple[str, Expr, list[str]]]:
    """Each entry with its index. A symmetric matrix gives half, and a common value comes once."""
    rows, columns = matrix.shape
    half = rows == columns and matrix == matrix.T
    entries = {
        f"{i + 1},{j + 1}" if columns > 1 else f"{i + 1}": matrix[i, j]
        for i in range(rows)
        for j in range(i if half else 0, columns)
    }
    ((common, count),) = Counter(entries.values()).most_common(1)
    shared = count > 3 or count == len(entries)
    for index, value in entries.items():
        i, _, j = index.partition(",")
        if not shared or value != common:
            yield index, value, [rf"\quad\text{{(also at {j},{i})}}"] if half and i != j else []
    if shared:
        which = "all" if count == len(entries) else "all other"
        yield "i,j" if columns > 1 else "i", common, [rf"\quad\text{{({which} entries)}}"]


def _right_side(relation: str, expr: Expr, tex: Printer, space: float) -> list[str]:
    return _prepend(f"{relation} ", _split(expr, tex, space - _SIGN))


def _split(expr: Expr, tex: Printer, space: float) -> list[str]:
    """LaTeX in pieces, none wider than `space`, between which a line may break."""
    if expr.is_Add:
        terms = [
            _prepend(f"{sign} ", _split_factor(x, tex, space - _SIGN))
            for sign, x in signed_terms(expr)
        ]
        # A term that has to be broken starts a line of its own.
        later = [
            piece for term in terms[1:] for piece in _prepend(_BREAK if len(term) > 1 else "", term)
        ]
        return [terms[0][0].removeprefix("+ "), *terms[0][1:], *later]
    if width(tex(expr)) <= space or expr.is_Atom:
        return [tex(expr)]
    if expr.is_Mul:
        return _split_product(expr, tex, space)
    if expr.is_Pow:
        return _in_brackets(
            expr.base, tex, space - 2 * _BRACKET, end=f"^{{{tex.exponent(expr.exp)}}}"
        )
    if isinstance(expr, Abs):
        return _in_brackets(expr.args[0], tex, space, "||")
    if expr.is_Function and len(expr.args) == 1:
        name = r"\exp" if isinstance(expr, exp) else rf"\operatorname{{{type(expr).__name__}}}"
        return _prepend(name, _in_brackets(expr.args[0], tex, space - width(name)))
    return [tex(expr)]


def _split_product(expr: Expr, tex: Printer, space: float) -> list[str]:
    parts, space = product(expr), space - _SIGN
    top, bottom, groups = list(parts.top), list(parts.bottom), []
    # The widest factors leave the fraction until it fits.
    while top + bottom and width(tex.fraction(top, bottom)) > space:
        widest = max(top + bottom, key=lambda x: width(tex(x)))
        if widest in top:
            top.remove(widest)
            groups.append(_split_factor(widest, tex, space))
        else:
            bottom.remove(widest)
            groups.append(_split(Pow(widest, -1, evaluate=False), tex, space))
    groups = [[tex.fraction(top, bottom)], *groups] if top or bottom else groups
    first, *rest = groups + [_split_factor(x, tex, space) for x in parts.behind]
    later = [piece for group in rest for piece in _prepend(_TIMES, group)]
    return _prepend(parts.sign, first) + later


def _split_factor(expr: Expr, tex: Printer, space: float) -> list[str]:
    if not expr.is_Add:
        return _split(expr, tex, space)
    return (
        [tex.factor(expr)] if width(tex.factor(expr)) <= space else _in_brackets(expr, tex, space)
    )


def _in_brackets(
    expr: Expr, tex: Printer, space: float, pair: str = "[]", end: str = ""
) -> list[str]:
    pieces = _prepend(rf"\Bigl{pair[0]}", _split(expr, tex, space - 2 * _BRACKET))
    return [*pieces[:-1], pieces[-1] + rf"\Bigr{pair[1]}{end}"]


def _prepend(start: str, pieces: list[str]) -> list[str]:
    return [start + pieces[0], *pieces[1:]]


def _fill_lines(pieces: list[str], space: float) -> list[str]:
    """Join pieces into lines, each as long as `space` allows."""
    filled = [pieces[0]]
    for piece in pieces[1:]:
        bare = piece.removeprefix(_TIMES)
        joined = f"{filled[-1]} {piece if bare[0] in '0123456789-' else bare}"
        fits = width(joined) + (_INDENT if len(filled) > 1 else 0) <= space
        if not filled[-1] or (fits and not piece.startswith(_BREAK)):
            filled[-1] = joined
        else:
            filled.append(piece.removeprefix(_BREAK))
    return filled
