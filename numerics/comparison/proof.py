"""Proving that a formula vanishes."""

from typing import Any

from sympy import (
    Abs,
    Dummy,
    Expr,
    I,
    Max,
    Min,
    S,
    erf,
    erfc,
    exp,
    expand,
    factor,
    factor_terms,
    sign,
    simplify,
    together,
)

from derive.inversion.terms import like_terms
from numerics.comparison.polynomials import cancels_as_polynomial
from numerics.comparison.regions import Region


def vanishes(formula: Expr, regions: list[Region]) -> bool:
    """True is a proof. False only says that none was found."""
    everywhere = cancels_as_polynomial(_canonical(formula))
    return everywhere or all(_vanishes_on(formula, region) for region in regions)


def _vanishes_on(formula: Expr, region: Region) -> bool:
    value = _canonical(formula.xreplace(region.values))
    if value.has(S.NaN, S.ComplexInfinity):
        return bool(region.borders)
    return cancels_as_polynomial(value) or _cancels(value) or simplify(value) == 0


def _cancels(formula: Expr) -> bool:
    masks = {f: Dummy() for f in formula.atoms(exp, erfc)}
    top = together(formula.xreplace(masks)).as_numer_denom()[0]
    return not like_terms(top.xreplace({mask: f for f, mask in masks.items()}))


def _canonical(formula: Expr) -> Expr:
    """Arguments factored, so that equal ones look the same, and signs that are known can act."""

    def rewritten(x: Any) -> Any:
        if x.is_Relational:
            return x.func(factor(x.lhs - x.rhs), 0)
        if x.is_Pow and not x.exp.is_Integer:
            # Factoring over the Gaussian integers takes seconds, and shows no sign.
            return (factor_terms if x.base.has(I) else factor)(expand(x.base)) ** x.exp
        if isinstance(x, erf):
            return 1 - erfc(factor(x.args[0]))
        if isinstance(x, erfc | Abs | sign | Max | Min):
            return x.func(*map(factor, x.args))
        return x

    return formula.replace(lambda x: bool(x.args), rewritten)
