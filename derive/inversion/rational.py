"""The inverse of a proper rational function: the sum of its residues, in real form."""

from sympy import (
    Add,
    Expr,
    Lambda,
    Poly,
    RootSum,
    Symbol,
    cos,
    exp,
    factorial,
    parallel_poly_from_expr,
    roots,
    sin,
)
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from derive.symbols import s, t

_z = Symbol("z")


def invert_rational(R: Expr) -> Expr | None:
    """Return the inverse of a rational function of s, or None if it does not vanish far out.

    Poles without a simple formula, such as the roots of most cubics, are left in a `RootSum`.
    """
    (top, bottom), _ = parallel_poly_from_expr(R.as_numer_denom(), s, extension=True, field=True)
    top, bottom = top.cancel(bottom, include=True)
    if top.degree() >= bottom.degree():
        return None
    _, factors = bottom.sqf_list() if bottom.domain.is_EX else bottom.factor_list()
    return Add(*(_sum_over_roots(P, _residue_factor(top, bottom, P, m)) for P, m in factors))


def _residue_factor(top: Poly, bottom: Poly, P: Poly, m: int) -> Expr:
    """The residue of exp(s·t)·top/bottom at a root s of P, of order m, is this times exp(s·t)."""

    def taylor_terms(Q: Poly, first: int) -> list[Poly]:
        terms = []
        for k in range(first + m):
            terms += [Q.rem(P)] if k >= first else []
            Q = Q.diff().quo_ground(k + 1)
        return terms

    above, below = taylor_terms(top, 0), taylor_terms(bottom, m)
    reciprocal, quotient = below[0].invert(P), list[Poly]()
    for k in range(m):
        rest = above[k] - sum((c * below[k - j] for j, c in enumerate(quotient)), P.zero)
        quotient.append((rest * reciprocal).rem(P))
    return Add(*(c.as_expr() * t**n / factorial(n) for n, c in enumerate(reversed(quotient))))


def _sum_over_roots(P: Poly, c: Expr) -> Expr:
    """The sum of c(s)·exp(s·t) over the roots of P, with each complex pair as a wave."""
    found = roots(P, cubics=False, quartics=False)
    parts = [root.expand().as_real_imag() for root in found]
    is_plain = not any(x.has(TrigonometricFunction) for pair in parts for x in pair)
    signs_known = all(omega.is_comparable for _, omega in parts)
    if len(found) != P.degree() or not (is_plain and signs_known):
        return RootSum(P.as_expr(_z), Lambda(_z, (c * exp(s * t)).xreplace({s: _z})), _z)
    terms = []
    for root, (mu, omega) in zip(found, parts, strict=True):
        weights = [x.expand().as_real_imag() for x in Poly(c.xreplace({s: root}), t).all_coeffs()]
        real, imaginary = (Poly(column, t).as_expr() for column in zip(*weights, strict=True))
        if omega == 0:
            terms.append(real * exp(mu * t))
        elif omega > 0:
            terms.append((2 * real * cos(omega * t) - 2 * imaginary * sin(omega * t)) * exp(mu * t))
    total = Add(*terms)
    return min(total, total.expand(power_exp=False), key=Expr.count_ops)
