"""The roots of exact polynomials, with their multiplicities."""

from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache

from flint import acb, acb_poly, arb
from sympy import Poly

from derive.inversion.polynomials import Coefficients, polynomial
from derive.symbols import s
from numerics.evaluation.arb import Number, Undefined, arb_precision
from numerics.laplace.arithmetic import Arithmetic, arb_number


def roots_of(
    ctx: Arithmetic, factors: Iterable[tuple[Coefficients, int]]
) -> list[tuple[Number, int]]:
    """Return the roots of Π P^n. Those that the precision cannot tell apart count as one."""
    roots: list[tuple[Number, int]] = []
    for P, n in factors:
        for simple, m in _square_free(P):
            for root in map(ctx.midpoint, _simple_roots(ctx, simple)):
                blur = 1000 * ctx.eps * abs(root)
                for i, (known, order) in enumerate(roots):
                    if abs(known - root) <= blur:
                        roots[i] = known, order + n * m
                        break
                else:
                    roots.append((root, n * m))
    return roots


@lru_cache(maxsize=1024)
def _square_free(P: Coefficients) -> list[tuple[Coefficients, int]]:
    if len(P) <= 2 or (len(P) == 3 and (P[1] * P[1] - 4 * P[0] * P[2]).expand() != 0):
        return [(P, 1)]
    _, factors = Poly(polynomial(P, s), s, extension=True).sqf_list()
    return [(tuple(factor.all_coeffs()), m) for factor, m in factors]


def _simple_roots(ctx: Arithmetic, P: Coefficients) -> list[Number]:
    if len(P) <= 2:
        return [-ctx.number(c) / ctx.number(P[0]) for c in P[1:]]
    if P[-1] == 0:
        return [ctx.real(0), *_simple_roots(ctx, P[:-1])]
    if len(P) > 3:
        return list(map(ctx.round, _isolate_roots(P, ctx.bits)))
    a, b, c = map(ctx.number, P)
    root = ctx.midpoint(ctx.sqrt(ctx.complex(ctx.midpoint(b * b - 4 * a * c))))
    large = max(-b - root, -b + root, key=abs) / 2
    return [large / a, c / large]


@lru_cache(maxsize=64)
def _isolate_roots(P: Coefficients, bits: int) -> list[acb]:
    for working in [(2 * bits + 10 * len(P)) * k for k in (1, 3, 9)]:
        with arb_precision(working), suppress(ValueError):
            rising = [arb_number(c, working) for c in reversed(P)]
            # Arb's tolerance is absolute, so it is set by a bound below the smallest root.
            smallest = 1 / acb_poly(rising[::-1]).root_bound()
            return acb_poly(rising).roots(tol=smallest * arb((1, -bits)), maxprec=2 * working)
    raise Undefined
