"""Testing by numbers what could not be proved."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from math import log10
from random import Random

from sympy import ImmutableMatrix as Matrix
from sympy import Integral, Rational, Sum, Symbol, Tuple
from sympy.logic.boolalg import Boolean

from derive.errors import InputError
from numerics.comparison.compare import NoValues, Pair, make_pair, survey
from numerics.comparison.regions import regions
from numerics.comparison.samples import DIGITS, Sample, Values, points
from numerics.evaluation.precise import holds, number
from numerics.verification.proofs.identity import Identity, Quadrature, Unsettled
from numerics.verification.proofs.limits import EPSILON

INTEGRAL_DIGITS = 15
# Points and digits. The first round finds most faults, and the last a term that is always tiny.
_ROUNDS = ((2, DIGITS), (32, DIGITS), (2, 400))
_INTEGRAL_ROUNDS = ((3, INTEGRAL_DIGITS),)
_LIMIT_DIGITS = 30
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
    relevant = [*_linked(conditions, Tuple(both, *identity.where).free_symbols), *identity.where]
    if identity.path:
        left, right = left.xreplace(identity.path), right.xreplace(identity.path)
    try:
        pair = make_pair(left, right, relevant)
    except NoValues:
        return Trial([], DIGITS)
    if identity.path:
        return _sample_limit(pair)
    rounds = _INTEGRAL_ROUNDS if both.has(Integral, Sum) else _ROUNDS
    surveys = []
    for seed, (count, digits) in enumerate(rounds):
        surveys.append(survey(pair, seed, count, digits))
        if surveys[-1].counterexample:
            break
    else:
        if not max(surveys, key=lambda seen: len(seen.samples)).agrees:
            raise Unsettled(_NO_SAMPLES)
        if pair.unsplit:
            raise Unsettled("it has too many cases to sample each")
    return Trial([x for seen in surveys for x in seen.samples], rounds[0][1])


def _linked(conditions: tuple[Boolean, ...], symbols: set[Symbol]) -> list[Boolean]:
    """The conditions that bear on the symbols, directly or through each other."""
    found = [x for x in conditions if x.free_symbols & symbols]
    reached = symbols.union(*(x.free_symbols for x in found))
    return found if reached == symbols else _linked(conditions, reached)


def _sample_limit(pair: Pair) -> Trial:
    """A difference that tends to zero is far smaller at ε² than at ε, in any units."""
    epsilon, rng, samples = Rational(1, 10 ** (2 * _LIMIT_DIGITS)), Random(0), []
    for region in pair.regions:
        found = []
        for point in points(region, 4, rng):
            with suppress(InputError):
                found.append(_limit_at(pair, point, epsilon))
        if not found and not region.is_border:
            raise Unsettled(_NO_SAMPLES)
        samples += found
    return Trial(samples, _LIMIT_DIGITS)


def _limit_at(pair: Pair, point: Values, epsilon: Rational) -> Sample:
    near, nearer = (point | {EPSILON: x} for x in (epsilon, epsilon**2))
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
        except Unsettled as reason:
            failure = reason
            continue
        errors.append(10 * max(error, 1e-12))
        agree = abs(value - integral.expected) <= errors[-1]
        samples.append(Sample(point, [value], [integral.expected], agree))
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
