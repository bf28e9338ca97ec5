"""Why a formula differs from a result. A guess is given only after it has passed a test."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import combinations, islice

from sympy import Add, Eq, Expr, Float, Rational, Symbol, default_sort_key, pi, sqrt
from sympy.core.relational import Relational

from derive.reading.entries import entries
from numerics.comparison.compare import Pair, Survey, survey
from numerics.comparison.regions import restrict
from numerics.comparison.samples import Sample, compare_at, holds_at
from numerics.comparison.vocabulary import Vocabulary

_MOST_TERMS = 40
_POINTS = 8


@dataclass(frozen=True)
class Evidence:
    """A wrong formula, with its comparison and samples in every regime of the result."""

    claim: Expr
    words: Vocabulary
    regimes: Sequence[tuple[Pair, Survey]]

    @cached_property
    def samples(self) -> list[tuple[Pair, Sample]]:
        """Counterexamples first, as they are the quickest to refute a guess."""
        found = [(pair, sample) for pair, seen in self.regimes for sample in seen.samples]
        return sorted(found, key=lambda entry: entry[1].agree)

    def is_mended_by(self, candidate: Expr) -> bool:
        """Whether another formula agrees with the result at the samples, and has a value there."""
        right, samples, valueless = entries(self.words.expand(candidate)), self.samples, 0
        for n, (pair, sample) in enumerate(samples):
            outcome = compare_at(pair.left, right, sample.point)
            valueless += outcome is None
            if (not outcome.agree) if outcome else n == 0 or valueless > len(samples) / 4:
                return False
        return True

    def holds_for(self, condition: Relational) -> bool:
        """Whether the formula agrees at fresh samples of all regions that meet a condition."""
        plain, surveys = self.words.expand(condition), []
        if any(holds_at(plain, x.point) for _, x in self.samples if not x.agree):
            return False
        if not isinstance(condition, Eq) and not any(x.agree for _, x in self.samples):
            return False
        for pair, _ in self.regimes:
            if inside := restrict(pair.regions, plain):
                if isinstance(condition, Eq):
                    inside = [replace(region, is_border=False) for region in inside]
                surveys.append(survey(replace(pair, regions=inside), count=_POINTS))
        return bool(surveys) and all(seen.agrees for seen in surveys)

    def extent(self, condition: Relational) -> str:
        """Say that the formula holds for a condition, and "only" if it held at no other sample."""
        border = Eq(condition.lhs, condition.rhs)
        conditions = [condition]
        if not isinstance(condition, Eq) and self.holds_for(border):
            conditions.append(border)
        plain = [self.words.expand(c) for c in conditions]
        agreeing = [x.point for _, x in self.samples if x.agree]
        is_all = all(any(holds_at(c, point) for c in plain) for point in agreeing)
        places = ", and at ".join(map(self.words.text, conditions))
        return f"it holds only for {places}" if is_all else f"it holds for {places}"


def diagnoses(evidence: Evidence) -> Iterator[str]:
    """The causes that fit every sample, the simplest first."""
    claim, words, is_mended_by = evidence.claim, evidence.words, evidence.is_mended_by
    worst, text = evidence.samples[0][1], words.text
    present = [x for x in sorted(worst.point, key=str) if _is_everywhere(x, evidence)]
    named = [x for x in words.shorthands if set() < words.expand(x).free_symbols <= {*present}]
    cases, symbols = [x for x in words.cases if x in named], sorted(claim.free_symbols, key=str)

    if is_mended_by(claim):
        yield f"the two differ only beyond {evidence.regimes[0][0].digits} digits"
    if (ratio := _ratio(worst)) is not None and is_mended_by(claim / ratio):
        shown = ratio if ratio.has(pi) or (ratio**2).is_Rational else f"{ratio:.12g}"
        yield "the sign is wrong" if ratio == -1 else f"it is off by the constant factor {shown}"
    for x, y in combinations(symbols, 2):
        if is_mended_by(claim.xreplace({x: y, y: x})):
            yield f"the symbols {text(x)} and {text(y)} are swapped"
    for condition in (c for x in cases for c in (x < 0, x > 0)):
        if evidence.holds_for(condition):
            yield evidence.extent(condition)
    for total, term in islice(_terms(claim), _MOST_TERMS):
        for k in (-1, 2, Rational(1, 2), sqrt(2), 1 / sqrt(2)):
            if is_mended_by(claim.xreplace({total: total + (k - 1) * term})):
                fault = "has the wrong sign" if k == -1 else f"lacks the factor {k}"
                yield f"the term {text(term)} {fault}"
    for x in symbols:
        if is_mended_by(claim.xreplace({x: -x})):
            yield f"{text(x)} has the wrong sign"
    for x in dict.fromkeys([*named, *symbols, *present]):
        for order, operation in ((1, "multiplied"), (-1, "divided")):
            if is_mended_by(claim * x**order):
                yield f"it must be {operation} by {text(x)}"
    guesses = [c for x in present for c in (x < 0, x > 0)] + [Eq(x, 0) for x in (*cases, *present)]
    for condition in guesses + [Eq(x, y) for x, y in combinations(present, 2)]:
        if condition.is_Relational and evidence.holds_for(condition):
            yield evidence.extent(condition)


def _is_everywhere(x: Symbol, evidence: Evidence) -> bool:
    return all(x in pair.regions[0].values for pair, _ in evidence.regimes)


def _ratio(sample: Sample) -> Expr | None:
    """The claim over the result at one point, recognised if it is a root of a fraction and of π."""
    a, b = max(zip(sample.left, sample.right, strict=True), key=lambda values: abs(values[0]))
    if not a or not b or (ratio := b / a).imag or not 1e-300 < abs(ratio) < 1e300:
        return None
    for n in (0, 1, -1, 2, -2):
        square = Fraction(float(min(ratio.real**2, 1e300) / float(pi) ** n))
        if abs((near := square.limit_denominator(10**4)) - square) < 1e-14 * square < 1e-6:
            return (1 if ratio.real > 0 else -1) * sqrt(Rational(near) * pi**n)
    return Float(str(ratio.real), 70)


def _terms(claim: Expr) -> Iterator[tuple[Add, Expr]]:
    for total in sorted(claim.atoms(Add), key=default_sort_key, reverse=True):
        yield from ((total, term) for term in total.args)
