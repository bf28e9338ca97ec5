"""The names that a formula for a result may use."""

import re
from dataclasses import dataclass

from sympy import Expr, I, Symbol, Tuple

from derive.derivations.half_space.frame import frame
from derive.derivations.half_space.half_line import F_w, w_0
from derive.printing.notation import Notation, bare_name
from derive.problems.problem import problem_of
from derive.reading.layout import without_layout
from derive.reading.names import canonical
from derive.results.result import Result
from derive.shorthands import Shorthands, shorthands_in
from derive.symbols import InternalSymbol, s, t


@dataclass(frozen=True)
class Vocabulary:
    """`cases` are the shorthands whose signs part the regimes of the problem."""

    symbols: dict[str, Expr]
    spellings: dict[str, str]
    shorthands: Shorthands
    cases: tuple[InternalSymbol, ...]


def vocabulary(result: Result) -> Vocabulary:
    problem, shorthands = (
        problem_of(result),
        shorthands_in(result.formula.value, result.formula.shorthands),
    )
    if len(problem.walls) == 1 and "velocity" in problem.results:
        rotated = frame(problem)
        waves = {s, *rotated.k}
        shorthands = {x: v for x, v in rotated.shorthands.items() if not v.has(*waves)} | shorthands
        shorthands = shorthands_in(
            Tuple(*shorthands), {**rotated.shorthands, **result.formula.shorthands}
        )
    inner = Tuple(
        result.formula.value, *result.formula.conditions, *shorthands.values()
    ).free_symbols
    own = [t, s, *problem.coordinates, *problem.symbols]
    every: list[Symbol] = [*own, *shorthands, *sorted(inner - {*own, *shorthands}, key=str)]

    notation = Notation(problem)
    symbols: dict[str, Expr] = {notation.name(x): x for x in every}
    if result.expr.has(I):
        symbols = {"i": I, "I": I} | symbols
    spellings = {spelling: name for spelling, name in problem.spellings.items() if name in symbols}
    for x in every:
        tex, name = notation.tex(x), notation.name(x)
        if not re.fullmatch(r"[\w\\{},]+", tex) or bare_name(tex) != bare_name(name):
            spellings[without_layout(tex).strip()] = canonical(name)
    cases = tuple(x for x in (F_w, w_0) if x in shorthands)
    return Vocabulary(symbols, spellings, shorthands, cases)
