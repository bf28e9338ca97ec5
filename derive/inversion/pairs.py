"""The Laplace pairs of diffusion. Each function is the inverse of the transform it names."""

from functools import lru_cache

from sympy import Dummy, Expr, erfc, exp, pi, sqrt

from derive.fast_algebra import derivative

_H = Dummy("h")


def gaussian(k: Expr, t: Expr) -> Expr:
    """Invert exp(-k √s) / √s."""
    return exp(-(k**2) / (4 * t)) / sqrt(pi * t)


def power(m: int, k: Expr, t: Expr) -> Expr:
    """Invert exp(-k √s) √s^m, for t > 0. Each derivative in k brings down one more root."""
    x = Dummy()
    return (-1) ** (m + 1) * derivative(gaussian(x, t), *[x] * (m + 1)).xreplace({x: k})


def pole(n: int, h: Expr, k: Expr, t: Expr) -> Expr:
    """Invert exp(-k √s) / (√s + h)^n. Each derivative in h raises the pole's order by one."""
    return _pole(n, k, t).xreplace({_H: h})


@lru_cache(maxsize=64)
def _pole(n: int, k: Expr, t: Expr) -> Expr:
    if n > 1:
        return -derivative(_pole(n - 1, k, t), _H) / (n - 1)
    return gaussian(k, t) - _H * exp(_H * k + _H**2 * t) * erfc(k / (2 * sqrt(t)) + _H * sqrt(t))
