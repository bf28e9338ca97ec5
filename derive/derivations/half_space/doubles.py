"""The kernels L, U and C of the moments, in a form that double precision can evaluate.

The closed forms divide by F_w, and long after the front has reached the wall they are sums of huge
terms that all but cancel. In units of σ = 2√(αt) they depend on the start z and the displacement f
alone, and are rewritten here in three regimes:

- late, once the front a = z + f has passed: the terms that do not decay are kept apart, so that
  they can be cancelled symbolically;
- weak drift: a series in f, in which the poles cancel;
- otherwise: the closed form, with each erfc scaled.
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cache, partial

from sympy import (
    Abs,
    Add,
    Dummy,
    Expr,
    Mul,
    Piecewise,
    Poly,
    Rational,
    S,
    Symbol,
    count_ops,
    denom,
    erfc,
    exp,
    expand,
    factor,
    pi,
    sqrt,
)

from derive.derivations.half_space.distance import C, L, M, U, local_time, spread
from derive.derivations.half_space.half_line import F_w, alpha, w_0
from derive.derivations.half_space.weighted import cross_covariance
from derive.export.functions import erfcx
from derive.formula import Formula
from derive.shorthands import Shorthands, expand_shorthands, substitute
from derive.symbols import InternalSymbol, t

sigma = InternalSymbol("sigma", positive=True)
z, f, a = (InternalSymbol(name, real=True) for name in ("z", "f", "front"))
gauss, tail, direct, image = map(InternalSymbol, ("gauss", "tail", "direct", "image"))
mirror, behind = InternalSymbol("mirror"), InternalSymbol("behind")
LATE = a < -1
_FRONT = {
    sigma: 2 * sqrt(alpha) * sqrt(t),
    z: w_0 / sigma,
    f: F_w * t / sigma,
    a: (w_0 + F_w * t) / sigma,
    gauss: exp(-(a**2)),
    tail: gauss * erfcx(Abs(a)),
    direct: Piecewise((tail, a > 0), (2 - tail, True)),
    mirror: gauss * erfcx(Abs(z - f)),
    image: Piecewise((mirror, z > f), (2 * exp(-F_w * w_0 / alpha) - mirror, True)),
    behind: Piecewise((tail, a < 0), (2 - tail, True)),
}

# The closed forms lose 1/f² of their accuracy, and the series leaves out (2f)⁷ of it.
_WEAK, _ORDER = Rational(1, 100), 6
# The survival probability loses (1 + |f|)/z, and its series leaves out (4z(1 + |f|))⁸/9!.
_NEAR = Rational(1, 30)


@dataclass(frozen=True)
class Moments:
    """Each kernel is its `bulk` plus its `rest` where LATE holds, and its `rest` elsewhere."""

    assignments: dict[InternalSymbol, Expr]
    bulk: dict[InternalSymbol, Expr]
    rest: dict[InternalSymbol, Expr]


def for_doubles(formula: Formula) -> Formula:
    """The formula with L, U and C replaced by their forms for double precision."""
    value = L if formula.symbol == L else formula.value
    if not value.has(L, U, C):
        return formula
    shorthands = {x: meaning for x, meaning in formula.shorthands.items() if x not in (L, M, U, C)}
    rewrite = partial(_rewrite_entry, shorthands=shorthands)
    assignments = moments(value.has(C)).assignments
    value = value.applyfunc(rewrite) if value.is_Matrix else rewrite(value)
    return replace(formula, value=value, shorthands=shorthands | assignments)


def survival_for_doubles(formula: Formula) -> Formula:
    """The survival probability, with a series in z for a start so near that its terms cancel."""
    closed, integrals = _in_front_units(formula.value), _repeated_integrals(-a, behind)
    series = Add(*((-4 * z) ** n * i_n for n, i_n in enumerate([behind, *integrals])))
    near = expand(closed.subs(image, series))
    value = Piecewise((near, z * (1 + Abs(f)) < _NEAR), (closed, True))
    return replace(formula, value=value, shorthands={**formula.shorthands, **_FRONT, **integrals})


@cache
def moments(with_slip: bool) -> Moments:
    """The kernels in their three regimes. Only a push with slip needs C."""
    local, integral = (
        _in_front_units(k.args[-1].expr) for k in (local_time().formula, spread()[0][M])
    )
    square = spread()[0][U].coeff(L, 2)
    linear = _in_front_units(spread()[0][U] - square * L**2).subs({L: local, M: integral})
    integrals, series = _weak_drift_series()
    L_rest, U_rest, C_rest = map(InternalSymbol, ("L_rest", "U_rest", "C_rest"))

    def bulk(kernel: Expr) -> Expr:
        return kernel.subs({direct: 2, gauss: 0, image: 0})

    def by_regime(kernel: Expr) -> Expr:
        late = _collect_functions(kernel.subs(direct, 2 - tail) - bulk(kernel))
        weak = expand(kernel.subs(z, a - f).subs(series))
        weak = Add(*(factor(weak.coeff(f, n)) * f**n for n in range(-2, _ORDER + 1)))
        return Piecewise((late, LATE), (weak, Abs(f) < _WEAK), (_collect_functions(kernel), True))

    twice_bulk = Piecewise((2 * _collect_functions(bulk(local)), LATE), (0, True))
    assignments = {
        **_FRONT,
        **integrals,
        L_rest: by_regime(local),
        U_rest: by_regime(linear) + square * L_rest * (L_rest + twice_bulk),
    }
    units = [(z, w_0 / sigma), (f, F_w * t / sigma), (sigma, assignments[sigma])]
    bulks = {L: sigma * bulk(local), U: sigma**2 * bulk(linear + square * local**2)}
    rests = {L: sigma * L_rest, U: sigma**2 * U_rest}
    if with_slip:
        cross = _in_front_units(cross_covariance().formula.args[-1].expr)
        assignments[C_rest] = by_regime(cross)
        bulks[C], rests[C] = sigma**2 * bulk(cross), sigma**2 * C_rest
    return Moments(assignments, {x: expand(k.subs(units)) for x, k in bulks.items()}, rests)


def _in_front_units(formula: Expr) -> Expr:
    """In units of σ and t, with `direct` for erfc(z + f) and `image` for e^(-4zf) erfc(z - f)."""
    formula, weight = substitute(formula, {alpha: Rational(1, 4), t: 1, w_0: z, F_w: f}), Dummy()
    names = {
        (exp, expand(-((z + f) ** 2))): gauss,
        (exp, -4 * z * f): weight,
        (erfc, z + f): direct,
        (erfc, -z - f): behind,
        (erfc, z - f): image / weight,
    }
    return formula.xreplace({x: names[x.func, expand(x.args[0])] for x in formula.atoms(exp, erfc)})


def _collect_functions(kernel: Expr) -> Expr:
    """Each function with its coefficient in z or in a, whichever is shorter and cancels less."""
    terms = Poly(expand(kernel), gauss, tail, direct, image).as_dict()
    total = []
    for powers, k in terms.items():
        shortest = min(
            factor(k), factor(k.subs(z, a - f)), key=lambda form: count_ops(expand(form))
        )
        total.append(shortest * Mul(*map(pow, (gauss, tail, direct, image), powers)))
    return Add(*total)


def _weak_drift_series() -> tuple[dict[InternalSymbol, Expr], dict[InternalSymbol, Expr]]:
    """The repeated integrals iⁿerfc(a), and `image` and `gauss` in terms of them."""
    integrals = _repeated_integrals(a, direct)
    i = [direct, *integrals]
    return integrals, {
        image: Add(*((4 * f) ** n * i_n for n, i_n in enumerate(i))),
        gauss: sqrt(pi) * (i[1] + a * direct),
    }


def _repeated_integrals(x: Expr, erfc_x: Symbol) -> dict[InternalSymbol, Expr]:
    """iⁿerfc(x) for n ≥ 1 by their recurrence, where x is ±a."""
    names = [InternalSymbol(f"ierfc_{n}") for n in range(1, _ORDER + 3)]
    i = [2 * gauss / sqrt(pi), erfc_x, *names]
    return {name: (i[n - 1] - 2 * x * i[n]) / (2 * n) for n, name in enumerate(names, 1)}


def _rewrite_entry(entry: Expr, shorthands: Shorthands) -> Expr:
    """An entry that is linear in the kernels, with what cancels at late times cancelled."""
    kernels = moments(entry.has(C))
    weights = {kernel: entry.diff(kernel) for kernel in kernels.rest if entry.has(kernel)}
    free = entry.xreplace(dict.fromkeys(weights, S.Zero))
    rest = sum(weight * kernels.rest[kernel] for kernel, weight in weights.items())
    if not weights or shorthands[F_w].is_nonnegative:
        return free + rest
    by_power: dict[Expr, list[Expr]] = defaultdict(list)
    for weight, part in ((S.One, free), *((k, kernels.bulk[x]) for x, k in weights.items())):
        for term in Add.make_args(part):
            poles = [F_w] if denom(term).has(F_w) else []
            coefficient, power = term.as_independent(t, *poles, as_Add=False)
            by_power[power].append(weight * coefficient)
    late = sum(_cancel(terms, shorthands) * power for power, terms in by_power.items())
    return Piecewise((late, LATE), (free, True)) + rest


def _cancel(terms: list[Expr], shorthands: Shorthands) -> Expr:
    """The sum of the terms over one denominator, so that what is equal in them drops out."""
    if len(terms) == 1:
        return terms[0]
    return factor(expand_shorthands(Add(*terms), shorthands))
