"""Inverting R(q) exp(-k q), with q = √(a s + b) and R rational, by partial fractions in q."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from sympy import Add, Dummy, Expr, Poly, S, Symbol, cancel, exp, factorial, roots, sqrt

from derive.errors import InputError
from derive.fast_algebra import factor
from derive.inversion import pairs
from derive.inversion.terms import Term, add_terms
from derive.results.step import Step, Steps
from derive.shorthands import substitute
from derive.symbols import InternalSymbol, s, t

_TIME = Dummy(positive=True)


class _Fraction(NamedTuple):
    """size·part, where the part has any pole at -h. `inverse` is that of part·exp(-k q)."""

    size: Expr
    part: Expr
    h: Expr
    inverse: pairs.Weights


def invert_in_root(R: Expr, q: Symbol, a: Expr, b: Expr, k: Expr) -> Expr:
    """Return the inverse transform, for a > 0 and k ≥ 0.

    It holds for t > 0: the impulses at t = 0 of a term that does not decay are left out.
    """
    return add_terms(inverse_terms(R, q, a, b, k))


def inverse_terms(R: Expr, q: Symbol, a: Expr, b: Expr, k: Expr) -> Iterator[Term]:
    """Return the terms of `invert_in_root` of the same arguments."""
    for c, exponent, tail in _terms(_table(R, q, k, _TIME / a), k, _TIME / a):
        yield Term(*(substitute(x, {_TIME: t}) for x in (c / a, exponent - b * _TIME / a, tail)))


def inversion_steps(R: Expr, q: Symbol, a: Expr, b: Expr, k: Expr) -> tuple[Step, ...]:
    """Return the steps to `invert_in_root` of the same arguments."""
    table = _table(R, q, k, tau := InternalSymbol("tau", positive=True))
    steps, g = Steps("Inversion"), InternalSymbol("g(tau)", r"g(\tau)")
    fractions = Add(*(x.size * x.part for x in table))
    steps.add(
        "shift",
        "The transform depends on $s$ through one root alone. Its inverse $f$ therefore follows "
        r"by a shift and a scaling from the function $g(\tau)$ that has the same transform with "
        "the square of that root as its Laplace variable:",
        (q, sqrt(a * s + b)),
        (InternalSymbol("f(t)", "f(t)"), exp(-b * t / a) * g / a),
        (tau, t / a),
    )
    steps.add(
        "partial fractions",
        "Apart from its exponential the transform is rational in the root, with the fractions",
        (InternalSymbol(f"R({q})", f"R({q})"), fractions),
        check=lambda: fractions - R,
    )
    steps.add(
        "table",
        "Each fraction, times the exponential, is a tabulated pair or a derivative of one:",
        *(
            (x.part * exp(-k * q), add_terms(_terms([x._replace(size=S.One)], k, tau)), "↦")
            for x in table
        ),
    )
    return tuple(steps)


def _table(R: Expr, q: Symbol, k: Expr, time: Expr) -> list[_Fraction]:
    polynomial, poles = partial_fractions(R, q)
    table = [_Fraction(c, q**m, S.Zero, pairs.power(m, k, time)) for m, c in polynomial.items()]
    return table + [
        _Fraction(c, (q + h) ** -n, h, pairs.pole(n, h, k, time)) for (h, n), c in poles.items()
    ]


def _terms(table: list[_Fraction], k: Expr, time: Expr) -> Iterator[Term]:
    """The inverse of a sum of fractions, all of which share one Gaussian."""
    yield pairs.gaussian_term(Add(*(x.size * x.inverse.gaussian for x in table)), k, time)
    for x in table:
        yield from pairs.tail_terms(x.size * x.inverse.tail, x.h, k, time)


@lru_cache(maxsize=64)
def partial_fractions(R: Expr, q: Symbol) -> tuple[dict[int, Expr], dict[tuple[Expr, int], Expr]]:
    """Return the coefficients of q^m by m, and those of 1/(q + h)^n by (h, n)."""
    top, bottom = (Poly(part, q) for part in cancel(R).as_numer_denom())
    zeros = roots(bottom)
    if sum(zeros.values()) != bottom.degree():
        raise InputError("the poles of the transform cannot be found in closed form.")
    poles = {}
    for zero, order in zeros.items():
        regular = top.as_expr() / bottom.LC()
        for other in zeros.keys() - {zero}:
            regular /= (q - other) ** zeros[other]
        for j in range(order):
            poles[-zero, order - j] = factor(regular.diff(q, j).subs(q, zero) / factorial(j))
    polynomial = {m: c for (m,), c in top.div(bottom)[0].terms() if c != 0}
    return polynomial, {key: c for key, c in poles.items() if c != 0}
