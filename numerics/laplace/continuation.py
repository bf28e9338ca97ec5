"""A transform rewritten so that its branch cuts run to the left.

The principal sqrt(s**2 + 1) is cut along the imaginary axis, across any contour that bends left.
sqrt(s - I)*sqrt(s + I) is the same function on the right, and is not.
"""

from sympy import Add, Expr, Mul, Poly, acos, acosh, acot, acoth, asin, asinh, atan, atanh, log
from sympy import roots as exact_roots

from derive.symbols import s

_LOGARITHMS = (acos, acosh, acot, acoth, asin, asinh, atan, atanh)


def continued(F: Expr) -> Expr:
    F = F.replace(lambda x: isinstance(x, _LOGARITHMS) and x.has(s), lambda x: x.rewrite(log))
    return F.replace(_is_cut, _cut_leftwards)


def _is_cut(x: Expr) -> bool:
    branched = isinstance(x, log) or (x.is_Pow and not x.exp.is_Integer)
    return branched and x.args[0].has(s) and bool(x.args[0].is_rational_function(s))


def _cut_leftwards(x: Expr) -> Expr:
    above, below = (Poly(part, s) for part in x.args[0].as_numer_denom())
    lead, factors = above.LC() / below.LC(), []
    for P, sign in (above, 1), (below, -1):
        found = exact_roots(P, cubics=False, quartics=False)
        if sum(found.values()) != P.degree() or lead.is_negative:
            return x
        factors += [(s - root, sign * m) for root, m in found.items()]
    if x.is_Pow:
        return lead**x.exp * Mul(*(line ** (m * x.exp) for line, m in factors))
    return log(lead) + Add(*(m * log(line) for line, m in factors))
