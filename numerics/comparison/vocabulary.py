"""The names that a formula for a result may use."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from sympy import Basic, Expr, I, Symbol, Tuple
from sympy.logic.boolalg import Boolean

from derive.derivations.half_space.frame import frame
from derive.derivations.half_space.half_line import F_w, w_0
from derive.model.predicates import HALF_SPACE, meets
from derive.model.system import System
from derive.printing.notation import Notation, bare_name
from derive.printing.text import Text
from derive.reading.layout import without_layout
from derive.reading.names import canonical
from derive.results.result import Result
from derive.shorthands import Shorthands, expand_shorthands, shorthands_in
from derive.symbols import InternalSymbol, s, t

# The variables of a result that are no part of its problem.
_VARIABLES = {
    "local_time_density": "l",
    "cm_velocity_two_temperatures": "T_A T_B f_A f_B gamma_A gamma_B k_B",
}


@dataclass(frozen=True)
class Vocabulary:
    """The symbols by name, other spellings of those names, and what the shorthands stand for."""

    symbols: dict[str, Expr]
    spellings: dict[str, str]
    shorthands: Shorthands
    notation: Notation

    @property
    def cases(self) -> tuple[InternalSymbol, ...]:
        """The shorthands whose signs separate the regimes of one flat wall."""
        return tuple(x for x in (F_w, w_0) if x in self.shorthands)

    def expand(self, formula: Basic) -> Basic:
        """Replace the shorthands in a formula by what they stand for."""
        return expand_shorthands(formula, self.shorthands)

    def text(self, formula: Basic) -> str:
        """Write a formula as plain text that reads back with this vocabulary."""
        text = Text(self.notation)(formula)
        return text.replace(" == ", " = ") if isinstance(formula, Boolean) else text


def problem_vocabulary(problem: System, name: str = "") -> Vocabulary:
    """The vocabulary for the result `name`, found without deriving it."""
    variables = [Symbol(x) for x in _VARIABLES.get(name, "").split()]
    return build_vocabulary(problem, _usual_shorthands(problem), variables)


@lru_cache(maxsize=64)
def result_vocabulary(result: Result) -> Vocabulary:
    """The vocabulary of the problem, with the result's own shorthands and variables."""
    formula, usual = result.formula, _usual_shorthands(result.problem)
    in_time = [x for x in formula.shorthands if x.tex.endswith("t)")]  # Such as c(t) and L(t).
    shown = Tuple(formula.value, *formula.conditions, *usual, *in_time)
    shorthands = shorthands_in(shown, {**usual, **formula.shorthands})
    variables = Tuple(shown, *shorthands.values()).free_symbols
    is_complex = any(x.has(I) for x in (formula.value, *shorthands.values()))
    return build_vocabulary(result.problem, shorthands, variables, is_complex)


def build_vocabulary(
    problem: System, shorthands: Shorthands, variables: Iterable[Symbol], is_complex: bool = False
) -> Vocabulary:
    """Name the problem's symbols, the shorthands and the variables as our printers do."""
    own = [t, s, *problem.coordinates, *problem.symbols]
    every = [*own, *shorthands, *sorted(set(variables) - {*own, *shorthands}, key=str)]
    notation = Notation(problem)
    symbols: dict[str, Expr] = {"i": I, "I": I} if is_complex else {}
    symbols |= {notation.name(x): x for x in every}
    for x in every:
        if bare_name(former := notation.former_name(x)) not in map(bare_name, symbols):
            symbols[former] = x
    spellings = {spelling: name for spelling, name in problem.spellings.items() if name in symbols}
    for x in every:
        tex, name = notation.tex(x), notation.name(x)
        if not re.fullmatch(r"[\w\\{},]+", tex) or bare_name(tex) != bare_name(name):
            spellings[without_layout(tex).strip()] = canonical(name)
    return Vocabulary(symbols, spellings, shorthands, notation)


def _usual_shorthands(problem: System) -> dict[InternalSymbol, Expr]:
    """For one flat wall: alpha, and the position, start and drift across it and along it."""
    if not meets(HALF_SPACE, problem):
        return {}
    rotated = frame(problem)
    return {x: value for x, value in rotated.shorthands.items() if not value.has(s, *rotated.k)}
