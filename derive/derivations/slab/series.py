"""Inverting a transform between two walls, as a sum over images and as a sum over modes.

Each transform has the form N/(1 - E)^m. There E is the factor that a round trip between the walls
costs, and N is a sum of terms R(p) exp(-kp) in the root p. Expanding in E gives the images, which
converge fast at short times. The residues give the modes, which converge fast at long times.
"""

from dataclasses import dataclass
from functools import cache

from sympy import (
    Add,
    Dummy,
    Eq,
    Expr,
    I,
    Piecewise,
    Poly,
    S,
    Sum,
    bernoulli,
    binomial,
    cancel,
    cos,
    exp,
    expand,
    expand_trig,
    factor,
    factorial,
    oo,
    pi,
    sin,
)

from derive.derivations.half_space.half_line import F_w, alpha, inverse, root, w_0
from derive.inversion.terms import like_terms
from derive.shorthands import substitute
from derive.symbols import InternalSymbol, t

h = InternalSymbol("h", positive=True)
n = InternalSymbol("n", integer=True, nonnegative=True)

ROUND_TRIP = exp(-root * h / alpha)
IS_EARLY = (
    4 * alpha * t < h**2
)  # On its own side of this time, each sum gives 16 digits within 4 terms.

_EPSILON = Dummy("epsilon")


@dataclass(frozen=True)
class Transform:
    """The function numerator/(1 - ROUND_TRIP)^order of the root."""

    numerator: Expr
    order: int = 1

    @property
    def expr(self) -> Expr:
        return self.numerator / (1 - ROUND_TRIP) ** self.order

    def __mul__(self, other: "Transform") -> "Transform":
        return Transform(self.numerator * other.numerator, self.order + other.order)


@cache
def invert(transform: Transform) -> Expr:
    """The inverse, with cases of its own for F_w = 0, where poles merge."""
    cases = []
    for force, is_case in ((S.Zero, Eq(F_w, 0)), (F_w, S.true)):
        early = Sum(image(transform, force), (n, 0, oo))
        late = lasting_part(transform, force) + Sum(mode(transform, force), (n, 1, oo))
        cases += [(early, is_case & IS_EARLY), (late, is_case)]
    return Piecewise(*cases, evaluate=False)


def image(transform: Transform, force: Expr) -> Expr:
    """The inverse of the term with n round trips, in the binomial series of the denominator."""
    distance, total = InternalSymbol("d", nonnegative=True), []
    for exponent, R in _terms(transform, force):
        # Terms come in pairs that differ in the sign of F_w, so one inversion serves both.
        flip = min(({F_w: F_w}, {F_w: -F_w}), key=lambda x: str(factor(R.xreplace(x))))
        wave = inverse(factor(R.xreplace(flip)) * exp(-root * distance / (2 * alpha)), force)
        travelled = (expand(-2 * alpha * exponent.diff(root)) + 2 * n * h).collect(h)
        for term in Add.make_args(substitute(wave, flip | {distance: travelled})):
            rest, growth = term.as_independent(exp, as_Add=False)
            merged = growth.as_base_exp()[1] if growth != 1 else S.Zero
            merged = (merged if merged.has(t) else expand(merged)) + exponent.subs(root, 0)
            total.append(rest * exp(merged if merged.has(t) else factor(merged)))
    weight = binomial(n + transform.order - 1, transform.order - 1).expand(func=True)
    return weight * Add(*total)


def lasting_part(transform: Transform, force: Expr) -> Expr:
    """The residue at s = 0, a polynomial in t."""
    q = Dummy("q")
    powers: dict[int, Expr] = {}
    for exponent, R in _terms(transform, force):
        # A factor for each whole round trip goes into the coefficient, where it may cancel.
        at_pole = expand(exponent.subs(root, force))
        trips = at_pole.coeff(h) * -alpha / F_w if force != 0 else S.Zero
        rest = at_pole.subs(h, 0)
        residue = _residue(R, exponent, transform.order, force, S.One if force == 0 else q)
        if force == 0:  # Then a circle around p = 0 goes twice around s = 0.
            residue /= 2
        powers[rest] = powers.get(rest, 0) + q**trips * residue
    terms = (
        factor(k) * t**j * exp(rest) for rest, x in powers.items() for (j,), k in Poly(x, t).terms()
    )
    return Add(*terms).xreplace({q: ROUND_TRIP.subs(root, force)})


def mode(transform: Transform, force: Expr) -> Expr:
    """The residue at the n-th zero of 1 - E, in real form."""
    k, time = Dummy("k", positive=True), Dummy("t", positive=True)
    by_growth: dict[Expr, Expr] = {}
    for exponent, R in _terms(transform, force):
        residue = _residue(R, exponent, transform.order, 2 * I * alpha * k, S.One).subs(t, time)
        real, imaginary = _real_and_imaginary(residue)
        phase = expand(2 * alpha * exponent.diff(root) * pi * n / h)
        wave = real * _with_walls_out(cos(phase)) - imaginary * _with_walls_out(sin(phase))
        growth = exponent.subs(root, 0)
        by_growth[growth] = by_growth.get(growth, 0) + wave
    decay = (force**2 / (4 * alpha) + alpha * k**2) * time
    total = Add(*(factor(wave) * exp(growth - decay) for growth, wave in by_growth.items()))
    return total.xreplace({k: pi * n / h, time: t})


def _terms(transform: Transform, force: Expr) -> list[tuple[Expr, Expr]]:
    """The exponent and the rational factor of each term of the numerator."""
    terms = like_terms(transform.numerator.subs(F_w, force))
    return [(expand(exponent), R) for (exponent, _), R in terms.items()]


def _residue(R: Expr, exponent: Expr, order: int, pole: Expr, round_trip: Expr) -> Expr:
    """The residue in s of R exp(exponent + st)/(1 - E)^order, over its exponential at the pole.

    `pole` is the root there, and `round_trip` the value of E.
    """
    e, x = _EPSILON, h / alpha
    rational = factor(R * root / (2 * alpha)).subs(root, pole + e)  # With ds/dp.
    top, bottom = (expand(part) for part in rational.as_numer_denom())
    length = min(j for (j,) in Poly(bottom, e).monoms())
    rational = top / expand(bottom / e**length)
    if round_trip == 1:
        length += order
        # This is the series of ε/(1 - exp(-xε)).
        denominator = [bernoulli(j, 1) * x ** (j - 1) / factorial(j) for j in range(length)]
    else:
        denominator = _taylor(1 / (1 - round_trip * exp(-x * e)), length)
    rising = exp(exponent.diff(root) * e + (2 * pole * e + e**2) * t / (4 * alpha))
    series = _taylor(rational * rising, length)
    for _ in range(order):
        series = [
            Add(*(series[i] * denominator[j - i] for i in range(j + 1))) for j in range(length)
        ]
    return series[-1] if series else S.Zero


def _taylor(f: Expr, length: int) -> list[Expr]:
    derivatives = [f]
    while len(derivatives) < length:
        derivatives.append(derivatives[-1].diff(_EPSILON) / len(derivatives))
    return [derivative.subs(_EPSILON, 0) for derivative in derivatives[:length]]


def _real_and_imaginary(rational: Expr) -> tuple[Expr, Expr]:
    """The two parts of a rational function of real symbols and i."""
    j = Dummy()
    top, bottom = cancel(rational.xreplace({I: j})).as_numer_denom()
    conjugate = bottom.subs(j, -I)
    top, bottom = expand(top.subs(j, I) * conjugate), expand(bottom.subs(j, I) * conjugate)
    return top.subs(I, 0) / bottom, top.coeff(I) / bottom


def _with_walls_out(wave: Expr) -> Expr:
    """A sine or cosine of nπ(w_0/h + j), with the whole number j taken out as a sign."""
    start = Dummy()
    return expand_trig(wave.subs(w_0, start * h / (pi * n))).subs(start, pi * n * w_0 / h)
