"""The names that a formula for a result may use."""

import re
from dataclasses import dataclass

from sympy import Expr, I, Symbol, Tuple

from derive.derivations.half_line import F_w, w_0
from derive.derivations.result import Result
from derive.derivations.shorthands import Shorthands, needed
from derive.derivations.transforms import frame
from derive.reading.layout import without_layout
from derive.reading.names import canonical
from derive.symbols import Local, s, t
from derive.writing.notation import Notation, bare


@dataclass(frozen=True)
class Vocabulary:
    """`cases` are the shorthands whose signs part the regimes of the problem."""

    symbols: dict[str, Expr]
    spellings: dict[str, str]
    shorthands: Shorthands
    cases: tuple[Local, ...]


def vocabulary(result: Result) -> Vocabulary:
    problem, shorthands = result.problem, needed(result._formula, result._shorthands)
    if len(problem.walls) == 1 and "velocity" in problem.results:
        rotated = frame(problem)
        waves = {s, *rotated.k}
        shorthands = {x: v for x, v in rotated.shorthands.items() if not v.has(*waves)} | shorthands
        shorthands = needed(Tuple(*shorthands), {**rotated.shorthands, **result._shorthands})
    inner = Tuple(result._formula, *result._conditions, *shorthands.values()).free_symbols
    own = [t, s, *problem.coordinates, *problem.symbols]
    every: list[Symbol] = [*own, *shorthands, *sorted(inner - {*own, *shorthands}, key=str)]

    notation = Notation(problem)
    symbols: dict[str, Expr] = {notation.name(x): x for x in every}
    if result.expr.has(I):
        symbols = {"i": I, "I": I} | symbols
    spellings = {spelling: name for spelling, name in problem.spellings.items() if name in symbols}
    for x in every:
        tex, name = notation.tex(x), notation.name(x)
        if not re.fullmatch(r"[\w\\{},]+", tex) or bare(tex) != bare(name):
            spellings[without_layout(tex).strip()] = canonical(name)
    cases = tuple(x for x in (F_w, w_0) if x in shorthands)
    return Vocabulary(symbols, spellings, shorthands, cases)
