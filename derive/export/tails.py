"""Rewriting a formula so that double precision loses nothing to overflow or cancellation."""

from collections.abc import Collection, Mapping

from sympy import (
    Abs,
    Add,
    Expr,
    Float,
    Function,
    Heaviside,
    I,
    Mul,
    Piecewise,
    RootSum,
    S,
    Symbol,
    cancel,
    count_ops,
    erf,
    erfc,
    erfi,
    exp,
    expand,
    log,
    pi,
    re,
    sift,
    sqrt,
)

from derive.export.functions import dawson, erfcx, expm1, log1p, without_own_functions
from derive.export.growth import merge_exponentials
from derive.shorthands import Shorthands, shorthands_in, substitute


def stabilise(
    formula: Expr, complex_symbols: Collection[Symbol] = (), shorthands: Shorthands | None = None
) -> Expr:
    """An equal formula that keeps its digits in doubles. Other symbols are taken to be real.

    The exponentials in the given `shorthands` are merged with those that they are multiplied by.
    """
    formula = _without_differences(formula.replace(lambda x: isinstance(x, RootSum), _over_roots))
    if formula.has(exp, expm1, *(shorthands or ())) and not formula.has(I, *complex_symbols):
        used = shorthands_in(formula, shorthands or {})
        growing: dict[Symbol, Expr] = {}
        for x, value in used.items():
            if value.has(exp, erfc, *growing):
                growing[x] = _without_differences(value)
        formula = merge_exponentials(formula, growing)
    gaussians = [f.args[0] for f in formula.atoms(exp)]
    scaled = {
        x: _scale_error_function(x, gaussians, complex_symbols)
        for x in formula.atoms(Mul)
        if any(isinstance(f, erfc | erfi) for f in x.args)
    }
    return formula.xreplace(scaled)


def steps_as_cases(formula: Expr) -> Expr:
    """Write f·Heaviside(x) as cases, since f need have no value for x < 0."""

    def cases(product: Expr) -> Expr:
        step = next(f for f in Mul.make_args(product) if isinstance(f, Heaviside))
        x, midway = step.args
        rest = product / step
        return Piecewise((0, x < 0), (rest, x > 0), (rest * midway, True), evaluate=False)

    while formula.has(Heaviside):
        products = [x for x in formula.atoms(Mul) if any(isinstance(f, Heaviside) for f in x.args)]
        formula = formula.xreplace({x: cases(x) for x in products or formula.atoms(Heaviside)})
    return formula


def round_constants(formula: Expr, constants: Mapping[Symbol, Expr]) -> Expr:
    """Replace each constant that could cancel or overflow by its correctly rounded value.

    `constants` has the exact values of the shorthands that hold no symbol.
    """
    if formula.is_Atom:
        return formula
    if isinstance(formula, Expr) and formula.free_symbols <= constants.keys():
        exact = substitute(without_own_functions(formula), constants)
        if not formula.atoms(Add, Function, Symbol):
            return formula
        if exact.is_number and (value := _as_double(exact)) is not None:
            return value
    given = list(formula.args)
    if formula.is_Add or formula.is_Mul:
        fixed, varying = sift(given, lambda x: x.free_symbols <= constants.keys(), binary=True)
        given = [formula.func(*fixed), *varying] if fixed and varying else given
    parts = [round_constants(part, constants) for part in given]
    if parts == given:
        return formula
    return erfc(*parts, evaluate=False) if isinstance(formula, erfc) else formula.func(*parts)


def _as_double(constant: Expr) -> Expr | None:
    """The constant to the precision of a double, unless it lies beyond their range."""
    parts = []
    for part in constant.evalf(30, maxn=1000).as_real_imag():
        if not (part.is_Float or part == 0):
            return None
        vanishes = part == 0 or part._prec < 53
        if not vanishes and not 1e-300 < abs(part) < 1e300:
            return None
        parts.append(S.Zero if vanishes else Float(part, 17))
    return parts[0] + I * parts[1]


def _over_roots(total: RootSum) -> Expr:
    return Add(*map(total.fun, total.poly.nroots(n=30, maxsteps=500)))


def _without_differences(formula: Expr) -> Expr:
    """Replace the differences that cancel by the functions that are made for them."""

    def rewrite(total: Expr) -> Expr:
        for rule in (_use_erfc, _use_expm1, _rationalise_root):
            total = rule(total) if total.is_Add else total
        return total

    return formula.replace(lambda x: x.is_Add, rewrite).replace(log, _use_log1p)


def _use_erfc(total: Add) -> Expr:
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


def _use_expm1(total: Add) -> Expr:
    """k·exp(u) - k is k·expm1(u)."""
    terms = list(total.args)
    for term in total.args:
        for f in (f for f in Mul.make_args(term) if isinstance(f, exp)):
            if term in terms and (partner := -term / f) in terms:
                terms.remove(partner)
                terms[terms.index(term)] = -partner * expm1(f.args[0])
    return total if terms == list(total.args) else Add(*terms)


def _use_log1p(x: Expr) -> Expr:
    return log1p(x - 1) if x.is_Add and S.One in x.args else log(x)


def _rationalise_root(total: Expr) -> Expr:
    """x + √(x² + y) is y / (√(x² + y) - x), which does not cancel for x < 0."""
    if len(total.args) == 2:
        for x, root in (total.args, total.args[::-1]):
            if x.is_real and root.is_Pow and root.exp is S.Half and x**2 in root.base.args:
                return Piecewise(((root.base - x**2) / (root - x), x < 0), (total, True))
    return total


def _scale_error_function(
    product: Mul, gaussians: list[Expr], complex_symbols: Collection[Symbol]
) -> Expr:
    """exp(u) erfc(z) through erfcx, with a Gaussian that the formula has already if one fits."""
    tail = next(f for f in product.args if isinstance(f, erfc | erfi))
    growth = [f for f in product.args if isinstance(f, exp)]
    rest = Mul(*(f for f in product.args if f is not tail and f not in growth))
    z, u = tail.args[0], Add(*(f.args[0] for f in growth))
    if isinstance(tail, erfi):
        return rest * 2 / sqrt(pi) * exp(u + z**2) * dawson(z) if growth else product
    fitting = [e for e in gaussians if cancel(expand(u - z**2 - e)) == 0]
    if not growth and not fitting:
        return product
    gaussian = exp(fitting[0] if fitting else min(u - z**2, expand(u - z**2), key=count_ops))
    if z.has(I, *complex_symbols):
        is_right = re(z, evaluate=False) > 0
        small = gaussian * erfcx(Piecewise((z, is_right), (-z, True), evaluate=False))
    else:
        is_right, small = z > 0, gaussian * erfcx(Abs(z, evaluate=False))
    return rest * Piecewise((small, is_right), (2 * exp(u) - small, True), evaluate=False)
