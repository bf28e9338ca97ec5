"""The shorthands that an author defines, and formulas that are read with them."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import islice

from sympy import Basic, Dummy, Expr, I, Symbol, Tuple, preorder_traversal
from sympy.logic.boolalg import Boolean

from derive.errors import InputError
from derive.problems.problem import Problem
from derive.reading.formula import read_conditions, read_statement
from derive.reading.functions import RESERVED
from derive.reading.layout import without_layout
from derive.reading.limits import NESTING
from derive.reading.names import canonical
from derive.reading.words import read_word
from derive.results.result import Result
from derive.shorthands import substitute
from derive.symbols import InternalSymbol
from numerics.comparison.check import Comparison, compare_formulas
from numerics.comparison.claim import ClaimedFormula
from numerics.comparison.regimes import regime_conditions
from numerics.comparison.vocabulary import (
    Vocabulary,
    build_vocabulary,
    problem_vocabulary,
    result_vocabulary,
)

_BOLD = re.compile(r"\\(?:mathbf|boldsymbol|bm|bf|vec)(?![a-zA-Z])")
_OF_TIME = re.compile(r"\s*\(\s*([ts])\s*\)\s*$")
_MOST_OPERATIONS = 20_000


@dataclass(frozen=True, eq=False)
class Definition:
    """`name` = `text`, as the relation at this `position` of the manuscript says."""

    name: str
    text: str
    position: int
    line: int
    is_inline: bool
    argument: str = ""


@dataclass(frozen=True)
class Reading:
    """A formula, in the shorthands of `words`.

    It rests on the `doubts`: definitions that differ from ours. With ours it would be `with_ours`.
    """

    value: Basic
    words: Vocabulary
    doubts: frozenset[Definition]
    with_ours: Basic

    def claim(self, assumptions: Iterable[Boolean] = ()) -> ClaimedFormula:
        return ClaimedFormula(self.value, tuple(assumptions), self.words)


class Shorthands:
    """The author's definitions, and `ours`: those of the results that the manuscript states."""

    def __init__(self, problem: Problem, results: Iterable[Result]) -> None:
        self.problem = problem
        known = dict(problem_vocabulary(problem).shorthands)
        variables: set[Symbol] = set()
        # A shorthand has a value where its result has, as an integral that must converge.
        self._conditions: dict[Symbol, list[Boolean]] = {x: [] for x in known}
        for result in results:
            own = result_vocabulary(result).shorthands
            # Those of the solution in Laplace space lead to a result, but do not stand in it.
            known |= result.formula.shorthands if result.name == "wall_density_laplace" else own
            self._conditions = dict.fromkeys(own, regime_conditions(result)) | self._conditions
            variables |= Tuple(result.formula.value, *known.values()).free_symbols
        is_complex = any(value.has(I) for value in known.values())
        self.ours = build_vocabulary(problem, known, variables, is_complex)
        self.definitions: dict[str, list[Definition]] = defaultdict(list)
        self.assumptions: tuple[Boolean, ...] = ()
        self._symbols: dict[str, Dummy] = {}
        self._spellings: dict[str, str] = {}
        self._readings: dict[Definition, Reading | InputError] = {}
        self._comparisons: dict[Definition, Comparison] = {}
        self._pending: list[Definition] = []

    def name_of(self, left: str) -> tuple[str, str] | None:
        """The name that a left-hand side is, if it is one, and its argument t or s, if any."""
        if len(left) > 200 or self._has_bold(left):
            return None
        text = without_layout(f"${left}$").strip()
        argument = found[1] if (found := _OF_TIME.search(text)) else ""
        for spelled in (text, _OF_TIME.sub("", text)):
            try:
                x = read_statement(f"${spelled}$", self.ours.symbols, self.ours.spellings).right
            except InputError:
                continue
            if x.is_Symbol:
                return canonical(self.ours.text(x)), argument
        word = read_word(text := _OF_TIME.sub("", text), 0)
        is_name = word and word.end == len(text) and word.names[0].isidentifier()
        return (word.names[0], argument) if word and is_name else None

    def is_variable(self, name: str) -> bool:
        """Whether a name has a meaning that no equation can change, as a parameter's has."""
        if name in ("e", "pi", "i", "t", "s", *RESERVED):
            return True
        return name in self.ours.symbols and self.known(name) is None

    def known(self, name: str) -> InternalSymbol | None:
        """Our shorthand of that name."""
        x = self.ours.symbols.get(name)
        return x if x in self.ours.shorthands else None

    def add(self, definition: Definition, left: str) -> None:
        name = definition.name
        self.definitions[name].append(definition)
        self._symbols.setdefault(name, Dummy(name))
        if definition.argument:
            self._spellings[without_layout(f"${left}$").strip()] = name

    def read(self, text: str, position: int, words: Vocabulary) -> Reading:
        """Read a formula that stands at a position. The author's shorthands go before `words`."""
        if self._has_bold(text):
            raise InputError("it holds vectors or tensors in bold, which are not read.")
        symbols, spellings = self._names(words)
        return self._resolve(read_statement(f"${text}$", symbols, spellings).right, position, words)

    def read_conditions(self, text: str, position: int) -> list[Boolean]:
        """Read conditions, and give them in our shorthands."""
        found = read_conditions(text, *self._names(self.ours))
        readings = (self._resolve(condition, position, self.ours) for condition in found)
        return [substitute(x.value, self._authors(x.words)) for x in readings]

    def compare(self, definition: Definition) -> Comparison:
        """Compare a definition with our shorthand of the same name."""
        if definition not in self._comparisons:
            claim = self.reading_of(definition).claim(self.assumptions)
            self._comparisons[definition] = self.compare_with_ours(definition.name, claim)
        return self._comparisons[definition]

    def compare_with_ours(self, name: str, claim: ClaimedFormula) -> Comparison:
        """Compare a formula with our shorthand of that name."""
        x = self.ours.symbols[name]
        conditions = self._conditions.get(x, [])
        return compare_formulas(self.ours.expand(x), conditions, self.problem, claim)

    def reading_of(self, definition: Definition) -> Reading:
        """The right-hand side of a definition."""
        if definition in self._pending or len(self._pending) > NESTING / 2:
            raise InputError(f"{definition.name} is defined through itself, or too many others.")
        if definition not in self._readings:
            self._pending.append(definition)
            try:
                reading = self.read(definition.text, definition.position, self.ours)
                _refuse_unusable(definition, reading)
                self._readings[definition] = reading
            except InputError as error:
                self._readings[definition] = error
            finally:
                self._pending.pop()
        if isinstance(outcome := self._readings[definition], InputError):
            raise type(outcome)(*outcome.args)
        return outcome

    def _names(self, words: Vocabulary) -> tuple[dict[str, Expr], dict[str, str]]:
        defined = {x: name for x, name in self.ours.spellings.items() if name in self._symbols}
        return words.symbols | self._symbols, words.spellings | defined | self._spellings

    def _resolve(self, value: Basic, position: int, words: Vocabulary) -> Reading:
        """Give each of the author's shorthands in a formula its meaning."""
        kept, theirs, ours = {}, {}, {}
        doubts: set[Definition] = set()
        for x in sorted(value.free_symbols & set(self._symbols.values()), key=str):
            known, definition = self.known(x.name), self._definition_at(x.name, position, words)
            is_ours = definition is None or (known is not None and self.compare(definition))
            if is_ours and x.name in words.symbols:
                kept[x] = words.symbols[x.name]
            elif is_ours or definition is None:
                theirs[x] = ours[x] = self.ours.expand(known)
            else:
                inner = self.reading_of(definition)
                theirs[x] = inner.words.expand(inner.value)
                ours[x] = inner.with_ours if known is None else self.ours.expand(known)
                doubts |= inner.doubts | (set() if known is None else {definition})
        value = substitute(value, kept)
        # Assumptions may hold any shorthand of ours.
        words = replace(words, shorthands={**self.ours.shorthands, **words.shorthands})
        with_ours = replace(words, shorthands={**words.shorthands, **ours}).expand(value)
        words = replace(words, shorthands={**words.shorthands, **theirs})
        return Reading(value, words, frozenset(doubts), with_ours)

    def _definition_at(self, name: str, position: int, words: Vocabulary) -> Definition | None:
        """The last display before a position, or else the next, or else the first in the text.

        None means that our own shorthand stands in.
        """
        others = [x for x in self.definitions[name] if x.position != position]
        shown = [x for x in others if not x.is_inline]
        nearest = [x for x in shown if x.position < position][-1:] or shown[:1]
        reason = "has no definition that can be read."
        for definition in nearest + [x for x in others if x.is_inline][:5]:
            try:
                self.reading_of(definition)
            except InputError as error:
                if not definition.is_inline:
                    reason = f"is defined on line {definition.line}, where {error}"[:400]
                    break
            else:
                return definition
        if name in words.symbols:
            return None
        raise InputError(f"{name} {reason}")

    def _authors(self, words: Vocabulary) -> dict[Symbol, Expr]:
        return {x: value for x, value in words.shorthands.items() if isinstance(x, Dummy)}

    def _has_bold(self, text: str) -> bool:
        """Bold marks a vector, unless a scalar of the problem or of ours is written so."""
        for spelling in (*self.problem.latex.values(), *self.ours.spellings):
            text = text.replace(spelling, " ") if _BOLD.search(spelling) else text
        return bool(_BOLD.search(text))


def _refuse_unusable(definition: Definition, reading: Reading) -> None:
    if reading.value.is_Matrix:
        raise InputError("a shorthand stands for a matrix.")
    if definition.is_inline and reading.value.is_number:
        raise InputError("a number in the text is an example, and no definition.")
    # Shorthands that each use the last one twice would grow beyond all bounds.
    if (
        next(islice(preorder_traversal(reading.with_ours), _MOST_OPERATIONS, None), None)
        is not None
    ):
        raise InputError(f"a shorthand is beyond the limit of {_MOST_OPERATIONS} operations.")
