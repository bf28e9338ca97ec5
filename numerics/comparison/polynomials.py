"""Whether a formula cancels as a rational function of its symbols, roots and functions.

Sparse polynomials and no greatest common divisors make this far faster than `simplify`.
"""

from collections import Counter
from functools import cache, reduce
from operator import mul, or_

from sympy import QQ, Dummy, Expr, I, Mul, Piecewise, S, exp, expand, gcd, ring
from sympy.polys.rings import PolyElement

# A numerator, and the factors of the denominator with their orders.
Quotient = tuple[PolyElement, Counter[PolyElement]]


def cancels_as_polynomial(formula: Expr) -> bool:
    """Whether a formula is 0, with each function an unknown and each root known by its square."""
    if len({tuple(test for _, test in x.args) for x in formula.atoms(Piecewise)}) == 1:
        branches = zip(
            *([(x, value) for value, _ in x.args] for x in formula.atoms(Piecewise)), strict=True
        )
        return all(cancels_as_polynomial(formula.xreplace(dict(branch))) for branch in branches)
    formula = _with_exponentials_as_powers(formula)
    radicands, others = _generators(formula)
    R, *names = ring([Dummy() for _ in range(len(radicands) + len(others) + 1)], QQ)
    roots = dict(zip(radicands, names, strict=False))
    plain = dict(zip(others, names[len(roots) :], strict=False))

    def product(factors: Counter[PolyElement]) -> PolyElement:
        return reduce(mul, (p**n for p, n in factors.items()), R.one)

    def power(x: Quotient, n: int) -> Quotient:
        if n < 0:
            x = product(x[1]).quo_ground(x[0].LC), Counter([x[0].monic()])
        return x[0] ** abs(n), Counter({p: order * abs(n) for p, order in x[1].items()})

    @cache
    def quotient(x: Expr) -> Quotient:
        if x.is_Rational:
            return R(x), Counter()
        if x in plain:
            return plain[x], Counter()
        if x is I:
            return roots[S.NegativeOne], Counter()
        if x.is_Pow and x.exp.is_Integer:
            return power(quotient(x.base), int(x.exp))
        if x.is_Pow:
            return power((roots[x.base], Counter()), int(2 * x.exp))
        parts = [quotient(part) for part in x.args]
        if x.is_Mul:
            return reduce(mul, (top for top, _ in parts)), sum((b for _, b in parts), Counter())
        common = reduce(or_, (bottom for _, bottom in parts))
        return reduce_roots(sum(top * product(common - bottom) for top, bottom in parts)), common

    def reduce_roots(p: PolyElement) -> PolyElement:
        """Replace the square of each root by what stands under it."""
        for root, square in squares.items():
            if (top := p.degree(root)) > 1:
                orders = range(top + 1)
                p = sum(p.coeff_wrt(root, n) * square ** (n // 2) * root ** (n % 2) for n in orders)
        return p

    squares: dict[PolyElement, PolyElement] = {}
    try:
        for radicand, root in roots.items():
            top, bottom = quotient(radicand)
            squares |= {} if bottom else {root: top}
        return not reduce_roots(quotient(formula)[0])
    except ZeroDivisionError:
        return False


def _with_exponentials_as_powers(formula: Expr) -> Expr:
    """exp(a/2 - b) and exp(a) become p/q and p², for new symbols p and q."""
    exponents = {f: expand(f.args[0]).as_coefficients_dict() for f in formula.atoms(exp)}
    units: dict[Expr, Expr] = {}
    for term, k in (pair for exponent in exponents.values() for pair in exponent.items()):
        units[term] = gcd(units.get(term, k), k)
    bases = {term: Dummy() for term in units}
    powers = {
        f: Mul(*(bases[term] ** (k / units[term]) for term, k in exponent.items()))
        for f, exponent in exponents.items()
    }
    return formula.xreplace(powers)


def _generators(formula: Expr) -> tuple[list[Expr], list[Expr]]:
    """What stands under square roots, and all else that is no sum, product or whole power."""
    radicands: dict[Expr, None] = {}
    others: dict[Expr, None] = {}
    pending, seen = [formula], set()
    while pending:
        if (x := pending.pop()) in seen or x.is_Rational:
            continue
        seen.add(x)
        if x is I:
            radicands[S.NegativeOne] = None
        elif x.is_Add or x.is_Mul:
            pending += x.args
        elif x.is_Pow and x.exp.is_Rational and x.exp.q <= 2:
            radicands |= {} if x.exp.is_Integer else {x.base: None}
            pending.append(x.base)
        else:
            others[x] = None
    return list(radicands), list(others)
