"""Testing by numbers what could not be proved."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from math import log10
from random import Random

from sympy import ImmutableMatrix as Matrix
from sympy import Integral, Rational, Sum, Tuple
from sympy.logic.boolalg import Boolean

from derive.errors import InputError
from numerics.comparison.compare import NoValues, Pair, make_pair, survey
from numerics.comparison.regions import linked_conditions, regions
from numerics.comparison.samples import DIGITS, Sample, Values, points
from numerics.evaluation.precise import holds, number
from numerics.verification.proofs.identity import Identity, Quadrature, Unsettled
from numerics.verification.proofs.limits import EPSILON

# Points and digits. The first round finds most faults, and the last a term that is always tiny.
_ROUNDS = ((2, DIGITS), (32, DIGITS), (2, 400))
_FEW = 4
_INTEGRAL_DIGITS, _LIMIT_DIGITS = 15, 30
_NO_SAMPLES = "in one of its cases no point was found at which it has a value"


@dataclass(frozen=True)
class Trial:
    """The points at which the two sides were compared, and to how many digits."""

    samples: list[Sample]
    digits: int

    @property
    def counterexample(self) -> Sample | None:
        return next((sample for sample in self.samples if not sample.agree), None)


def sample_identity(identity: Identity, conditions: tuple[Boolean, ...]) -> Trial:
    """Compare the sides at seeded points of every case. Unsettled if some case gave no value."""
    left, right = (Matrix(side) for side in zip(*identity.sides, strict=True))
    both = Tuple(left, right, *identity.path.values())
    relevant = [
        *linked_conditions(conditions, Tuple(both, *identity.where).free_symbols),
        *identity.where,
    ]
    if identity.path:
        left, right = left.xreplace(identity.path), right.xreplace(identity.path)
    try:
        pair = make_pair(left, right, relevant)
    except NoValues:
        return Trial([], DIGITS)
    if identity.path:
        trial = _sample_with(_limit_at, pair, _LIMIT_DIGITS)
    elif both.has(Integral, Sum):
        trial = _sample_with(_integrals_at, pair, _INTEGRAL_DIGITS)
    else:
        trial = _sample_closed_forms(pair)
    if pair.unsplit and not trial.counterexample:
        raise Unsettled("it has too many cases to sample each")
    return trial


def _sample_closed_forms(pair: Pair) -> Trial:
    samples: list[Sample] = []
    is_covered = False
    for seed, (count, digits) in enumerate(_ROUNDS):
        seen = survey(pair, seed, count, digits)
        samples, is_covered = samples + seen.samples, is_covered or seen.agrees
        if seen.counterexample:
            return Trial(samples, DIGITS)
    if not is_covered:
        raise Unsettled(_NO_SAMPLES)
    return Trial(samples, DIGITS)


def _sample_with(compare: Callable[[Pair, Values], Sample], pair: Pair, digits: int) -> Trial:
    """A few points in each region, for comparisons that are slow."""
    samples: list[Sample] = []
    rng, is_covered = Random(0), True
    for region in pair.regions:
        before = len(samples)
        for point in points(region, _FEW, rng):
            with suppress(InputError):
                samples.append(compare(pair, point))
            if len(samples) > 1 and not all(sample.agree for sample in samples):
                return Trial(samples, digits)
        is_covered &= len(samples) > before or region.is_border
    if not (samples and is_covered) and all(sample.agree for sample in samples):
        raise Unsettled(_NO_SAMPLES)
    return Trial(samples, digits)


def _integrals_at(pair: Pair, point: Values) -> Sample:
    # The exact values choose each case at once, where a tie would take 200 digits of quadrature.
    value = cache(lambda x: number(x.xreplace(point), {}, _INTEGRAL_DIGITS + 1))
    left, right = ([value(x) for x in side] for side in (pair.left, pair.right))
    pairs = zip(left, right, strict=True)
    agree = all(abs(a - b) * 10**_INTEGRAL_DIGITS <= abs(a) + abs(b) for a, b in pairs)
    return Sample(point, left, right, agree)


def _limit_at(pair: Pair, point: Values) -> Sample:
    """A difference that tends to zero is far smaller at ε² than at ε, in any units."""
    near, nearer = (point | {EPSILON: Rational(1, 10 ** (n * _LIMIT_DIGITS))} for n in (2, 4))
    differences = [a - b for a, b in zip(pair.left, pair.right, strict=True)]
    agree = all(
        abs(number(x, nearer, 3)) * 10**_LIMIT_DIGITS <= abs(number(x, near, 3))
        for x in differences
    )
    left, right = ([number(x, nearer, 15) for x in side] for side in (pair.left, pair.right))
    return Sample({x: point[x] for x in point if x != EPSILON}, left, right, agree)


def sample_quadrature(integral: Quadrature, conditions: tuple[Boolean, ...]) -> Trial:
    """Integrate at the problem's own values and at others. It agrees within ten times its error."""
    samples, errors, failure = [], [1e-12], Unsettled("no values were found for it")
    for point in _parameter_values(integral, conditions):
        try:
            value, error = integral.integrate(point)
        except (Unsettled, InputError) as reason:
            failure = Unsettled(str(reason).rstrip("."))
            continue
        errors.append(10 * max(error, 1e-12))
        agree = abs(value - integral.expected) <= errors[-1]
        samples.append(Sample(point, [value], [integral.expected], agree))
        if not agree:
            break
    if not samples:
        raise failure
    return Trial(samples, int(-log10(max(errors))))


def _parameter_values(integral: Quadrature, conditions: tuple[Boolean, ...]) -> Iterator[Values]:
    symbols = set(integral.symbols)
    relevant = [x for x in conditions if x.free_symbols <= symbols]
    if symbols <= set(integral.values) and all(holds(x, integral.values) for x in relevant):
        yield {x: integral.values[x] for x in integral.symbols}
    for region in regions(symbols, relevant) if symbols else ():
        yield from points(region, 2, Random(0))
