"""The entries of a matrix that is too large to draw, with equal ones named together."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product

from sympy import Expr, ImmutableMatrix, S

from derive.printing.notation import Notation

Index = tuple[int, int]

_MOST_APART = 3  # Equal entries, up to which each is listed by itself.


def group_entries(matrix: ImmutableMatrix, notation: Notation) -> Iterator[tuple[str, Expr, str]]:
    """The LaTeX of an index, the value there, and a remark on which entries are meant.

    Equal entries that fill a block or a diagonal come once. So does the commonest value, at the
    end. Of a symmetric matrix only half is listed.
    """
    entries = matrix.todok()
    places: dict[Expr, list[Index]] = defaultdict(list)
    for row, column in product(range(matrix.rows), range(matrix.cols)):
        places[entries.get((row, column), S.Zero)].append((row + 1, column + 1))
    is_symmetric = matrix.is_square and all(entries.get(at[::-1]) == x for at, x in entries.items())
    i, j = (notation.math(letter) for letter in "ij")
    both = i if matrix.cols == 1 else f"{i},{j}"

    common = max(places, key=lambda value: (len(places[value]), value == 0))
    is_shared = len(places[common]) > 2 * _MOST_APART or len(places) == 1
    rest = places.pop(common) if is_shared else []
    listed = []
    for value, found in places.items():
        if len(found) > _MOST_APART and matrix.cols > 1 and (group := _pattern(found, i, j)):
            listed.append((found[0], group[0], value, group[1]))
            continue
        for row, column in found:
            mirror = rf"\text{{(also at {column},{row})}}" if is_symmetric and row < column else ""
            index = f"{row}" if matrix.cols == 1 else f"{row},{column}"
            if row <= column or not is_symmetric:
                listed.append(((row, column), index, value, mirror))
    yield from (entry[1:] for entry in sorted(listed, key=lambda entry: entry[0]))
    if rest:
        yield both, common, rf"\text{{({'all other' if places else 'all'} entries)}}"


def _pattern(found: list[Index], i: str, j: str) -> tuple[str, str] | None:
    """A general index and its range, if the places fill a block or a stretch of a diagonal."""
    rows, columns = (sorted(set(indices)) for indices in zip(*found, strict=True))
    spans = [_range(indices) for indices in (rows, columns)]
    if None in spans:
        return None
    if len(found) == len(rows) * len(columns):
        where = (
            f"{i},{j} = {spans[0]}" if rows == columns else rf"{i} = {spans[0]};\ {j} = {spans[1]}"
        )
        return f"{i},{j}", rf"({where})"
    if len(offsets := {column - row for row, column in found}) == 1:
        offset = offsets.pop()
        return f"{i},{i}{f'{offset:+}' if offset else ''}", f"({i} = {spans[0]})"
    return None


def _range(indices: list[int]) -> str | None:
    """Consecutive indices as LaTeX; None if there is a gap."""
    if indices[-1] - indices[0] >= len(indices):
        return None
    return ",".join(map(str, indices)) if len(indices) < 4 else rf"{indices[0]},\dots,{indices[-1]}"
