"""Is my formula right?"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

import mpmath
from sympy import Eq, ImmutableMatrix, MatrixBase, Tuple
from sympy.logic.boolalg import Boolean

from derive.errors import InputError, no_such_symbol
from derive.problems.dimer import Dimer
from derive.problems.problem import Problem
from derive.reading.entries import as_list, entries, is_list, read_scalar
from derive.reading.formula import read_conditions, read_statement
from derive.reading.grammar import as_value
from derive.results.result import Result
from derive.shorthands import expand_shorthands
from derive.symbols import t
from derive.timeout import run_with_timeout
from numerics.comparison.compare import Pair, Survey, make_pair, prove_equal, survey
from numerics.comparison.diagnosis import diagnoses
from numerics.comparison.samples import DIGITS
from numerics.comparison.vocabulary import Vocabulary, vocabulary

_SECONDS = 20  # For the numbers, and again for a diagnosis.
# Without a proof, a few points get this many digits, for a term that is tiny everywhere.
_DEEP = 400
_VELOCITIES = ("velocity", "cm_velocity", "cm_velocity_two_temperatures", "14", "15")
_LIMITS = {"A15": "0", "A16": "∞"}


@dataclass(frozen=True)
class Comparison:
    """`equal` without `proved` means that the numbers agree to 50 digits at every sample.

    `derived` and `claimed` are the values at the `counterexample`.
    """

    verdict: Literal["equal", "different", "undecided"]
    proved: bool = False
    counterexample: dict[str, float] | None = None
    derived: str | None = None
    claimed: str | None = None
    diagnosis: str | None = None
    notes: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return self.verdict == "equal"

    def __str__(self) -> str:
        how = {"equal": "proved" if self.proved else f"confirmed to {DIGITS} digits, not proved"}
        why = how.get(self.verdict, self.diagnosis)
        lines = [f"{self.verdict}: {why}" if why else self.verdict]
        if self.counterexample is not None:
            where = ", ".join(f"{x} = {value:.15g}" for x, value in self.counterexample.items())
            lines += [f"At {where},"] * bool(where)
            lines += [f"the result is {self.derived}, but the formula gives {self.claimed}."]
        return "\n".join([*lines, *self.notes])


def check(
    result: Result | str, formula: Any, assume: Any = (), problem: Problem | None = None
) -> Comparison:
    """Compare a formula, as text, LaTeX or SymPy, with a result, wherever `assume` holds.

    A result's name means that of `problem`, or of the dimer. Parameters stay symbolic.
    """
    if isinstance(result, str):
        result = (problem or Dimer()).result(result)
    words = vocabulary(result)
    claim, notes = _claim(result, formula, words)
    walls = result.problem.walls
    if len(walls) == 1 or result.problem.normals is not None:
        return _compared(result, claim, assume, words, notes)
    # Each column holds on its own wall alone.
    columns, found = ImmutableMatrix(*result.formula.value.shape, entries(claim)), []
    for i, wall in enumerate(walls):
        on_it = replace(
            result,
            formula=replace(
                result.formula, value=result.formula.value[:, i], conditions=(Eq(*wall.args),)
            ),
        )
        found.append(_compared(on_it, columns[:, i], assume, words, notes))
    return min(found, key=lambda x: (x.verdict != "different", bool(x), x.proved))


def _compared(
    result: Result, claim: Any, assume: Any, words: Vocabulary, notes: tuple[str, ...]
) -> Comparison:
    expand = partial(expand_shorthands, shorthands=words.shorthands)
    assumed = [expand(condition) for condition in _conditions(assume, words)]
    used = Tuple(expand(claim), *assumed, *result.conditions).free_symbols
    shared = [condition for condition in result.problem.conditions if condition.has(*used)]
    conditions = dict.fromkeys([*shared, *result.conditions, *assumed])

    def surveyed() -> tuple[Pair, Survey]:
        pair = make_pair(result.expr, expand(claim), conditions, map(expand, words.cases))
        return pair, survey(pair)

    if not (outcome := run_with_timeout(_SECONDS, surveyed, None)):
        return Comparison("undecided", notes=(*notes, "The formula takes too long to evaluate."))
    pair, seen = outcome
    if not seen.counterexample:
        is_proved = prove_equal(pair)
        if not is_proved and seen.agrees:
            deep = run_with_timeout(_SECONDS, lambda: survey(pair, 1, 2, _DEEP), seen)
            seen = deep if deep.counterexample else seen
        if not seen.counterexample:
            return _without_counterexample(seen, is_proved, notes)

    worst = seen.counterexample
    assert worst
    named = [x for x in words.shorthands if set() < expand(x).free_symbols <= set(worst.point)]
    causes = diagnoses(claim, pair, seen, expand, named, [x for x in words.cases if x in named])
    derived, claimed = _told_apart(worst.left, worst.right)
    point = {x.name: float(value) for x, value in worst.point.items()}
    cause = run_with_timeout(_SECONDS, lambda: next(causes, None), None)
    return Comparison("different", False, point, derived, claimed, cause, notes)


def _without_counterexample(seen: Survey, is_proved: bool, notes: tuple[str, ...]) -> Comparison:
    if not seen.agrees and not (is_proved and seen.samples):
        reason = "At too many of the allowed points the formula has no value, or none was found."
        return Comparison("undecided", notes=(*notes, reason))
    if borders := [
        min(region.borders, key=str) for region in seen.unseen if len(region.borders) == 1
    ]:
        places = " or ".join(f"{border} = 0" for border in dict.fromkeys(borders))
        notes += (f"The formula has no value where {places}; the result has.",)
    return Comparison("equal", is_proved, notes=notes)


def _claim(result: Result, formula: Any, words: Vocabulary) -> tuple[Any, tuple[str, ...]]:
    left = ""
    if isinstance(formula, str):
        # The left side that we print may be more than a name, and is known to be right.
        ours = result.latex().partition(" = ")[0] + " ="
        formula, is_ours = re.subn(f"(?m)^{re.escape(ours)}", " " * len(ours), formula, count=1)
        statement = read_statement(formula, words.symbols, words.spellings)
        left, claim = ours if is_ours else statement.left, statement.right
        if statement.limit and (
            result.expr.has(t) or _LIMITS.get(result.name, statement.limit) != statement.limit
        ):
            raise InputError(
                f"the formula is a limit for t → {statement.limit}, but {result.name} is not."
            )
    else:
        claim = _by_name(_as_sympy(formula), words)
    size, found = entries(result.formula.value), entries(claim)
    if len(size) != len(found) or (
        len(result.shape) == 2 and len(size) > 1 and claim.shape != result.shape
    ):
        shape = "×".join(map(str, result.shape)) or "1"
        raise InputError(f"{result.name} has {shape} entries, but the formula has {len(found)}.")
    is_rate = "dot" in left or left.startswith(("v", r"\mathbf{v}"))
    if result.name in _VELOCITIES and claim.has(t) and not is_rate:
        return claim / t, ("The formula was read as a displacement, velocity × t.",)
    return claim, ()


def _as_sympy(formula: Any) -> Any:
    if isinstance(formula, Result):
        return formula.expr
    if is_list(formula):
        # Each entry goes through our reader first: SymPy's matrices would run text as code.
        rows = formula.tolist() if isinstance(formula, MatrixBase) else formula
        return as_value([[read_scalar(x, "the formula") for x in as_list(row)] for row in rows])
    return read_scalar(formula, "the formula")


def _by_name(formula: Any, words: Vocabulary) -> Any:
    for x in formula.free_symbols:
        if x.name not in words.symbols:
            raise no_such_symbol(x.name, words.symbols)
    return formula.xreplace({x: words.symbols[x.name] for x in formula.free_symbols})


def _conditions(assume: Any, words: Vocabulary) -> Iterable[Boolean]:
    for given in as_list(assume):
        if isinstance(given, str):
            yield from read_conditions(given, words.symbols, words.spellings)
        elif getattr(given, "is_Relational", False):
            yield _by_name(given, words)
        else:
            raise InputError(f"assume: {given!r} is not an inequality or an equation.")


def _told_apart(*sides: list[Any]) -> list[str]:
    """Two lists of values, with as many digits as it takes to see that they differ."""
    for digits in (12, 24, DIGITS, _DEEP):
        texts = [
            ", ".join(mpmath.nstr(mpmath.mpmathify(x), digits) for x in side) for side in sides
        ]
        if texts[0] != texts[1]:
            break
    return [f"[{text}]" if len(sides[0]) > 1 else text for text in texts]
