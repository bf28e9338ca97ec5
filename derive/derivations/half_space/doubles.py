"""The local time L and the spread U in a form that double precision can evaluate.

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
    count_ops,
    denom,
    erfc,
    exp,
    expand,
    factor,
    pi,
    sqrt,
)

from derive.derivations.half_space.distance import L, M, U, local_time, spread
from derive.derivations.half_space.half_line import F_w, alpha, w_0
from derive.export.tails import erfcx
from derive.formula import Formula
from derive.shorthands import Shorthands, expand_shorthands, substitute
from derive.symbols import InternalSymbol, t

sigma = InternalSymbol("sigma", positive=True)
z, f, a = (InternalSymbol(name, real=True) for name in ("z", "f", "front"))
gauss, tail, direct, image = map(InternalSymbol, ("gauss", "tail", "direct", "image"))
LATE = a < -1

# The closed forms lose 1/f² of their accuracy, and the series leaves out (2f)⁷ of it.
_WEAK, _ORDER = Rational(1, 100), 6


@dataclass(frozen=True)
class Moments:
    """`rest` is L or U less its `bulk` where LATE holds, and all of it elsewhere."""

    assignments: dict[InternalSymbol, Expr]
    bulk: dict[InternalSymbol, Expr]
    rest: dict[InternalSymbol, Expr]


def for_doubles(formula: Formula) -> Formula:
    """The formula with L and U replaced by their forms for double precision."""
    value = L if formula.symbol == L else formula.value
    if not value.has(L, U):
        return formula
    shorthands = {x: meaning for x, meaning in formula.shorthands.items() if x not in (L, M, U)}
    rewrite = partial(_by_regime, shorthands=shorthands)
    value = value.applyfunc(rewrite) if value.is_Matrix else rewrite(value)
    return replace(formula, value=value, shorthands=shorthands | moments().assignments)


@cache
def moments() -> Moments:
    local, integral = (_scaled(k.args[-1].expr) for k in (local_time().formula, spread()[0][M]))
    square = spread()[0][U].coeff(L, 2)
    linear = _scaled(spread()[0][U] - square * L**2).subs({L: local, M: integral})
    integrals, series = _series()
    L_rest, U_rest, mirror = (
        InternalSymbol("L_rest"),
        InternalSymbol("U_rest"),
        InternalSymbol("mirror"),
    )

    def bulk(kernel: Expr) -> Expr:
        return kernel.subs({direct: 2, gauss: 0, image: 0})

    def by_regime(kernel: Expr) -> Expr:
        late = _by_function(kernel.subs(direct, 2 - tail) - bulk(kernel))
        weak = expand(kernel.subs(z, a - f).subs(series))
        weak = Add(*(factor(weak.coeff(f, n)) * f**n for n in range(-2, _ORDER + 1)))
        return Piecewise((late, LATE), (weak, Abs(f) < _WEAK), (_by_function(kernel), True))

    twice_bulk = Piecewise((2 * _by_function(bulk(local)), LATE), (0, True))
    assignments = {
        sigma: 2 * sqrt(alpha) * sqrt(t),
        z: w_0 / sigma,
        f: F_w * t / sigma,
        a: (w_0 + F_w * t) / sigma,
        gauss: exp(-(a**2)),
        tail: gauss * erfcx(Abs(a)),
        direct: Piecewise((tail, a > 0), (2 - tail, True)),
        mirror: gauss * erfcx(Abs(z - f)),
        image: Piecewise((mirror, z > f), (2 * exp(-F_w * w_0 / alpha) - mirror, True)),
        **integrals,
        L_rest: by_regime(local),
        U_rest: by_regime(linear) + square * L_rest * (L_rest + twice_bulk),
    }
    units = [(z, w_0 / sigma), (f, F_w * t / sigma), (sigma, assignments[sigma])]
    bulks = {L: sigma * bulk(local), U: sigma**2 * bulk(linear + square * local**2)}
    return Moments(
        assignments,
        {kernel: expand(value.subs(units)) for kernel, value in bulks.items()},
        {L: sigma * L_rest, U: sigma**2 * U_rest},
    )


def _scaled(formula: Expr) -> Expr:
    """In units of σ and t, with `direct` for erfc(z + f) and `image` for e^(-4zf) erfc(z - f)."""
    formula, weight = substitute(formula, {alpha: Rational(1, 4), t: 1, w_0: z, F_w: f}), Dummy()
    names = {
        (exp, expand(-((z + f) ** 2))): gauss,
        (exp, -4 * z * f): weight,
        (erfc, z + f): direct,
        (erfc, z - f): image / weight,
    }
    return formula.xreplace({x: names[x.func, expand(x.args[0])] for x in formula.atoms(exp, erfc)})


def _by_function(kernel: Expr) -> Expr:
    """Each function with its coefficient in z or in a, whichever is shorter and cancels less."""
    terms = Poly(expand(kernel), gauss, tail, direct, image).as_dict()
    total = []
    for powers, k in terms.items():
        shortest = min(
            factor(k), factor(k.subs(z, a - f)), key=lambda form: count_ops(expand(form))
        )
        total.append(shortest * Mul(*map(pow, (gauss, tail, direct, image), powers)))
    return Add(*total)


def _series() -> tuple[dict[InternalSymbol, Expr], dict[InternalSymbol, Expr]]:
    """The repeated integrals iⁿerfc(a) by their recurrence, and the functions in terms of them."""
    i = [
        2 * gauss / sqrt(pi),
        direct,
        *(InternalSymbol(f"ierfc_{n}") for n in range(1, _ORDER + 3)),
    ]
    integrals = {i[n + 1]: (i[n - 1] - 2 * a * i[n]) / (2 * n) for n in range(1, _ORDER + 3)}
    return integrals, {
        image: Add(*((4 * f) ** n * i_n for n, i_n in enumerate(i[1:]))),
        gauss: sqrt(pi) * (i[2] + a * direct),
    }


def _by_regime(entry: Expr, shorthands: Shorthands) -> Expr:
    """An entry that is linear in the kernels, with what cancels at late times cancelled."""
    kernels = moments()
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
