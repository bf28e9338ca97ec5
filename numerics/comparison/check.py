"""Is my formula right?"""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

import mpmath
from sympy import Eq, ImmutableMatrix, Tuple

from derive.problems.dimer import Dimer
from derive.problems.problem import Problem
from derive.reading.entries import entries
from derive.results.result import Result
from derive.shorthands import expand_shorthands
from derive.timeout import run_with_timeout
from numerics.comparison.claim import read_claim_for
from numerics.comparison.compare import Pair, Survey, make_pair, prove_equal, survey
from numerics.comparison.diagnosis import diagnoses
from numerics.comparison.samples import DIGITS
from numerics.comparison.vocabulary import Vocabulary

_SECONDS = 20  # For the numbers, and again for a diagnosis.
# Without a proof, a few points get this many digits, for a term that is tiny everywhere.
_DEEP = 400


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
    claimed = read_claim_for(result, formula, assume)
    words, claim, notes = claimed.vocabulary, claimed.value, claimed.notes
    assume = claimed.assumptions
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
    assumed = [expand(condition) for condition in assume]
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


def _told_apart(*sides: list[Any]) -> list[str]:
    """Two lists of values, with as many digits as it takes to see that they differ."""
    for digits in (12, 24, DIGITS, _DEEP):
        texts = [
            ", ".join(mpmath.nstr(mpmath.mpmathify(x), digits) for x in side) for side in sides
        ]
        if texts[0] != texts[1]:
            break
    return [f"[{text}]" if len(sides[0]) > 1 else text for text in texts]
