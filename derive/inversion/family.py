"""The transforms that diffusion gives: sums of R(q)·exp(-k·q), with q = sqrt(a·s + b)."""

from dataclasses import dataclass
from itertools import product
from math import prod

from sympy import Expr, Mul, Poly, Pow, S, exp, expand_power_exp, sqrt, together
from sympy.polys.domains import EXRAW

from derive.symbols import InternalSymbol, s

q = InternalSymbol("q")

MOST_TERMS = 500


@dataclass(frozen=True)
class Term:
    """scale · Π P(q)^n · exp(-k·q), each polynomial P given by its coefficients, highest first.

    `root` is (a, b). In a term that is rational in s it is None, and q stands for s itself.
    """

    scale: Expr
    factors: tuple[tuple[tuple[Expr, ...], int], ...]
    k: Expr
    root: tuple[Expr, Expr] | None

    @property
    def R(self) -> Expr:
        return self.scale * Mul(*(polynomial(P) ** n for P, n in self.factors))

    @property
    def degree(self) -> int:
        return sum((len(P) - 1) * n for P, n in self.factors)

    @property
    def s_of_q(self) -> Expr:
        return q if self.root is None else (q**2 - self.root[1]) / self.root[0]


class _Stranger(Exception):
    """The formula is not of the family."""


def family_terms(F: Expr) -> list[Term] | None:
    """The terms that add up to F, or None if it is not of the family."""
    try:
        return [_term(x) for x in _summands(F) if x != 0]
    except _Stranger:
        return None


def polynomial(coefficients: tuple[Expr, ...]) -> Expr:
    return sum((c * q**i for i, c in enumerate(reversed(coefficients))), S.Zero)


def _summands(x: Expr) -> list[Expr]:
    """x multiplied out, but no further than it takes to part exponentials and roots."""
    if not x.has(s):
        return [x]
    if x.is_Add:
        return [y for term in x.args for y in _summands(term)]
    if x.is_Mul:
        choices = [[y] if _is_polynomial(y) else _summands(y) for y in x.args]
    elif x.is_Pow and x.exp.is_Integer and 0 < x.exp < MOST_TERMS and not _is_polynomial(x):
        choices = [_summands(x.base)] * int(x.exp)
    else:
        return [x]
    count = prod(map(len, choices))
    if count > MOST_TERMS:
        raise _Stranger
    return [x] if count == 1 else [Mul(*choice) for choice in product(*choices)]


def _is_polynomial(x: Expr) -> bool:
    """Whether x is a polynomial in s and at most one root."""
    powers = [y for y in x.atoms(Pow, exp) if y.has(s)]
    return (
        all(y.is_Pow and y.exp.is_positive for y in powers)
        and len({y.base for y in powers if not y.exp.is_Integer}) <= 1
    )


def _term(x: Expr) -> Term:
    root, in_q = _substitution(x)
    scale, k, factors = S.One, S.Zero, []
    pending = [y for factor in Mul.make_args(x) for y in Mul.make_args(_replaced(factor, in_q))]
    while pending:
        factor = pending.pop()
        if not factor.has(q):
            scale *= factor
        elif isinstance(factor, exp):
            *slope, constant = _coefficients(factor.exp)
            if len(slope) > 1 or root is None:
                raise _Stranger
            scale, k = scale * exp(constant), k - sum(slope)
        else:
            base, n = factor.as_base_exp()
            if not n.is_Integer:
                raise _Stranger
            if base.is_polynomial(q):
                factors.append((_coefficients(base), int(n)))
            elif not (merged := together(expand_power_exp(base))).is_Add and merged != base:
                pending += [part**n for part in Mul.make_args(merged)]
            else:
                raise _Stranger
    return Term(scale, tuple(factors), k, root)


def _replaced(x: Expr, in_q: dict[Expr, Expr]) -> Expr:
    # Left to simplify the new exponential, SymPy takes longer than the whole inversion.
    return exp(x.exp.xreplace(in_q), evaluate=False) if isinstance(x, exp) else x.xreplace(in_q)


def _substitution(x: Expr) -> tuple[tuple[Expr, Expr] | None, dict[Expr, Expr]]:
    """(a, b), and what s and the roots of x are in q. All must have the same branch point."""
    radicals = [y for y in x.atoms(Pow) if y.base.has(s) and not y.exp.is_Integer]
    if not radicals:
        return None, {s: q}
    root, powers = None, {}
    for y in sorted(radicals, key=Expr.sort_key):
        line = _coefficients(y.base.xreplace({s: q}))
        if not (2 * y.exp).is_Integer or len(line) != 2 or line[0].is_positive is False:
            raise _Stranger
        a, b = root = root or (line[0], line[1])
        if line != root and (line[1] * a - b * line[0]).expand() != 0:
            raise _Stranger
        powers[y] = (sqrt(line[0] / a) * q) ** (2 * y.exp)
    return root, {**powers, s: (q**2 - b) / a}


def _coefficients(x: Expr) -> tuple[Expr, ...]:
    if not x.is_polynomial(q):
        raise _Stranger
    return tuple(Poly(x, q, domain=EXRAW).all_coeffs())
