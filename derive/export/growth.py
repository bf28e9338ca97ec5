"""Products in which one exponential makes up for another, as in exp(λw)/(exp(λW) - 1).

Each factor may overflow while their product is modest. So the exponents are taken out of the
factors and added before anything is exponentiated.
"""

from collections.abc import Mapping
from itertools import product
from typing import NamedTuple

from sympy import Add, And, Expr, Max, Mul, Piecewise, Pow, S, Symbol, erfc, exp, true
from sympy.logic.boolalg import Boolean

from derive.export.functions import erfcx, expm1

_MOST_CASES = 12


class _Case(NamedTuple):
    """A factor is `modest * exp(exponent)` if `test` holds and no earlier case's test does."""

    modest: Expr
    exponent: Expr = S.Zero
    test: Boolean = true


def merge_exponentials(formula: Expr, shorthands: Mapping[Symbol, Expr]) -> Expr:
    """Give one exponential to each product that has some in a divisor or in `shorthands`."""

    def merge(whole: Mul) -> Expr:
        if sum(f.has(exp, expm1, erfc, *shorthands) for f in whole.args) < 2:
            return whole
        factors = {f: _cases(f, shorthands) for f in whole.args}
        growing = [f for f, cases in factors.items() if any(x.exponent != 0 for x in cases)]
        is_hidden = any(f in shorthands or (f.is_Pow and f.exp.is_negative) for f in growing)
        if len(growing) < 2 or not is_hidden:
            return whole
        cases = _multiply([factors[f] if f in growing else [_Case(f)] for f in whole.args])
        if len(cases) > _MOST_CASES:
            return whole
        return Piecewise(*((x.modest * exp(x.exponent), x.test) for x in cases))

    return formula.replace(lambda x: x.is_Mul, merge)


def _cases(f: Expr, shorthands: Mapping[Symbol, Expr], is_divisor: bool = False) -> list[_Case]:
    def parts(g: Expr) -> list[_Case]:
        return _cases(g, shorthands, is_divisor)

    if not f.has(exp, expm1, erfc, *shorthands):
        return [_Case(f)]
    if f in shorthands:
        cases = parts(shorthands[f])
        return cases if any(x.exponent != 0 for x in cases) else [_Case(f)]
    if isinstance(f, exp):
        return [_Case(S.One, f.args[0])]
    if isinstance(f, expm1):
        return [_Case(-expm1(-f.args[0]), f.args[0], f.args[0] > 0), _Case(f)]
    if isinstance(f, erfc) and is_divisor:
        return [_Case(erfcx(f.args[0]), -(f.args[0] ** 2), f.args[0] > 0), _Case(f)]
    if isinstance(f, Pow) and f.exp.is_Integer:
        cases = _cases(f.base, shorthands, is_divisor != bool(f.exp < 0))
        return [_Case(x.modest**f.exp, x.exponent * f.exp, x.test) for x in cases]
    if isinstance(f, Mul):
        cases = _multiply(list(map(parts, f.args)))
        return cases if len(cases) <= _MOST_CASES else [_Case(f)]
    if isinstance(f, Piecewise) and f.args[-1].cond is true:
        return [x._replace(test=test & x.test) for value, test in f.args for x in parts(value)]
    if isinstance(f, Add):
        terms = [case for term in f.args for case in parts(term)]
        if len(terms) == len(f.args) and not any(x.modest.has(erfc) for x in terms):
            largest = Max(*{x.exponent for x in terms}, evaluate=False)
            return [_Case(Add(*(x.modest * exp(x.exponent - largest) for x in terms)), largest)]
    return [_Case(f)]


def _multiply(factors: list[list[_Case]]) -> list[_Case]:
    return [
        _Case(Mul(*modest), Add(*exponents), And(*tests))
        for modest, exponents, tests in (zip(*x, strict=True) for x in product(*factors))
    ]
