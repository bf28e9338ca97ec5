"""Sums of exponentials and erfc, with like terms gathered as one would by hand."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from sympy import Add, Dummy, Expr, Mul, S, erfc, exp, expand, together

from derive.fast_algebra import factor


class Term(NamedTuple):
    """coefficient·exp(exponent)·tail, where the tail holds the erfc."""

    coefficient: Expr
    exponent: Expr
    tail: Expr


def collect_erfc_terms(expr: Expr) -> Expr:
    """Return a sum with one term for each distinct product of exp and erfc."""
    return add_terms(_split(expr))


def add_terms(terms: Iterable[Term]) -> Expr:
    """Return the sum, with like terms gathered."""
    return Add(*(c * exp(exponent) * tail for (exponent, tail), c in _gather(terms).items()))


def like_terms(expr: Expr) -> dict[tuple[Expr, Expr], Expr]:
    """Return the factored coefficient of each exp(exponent)·tail."""
    return _gather(_split(expr))


@lru_cache(maxsize=256)
def erfc_of(z: Expr) -> Expr:
    """Return erfc(z) in the one form by which like tails are known."""
    return erfc(together(expand(z)), evaluate=False) if z != 0 else S.One


def _split(expr: Expr) -> Iterator[Term]:
    masks = {f: Dummy() for f in expr.atoms(exp, erfc)}
    hidden = {mask: f for f, mask in masks.items()}
    for term in Add.make_args(expand(expr.xreplace(masks), log=False, basic=False)):
        coefficient, special = term.as_independent(*hidden, as_Add=False)
        exponent, tail = S.Zero, S.One
        for mask, order in (part.as_base_exp() for part in Mul.make_args(special)):
            f = hidden.get(mask)
            if isinstance(f, exp):
                exponent += order * f.args[0]
            elif isinstance(f, erfc):
                tail *= erfc_of(f.args[0]) ** order
            else:
                tail *= mask.xreplace(hidden) ** order
        yield Term(coefficient, exponent, tail)


def _gather(terms: Iterable[Term]) -> dict[tuple[Expr, Expr], Expr]:
    sums: dict[tuple[Expr, Expr], Expr] = defaultdict(lambda: S.Zero)
    for coefficient, exponent, tail in terms:
        sums[factor(exponent), tail] += coefficient
    # SymPy turns erfc(-z) into 2 - erfc(z), which hides a tail in a difference.
    for (exponent, tail), total in list(sums.items()):
        plain = sums.get((exponent, S.One))
        if plain is not None and isinstance(tail, erfc) and expand(2 * total + plain) == 0:
            sums[exponent, S.One] = sums[exponent, tail] = S.Zero
            sums[exponent, erfc_of(-tail.args[0])] -= total
    return {key: c for key, total in sums.items() if (c := factor(total)) != 0}
