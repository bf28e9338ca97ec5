"""Whether two formulas agree wherever conditions allow: by numbers, and by proof."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, zip_longest
from random import Random
from typing import Literal

from sympy import (
    Abs,
    Basic,
    Eq,
    Expr,
    Heaviside,
    Max,
    Min,
    S,
    Symbol,
    Tuple,
    default_sort_key,
    sign,
)
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from derive.errors import InputError
from derive.reading.entries import entries
from derive.symbols import s, t
from derive.timeout import run_with_timeout
from numerics.comparison.proof import vanishes, vanishes_everywhere
from numerics.comparison.regions import Region, regions, split
from numerics.comparison.samples import DIGITS, SLOW_DIGITS, Sample, compare_at, is_slow, points

PROOF_SECONDS = 8
SURVEY_SECONDS = 20
# Without a proof, a few points get this many digits, for a term that is tiny everywhere.
DEEP_DIGITS = 400
_POINTS = 96
_FEWEST = 8  # In each region that is no border.
_SLOWNESS = 4  # Formulas with integrals or series get this many times fewer points.
_FIRST_POINTS = 4  # In each region, before the quickest proof is tried.

Verdict = Literal["equal", "different", "undecided"]


@dataclass(frozen=True)
class Pair:
    """The entries of two formulas, and the regions that they are compared on.

    `unsplit` are formulas that choose a branch, but whose signs got no regions of their own.
    """

    left: list[Expr]
    right: list[Expr]
    regions: list[Region]
    unsplit: tuple[Expr, ...] = ()

    @cached_property
    def is_slow(self) -> bool:
        return is_slow((*self.left, *self.right))

    @property
    def digits(self) -> int:
        """To how many digits samples are compared."""
        return SLOW_DIGITS if self.is_slow else DIGITS


@dataclass(frozen=True)
class Survey:
    """Two formulas at random points of each region.

    In the `unsampled` regions no point was found. In the `valueless` ones no point gave both
    formulas a value, and in the `sparse` ones too few did.
    """

    samples: list[Sample]
    unsampled: list[Region]
    valueless: list[Region]
    sparse: list[Region]

    @property
    def counterexample(self) -> Sample | None:
        """The first sample at which the formulas differ; a certified one, if there is one."""
        found = [sample for sample in self.samples if not sample.agree]
        return min(found, key=lambda sample: not sample.certified, default=None)

    @property
    def agrees(self) -> bool:
        """Whether every region was sampled, and the formulas agree at every sample."""
        blind = [region for region in (*self.valueless, *self.sparse) if not region.is_border]
        return bool(self.samples) and not (self.counterexample or self.unsampled or blind)


@dataclass(frozen=True)
class Outcome:
    """A verdict, with the samples that it rests on.

    An undecided one has a `reason`, which speaks of the regions that were `missed` as "where".
    """

    verdict: Verdict
    survey: Survey
    proved: bool = False
    reason: str = ""
    missed: tuple[Region, ...] = ()


def make_pair(
    left: Expr,
    right: Expr,
    conditions: Iterable[Boolean],
    cases: Iterable[Expr] = (),
    symbols: Iterable[Symbol] = (),
) -> Pair:
    """Set up a comparison. Each sign of each case, and each branch, gets a region of its own.

    Samples give values to the symbols of the formulas and the conditions, and to `symbols`.
    """
    both, conditions = Tuple(left, right), list(conditions)
    symbols = both.free_symbols.union(symbols, *(c.free_symbols for c in conditions))
    implied = [x > 0 for x in (t, s) if x in symbols and Eq(x, 0) not in conditions]
    if not (found := regions(symbols, [*implied, *conditions])):
        raise NoValues(f"no values meet all of {', '.join(map(str, [*implied, *conditions]))}.")
    if not _differences(pair := Pair(entries(left), entries(right), found)):
        return pair
    moduli = [x.args[0] for x in sorted(Tuple(*conditions).atoms(Abs), key=default_sort_key)]
    cases = [case for case in (*cases, *moduli, *_branches(both)) if case.free_symbols <= symbols]
    found, unsplit = split(found, dict.fromkeys(cases))
    return Pair(entries(left), entries(right), found, tuple(unsplit))


class NoValues(InputError):
    """Conditions that contradict each other."""


def decide(pair: Pair) -> Outcome:
    """Look for a counterexample, then for a proof; and failing both, judge by the samples."""
    # The result itself needs no evaluating. All that is left to show is that values are allowed.
    allowed = (True for region in pair.regions for _ in points(region, 1, Random(0)))
    if pair.is_slow and not _differences(pair) and any(allowed):
        return Outcome("equal", Survey([], [], [], []), proved=True)
    if not (seen := run_with_timeout(SURVEY_SECONDS, lambda: survey(pair, 2, _FIRST_POINTS), None)):
        return _too_slow()
    if seen.agrees and run_with_timeout(1, lambda: _cancels_everywhere(pair), False):
        return Outcome("equal", seen, proved=True)
    first = seen
    if not (seen := run_with_timeout(SURVEY_SECONDS, lambda: survey(pair), None)):
        return Outcome("different", first) if first.counterexample else _too_slow()
    seen = replace(seen, samples=seen.samples + first.samples)
    if seen.counterexample:
        return Outcome("different", seen)
    if blind := tuple(region for region in seen.valueless if not region.is_border):
        return Outcome("undecided", seen, False, "The formula has no value where", blind)
    if seen.samples and prove_equal(pair):
        return Outcome("equal", seen, proved=True)
    if seen.unsampled or not seen.samples:
        reason = "No point was found, and none is proved not to exist, where"
        return Outcome("undecided", seen, False, reason, tuple(seen.unsampled or pair.regions))
    if not seen.agrees:
        reason = "At most points the formula has no value where"
        return Outcome("undecided", seen, False, reason, tuple(seen.sparse))
    deep = seen
    if not pair.is_slow:
        deep = run_with_timeout(SURVEY_SECONDS, lambda: survey(pair, 1, 2, DEEP_DIGITS), seen)
    if deep.counterexample:
        return Outcome("different", replace(seen, samples=deep.samples + seen.samples))
    if pair.unsplit:
        return Outcome("undecided", seen, False, "The formulas have too many cases to sample each.")
    return Outcome("equal", seen)


def survey(pair: Pair, seed: int = 0, count: int = _POINTS, digits: int = DIGITS) -> Survey:
    """Compare the formulas at about `count` points, with some in each region."""
    rng, by_region, seen = Random(seed), [], Survey([], [], [], [])
    for region in pair.regions:
        share = max(count // len(pair.regions), min(count, 2 * _FEWEST))
        share = max(share // _SLOWNESS, 2) if pair.is_slow else share
        drawn = list(points(region, share, rng, moderate=pair.is_slow))
        found = [x for point in drawn if (x := compare_at(pair.left, pair.right, point, digits))]
        if any(c.sign == 0 for c in region.constraints):
            # An equation that holds to hundreds of digits is not proved to hold.
            found = [replace(x, certified=False) for x in found]
        if not found:
            (seen.valueless if drawn else seen.unsampled).append(region)
        elif len(found) < min(_FEWEST, len(drawn) / 2):
            seen.sparse.append(region)
        by_region.append(found)
    return replace(seen, samples=[x for turn in zip_longest(*by_region) for x in turn if x])


def prove_equal(pair: Pair, seconds: float = PROOF_SECONDS) -> bool:
    """True is a proof. False only says that none was found in the time."""
    return run_with_timeout(
        seconds, lambda: all(vanishes(x, pair.regions) for x in _differences(pair)), False
    )


def _cancels_everywhere(pair: Pair) -> bool:
    return all(map(vanishes_everywhere, _differences(pair)))


def _differences(pair: Pair) -> set[Expr]:
    """Of the entries that differ by more than the names of their bound variables."""
    sides = {(a, b) for a, b in zip(pair.left, pair.right, strict=True) if a != b}
    if pair.is_slow:
        sides = {(a.as_dummy(), b.as_dummy()) for a, b in sides}
    return {a - b for a, b in sides if a != b}


def _too_slow() -> Outcome:
    reason = f"The formulas take over {SURVEY_SECONDS} s to evaluate."
    return Outcome("undecided", Survey([], [], [], []), reason=reason)


def _branches(formula: Basic) -> Iterator[Expr]:
    """The formulas whose signs choose between the branches of `formula`."""
    for part in sorted(
        formula.atoms(Relational, Abs, sign, Heaviside, Max, Min), key=default_sort_key
    ):
        if part.is_Relational:
            yield part.lhs - part.rhs
        elif isinstance(part, Max | Min):
            yield from (a - b for a, b in combinations(part.args, 2))
        elif not part.has(S.ImaginaryUnit):
            yield part.args[0]
