"""Rewriting a formula so that double precision loses nothing to overflow or cancellation."""

from sympy import Abs, Add, Expr, Function, Mul, Piecewise, S, cancel, erf, erfc, exp, expand


class erfcx(Function):
    """exp(z²) erfc(z), which neither overflows nor underflows for z > 0."""


def stabilise(formula: Expr) -> Expr:
    formula = formula.replace(lambda x: x.is_Add, lambda x: _conjugated(_complemented(x)))
    gaussians = [f.args[0] for f in formula.atoms(exp)]
    products = [x for x in formula.atoms(Mul) if any(isinstance(f, erfc) for f in x.args)]
    return formula.xreplace({x: _scaled(x, gaussians) for x in products})


def _complemented(total: Add) -> Expr:
    """1 - erf z is erfc z; 1 + erf z and 2 - erfc z are erfc(-z)."""
    terms = list(total.args)
    for term in total.args:
        for f in (f for f in Mul.make_args(term) if isinstance(f, erf | erfc)):
            k, z = term / f, f.args[0]
            partners = [(-k, -k, z), (k, k, -z)] if isinstance(f, erf) else [(-2 * k, -k, -z)]
            for partner, weight, argument in partners:
                if partner in terms and term in terms:
                    terms.remove(partner)
                    terms[terms.index(term)] = weight * erfc(argument, evaluate=False)
    return total if terms == list(total.args) else Add(*terms)


def _conjugated(total: Expr) -> Expr:
    """x + √(x² + y) is y / (√(x² + y) - x), which does not cancel for x < 0."""
    if total.is_Add and len(total.args) == 2:
        for x, root in (total.args, total.args[::-1]):
            if x.is_real and root.is_Pow and root.exp is S.Half and x**2 in root.base.args:
                return Piecewise(((root.base - x**2) / (root - x), x < 0), (total, True))
    return total


def _scaled(product: Mul, gaussians: list[Expr]) -> Expr:
    """exp(u) erfc(z) through erfcx, with a Gaussian that the formula has already if one fits."""
    tail = next(f for f in product.args if isinstance(f, erfc))
    growth = [f for f in product.args if isinstance(f, exp)]
    z, u = tail.args[0], Add(*(f.args[0] for f in growth))
    fitting = [e for e in gaussians if cancel(expand(u - z**2 - e)) == 0]
    if not growth and not fitting:
        return product
    small = exp(fitting[0] if fitting else u - z**2) * erfcx(Abs(z, evaluate=False))
    rest = Mul(*(f for f in product.args if f is not tail and f not in growth))
    return rest * Piecewise((small, z > 0), (2 * exp(u) - small, True))
