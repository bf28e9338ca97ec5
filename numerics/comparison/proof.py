"""Proving that a formula vanishes."""

from sympy import (
    Abs,
    Basic,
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
    factor_terms,
    sign,
    simplify,
    together,
)

from derive.fast_algebra import factor
from derive.inversion.terms import like_terms
from numerics.comparison.polynomials import cancels_as_polynomial
from numerics.comparison.regions import Region


def vanishes(formula: Expr, regions: list[Region]) -> bool:
    """Whether a formula is proved to be zero on the regions, wherever it has a value."""
    return vanishes_everywhere(formula) or all(_vanishes_on(formula, x) for x in regions)


def vanishes_everywhere(formula: Expr) -> bool:
    """Whether a formula cancels with no help from conditions. This is the quickest proof."""
    return cancels_as_polynomial(_canonical(formula))


def _vanishes_on(formula: Expr, region: Region) -> bool:
    value = _canonical(formula.xreplace(region.values))
    if value.has(S.NaN, S.ComplexInfinity):
        return region.is_border
    return (
        cancels_as_polynomial(value) or _cancels_by_terms(value) or simplify(value, doit=False) == 0
    )


def _cancels_by_terms(formula: Expr) -> bool:
    """Whether the coefficient of each product of exp and erfc is zero."""
    masks = {f: Dummy() for f in formula.atoms(exp, erfc)}
    top = together(formula.xreplace(masks)).as_numer_denom()[0]
    return not like_terms(top.xreplace({mask: f for f, mask in masks.items()}))


def _canonical(formula: Expr) -> Expr:
    """Factor the arguments of functions, so that equal ones look alike and signs can act."""

    def rewrite(x: Basic) -> Basic:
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

    return formula.replace(lambda x: bool(x.args), rewrite)
