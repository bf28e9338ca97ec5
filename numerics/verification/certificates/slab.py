"""Certificates of the results in time between two parallel walls, for constant coefficients.

The transform of the wall densities meets the balance law. The results in time are series, so they
are compared by numbers with the solution of the backward equation, which uses neither images nor
modes: the mean of exp(θ·X + μ·L), expanded in θ and μ, and inverted on a vertical line.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from math import comb
from random import Random

from flint import acb, acb_series, arb
from sympy import Expr, Rational, S, Symbol, exp, sqrt
from sympy import ImmutableMatrix as Matrix

from derive.errors import InputError
from derive.model.system import System
from derive.symbols import s, t
from numerics.evaluation.arb import arb_precision, from_mpmath
from numerics.evaluation.precise import number
from numerics.verification.certificates.walls import WallVectors, wall_vectors
from numerics.verification.proofs.cases import Case
from numerics.verification.proofs.identity import Identity, Quadrature, Unsettled

_DIGITS = 30
_TERMS = (26, 34, 70, 140, 280, 560, 1120)  # Of Euler's sum. A sharp front needs many.
_TIMES = (Rational(1, 40), Rational(1, 5), Rational(1, 3), S(3))  # In units of h²/α.

# The weights (θ, μ) of the position and the local times, the order of the moment, and the number
# that a formula gives for it: the mean, or for order 2 the variance. Order 0 is the mean's rate.
Moment = tuple[Matrix, Matrix, int, Expr]


@dataclass(frozen=True)
class _Slab:
    first: WallVectors
    second: WallVectors
    F: Expr
    w_0: Expr
    h: Expr


def wall_density_laplace(system: System, c_hat: Matrix, case: Case) -> Iterator[Identity]:
    """The balance law for g = exp(λw - st), with each λ for which its bulk term is 0."""
    slab = _slab_of(system, case)
    alpha, root = slab.first.alpha, sqrt(slab.F**2 + 4 * slab.first.alpha * s)
    rising, falling = (root - slab.F) / (2 * alpha), -(root + slab.F) / (2 * alpha)
    # Each g is scaled to 1 at the wall where it is largest.
    left = [
        alpha * falling * (c_hat[1] * exp(falling * slab.h) - c_hat[0]),
        alpha * rising * (c_hat[1] - c_hat[0] * exp(-rising * slab.h)),
    ]
    right = [exp(falling * slab.w_0), exp(rising * (slab.w_0 - slab.h))]
    yield Identity("the balance law for exp(λw - st)", Matrix(left), Matrix(right), (s > 0,))


def wall_density(system: System, c: Matrix, case: Case) -> Iterator[Quadrature]:
    slab = _slab_of(system, case)
    mu = _generic([1 / slab.h] * 2)
    yield _backward(system, slab, (0 * system.drift, mu, 0, slab.first.alpha * mu.dot(c)))


def local_time(system: System, L: Matrix, case: Case) -> Iterator[Quadrature]:
    slab = _slab_of(system, case)
    mu = _generic([1 / slab.h] * 2)
    yield _backward(system, slab, (0 * system.drift, mu, 1, mu.dot(L)))


def mean(system: System, m: Matrix, case: Case) -> Iterator[Quadrature]:
    slab = _slab_of(system, case)
    theta = _generic_direction(system, slab)
    yield _backward(system, slab, (theta, Matrix([0, 0]), 1, theta.dot(m - system.start)))


def covariance(system: System, C: Matrix, case: Case) -> Iterator[Identity | Quadrature]:
    slab = _slab_of(system, case)
    theta = _generic_direction(system, slab)
    if C != C.T:
        yield Identity("the symmetry of a covariance", C, C.T, (t > 0,))
    yield _backward(system, slab, (theta, Matrix([0, 0]), 2, theta.dot(C * theta)))


def _slab_of(system: System, case: Case) -> _Slab:
    first, second = (wall_vectors(system, wall) for wall in system.boundary)
    at_start = dict(zip(system.coordinates, system.start or (), strict=True))
    near, far = (wall.level.xreplace(at_start) / wall.steepness for wall in (first, second))
    F = first.n.dot(system.drift)
    case.sign(F)  # Each regime is a case of its own, so that a formula must cover F = 0.
    return _Slab(first, second, F, near, near + far)


def _generic(scales: list[Expr]) -> Matrix:
    """Weights without a pattern, so that errors in different entries do not cancel."""
    rng = Random(0)
    return Matrix([scale * Rational(rng.randint(10**6, 3 * 10**6), 10**6) for scale in scales])


def _generic_direction(system: System, slab: _Slab) -> Matrix:
    return _generic(
        [sqrt(slab.first.alpha / D_ii) / slab.h for D_ii in system.diffusion.diagonal()]
    )


def _backward(system: System, slab: _Slab, moment: Moment) -> Quadrature:
    """The largest relative miss of a formula, from short times to long ones, must be zero."""
    theta, mu, order, formula = moment
    D, alpha, n = system.diffusion, slab.first.alpha, slab.first.n
    coefficients = (
        *(alpha, slab.F, slab.w_0, slab.h),
        *(2 * theta.dot(D * n), theta.dot(system.drift), theta.dot(D * theta)),
        *(theta.dot(slab.first.r) + mu[0], theta.dot(slab.second.r) + mu[1]),
    )

    def miss(values: Mapping[Symbol, Expr]) -> tuple[float, float]:
        with arb_precision(4 * _DIGITS):
            numbers = [from_mpmath(number(x, values, _DIGITS)).mid() for x in coefficients]
        across, speed, _, width = (float(x.real) for x in numbers[:4])
        diffusive, crossing = width**2 / across, width / (abs(speed) or 1e-300)
        times = [diffusive * k for k in _TIMES] + ([crossing / 2] if crossing < diffusive else [])
        misses = []
        for time in (Rational(f"{float(x):.3e}") for x in times):
            exact, spread = _moment(numbers, order, time), float(time) / diffusive
            floor = spread ** (order / 2) if order else spread**0.5 / float(time)
            try:
                claimed = complex(number(formula, {**values, t: time}, 16))
            except InputError as error:
                raise Unsettled(str(error)) from None
            misses.append(abs(claimed - exact) / (abs(exact) + floor))
        return max(misses), 1e-13

    name = "the backward equation with its wall conditions and its start"
    return Quadrature(name, miss, 0, system.symbols, system.parameters)


def _moment(coefficients: list[acb], order: int, time: Rational) -> float:
    """The moment of that order, with ever more terms until two sums agree."""

    def transforms(z: acb) -> list[acb]:
        _, first, second, *_ = *_generating_function(z, *coefficients).coeffs(), 0, 0, 0
        return [z * first, acb(first), acb(2 * second)]

    before = None
    for terms in _TERMS:
        with arb_precision(100 + 5 * terms):
            rate, first, second = _euler_inversion(
                transforms, acb(int(time.p)) / int(time.q), terms
            )
            value = float((rate, first, second - first**2)[order].mid())
        floor = 1 / float(time) if order == 0 else 1
        if before is not None and abs(value - before) <= 1e-13 * (abs(value) + floor):
            return value
        before = value
    raise Unsettled("its numerical solution does not converge at this Péclet number")


def _generating_function(z: acb, *coefficients: acb) -> acb_series:
    """The transform f(w_0) of the mean of exp(ε θ·(X - X_0) + ε μ·L), to second order in ε.

    It solves α f'' + (F + 2ε θ·Dn) f' + (ε θ·b + ε² θ·Dθ - s) f = -1. At each wall the push of
    the exponential must balance the slope of f.
    """
    alpha, F, w_0, h, tilt, drift, spreading, near, far = coefficients
    e = acb_series([0, 1], prec=3)
    slope, growth = F + e * tilt, e * drift + e * e * spreading - z
    root = (slope * slope - growth * (4 * alpha)).sqrt()
    rising, falling = (root - slope) / (2 * alpha), (-root - slope) / (2 * alpha)
    # f = free + A exp(falling w) + B exp(rising (w - h))
    free, down, up = -1 / growth, (falling * h).exp(), (-rising * h).exp()
    a, b = falling + e * near, (rising + e * near) * up
    c, d = (e * far - falling) * down, e * far - rising
    p, q = -e * near * free, -e * far * free
    A, B = (p * d - b * q) / (a * d - b * c), (a * q - c * p) / (a * d - b * c)
    return free + A * (falling * w_0).exp() + B * (rising * (w_0 - h)).exp()


def _euler_inversion(transforms: Callable[[acb], list[acb]], time: acb, M: int) -> list[arb]:
    """Abate and Whitt's Euler algorithm, which gives about 0.6 M digits."""
    shift, weight, totals = M * arb(10).log() / 3, arb(0), [arb(0)] * 3
    for k in reversed(range(2 * M + 1)):
        weight += arb(comb(M, k - M)) / 2**M if k >= M else 0
        values = transforms((acb(shift, arb.pi() * k) / time).mid())
        factor = (-1) ** k * weight / (1 if k else 2)
        totals = [total + factor * x.real.mid() for total, x in zip(totals, values, strict=True)]
    return [shift.exp() / time.real * total for total in totals]
