"""The roots of exact polynomials, with their multiplicities."""

from collections.abc import Iterable
from functools import lru_cache

from mpmath import MPContext
from sympy import Expr, Poly

from derive.inversion.family import polynomial, q
from numerics.laplace.arithmetic import Number, number

Coefficients = tuple[Expr, ...]


def roots_of(ctx: MPContext, factors: Iterable[tuple[Coefficients, int]]) -> dict[Number, int]:
    """The roots of Π P^n. Those that the working precision cannot tell apart count as one."""
    orders: dict[Number, int] = {}
    for P, n in factors:
        for simple, m in _square_free(P):
            for root in _simple_roots(ctx, [number(ctx, c) for c in simple]):
                blur = 1000 * ctx.eps * abs(root)
                root = next((known for known in orders if abs(known - root) <= blur), root)
                orders[root] = orders.get(root, 0) + n * m
    return orders


@lru_cache(maxsize=1024)
def _square_free(P: Coefficients) -> list[tuple[Coefficients, int]]:
    if len(P) <= 2 or (len(P) == 3 and (P[1] ** 2 - 4 * P[0] * P[2]).expand() != 0):
        return [(P, 1)]
    _, factors = Poly(polynomial(P), q, extension=True).sqf_list()
    return [(tuple(factor.all_coeffs()), m) for factor, m in factors]


def _simple_roots(ctx: MPContext, P: list[Number]) -> list[Number]:
    if len(P) <= 2:
        return [-c / P[0] for c in P[1:]]
    if P[-1] == 0:
        return [ctx.zero, *_simple_roots(ctx, P[:-1])]
    if len(P) == 3:
        a, b, c = P
        root = ctx.sqrt(b * b - 4 * a * c)
        large = max(-b - root, -b + root, key=abs) / 2
        return [large / a, c / large]
    # mpmath's tolerance is absolute, so the smallest root is scaled to about 1 or more.
    unit = 1 / max(abs(c / P[-1]) ** (ctx.one / i) for i, c in enumerate(P[-2::-1], 1))
    scaled = [c / unit**i for i, c in enumerate(P)]
    found = ctx.polyroots(scaled, maxsteps=200 + 10 * ctx.dps, extraprec=ctx.prec + 10 * len(P))
    return [unit * root for root in found]
