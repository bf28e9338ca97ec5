"""The verdict on a formula, from its comparisons in all regimes, and its wording."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from random import Random
from typing import ClassVar

import mpmath
from sympy import Gt, Lt, S
from sympy.logic.boolalg import Boolean

from derive.symbols import s, t
from derive.timeout import run_with_timeout
from numerics.comparison.claim import ClaimedFormula
from numerics.comparison.compare import (
    DEEP_DIGITS,
    Outcome,
    Pair,
    Verdict,
)
from numerics.comparison.diagnosis import Evidence, diagnoses
from numerics.comparison.regions import Region
from numerics.comparison.samples import DIGITS, Sample, compare_at, points
from numerics.comparison.vocabulary import Vocabulary

DIAGNOSIS_SECONDS = 10
_MOST_PLACES = 3  # That a note names.
_CERTAINTY = {
    True: "Rigorous error bounds prove the difference.",
    False: "The difference is far beyond the estimated error, which is no rigorous bound.",
}

Compared = list[tuple[Pair, Outcome]]


@dataclass(frozen=True)
class Comparison:
    """What `check` found. It is true if the verdict is "equal", and prints as the command does.

    Attributes
    ----------
    verdict : str
        "equal", "different" or "undecided".
    proved : bool
        Whether an "equal" was proved. If not, the numbers agree to `digits` at every sample.
    counterexample : dict or None
        Values of the symbols at which the formulas differ.
    derived, claimed : str or None
        The values of the result and of the formula there.
    diagnosis : str or None
        A cause of the difference that fits every sample, if one was found.
    notes : tuple of str
        What was not covered, and any liberty that was taken in reading the formula.
    conditions : tuple of str
        The verdict is about all values that meet these.
    reading : str or None
        The formula as it was read.
    digits : int
        To how many digits the samples were compared.
    certified : bool
        Whether rigorous error bounds prove the counterexample.

    Examples
    --------
    >>> found = numerics.check("v_B", "D_A - D_B")
    >>> found.verdict, found.diagnosis
    ('different', 'it is off by the constant factor 2')
    """

    verdict: Verdict
    proved: bool = False
    counterexample: dict[str, float] | None = None
    derived: str | None = None
    claimed: str | None = None
    diagnosis: str | None = None
    notes: tuple[str, ...] = ()
    conditions: tuple[str, ...] = ()
    reading: str | None = None
    digits: int = DIGITS
    certified: bool = False
    _words_before_derived: ClassVar[str] = "the result is"

    def __bool__(self) -> bool:
        return self.verdict == "equal"

    @property
    def sentences(self) -> str:
        """All that the comparison prints, on one line."""
        return str(self).replace("\n", ". ", 1).replace("\n", " ")

    def __str__(self) -> str:
        how = "proved" if self.proved else f"confirmed to {self.digits} digits, not proved"
        why = how if self else self.diagnosis
        lines = [f"{self.verdict}: {why}" if why else self.verdict]
        if self.counterexample is not None:
            where = ", ".join(f"{x} = {value:.15g}" for x, value in self.counterexample.items())
            lines += [f"At {where},"] if where else []
            expected = f"{self._words_before_derived} {self.derived}"
            lines += [f"{expected}, but the formula gives {self.claimed}."]
            lines += [_CERTAINTY[self.certified]]
        lines += self.notes
        if self.conditions:
            lines.append(f"{'Holds' if self else 'Compared'} for {', '.join(self.conditions)}.")
        return "\n".join([*lines, f"Read as: {self.reading}"] if self.reading else lines)


def conclude(
    compared: Compared,
    gaps: list[str],
    claim: ClaimedFormula,
    conditions: Sequence[Boolean],
    is_complete: bool = True,
) -> Comparison:
    """One verdict for all regimes. `gaps` say what was not compared at all."""
    words, outcomes = claim.vocabulary, [outcome for _, outcome in compared]
    stated = tuple(dict.fromkeys(words.text(c) for c in conditions if c is not S.true))
    found = Comparison("undecided", notes=claim.notes, conditions=stated, reading=claim.reading)
    found = replace(found, digits=min((pair.digits for pair, _ in compared), default=DIGITS))
    if worst := next(filter(None, (x.survey.counterexample for x in outcomes)), None):
        evidence = Evidence(claim.value, words, [(pair, x.survey) for pair, x in compared])
        causes = diagnoses(evidence) if is_complete else iter(())
        derived, claimed = distinct_texts(worst)
        return replace(
            found,
            verdict="different",
            counterexample={x.name: float(value) for x, value in worst.point.items()},
            derived=derived,
            claimed=claimed,
            certified=worst.certified,
            diagnosis=run_with_timeout(DIAGNOSIS_SECONDS, lambda: next(causes, None), None),
        )
    if any(x.survey.samples for x in outcomes):
        # A regime that is all border may be a hole in the formula, as a border of a region may.
        outcomes = [x for x in outcomes if not _is_hole(x)]
    for outcome in (x for x in outcomes if x.verdict == "undecided"):
        places = name_regions(outcome.missed, words, conditions)
        gaps = [*gaps, f"{outcome.reason} {places}." if outcome.missed else outcome.reason]
    if gaps:
        return replace(found, notes=(*found.notes, *gaps))
    notes = found.notes
    if holes := [x for pair, outcome in compared for x in _holes(pair, outcome)]:
        places = name_regions(holes, words, conditions, equations_only=True)
        notes += (f"The formula has no value where {places}; the result has.",)
    return replace(found, verdict="equal", proved=all(x.proved for x in outcomes), notes=notes)


def _is_hole(outcome: Outcome) -> bool:
    seen = outcome.survey
    is_border = bool(seen.valueless) and all(region.is_border for region in seen.valueless)
    return is_border and not seen.samples and not seen.unsampled


def _holes(pair: Pair, outcome: Outcome) -> list[Region]:
    """The borders on which the result has a value, and the formula has none."""
    return [
        region
        for region in outcome.survey.valueless
        if any(compare_at(pair.left, pair.left, x) for x in points(region, 2, Random(0)))
    ]


def name_regions(
    found: Iterable[Region],
    words: Vocabulary,
    known: Iterable[Boolean],
    equations_only: bool = False,
) -> str:
    """Regions in words, by the signs that set them apart from the `known` conditions."""
    strict = {x.gts - x.lts for c in known if isinstance(x := words.expand(c), Gt | Lt)} | {t, s}
    names = []
    for region in found:
        signs = [c for c in region.signs if c.sign * c.value not in strict]
        signs = [c for c in signs if c.sign == 0 or not equations_only]
        names.append(frozenset(words.text(c.relation) for c in signs))
    widest = [x for x in dict.fromkeys(names) if not any(other < x for other in names)]
    texts = [" and ".join(sorted(x)) or "the conditions hold" for x in widest]
    more = [f"in {len(texts) - _MOST_PLACES} more regions"] if len(texts) > _MOST_PLACES else []
    return "; or ".join(texts[:_MOST_PLACES] + more)


def distinct_texts(sample: Sample) -> list[str]:
    """The two values of a sample, with as many digits as it takes to see that they differ."""
    for digits in (12, 24, DIGITS, DEEP_DIGITS):
        texts = [
            ", ".join(mpmath.nstr(mpmath.mpmathify(x), digits) for x in side)
            for side in (sample.left, sample.right)
        ]
        if texts[0] != texts[1]:
            break
    return [f"[{text}]" if len(sample.left) > 1 else text for text in texts]
