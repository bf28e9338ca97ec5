"""The Laplace pairs of diffusion.

Each inverse is P·G + Q·E with rational weights P and Q. G is the inverse of exp(-k √s)/√s, a
Gaussian, and E = exp(hk + h²t) erfc(k/(2√t) + h√t). A derivative in k or h keeps that form, so
the algebra is done on the weights alone.
"""

from functools import lru_cache
from typing import NamedTuple

from sympy import Dummy, Expr, S, expand, pi, sqrt

from derive.fast_algebra import derivative, factor
from derive.inversion.terms import Term, erfc_of

_H, _K, _T = Dummy("h"), Dummy("k"), Dummy("t")


class Weights(NamedTuple):
    """P and Q."""

    gaussian: Expr
    tail: Expr = S.Zero


def power(m: int, k: Expr, t: Expr) -> Weights:
    """Invert exp(-k √s) √s^m, for t > 0."""
    return Weights(_power(m).xreplace({_K: k, _T: t}))


def pole(n: int, h: Expr, k: Expr, t: Expr) -> Weights:
    """Invert exp(-k √s) / (√s + h)^n."""
    return Weights(*(x.xreplace({_H: h, _K: k, _T: t}) for x in _pole(n)))


def gaussian_term(weight: Expr, k: Expr, t: Expr) -> Term:
    """P·G."""
    return Term(factor(weight) / sqrt(pi * t), -(k**2) / (4 * t), S.One)


def tail_terms(weight: Expr, h: Expr, k: Expr, t: Expr) -> list[Term]:
    """Q·E, with erfc(-z) as 2 - erfc(z), so that the poles at h and -h have like terms."""
    exponent, z = h * k + h**2 * t, k / (2 * sqrt(t)) + h * sqrt(t)
    if z.could_extract_minus_sign():
        return [Term(2 * weight, exponent, S.One), Term(-weight, exponent, erfc_of(-z))]
    return [Term(weight, exponent, erfc_of(z))]


@lru_cache(maxsize=64)
def _power(m: int) -> Expr:
    """Each derivative in k brings down one more root, and ∂G/∂k = -kG/(2t)."""
    if m == -1:
        return S.One
    P = _power(m - 1)
    return expand(_K / (2 * _T) * P - derivative(P, _K))


@lru_cache(maxsize=64)
def _pole(n: int) -> Weights:
    """Each derivative in h raises the pole's order by one, and ∂E/∂h = (k + 2ht)E - 2tG."""
    if n == 1:
        return Weights(S.One, -_H)
    P, Q = _pole(n - 1)
    slopes = derivative(P, _H) - 2 * _T * Q, derivative(Q, _H) + (_K + 2 * _H * _T) * Q
    return Weights(*(expand(-slope / (n - 1)) for slope in slopes))
