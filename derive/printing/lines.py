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


def lines(equations: Sequence[Equation], tex: Printer, room: float, stop: str = "") -> list[str]:
    """The rows of an `align`, each with one &. Commas part the equations, and `stop` ends them."""
    room -= _INDENT
    rows = [row for equation in equations for row in _rows(equation, tex, room)]
    left = max(width(lhs) for lhs, _ in rows)
    widest = max(width(piece) for _, pieces in rows for piece in pieces)
    aligned = left + widest <= room and left < room / 2
    written = []
    for n, (lhs, pieces) in enumerate(rows, 1):
        if aligned:
            first, *rest = _filled(pieces, room - left + _INDENT)
            written += [f"{lhs} &{first}"]
        else:
            first, *rest = _filled([lhs, *pieces], room + _INDENT)
            written += [f"&{first}"]
        written += [rf"&\quad {line}" for line in rest]
        written[-1] += stop if n == len(rows) else ","
    return written


def _rows(equation: Equation, tex: Printer, room: float) -> Iterator[Row]:
    lhs, rhs, _ = equation
    relation = _RELATIONS.get(equation.relation, equation.relation)
    if lhs.is_Matrix:
        for pair in zip(lhs, rhs, strict=True):
            yield from _rows(Equation(*pair, equation.relation), tex, room)
    elif width(tex(lhs)) > room / 2:
        last = _related(relation, rhs, tex, room)
        yield "", [*_pieces(lhs, tex, room), *last]
    else:
        yield from _sides(tex(lhs), relation, rhs, tex, room)


def _sides(lhs: str, relation: str, rhs: Any, tex: Printer, room: float) -> Iterator[Row]:
    rhs = rhs[0] if rhs.is_Matrix and len(rhs) == 1 else rhs
    small = not rhs.is_Matrix or (max(rhs.shape) <= _MOST_ROWS and not _has_cases(rhs))
    if small and width(whole := f"{relation} {tex(rhs)}") + width(lhs) <= room:
        yield lhs, [whole]
    elif rhs.is_Matrix:
        for index, value, remark in _components(rhs):
            *rows, (name, last) = _sides(f"[{lhs}]_{{{index}}}", relation, value, tex, room)
            yield from (*rows, (name, last + remark))
    elif rhs.is_Piecewise:
        for value, test in rhs.args:
            yield lhs, [*_related(relation, value, tex, room), *_case(test, tex, room)]
    else:
        yield lhs, _related(relation, rhs, tex, room)


def _has_cases(matrix: Any) -> bool:
    return any(entry.is_Piecewise for entry in matrix.values())


def _case(test: Any, tex: Printer, room: float) -> list[str]:
    if width(whole := rf"\quad {tex.case(test)}") <= room or not test.is_Relational:
        return [whole]
    relation = tex(test.func(S.Zero, S.Zero, evaluate=False)).strip("0 ")
    return [
        r"\quad\text{for}\ ",
        *_pieces(test.lhs, tex, room),
        *_related(relation, test.rhs, tex, room),
    ]


def _components(matrix: Any) -> Iterator[tuple[str, Expr, list[str]]]:
    """Each entry with its index. A symmetric matrix gives half, and a common value comes once."""
    rows, columns = matrix.shape
    half = rows == columns and matrix == matrix.T
    entries = {
        f"{i + 1}" + f",{j + 1}" * (columns > 1): matrix[i, j]
        for i in range(rows)
        for j in range(i if half else 0, columns)
    }
    ((common, count),) = Counter(entries.values()).most_common(1)
    shared = count > 3 or count == len(entries)
    for index, value in entries.items():
        i, _, j = index.partition(",")
        if not shared or value != common:
            yield index, value, [rf"\quad\text{{(also at {j},{i})}}"] * (half and i != j)
    if shared:
        which = "all" if count == len(entries) else "all other"
        yield "i" + ",j" * (columns > 1), common, [rf"\quad\text{{({which} entries)}}"]


def _related(relation: str, expr: Expr, tex: Printer, room: float) -> list[str]:
    return _led(f"{relation} ", _pieces(expr, tex, room - _SIGN))


def _pieces(expr: Expr, tex: Printer, room: float) -> list[str]:
    """LaTeX in pieces, none wider than `room`, between which a line may break."""
    if expr.is_Add:
        terms = [_led(f"{sign} ", _factor(x, tex, room - _SIGN)) for sign, x in signed_terms(expr)]
        # A term that has to be broken starts a line of its own.
        later = [piece for term in terms[1:] for piece in _led(_BREAK * (len(term) > 1), term)]
        return [terms[0][0].removeprefix("+ "), *terms[0][1:], *later]
    if width(tex(expr)) <= room or expr.is_Atom:
        return [tex(expr)]
    if expr.is_Mul:
        return _product(expr, tex, room)
    if expr.is_Pow:
        return _bracketed(expr.base, tex, room - 2 * _BRACKET, end=f"^{{{tex.exponent(expr.exp)}}}")
    if isinstance(expr, Abs):
        return _bracketed(expr.args[0], tex, room, "||")
    if expr.is_Function and len(expr.args) == 1:
        name = r"\exp" if isinstance(expr, exp) else rf"\operatorname{{{type(expr).__name__}}}"
        return _led(name, _bracketed(expr.args[0], tex, room - width(name)))
    return [tex(expr)]


def _product(expr: Expr, tex: Printer, room: float) -> list[str]:
    parts, room = product(expr), room - _SIGN
    top, bottom, groups = list(parts.top), list(parts.bottom), []
    # The widest factors leave the fraction until it fits.
    while top + bottom and width(tex.fraction(top, bottom)) > room:
        widest = max(top + bottom, key=lambda x: width(tex(x)))
        if widest in top:
            top.remove(widest)
            groups.append(_factor(widest, tex, room))
        else:
            bottom.remove(widest)
            groups.append(_pieces(Pow(widest, -1, evaluate=False), tex, room))
    groups = [[tex.fraction(top, bottom)]] * bool(top + bottom) + groups
    first, *rest = groups + [_factor(x, tex, room) for x in parts.behind]
    later = [piece for group in rest for piece in _led(_TIMES, group)]
    return _led("-" * parts.negative, first) + later


def _factor(expr: Expr, tex: Printer, room: float) -> list[str]:
    if not expr.is_Add:
        return _pieces(expr, tex, room)
    return [tex.factor(expr)] if width(tex.factor(expr)) <= room else _bracketed(expr, tex, room)


def _bracketed(expr: Expr, tex: Printer, room: float, pair: str = "[]", end: str = "") -> list[str]:
    pieces = _led(rf"\Bigl{pair[0]}", _pieces(expr, tex, room - 2 * _BRACKET))
    return [*pieces[:-1], pieces[-1] + rf"\Bigr{pair[1]}{end}"]


def _led(start: str, pieces: list[str]) -> list[str]:
    return [start + pieces[0], *pieces[1:]]


def _filled(pieces: list[str], room: float) -> list[str]:
    filled = [pieces[0]]
    for piece in pieces[1:]:
        bare = piece.removeprefix(_TIMES)
        joined = f"{filled[-1]} {piece if bare[0] in '0123456789-' else bare}"
        fits = width(joined) + _INDENT * (len(filled) > 1) <= room
        if not filled[-1] or (fits and not piece.startswith(_BREAK)):
            filled[-1] = joined
        else:
            filled.append(piece.removeprefix(_BREAK))
    return filled
