"""The ball of a `sympy.RootSum`, as in the inverse of a rational transform of high degree."""

from flint import acb, acb_poly, arb
from sympy import RootSum

from numerics.evaluation.arb import TooCoarse
from numerics.evaluation.scope import Scope


def enclose_root_sum(scope: Scope, node: RootSum) -> acb:
    """Return a ball for the sum of a function over the roots of a polynomial, which are simple."""
    P = acb_poly([scope.enclose(c) for c in reversed(node.poly.all_coeffs())])
    try:
        roots = P.roots(tol=P.root_bound() * arb((1, -3 * scope.bits // 4)), maxprec=2 * scope.bits)
    except ValueError:
        raise TooCoarse from None
    (z,), term = node.fun.variables, node.fun.expr
    return sum((scope.bind(z, root).enclose(term) for root in roots), acb(0))
