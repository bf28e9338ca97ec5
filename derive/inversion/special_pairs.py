"""Laplace pairs of Bessel functions and exponential integrals, which SymPy lacks or garbles."""

from collections.abc import Callable

from sympy import (
    Add,
    Dummy,
    Expr,
    S,
    besselk,
    binomial,
    exp,
    expint,
    factorial,
    pi,
    sqrt,
    uppergamma,
)

from derive.inversion.polynomials import coefficients
from derive.symbols import s, t

_MOST_STEPS = 20

_p, _tau = Dummy("p", positive=True), Dummy("tau", positive=True)


def invert_special(G: Expr) -> Expr | None:
    """Return the inverse of G, or None if it is not in the table.

    With p = a·s + b, that holds c·p**μ·K_ν(√p) for μ = -1/2 or a whole μ ± ν/2, and c·e**p·E_n(p).
    """
    G = G.replace(
        uppergamma, lambda a, z: z**a * expint(1 - a, z) if z.has(s) else uppergamma(a, z)
    )
    found = [x for x in G.atoms(besselk, expint) if x.has(s)]
    if len(found) != 1 or found[0].args[0].has(s):
        return None
    (special,), (order, argument) = found, found[0].args
    is_bessel = isinstance(special, besselk)
    line = coefficients(argument**2 if is_bessel else argument, s)
    if line is None or len(line) != 2 or not line[0].is_positive:
        return None
    a, b = line
    pair: Callable[[Expr, Expr], Expr | None] = _bessel_pair if is_bessel else _expint_pair
    factor = (G / special).xreplace({s: (_p - b) / a}).simplify()
    if (g := pair(factor, order)) is None:
        return None
    f = g.xreplace({_tau: t / a}) / a
    return exp(-b * t / a) * min(f, f.expand(), key=Expr.count_ops)


def _expint_pair(factor: Expr, n: Expr) -> Expr | None:
    """The inverse of factor·E_n(p), in τ."""
    c = (factor * exp(-_p)).simplify()
    return None if c.has(_p) else c * (1 + _tau) ** -n


def _bessel_pair(factor: Expr, order: Expr) -> Expr | None:
    """The inverse of factor·K_ν(√p), in τ."""
    (c, mu), x = factor.as_coeff_exponent(_p), 1 / (4 * _tau)
    if c.has(_p):
        return None
    for nu in order, -order:  # K is even in its order.
        if not (n := mu - nu / 2).is_Integer or abs(n) > _MOST_STEPS:
            continue
        if n >= 0:
            return c * (exp(-x) / (2 * _tau) ** (nu + 1)).diff(_tau, n).factor()
        # Cauchy's formula for a repeated integral of the pair for n = 0, multiplied out.
        m = -n - 1
        terms = (binomial(m, j) * (-x) ** j * _uppergamma(nu - j, x) for j in range(m + 1))
        return c * S(2) ** (nu - 1) * _tau**m / factorial(m) * Add(*terms)
    if mu == -S.Half:
        return c * exp(-x / 2) * besselk(order / 2, x / 2) / (2 * sqrt(pi * _tau))
    return None


def _uppergamma(a: Expr, x: Expr) -> Expr:
    """SymPy would write Γ(0, x) as -Ei(-x), where tables have E_1(x)."""
    return expint(1, x) if a == 0 else uppergamma(a, x)
