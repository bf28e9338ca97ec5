"""Products as one writes them, where SymPy has factored them further than a person would."""

from itertools import combinations

from sympy import Add, Basic, Expr, Mul, S, expand_mul

from derive.printing.decimals import shorter_decimal
from derive.shorthands import substitute


def tidy_products(expr: Basic) -> Basic:
    """The same formula with 1 - k² for -(k - 1)(k + 1), and with z - 1e-6 for 1e-6 (1e6 z - 1)."""
    entries = set(expr.values()) if expr.is_Matrix else {expr}
    changes = {x: _tidy(x) for entry in entries for x in entry.atoms(Mul)}
    changes = {old: new for old, new in changes.items() if new != old}
    return substitute(expr, changes) if changes else expr


def _tidy(product: Mul) -> Expr:
    number, rest = product.as_coeff_Mul()
    powers = [x.as_base_exp() if x.is_Pow else (x, S.One) for x in Mul.make_args(rest)]
    sums = {base: order for base, order in powers if base.is_Add and order.is_Integer}
    if not sums or not number.is_Rational:
        return product
    before = dict(sums)
    for a, b in combinations(before, 2):
        if sums.get(a, 0) == sums.get(b) and (squares := _difference_of_squares(a, b)):
            sums[squares] = sums.get(squares, 0) + sums.pop(a)
            del sums[b]
    for base, order in list(sums.items()):
        sizes = [term.as_coeff_Mul()[0] for term in base.args]
        scale = S.One
        if order == 1 and shorter_decimal(number) and any(map(shorter_decimal, sizes)):
            scale = abs(number)
        # -(a - b) is b - a, and -a - b is -(a + b).
        if order.is_odd and (min(sizes) if number < 0 else max(sizes)) < 0:
            scale = -scale
        if scale != 1 and (scaled := Add(*(scale * x for x in base.args))) not in sums:
            sums[scaled], number = sums.pop(base), number / scale**order
    if sums == before:
        return product
    others = [base**order for base, order in powers if base not in before or not order.is_Integer]
    factors = [tidy_products(x) for x in (*others, *(base**order for base, order in sums.items()))]
    # SymPy would multiply a number into a single sum.
    return Mul(*factors) if number == 1 else Mul(number, *factors, evaluate=len(factors) > 1)


def _difference_of_squares(a: Add, b: Add) -> Expr | None:
    """The product of x + y and x - y; None for other sums."""
    if len(a.args) == len(b.args) == 2 and not (a + b).is_Add and not (a - b).is_Add:
        return squares if (squares := expand_mul(a * b)).is_Add else None
    return None
