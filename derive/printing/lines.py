"""Equations broken into lines that fit a given width."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from sympy import Abs, Expr, ImmutableMatrix, Integral, Pow, Sum, exp
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import Boolean

from derive.formula import Equation
from derive.printing.conditions import cases_of, simplest_equation, simplest_relation
from derive.printing.decimals import with_decimals
from derive.printing.entries import group_entries
from derive.printing.printer import RELATIONS, Printer, product, signed_terms
from derive.printing.widths import width

_TIMES, _BREAK = r"\times ", "\n"
_END_CASES, _COLON = r" \end{cases}", r"\text{:}"
_INDENT, _BRACKET, _SIGN = 14, 10, 14
_NARROWEST = 80  # Nothing narrower is broken, however deep in brackets it stands.
_MOST_ROWS = 10  # Of a matrix; amsmath allows no more columns than this either.
_LONGEST_RUN = 12
_TALLEST = 14  # Rows in a list of cases, which no page break can part.

# A left side, and the pieces of the rest, between which a line may break.
Row = tuple[str, list[str]]


def break_lines(
    equations: Sequence[Equation], tex: Printer, space: float, stop: str = ""
) -> list[str]:
    """The rows of an `align`, each with one &. Commas part the equations, and `stop` ends them."""
    space -= _INDENT
    simple = (simplest_equation(equation, tex.notation.system) for equation in equations)
    rows = _pack([row for equation in simple for row in _rows(equation, tex, space)], space)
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
        written[-1] = _punctuate(written[-1], stop if n == len(rows) else ",")
    return written


def _pack(rows: list[Row], space: float) -> list[Row]:
    """Let a long run of short equations share lines, rather than fill a page."""
    packed: list[Row] = []
    for is_short, run in groupby(rows, lambda row: width(row[0] + "".join(row[1])) < space / 3):
        found = list(run)
        if is_short and len(found) > _LONGEST_RUN:
            *first, last = (" ".join([lhs, *pieces]).replace(_BREAK, "") for lhs, pieces in found)
            found = [("", [*(rf"{equation},\quad" for equation in first), last])]
        packed += found
    return packed


def _punctuate(line: str, mark: str) -> str:
    """The line with a comma or a full stop, which follows the last case of a list of cases."""
    if line.endswith(_END_CASES):
        return line.removesuffix(_END_CASES) + mark + _END_CASES
    return line if line.endswith(_COLON) else line + mark


def _rows(equation: Equation, tex: Printer, space: float) -> Iterator[Row]:
    """The rows that one equation needs."""
    lhs, rhs, _ = equation
    relation = RELATIONS.get(equation.relation, equation.relation)
    if lhs.is_Matrix:
        for pair in zip(lhs, rhs, strict=True):
            yield from _rows(Equation(*pair, equation.relation), tex, space)
    elif width(tex(lhs)) > space / 2 and not rhs.is_Matrix:
        yield "", [*_split(lhs, tex, space), *_right_side(relation, rhs, tex, space)]
    else:
        yield from _rows_of_value(tex(lhs), relation, rhs, tex, space)


def _rows_of_value(lhs: str, relation: str, rhs: Expr, tex: Printer, space: float) -> Iterator[Row]:
    rhs = rhs[0] if rhs.is_Matrix and len(rhs) == 1 else rhs
    rhs = with_decimals(rhs) if rhs.is_Matrix else rhs
    cases = cases_of(rhs)
    is_small = not rhs.is_Matrix or (
        max(rhs.shape) <= _MOST_ROWS
        and rhs.rows * len(cases) <= _TALLEST
        and (cases or not any(entry.is_Piecewise for entry in rhs.values()))
    )
    if is_small and width(whole := f"{relation} {tex(rhs)}") + width(lhs) <= space:
        yield lhs, [whole]
    elif cases:
        blocks = [list(_rows_of_value(lhs, relation, value, tex, space)) for value, _ in cases]
        for rows, (_, test) in zip(blocks, cases, strict=True):
            condition = _split_condition(test, tex, space)
            # A condition follows its one equation, or else stands above its several.
            if all(len(block) == 1 for block in blocks):
                yield rows[0][0], [*rows[0][1], *_prepend(r"\quad ", condition)]
            else:
                yield from [("", [*condition[:-1], condition[-1] + _COLON]), *rows]
    elif rhs.is_Matrix:
        yield from _rows_of_matrix(lhs, relation, rhs, tex, space)
    else:
        yield lhs, _right_side(relation, rhs, tex, space)


def _rows_of_matrix(
    lhs: str, relation: str, matrix: ImmutableMatrix, tex: Printer, space: float
) -> Iterator[Row]:
    """A matrix that is too large to draw: as a list if that will do, and else by its entries."""
    is_diagonal = matrix.is_square and all(i == j for i, j in matrix.todok())
    if is_diagonal or matrix.cols == 1:
        listed = [tex(matrix[i, i if is_diagonal else 0]) for i in range(matrix.rows)]
        if max(map(width, listed)) < space / 4 and len(set(listed)) > 1:
            start, end = (r"\operatorname{diag}", "") if is_diagonal else ("", r"^\top")
            pieces = [*(rf"{entry},\ " for entry in listed[:-1]), rf"{listed[-1]}\Bigr){end}"]
            yield lhs, _prepend(rf"{relation} {start}\Bigl(", pieces)
            return
    for index, value, remark in group_entries(matrix, tex.notation):
        *rows, (name, last) = _rows_of_value(f"[{lhs}]_{{{index}}}", relation, value, tex, space)
        yield from (*rows, (name, [*last, rf"\quad {remark}"] if remark else last))


def _split_condition(test: Boolean, tex: Printer, space: float) -> list[str]:
    if width(whole := tex.case(test)) <= space - _INDENT or not test.is_Relational:
        return [whole]
    test = simplest_relation(test, tex.notation.system)
    right = _right_side(RELATIONS.get(test.rel_op, test.rel_op), test.rhs, tex, space)
    return [r"\text{for}\ ", *_split(test.lhs, tex, space), *right]


def _right_side(relation: str, expr: Expr, tex: Printer, space: float) -> list[str]:
    return _prepend(f"{relation} ", _split(expr, tex, space - _SIGN))


def _split(expr: Expr, tex: Printer, space: float) -> list[str]:
    """LaTeX in pieces, none wider than `space`, between which a line may break."""
    if expr.is_Add:
        first, *later = (
            _prepend(f"{sign} ", _split_factor(x, tex, space - _SIGN))
            for sign, x in signed_terms(expr)
        )
        # A term that has to be broken starts a line of its own.
        later = [_prepend(_BREAK, term) if len(term) > 1 else term for term in later]
        return [first[0].removeprefix("+ "), *first[1:], *(x for term in later for x in term)]
    if width(tex(expr)) <= max(space, _NARROWEST) or expr.is_Atom or isinstance(expr, AppliedUndef):
        return [tex(expr)]
    if expr.is_Mul:
        return _split_product(expr, tex, space)
    if expr.is_Pow:
        power = f"^{{{tex.exponent(expr.exp)}}}"
        return _in_brackets([expr.base], tex, space - 2 * _BRACKET, end=power)
    if isinstance(expr, Integral | Sum):
        before, after = tex.operator(expr)
        is_enclosed = expr.function.is_Add or expr.function.could_extract_minus_sign()
        body = (
            _in_brackets([expr.function], tex, space)
            if is_enclosed
            else _split(expr.function, tex, space)
        )
        return [before, *body, after] if after else [before, *body]
    if isinstance(expr, Abs):
        return _in_brackets(expr.args, tex, space, "||")
    if expr.is_Function and not expr.is_Piecewise:
        name = r"\exp" if isinstance(expr, exp) else rf"\operatorname{{{type(expr).__name__}}}"
        return _prepend(name, _in_brackets(expr.args, tex, space - width(name)))
    return [tex(expr)]


def _split_product(expr: Expr, tex: Printer, space: float) -> list[str]:
    parts, space = product(expr), space - _SIGN
    top, bottom, groups = list(parts.top), list(parts.bottom), []
    # The widest factors leave the fraction until it fits.
    while top + bottom and width(tex.fraction(top, bottom)) > space:
        widest = max(top + bottom, key=lambda x: width(tex(x)))
        if widest in top:
            top.remove(widest)
            groups.append(_split_closed_factor(widest, tex, space))
        else:
            bottom.remove(widest)
            groups.append(_split(Pow(widest, -1, evaluate=False), tex, space))
    groups = [[tex.fraction(top, bottom)], *groups] if top or bottom else groups
    groups += [_split_closed_factor(x, tex, space) for x in parts.behind[:-1]]
    first, *rest = groups + [_split_factor(x, tex, space) for x in parts.behind[-1:]]
    starts = (_BREAK + _TIMES if len(group) > 1 else _TIMES for group in rest)
    later = [x for start, group in zip(starts, rest, strict=True) for x in _prepend(start, group)]
    return _prepend(parts.sign, first) + later


def _split_factor(expr: Expr, tex: Printer, space: float) -> list[str]:
    if not expr.is_Add:
        return _split(expr, tex, space)
    whole = tex.factor(expr)
    return [whole] if width(whole) <= space else _in_brackets([expr], tex, space)


def _split_closed_factor(expr: Expr, tex: Printer, space: float) -> list[str]:
    """A factor that others follow, which a sum without brackets would take in."""
    is_open = isinstance(expr, Sum)
    return _in_brackets([expr], tex, space) if is_open else _split_factor(expr, tex, space)


def _in_brackets(
    arguments: Sequence[Expr], tex: Printer, space: float, pair: str = "[]", end: str = ""
) -> list[str]:
    pieces: list[str] = []
    for argument in arguments:
        pieces[-1:] = [piece + "," for piece in pieces[-1:]]
        pieces += _split(argument, tex, space - 2 * _BRACKET)
    size = r"\bigg" if any(r"\frac" in piece for piece in pieces) else r"\Big"
    pieces = _prepend(f"{size}l{pair[0]}", pieces)
    return [*pieces[:-1], f"{pieces[-1]}{size}r{pair[1]}{end}"]


def _prepend(start: str, pieces: list[str]) -> list[str]:
    return [start + pieces[0], *pieces[1:]]


def _fill_lines(pieces: list[str], space: float) -> list[str]:
    """Join pieces into lines, each as long as `space` allows."""
    lines, used = [pieces[0]], width(pieces[0])
    for piece in pieces[1:]:
        bare = piece.removeprefix(_TIMES)
        joined = piece if bare[0] in "0123456789-" else bare
        if not lines[-1] or (used + width(joined) <= space and not piece.startswith(_BREAK)):
            lines[-1] += f" {joined}"
            used += width(joined)
        else:
            lines.append(piece.removeprefix(_BREAK))
            used = _INDENT + width(piece)
    return lines
