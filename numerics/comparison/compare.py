"""Whether two formulas agree wherever conditions allow: by numbers, and by proof."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations, zip_longest
from random import Random
from typing import Any

from sympy import Abs, Eq, Expr, Max, Min, Symbol, Tuple, default_sort_key, sign
from sympy.core.relational import Relational

from derive.errors import InputError
from derive.reading.entries import entries
from derive.symbols import s, t
from derive.timeout import run_with_timeout
from numerics.comparison.proof import vanishes
from numerics.comparison.regions import Region, regions, split
from numerics.comparison.samples import DIGITS, Sample, compare_at, points

PROOF_SECONDS = 8
_POINTS = 96
_FEWEST = 8  # In each region that is no border.


@dataclass(frozen=True)
class Pair:
    """The entries of two formulas, and the regions that they are compared on."""

    left: list[Expr]
    right: list[Expr]
    regions: list[Region]


@dataclass(frozen=True)
class Survey:
    """`unseen` are the regions in which too few points gave both formulas a value."""

    samples: list[Sample]
    unseen: list[Region]

    @property
    def counterexample(self) -> Sample | None:
        return next((sample for sample in self.samples if not sample.agree), None)

    @property
    def agrees(self) -> bool:
        blind = any(not region.borders for region in self.unseen)
        return bool(self.samples) and not self.counterexample and not blind


def make_pair(left: Any, right: Any, conditions: Iterable[Any], cases: Iterable[Expr] = ()) -> Pair:
    """Each sign of each of the `cases`, and each branch of either formula, gets its own region."""
    both, conditions = Tuple(left, right), list(conditions)
    symbols: set[Symbol] = both.free_symbols.union(*(c.free_symbols for c in conditions))
    implied = [x > 0 for x in (t, s) if x in symbols and not any(c == Eq(x, 0) for c in conditions)]
    if not (found := regions(symbols, [*implied, *conditions])):
        raise InputError(f"no values meet all of {', '.join(map(str, [*implied, *conditions]))}.")
    cases = [case for case in (*cases, *_branches(both)) if case.free_symbols <= symbols]
    return Pair(entries(left), entries(right), split(found, dict.fromkeys(cases)))


def survey(pair: Pair, seed: int = 0, count: int = _POINTS, digits: int = DIGITS) -> Survey:
    rng, by_region, unseen = Random(seed), [], []
    for region in pair.regions:
        share = max(count // len(pair.regions), min(count, 2 * _FEWEST))
        drawn = list(points(region, share, rng))
        found = [x for point in drawn if (x := compare_at(pair.left, pair.right, point, digits))]
        # A region whose leftover conditions nothing meets is empty, or too thin to find.
        if len(found) < min(_FEWEST, len(drawn)) or (not drawn and len(pair.regions) == 1):
            unseen.append(region)
        by_region.append(found)
    return Survey([x for turn in zip_longest(*by_region) for x in turn if x], unseen)


def prove_equal(pair: Pair, seconds: float = PROOF_SECONDS) -> bool:
    differences = {a - b for a, b in zip(pair.left, pair.right, strict=True) if a != b}
    return run_with_timeout(
        seconds, lambda: all(vanishes(x, pair.regions) for x in differences), False
    )


def _branches(formula: Any) -> Iterator[Expr]:
    """The formulas whose signs choose between the branches of `formula`."""
    for part in sorted(formula.atoms(Relational, Abs, sign, Max, Min), key=default_sort_key):
        if part.is_Relational:
            yield part.lhs - part.rhs
        elif isinstance(part, Max | Min):
            yield from (a - b for a, b in combinations(part.args, 2))
        else:
            yield part.args[0]
