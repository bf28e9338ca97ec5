"""A transform rewritten so that its branch cuts run to the left.

The principal sqrt(s**2 + 1) is cut along the imaginary axis, across any contour that bends left.
sqrt(s - I)*sqrt(s + I) is the same function on the right, and is not.
"""

from functools import partial

import sympy as sp
from sympy import Add, Expr, Mul, Poly, Pow, log

from derive.inversion.polynomials import Coefficients, coefficients, polynomial
from derive.symbols import s
from numerics.evaluation.compiled import free_symbols

_LOGARITHMS = (sp.acos, sp.acosh, sp.acot, sp.acoth, sp.asin, sp.asinh, sp.atan, sp.atanh)

# Only numbers are wanted of the result, and SymPy's simplification would take longer than they do.
_add, _mul, _pow, _log = (partial(kind, evaluate=False) for kind in (Add, Mul, Pow, log))


def continue_leftward(x: Expr) -> Expr:
    """Return a formula that equals x far to the right, with its cuts turned left where possible."""
    if x.is_Atom or s not in free_symbols(x):
        return x
    if isinstance(x, sp.atan):  # The commonest of those that SymPy is slow to rewrite.
        above, below = (_log(_add(1, _mul(i, x.args[0]))) for i in (sp.I, -sp.I))
        return continue_leftward(_mul(-sp.I / 2, _add(above, _mul(-1, below))))
    if isinstance(x, _LOGARITHMS):
        return continue_leftward(x.rewrite(log))
    parts = tuple(map(continue_leftward, x.args))
    x = x if parts == x.args else x.func(*parts, evaluate=False)
    is_branched = isinstance(x, log) or (x.is_Pow and not x.exp.is_Integer)
    if is_branched and x.args[0].has(s) and x.args[0].is_rational_function(s):
        return _split_into_lines(x)
    return x


def _split_into_lines(x: Expr) -> Expr:
    """The power or logarithm of a rational function, as one of s - root for each of its roots."""
    if P := coefficients(x.args[0], s):
        above, below = P, (sp.S.One,)
    else:
        above, below = (coefficients(part, s) or () for part in x.args[0].as_numer_denom())
    if not (above and below) or (len(above), len(below)) == (2, 1):
        return x
    zeros, poles, lead = _roots(above), _roots(below), above[0] / below[0]
    if zeros is None or poles is None or lead.is_negative:
        return x
    lines = [(s - root, m) for root, m in zeros.items()]
    lines += [(s - root, -m) for root, m in poles.items()]
    if x.is_Pow:
        return _mul(lead**x.exp, *(_pow(line, m * x.exp) for line, m in lines))
    return _add(log(lead), *(_mul(m, _log(line)) for line, m in lines))


def _roots(P: Coefficients) -> dict[Expr, int] | None:
    """All roots with their multiplicities, or None if some have no simple formula."""
    if len(P) <= 2:
        return {-c / P[0]: 1 for c in P[1:]}
    if len(P) == 3:
        centre, gap = -P[1] / (2 * P[0]), sp.sqrt(P[1] ** 2 - 4 * P[0] * P[2]) / (2 * P[0])
        return {centre: 2} if gap == 0 else {centre - gap: 1, centre + gap: 1}
    found = sp.roots(Poly(polynomial(P, s), s), cubics=False, quartics=False)
    return found if sum(found.values()) == len(P) - 1 else None
