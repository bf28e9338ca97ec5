"""The transforms that diffusion gives: sums of R(q)·exp(-k·q), with q = sqrt(a·s + b)."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from math import prod

from sympy import Expr, Mul, Pow, S, exp, expand_power_exp, sqrt, together

from derive.inversion.polynomials import Coefficients, coefficients, is_positive, polynomial
from derive.symbols import InternalSymbol, s

q = InternalSymbol("q")

MOST_TERMS = 500


@dataclass(frozen=True)
class Term:
    """scale · Π P(q)^n · exp(shift - k·q), each P given by its coefficients, highest first.

    `root` is (a, b). In a term that is rational in s it is None, and q stands for s itself.
    """

    scale: Expr
    factors: tuple[tuple[Coefficients, int], ...]
    shift: Expr
    k: Expr
    root: tuple[Expr, Expr] | None

    @property
    def R(self) -> Expr:
        """What multiplies exp(-k·q), as a formula in q."""
        powers = (polynomial(P, q) ** n for P, n in self.factors)
        return Mul(self.scale, exp(self.shift), *powers)

    @property
    def degree(self) -> int:
        """The power of q that R is like for large q."""
        return sum((len(P) - 1) * n for P, n in self.factors)

    @property
    def s_of_q(self) -> Expr:
        """s as a formula in q."""
        return q if self.root is None else (q**2 - self.root[1]) / self.root[0]


class _NotInFamily(Exception):
    """The formula is not of the family."""


def family_terms(F: Expr) -> list[Term] | None:
    """Return the terms that add up to F, or None if it is not of the family."""
    if not _has_only_powers(F):
        return None
    try:
        return [_term(x) for x in _summands(F) if x != 0]
    except _NotInFamily:
        return None


def _has_only_powers(x: Expr) -> bool:
    """A quick test that rules out most other formulas."""
    if x.is_Atom:
        return True
    if x.is_Add or x.is_Mul or isinstance(x, exp):
        return all(map(_has_only_powers, x.args))
    if x.is_Pow and x.exp.is_Rational and x.exp.q <= 2:
        return _has_only_powers(x.base)
    return not x.has(s)


def _summands(x: Expr) -> list[Expr]:
    """x multiplied out, but no further than it takes to part exponentials and roots."""
    if not x.has(s):
        return [x]
    if x.is_Add:
        return [y for term in x.args for y in _summands(term)]
    if x.is_Mul:
        choices = [[y] if not y.is_Add and not y.is_Pow else _choices(y) for y in x.args]
    elif x.is_Pow and x.exp.is_Integer and 0 < x.exp < MOST_TERMS and not _is_polynomial(x):
        choices = [_summands(x.base)] * int(x.exp)
    else:
        return [x]
    count = prod(map(len, choices))
    if count > MOST_TERMS:
        raise _NotInFamily
    return [x] if count == 1 else [Mul(*choice) for choice in product(*choices)]


def _choices(factor: Expr) -> list[Expr]:
    return [factor] if factor.is_Add and _is_polynomial(factor) else _summands(factor)


def _is_polynomial(x: Expr) -> bool:
    """Whether x is a polynomial in s and at most one root."""
    powers = [y for y in x.atoms(Pow, exp) if y.has(s)]
    return (
        all(y.is_Pow and is_positive(y.exp) for y in powers)
        and len({y.base for y in powers if not y.exp.is_Integer}) <= 1
    )


def _term(x: Expr) -> Term:
    root, in_q = _substitution(x)
    scale, shift, k, factors = S.One, S.Zero, S.Zero, []
    pending = [(factor, 1) for factor in Mul.make_args(x)]
    while pending:
        factor, n = pending.pop()
        if not factor.has(s):
            scale *= factor if n == 1 else factor**n
        elif isinstance(factor, exp):
            line = coefficients(factor.exp, s, in_q)
            if line is None or len(line) > 2 or root is None:
                raise _NotInFamily
            shift, k = shift + n * line[-1], k - n * sum(line[:-1])
        elif factor.is_Pow and factor.exp.is_Integer:
            pending.append((factor.base, n * int(factor.exp)))
        elif factor.is_Pow:
            factors.append((in_q[_square_root(factor)], n * int(2 * factor.exp)))
        elif P := coefficients(factor, s, in_q):
            if P == (0,) and n < 0:
                raise _NotInFamily
            factors.append((P, n))
        elif not (merged := together(expand_power_exp(factor))).is_Add and merged != factor:
            in_q = _substitution(merged, root)[1] | in_q
            pending += [(part, n) for part in Mul.make_args(merged)]
        else:
            raise _NotInFamily
    return Term(scale, tuple(factors), shift, k, root)


def _substitution(
    x: Expr, root: tuple[Expr, Expr] | None = None
) -> tuple[tuple[Expr, Expr] | None, dict[Expr, Coefficients]]:
    """(a, b), and s and the roots of x as polynomials in q. All must have one branch point."""
    in_q: dict[Expr, Coefficients] = {}
    for y in dict.fromkeys(_radicals(x)):
        line = coefficients(y.base, s)
        if line is None or len(line) != 2 or not is_positive(line[0]):
            raise _NotInFamily
        a, b = root = root or (line[0], line[1])
        if line != root and (line[1] * a - b * line[0]).expand() != 0:
            raise _NotInFamily
        unit = S.One if line == root else sqrt(line[0] / a)
        in_q[_square_root(y)] = unit, S.Zero
        if y.exp.p > 1:
            in_q[y] = (unit ** (2 * y.exp), *[S.Zero] * int(2 * y.exp))
    in_q[s] = (S.One, S.Zero) if root is None else (1 / root[0], S.Zero, -root[1] / root[0])
    return root, in_q


def _square_root(radical: Expr) -> Expr:
    return radical if radical.exp is S.Half else Pow(radical.base, S.Half)


def _radicals(x: Expr) -> Iterator[Expr]:
    if x.is_Pow and not x.exp.is_Integer and x.base.has(s):
        yield x
    else:
        for y in x.args:
            yield from _radicals(y)
