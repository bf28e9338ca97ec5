"""A slab's kernels and moments in a form that double precision can evaluate.

Early on they are a few images, each a sum of repeated integrals of erfc. Later they are a few modes
and a polynomial in t, in which the growing terms of a moment are cancelled symbolically. Both forms
divide by the drift, and so give way to series where it is weak.
"""

from collections import defaultdict
from dataclasses import replace
from functools import cache
from itertools import count

from sympy import (
    QQ,
    Abs,
    Add,
    Dummy,
    Expr,
    Mul,
    Or,
    Piecewise,
    Poly,
    Rational,
    S,
    Sum,
    Tuple,
    apart,
    binomial,
    cancel,
    exp,
    expand,
    factor,
    field,
    horner,
    pi,
    ring,
    sqrt,
)
from sympy.polys.ring_series import rs_exp, rs_mul, rs_series_inversion, rs_trunc

from derive.derivations.half_space.half_line import F_w, alpha, root, w_0
from derive.derivations.slab.interval import KERNELS, MIRROR, L, U, transform_of
from derive.derivations.slab.series import h, invert, n
from derive.export.functions import erfcx
from derive.formula import Formula
from derive.inversion.terms import like_terms
from derive.shorthands import Shorthands, expand_shorthands, shorthands_in, substitute
from derive.symbols import InternalSymbol, t

sigma, f, x, y, tau, trip = (
    InternalSymbol(name, real=True) for name in ("sigma", "f", "peclet", "y", "tau", "trip")
)
_SCALES = {
    sigma: 2 * sqrt(alpha) * sqrt(t),
    f: F_w * t / sigma,
    x: F_w * h / alpha,
    y: w_0 / h,
    tau: alpha * t / h**2,
    trip: exp(-Abs(x)),
}
# From τ = 1/16 on, the ninth mode is below 1e-20. A strong drift damps all modes sooner.
LATE, _MODES = Or(tau > Rational(1, 16), f**2 > Abs(x) + 40), 8
# Where the drift is weak for the images and for the modes, and the orders that give 12 digits.
_WEAK_F, _ORDER_F = Rational(1, 20), 8
_WEAK_X, _ORDER_X = Rational(3, 4), 14

_MEAN, _VARIANCE = InternalSymbol("mean_w"), InternalSymbol("variance_w")
_Assignments = dict[InternalSymbol, Expr]


def for_doubles(formula: Formula) -> Formula:
    """The formula with its sums over images and modes cut to the terms that count."""
    used = shorthands_in(formula.value, formula.shorthands)
    frame = {symbol: formula.shorthands[symbol] for symbol in (h, w_0, F_w, alpha)}
    moments = {symbol: k for symbol, k in used.items() if symbol not in (*frame, *KERNELS)}
    assignments = frame | _SCALES
    for kernel in (symbol for symbol in used if symbol in KERNELS):
        assignments |= _images(kernel) | _modes(kernel)
    assignments |= moments

    meanings = {_MEAN: w_0 + F_w * t + L[0] - L[1]} | moments
    meanings |= {_VARIANCE: meanings[U] + 2 * alpha * t} if U in meanings else {}
    late = formula.value.applyfunc(lambda entry: _with_bounded_moments(entry, frame))
    names = {}
    for symbol in sorted(late.free_symbols & {*meanings, *KERNELS}, key=str):
        names[symbol] = InternalSymbol(f"{symbol.name}_late")
        assignments |= _late(names[symbol], meanings.get(symbol, symbol))
    cases = zip(late.xreplace(names), formula.value, strict=True)
    value = [Piecewise((after, LATE), (before, True)) for after, before in cases]
    return replace(formula, value=type(late)(*late.shape, value), shorthands=assignments)


def _with_bounded_moments(entry: Expr, frame: Shorthands) -> Expr:
    """An entry in the mean and the variance of the distance, which do not grow as L and U do."""
    bounded = {L[0]: _MEAN - w_0 - F_w * t + L[1]} if entry.has(L[0]) and entry.has(L[1]) else {}
    if not bounded and not entry.has(U):
        return entry
    entry = entry.xreplace(bounded | {U: _VARIANCE - 2 * alpha * t})
    varying = sorted(entry.atoms(InternalSymbol) - frame.keys() | {t}, key=str)
    weights = {g: entry.diff(g) for g in varying}
    weights[S.One] = entry.xreplace(dict.fromkeys(varying, S.Zero))
    return Add(*(factor(expand_shorthands(k, frame)) * g for g, k in weights.items()))


@cache
def _images(kernel: InternalSymbol) -> _Assignments:
    """The kernel for τ < 1/16, after the repeated integrals that it is made of."""
    transform, mirror = transform_of(kernel), MIRROR if KERNELS[kernel] else {}
    by_image: dict[tuple[Expr, Expr], Expr] = defaultdict(lambda: S.Zero)
    for (exponent, _), R in like_terms(transform.numerator).items():
        for trips in range(3):
            distance = -2 * alpha * exponent.diff(root) + 2 * trips * h
            place = Tuple(distance, exponent.subs(root, 0)).xreplace(mirror)
            weight = binomial(trips + transform.order - 1, trips)
            by_image[tuple(map(expand, place))] += weight * R.xreplace(mirror)

    def squares(start: int) -> list[Expr]:
        found = [d.subs({h: 1, w_0: start}) ** 2 for d, _ in by_image]
        return [square - min(found) for square in found]

    assignments: _Assignments = {}
    strong: list[Expr] = []
    weak: list[Expr] = []
    for ((distance, growth), R), *excess in zip(
        by_image.items(), *map(squares, (0, 1)), strict=True
    ):
        if min(excess) < 8:  # Any other is below exp(-8/4τ) = 1e-14 of the nearest.
            unit, fractions, series = _fractions(factor(R))
            for terms, total in ((fractions, strong), (series, weak)):
                for (shift, order), k in terms.items():
                    integrals = _repeated_integrals(distance, growth, shift, order - 1)
                    assignments |= integrals
                    total.append(unit * k * S(2) ** (order - 1) * list(integrals)[-1])
    divides = any(Add(*strong).has(f**-power) for power in range(1, 9))
    value = Piecewise((Add(*weak), Abs(f) < _WEAK_F), (Add(*strong), True))
    return assignments | {kernel: value if divides else Add(*strong)}


@cache
def _fractions(R: Expr) -> tuple[Expr, dict[tuple[Expr, int], Expr], dict[tuple[Expr, int], Expr]]:
    """The unit of R's inverse, and the factor of each (p + b)⁻ʲ in pR: exact, and for a small f.

    In units of σ and t, the inverse of exp(-2zp)/(p(p + b)ʲ) is 2ʲ⁻¹ times a repeated integral.
    """
    p, speed = Dummy("p"), Dummy(positive=True)
    plain = R.subs({alpha: Rational(1, 4), root: p, F_w: f})
    unit = cancel(R.subs({root: speed * p, F_w: speed * f}) / plain).subs(speed, sigma / t) / t
    fractions = {}
    for term in Add.make_args(apart(p * plain, p)):
        k, pole = term.as_independent(p, as_Add=False)
        base, power = pole.as_base_exp() if pole != 1 else (p, S.Zero)
        slope = base.diff(p)
        fractions[expand(base / slope - p), -int(power)] = k * slope**power

    series: dict[tuple[Expr, int], Expr] = defaultdict(lambda: S.Zero)
    lowest = max(order for _, order in fractions) + _ORDER_F + 2
    for (shift, order), k in fractions.items():
        for j in range(lowest - order + 1):
            series[S.Zero, order + j] += k * binomial(-order, j) * shift**j
    kept = {key: k for key, k in series.items() if k != 0 and Poly(k, f).degree() <= _ORDER_F}
    return unit, fractions, kept


_IMAGE_NUMBERS: dict[tuple[Expr, Expr], int] = defaultdict(count(1).__next__)


def _repeated_integrals(distance: Expr, growth: Expr, shift: Expr, order: int) -> _Assignments:
    """exp(growth - f² + 2zb + b²) iⁿerfc(z + b) for n up to `order`, where z = distance/σ."""
    label = _IMAGE_NUMBERS[distance, growth]
    z, gauss = InternalSymbol(f"z{label}", real=True), InternalSymbol(f"gauss{label}")
    found = {z: distance / sigma, gauss: 2 / sqrt(pi) * exp(growth - z**2 - f**2)}
    side = {0: "still", f: "direct", -f: "image"}[shift]
    i = [gauss, *(InternalSymbol(f"{side}{label}_{j}") for j in range(order + 1))]
    tail = sqrt(pi) / 2 * gauss * erfcx(Abs(z + shift))
    whole = 2 * exp(factor(growth + shift / f * F_w * distance / (2 * alpha)))
    first = Piecewise((tail, z + shift > 0), (whole - tail, True)) if shift != 0 else tail
    for j, symbol in enumerate(i[1:]):
        found[symbol] = (i[j - 1] - 2 * (z + shift) * i[j]) / (2 * j) if j else first
    return found


def _late_parts(kernel: InternalSymbol) -> tuple[Expr, Expr]:
    """The kernel's polynomial in t and its n-th mode, for a drift that is not zero."""
    late = invert(transform_of(kernel)).args[-1].expr
    (modes,) = late.atoms(Sum)
    mirror = MIRROR if KERNELS[kernel] else {}
    return substitute(late.xreplace({modes: S.Zero}), mirror), substitute(modes.function, mirror)


def _transient_symbol(kernel: InternalSymbol) -> InternalSymbol:
    return InternalSymbol(f"{kernel.name}_modes")


@cache
def _modes(kernel: InternalSymbol) -> _Assignments:
    mode = _late_parts(kernel)[1]
    return {_transient_symbol(kernel): Add(*(mode.xreplace({n: S(j + 1)}) for j in range(_MODES)))}


@cache
def _late(symbol: InternalSymbol, moment: Expr) -> _Assignments:
    """A polynomial in the kernels, as its lasting part plus what their modes add to that."""
    kernels = sorted(moment.free_symbols & KERNELS.keys(), key=str)
    lasting = {kernel: InternalSymbol(f"{kernel.name}_lasting") for kernel in kernels}
    shifted = moment.xreplace(
        {kernel: k + _transient_symbol(kernel) for kernel, k in lasting.items()}
    )
    modes = expand(shifted - moment.xreplace(lasting))
    assignments = {k: _long_time_part(kernel) for kernel, k in lasting.items() if modes.has(k)}
    return assignments | {symbol: _long_time_part(moment) + modes}


@cache
def _long_time_part(moment: Expr) -> Expr:
    """What is left of a polynomial in the kernels once the modes have died out."""
    value = moment.xreplace({k: _late_parts(k)[0] for k in moment.free_symbols & KERNELS.keys()})
    scaled = value.xreplace({F_w: x * alpha / h, w_0: y * h, t: tau * h**2 / alpha})
    q, E = Dummy("q"), Dummy("E")
    exponents = {g: expand(-g.args[0] / x) for g in scaled.atoms(exp)}
    scaled = scaled.xreplace({g: q ** k.subs(y, 0) * E ** k.diff(y) for g, k in exponents.items()})
    fraction = field([tau, E, x, y, q, h, alpha], QQ)[0].from_expr(scaled)
    above, below = fraction.numer.as_expr(), fraction.denom.as_expr()

    total = []
    for (power,), part in Poly(above, tau).terms():
        terms = [(k / below * E**j) for (j,), k in Poly(part, E).terms()]
        cases = [(_series(part, below, q, E), Abs(x) < _WEAK_X)]
        for side, test in ((1, x > 0), (-1, S.true)):
            cases.append((Add(*(_without_overflow(k, q, E, side) for k in terms)), test))
        total.append(
            tau**power * Piecewise(*cases)
            if part.has(q, E) or below.has(q)
            else part / below * tau**power
        )
    return Add(*total)


def _without_overflow(term: Expr, q: Dummy, E: Dummy, side: int) -> Expr:
    """A fraction in q = exp(-x) and E = exp(-xy), for the given sign of x."""
    factors = factor(term.xreplace({q: trip**side})).as_powers_dict()
    exponent = -x * (side * factors.pop(trip, 0) + y * factors.pop(E, 0))
    return Mul(*(base**power for base, power in factors.items())) * exp(exponent)


def _series(above: Expr, below: Expr, q: Dummy, E: Dummy) -> Expr:
    """The series in x of a fraction that has no pole at x = 0."""
    units = Mul(*(g ** (Poly(above, g).degree() - Poly(below, g).degree()) for g in (h, alpha)))
    series, x_, y_ = ring([x, y], QQ)
    length = _ORDER_X + 1 + Poly(below, x).degree() + Poly(below, q).degree()

    def taylor_series(polynomial: Expr) -> Expr:
        total = series.zero
        for (i, j, a, b), k in Poly(polynomial.subs({h: 1, alpha: 1}), x, y, q, E).terms():
            decay = rs_exp(-(a + b * y_) * x_, x_, length) if a or b else series.one
            total += QQ(k.p, k.q) * x_**i * y_**j * decay
        return rs_trunc(total, x_, length)

    top, bottom = taylor_series(above), taylor_series(below)
    pole = x_ ** bottom.tail_degree(x_)
    inverse = rs_series_inversion(bottom.exquo(pole), x_, _ORDER_X + 1)
    return units * horner(rs_mul(top.exquo(pole), inverse, x_, _ORDER_X + 1).as_expr(), x, y)
