"""Guesses at why a formula differs from a result. One is kept only if it explains every sample."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, islice
from typing import Any

from sympy import Add, Eq, Expr, Float, Rational, Symbol, default_sort_key, pi, sqrt

from derive.reading.entries import entries
from numerics.comparison.compare import Pair, Survey, survey
from numerics.comparison.regions import restrict
from numerics.comparison.samples import DIGITS, compare_at

Expand = Callable[[Any], Any]
_MOST_TERMS = 40


def diagnoses(
    claim: Any, pair: Pair, seen: Survey, expand: Expand, named: list[Symbol], cases: list[Symbol]
) -> Iterator[str]:
    """The causes that fit, the simplest first.

    `claim` keeps the user's shorthands, which `expand` removes. `named` are all shorthands with a
    value at the samples, and `cases` those among them whose signs part the regimes.
    """
    ordered = sorted(seen.samples, key=lambda sample: sample.agree)
    symbols = sorted(claim.free_symbols, key=str)

    def mends(candidate: Any) -> bool:
        right = entries(expand(candidate))
        outcomes = (compare_at(pair.left, right, sample.point) for sample in ordered)
        first = next(outcomes)
        return bool(first and first.agree) and all(x.agree for x in outcomes if x)

    def holds(condition: Any) -> bool:
        inside = restrict(pair.regions, expand(condition))
        strict = [
            replace(region, borders=()) if isinstance(condition, Eq) else region
            for region in inside
        ]
        return bool(inside) and survey(replace(pair, regions=strict), count=16).agrees

    if mends(claim):
        yield f"the two differ only beyond {DIGITS} digits"
    if (ratio := _ratio(ordered[0].left, ordered[0].right)) is not None and mends(claim / ratio):
        shown = ratio if ratio.has(pi) or (ratio**2).is_Rational else f"{ratio:.12g}"
        yield "the sign is wrong" if ratio == -1 else f"it is off by the constant factor {shown}"
    for x, y in combinations(symbols, 2):
        if mends(claim.xreplace({x: y, y: x})):
            yield f"the symbols {x} and {y} are swapped"
    for x in cases:
        for condition in (x < 0, x > 0):
            if holds(condition):
                yield f"it holds only for {condition}" + f", and at {x} = 0" * holds(Eq(x, 0))
    for total, term in islice(_terms(claim), _MOST_TERMS):
        for k in (-1, 2, Rational(1, 2), sqrt(2), 1 / sqrt(2)):
            if mends(claim.xreplace({total: total + (k - 1) * term})):
                yield f"the term {term} " + (
                    "has the wrong sign" if k == -1 else f"lacks the factor {k}"
                )
    for x in symbols:
        if mends(claim.xreplace({x: -x})):
            yield f"{x} has the wrong sign"
    present = sorted(ordered[0].point, key=str)
    for x in dict.fromkeys([*named, *symbols, *present]):
        for order in (1, -1):
            if mends(claim * x**order):
                yield f"it must be {'multiplied' if order == 1 else 'divided'} by {x}"
    guesses = [c for x in present for c in (x < 0, x > 0)] + [Eq(x, 0) for x in (*cases, *present)]
    for condition in guesses + [Eq(x, y) for x, y in combinations(present, 2)]:
        if condition.is_Relational and holds(condition):
            yield f"it holds only for {condition.lhs} {condition.rel_op[0]} {condition.rhs}"


def _ratio(left: list[Any], right: list[Any]) -> Expr | None:
    """The claim over the result at one point, recognised if it is a root of a fraction and of π."""
    a, b = max(zip(left, right, strict=True), key=lambda values: abs(values[0]))
    if not a or not b or (ratio := b / a).imag or not 1e-300 < abs(ratio) < 1e300:
        return None
    for n in (0, 1, -1, 2, -2):
        square = Fraction(float(min(ratio.real**2, 1e300) / float(pi) ** n))
        if abs((near := square.limit_denominator(10**4)) - square) < 1e-14 * square < 1e-6:
            return (1 if ratio.real > 0 else -1) * sqrt(Rational(near) * pi**n)
    return Float(str(ratio.real), 70)


def _terms(claim: Any) -> Iterator[tuple[Add, Expr]]:
    for total in sorted(claim.atoms(Add), key=default_sort_key, reverse=True):
        yield from ((total, term) for term in total.args)
