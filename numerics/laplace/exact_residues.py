"""Residues summed exactly, for when they cancel beyond any precision.

In c(t) - c(∞) the residues at s = 0 cancel, and what is left may be as small as 1e-100000.
"""

from collections.abc import Sequence
from functools import lru_cache, partial

from sympy import Add, Expr, Mul, Poly, exp, factorial, roots
from sympy.core.evalf import PrecisionExhausted

from derive.inversion.family import Term, q
from derive.inversion.polynomials import polynomial
from derive.timeout import run_with_timeout
from numerics.evaluation.arb import Number
from numerics.laplace.arithmetic import Arithmetic, Estimate

SECONDS = 2


def exact_residues(ctx: Arithmetic, poles: Sequence[tuple[Term, Expr, Number]]) -> Estimate | None:
    """Return the sum over (term, time, pole), or None if SymPy cannot settle it."""
    chosen = []
    for term, t, p in poles:
        matches = [x for x in _poles(term) if abs(ctx.number(x) - p) <= 2000 * ctx.eps * abs(p)]
        if len(matches) != 1:
            return None
        chosen.append((term, t, matches[0]))
    total = _total(tuple(chosen))
    if total is None:
        return None
    value = ctx.number(total)
    return Estimate(value, 1000 * ctx.eps * abs(value))


@lru_cache(maxsize=256)
def _poles(term: Term) -> dict[Expr, int]:
    """Every pole with its order, or none if some have no simple formula."""
    orders: dict[Expr, int] = {}
    for P, n in term.factors:
        if n < 0:
            search = partial(roots, Poly(polynomial(P, q), q), cubics=False, quartics=False)
            found: dict[Expr, int] = run_with_timeout(SECONDS, search, {})
            if sum(found.values()) != len(P) - 1:
                return {}
            for root, m in found.items():
                orders[root.expand()] = orders.get(root.expand(), 0) - n * m
    return orders


@lru_cache(maxsize=256)
def _total(poles: tuple[tuple[Term, Expr, Expr], ...]) -> Expr | None:
    def exact_sum() -> Expr | None:
        total = Add(*(_residue(*pole) for pole in poles)).expand()
        try:
            total.evalf(15, strict=True, maxn=1000)
        except PrecisionExhausted:
            return total.simplify() if total.simplify() == 0 else None
        return total

    return run_with_timeout(SECONDS, exact_sum, None)


def _residue(term: Term, t: Expr, p: Expr) -> Expr:
    poles, s = _poles(term), term.s_of_q
    regular = (
        term.scale
        * Mul(*((polynomial(P, q) if n > 0 else P[0]) ** n for P, n in term.factors))
        / Mul(*((q - other) ** m for other, m in poles.items() if other != p))
        * exp(s * t + term.shift - term.k * q)
        * s.diff(q)
    )
    return regular.diff(q, poles[p] - 1).subs(q, p) / factorial(poles[p] - 1)
