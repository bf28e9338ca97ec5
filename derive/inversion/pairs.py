"""The Laplace pairs of diffusion. Each function is the inverse of the transform it names."""

from sympy import Dummy, Expr, erfc, exp, factorial, pi, sqrt


def gaussian(k: Expr, t: Expr) -> Expr:
    """exp(-k √s) / √s"""
    return exp(-(k**2) / (4 * t)) / sqrt(pi * t)


def power(m: int, k: Expr, t: Expr) -> Expr:
    """exp(-k √s) √s^m, for t > 0. Each derivative in k brings down one more root."""
    x = Dummy()
    return (-1) ** (m + 1) * gaussian(x, t).diff(x, m + 1).subs(x, k)


def pole(n: int, h: Expr, k: Expr, t: Expr) -> Expr:
    """exp(-k √s) / (√s + h)^n. Each derivative in h raises the order of the pole by one."""
    x = Dummy()
    simple = gaussian(k, t) - x * exp(x * k + x**2 * t) * erfc(k / (2 * sqrt(t)) + x * sqrt(t))
    return (-1) ** (n - 1) / factorial(n - 1) * simple.diff(x, n - 1).subs(x, h)
