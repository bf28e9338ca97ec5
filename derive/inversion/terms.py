"""Sums of exponentials and erfc, with like terms gathered as one would by hand."""

from collections import defaultdict
from functools import lru_cache

from sympy import Add, Dummy, Expr, Mul, S, erfc, exp, expand, together

from derive.fast_algebra import factor


def collect_erfc_terms(expr: Expr) -> Expr:
    """Return a sum with one term for each distinct product of exp and erfc."""
    return Add(*(c * exp(exponent) * tail for (exponent, tail), c in like_terms(expr).items()))


def like_terms(expr: Expr) -> dict[tuple[Expr, Expr], Expr]:
    """Return the factored coefficient of each exp(exponent)·tail, where a tail holds the erfc."""
    masks = {f: Dummy() for f in expr.atoms(exp, erfc)}
    hidden = {mask: f for f, mask in masks.items()}
    sums: dict[tuple[Expr, Expr], Expr] = defaultdict(lambda: S.Zero)
    for term in Add.make_args(expand(expr.xreplace(masks), log=False, basic=False)):
        coefficient, special = term.as_independent(*hidden, as_Add=False)
        exponent, tail = S.Zero, S.One
        for mask, order in (part.as_base_exp() for part in Mul.make_args(special)):
            f = hidden.get(mask)
            if isinstance(f, exp):
                exponent += order * f.args[0]
            elif isinstance(f, erfc):
                tail *= _erfc(f.args[0]) ** order
            else:
                tail *= mask.xreplace(hidden) ** order
        sums[factor(exponent), tail] += coefficient
    # SymPy turns erfc(-z) into 2 - erfc(z), which hides a tail in a difference.
    for (exponent, tail), total in list(sums.items()):
        if isinstance(tail, erfc) and expand(2 * total + sums.get((exponent, S.One), 0)) == 0:
            sums[exponent, S.One] = sums[exponent, tail] = S.Zero
            sums[exponent, _erfc(-tail.args[0])] -= total
    return {key: c for key, total in sums.items() if (c := factor(total)) != 0}


@lru_cache(maxsize=256)
def _erfc(z: Expr) -> Expr:
    return erfc(together(expand(z)), evaluate=False)
