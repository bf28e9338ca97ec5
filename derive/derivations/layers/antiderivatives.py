"""Antiderivatives in z that are real and continuous across a layer.

Our own rules cover powers, logarithms, exponentials, waves, Gaussians and rational functions, and
know when to give up. SymPy gets only the kernels without an exponential, for a short time.
"""

from collections.abc import Callable
from functools import partial

from sympy import (
    Abs,
    Add,
    Dummy,
    Expr,
    Function,
    Integral,
    Max,
    Min,
    Piecewise,
    Pow,
    S,
    apart,
    atan,
    cancel,
    cos,
    cosh,
    erf,
    erfc,
    erfi,
    exp,
    false,
    integrate,
    log,
    pi,
    simplify,
    sin,
    sinh,
    sqrt,
    tanh,
    true,
)
from sympy.core.relational import Relational
from sympy.simplify.fu import TR8

from derive.derivations.algebra import shorten
from derive.derivations.layers.frame import Layer, z
from derive.derivations.layers.signs import NoClosedForm, Signs
from derive.derivations.layers.terms import (
    degree_of,
    has_z,
    powers_of,
    split_exponential,
    sum_of,
    terms_of,
)
from derive.timeout import run_with_timeout

SEARCH_SECONDS = 0.5  # Of CPU time, for each kernel that is left to SymPy.
_CONTINUOUS = (exp, sin, cos, sinh, cosh, tanh, atan, erf, erfc)


def antiderivative(f: Expr, layer: Layer, signs: Signs) -> Expr:
    """An antiderivative of f, or NoClosedForm. What it assumes is recorded in `signs`."""
    if any(map(has_z, f.atoms(Integral, erf, erfc, erfi, Abs, Max, Min, Piecewise))):
        raise NoClosedForm
    rules = _Rules(layer, signs)
    return sum_of(terms_of(rules.sum(_as_plain_waves(f))))


def piecewise_antiderivative(f: Expr, layer: Layer, signs: Signs) -> Expr:
    """A continuous antiderivative of an f that may change its formula at points of the layer."""
    f = f.replace(lambda x: isinstance(x, Abs | Max | Min) and has_z(x), _as_cases)
    if not (tests := sorted(filter(has_z, f.atoms(Relational)), key=str)):
        return antiderivative(f, layer, signs)
    test, line = tests[0], powers_of(tests[0].lhs - tests[0].rhs) or {}
    if max(line, default=0) != 1:
        raise NoClosedForm
    joint = -line.get(0, S.Zero) / line[1]
    signs.require(joint - layer.lower, 1)
    if layer.is_slab:
        signs.require(layer.upper - joint, 1)
    pieces = (piecewise_antiderivative(f.xreplace({test: x}), layer, signs) for x in (true, false))
    if_so, otherwise = (F - F.xreplace({z: joint}) for F in pieces)
    return Piecewise((if_so, test), (otherwise, True))


def _as_cases(f: Expr) -> Expr:
    if not isinstance(f, Abs):
        return f.rewrite(Piecewise)
    return Piecewise((f.args[0], f.args[0] > 0), (-f.args[0], True))


def _as_plain_waves(f: Expr) -> Expr:
    """sinh and cosh as exponentials, and products of sines and cosines as sums."""
    waves = {x: x.rewrite(exp) for x in f.atoms(sinh, cosh) if has_z(x)}
    terms = terms_of(f.xreplace(waves))
    while (lowered := terms_of(sum_of({TR8(k): c for k, c in terms.items()}))) != terms:
        terms = lowered
    return sum_of(terms)


class _Rules:
    def __init__(self, layer: Layer, signs: Signs) -> None:
        self.layer, self.signs = layer, signs

    def sum(self, f: Expr) -> Expr:
        return Add(*(c * self.kernel(kernel) for kernel, c in terms_of(f).items()))

    def kernel(self, kernel: Expr) -> Expr:
        factor, exponent = split_exponential(kernel)
        if (rates := powers_of(exponent)) is None or max(rates, default=0) > 2:
            raise NoClosedForm
        if not any(rates):
            return exp(sum_of(terms_of(exponent))) * self.without_exponential(factor)
        n, rest = _split_power(factor)
        if 2 in rates and rest == 1:
            return self.gaussian(n, exponent, rates)
        if 2 not in rates and (rest == 1 or _slope(rest, sin, cos)):
            return self.by_parts(n, self.wave(rest, exponent, rates[1]))
        raise NoClosedForm

    def without_exponential(self, kernel: Expr) -> Expr:
        n, rest = _split_power(kernel)
        if rest == 1:
            return z ** (n + 1) / (n + 1)
        if _slope(rest, sin, cos):
            return self.by_parts(n, self.wave(rest, S.Zero, S.Zero))
        base, order, logarithm = _split_logarithm(rest)
        if _is_linear(base) and not has_z(order):
            return self.power(n, base, order, logarithm)
        if n == 0 and (slope := _slope(rest, tanh)):
            return self.divide(log(cosh(rest.args[0])), slope)
        if kernel.is_rational_function(z) and len(parts := self.fractions(kernel)) > 1:
            return Add(*(c * self.without_exponential(part) for c, part in parts))
        return self.search(kernel)

    def by_parts(self, n: int, primitive: Expr) -> Expr:
        """∫zⁿ f, from an antiderivative of f."""
        return z**n * primitive - (n * self.sum(z ** (n - 1) * primitive) if n else 0)

    def wave(self, wave: Expr, exponent: Expr, rate: Expr) -> Expr:
        """∫ wave·exp(exponent), where the wave is 1, a sine or a cosine."""
        if wave == 1:
            return self.divide(exp(exponent), rate)
        square = rate**2 + wave.args[0].diff(z) ** 2
        return self.divide((rate * wave - wave.diff(z)) * exp(exponent), square)

    def gaussian(self, n: int, exponent: Expr, rates: dict[int, Expr]) -> Expr:
        """∫zⁿ exp(exponent), for an exponent that is quadratic."""
        a, b = rates[2], rates.get(1, S.Zero)
        side = self.signs.of(a, 0 if self.layer.is_slab else -1)
        if n:
            lower = (n - 1) * z ** max(n - 2, 0) + b * z ** (n - 1)
            return (z ** (n - 1) * exp(exponent) - self.sum(lower * exp(exponent))) / (2 * a)
        root, centre = sqrt(side * a), shorten(-b / (2 * a))
        height, y = exp(shorten(exponent.xreplace({z: centre}))), root * (z - centre)
        if side > 0 or self.layer.is_slab:
            return height * sqrt(pi) / (2 * root) * (erfi if side > 0 else erf)(y)
        return -height * sqrt(pi) / (2 * root) * erfc(y, evaluate=False)

    def power(self, n: int, base: Expr, order: Expr, logarithm: Expr) -> Expr:
        """∫zⁿ base^order·logarithm, for a linear base and 1 or a whole power of log(c·base)."""
        slope, u = base.diff(z), Dummy()
        polynomial = self.divide(u - base.xreplace({z: 0}), slope) ** n / slope
        side = self.side_of(base)
        ln, highest = (log(side * base), 0) if logarithm == 1 else logarithm.as_base_exp()

        def primitive(p: Expr, k: int) -> Expr:
            """∫uᵖ⁻¹ lnᵏ du, by parts."""
            if p == 0:
                return ln ** (k + 1) / (k + 1)
            return self.divide(base**p * ln**k - (k * primitive(p, k - 1) if k else 0), p)

        return Add(
            *(
                c * primitive(shorten(order + power.as_coeff_exponent(u)[1] + 1), int(highest))
                for power, c in terms_of(polynomial, lambda x: x.has(u)).items()
            )
        )

    def fractions(self, kernel: Expr) -> list[tuple[Expr, Expr]]:
        """Partial fractions, each as a coefficient and a kernel."""
        split = run_with_timeout(SEARCH_SECONDS, partial(apart, kernel, z), kernel)
        parts = [term.as_independent(z, as_Add=False) for term in Add.make_args(split)]
        for c, _ in parts:
            self.signs.require_nonzero(c.as_numer_denom()[1])
        return parts

    def side_of(self, linear: Expr) -> int:
        """The sign that a linear function keeps across the layer."""
        lower, upper = self.layer.ends
        far = linear.xreplace({z: upper}) if self.layer.is_slab else linear.diff(z)
        near = self.signs.of(linear.xreplace({z: lower}))
        sides = {near, self.signs.of(far, near)} - {0}
        if len(sides) != 1:
            raise NoClosedForm
        return sides.pop()

    def divide(self, top: Expr, bottom: Expr) -> Expr:
        self.signs.require_nonzero(bottom)
        return top / bottom

    def search(self, kernel: Expr) -> Expr:
        """SymPy's answer, if it has the right slope and can have no jump in the layer."""
        roots = [x for x in kernel.atoms(Pow) if not x.exp.is_Integer and has_z(x)]
        if len(roots) > 1 or any(x.exp.q != 2 if x.exp.is_Rational else True for x in roots):
            raise NoClosedForm  # Such kernels have hardly ever an elementary antiderivative.
        signed = self.signs.as_signed_symbols(kernel.free_symbols - {z})
        f = kernel.xreplace(signed)
        inside = {z: self.layer.lower.xreplace(signed) + Dummy(positive=True)}

        def confirmed_answer() -> Expr | None:
            F = integrate(f, z, meijerg=False)
            if not _is_continuous(F, lambda x: x.xreplace(inside).is_positive):
                return None
            miss = F.diff(z) - f
            return F if cancel(miss) == 0 or simplify(miss) == 0 else None

        if (F := run_with_timeout(SEARCH_SECONDS, confirmed_answer, None)) is None:
            raise NoClosedForm
        return F.xreplace({abs(dummy): x * dummy / abs(dummy) for x, dummy in signed.items()})


def _is_continuous(F: Expr, is_positive: Callable[[Expr], bool | None]) -> bool:
    """Whether F is built of real functions that have no pole or cut where z may be."""
    if F.has(Integral, S.ImaginaryUnit):
        return False
    if isinstance(F, log):
        regular = is_positive(F.args[0])
    elif isinstance(F, Pow):
        regular = (F.exp.is_Integer and F.exp > 0) or is_positive(F.base)
    else:
        regular = F.is_Atom or F.is_Add or F.is_Mul or isinstance(F, _CONTINUOUS)
    return bool(regular) and all(_is_continuous(x, is_positive) for x in F.args)


def _split_power(product: Expr) -> tuple[int, Expr]:
    """n and the rest in zⁿ·rest, where n is whole and not negative."""
    for part in product.as_ordered_factors():
        if n := degree_of(part):
            return n, product / part
    return 0, product


def _split_logarithm(product: Expr) -> tuple[Expr, Expr, Expr]:
    """u, m and the last factor in uᵐ·log(c·u)ᵏ. That factor is 1 unless k is whole and positive."""
    for part in product.as_ordered_factors():
        ln, k = part.as_base_exp()
        if isinstance(ln, log) and k.is_Integer and k > 0:
            base, order = (
                (ln.args[0], S.Zero) if part == product else (product / part).as_base_exp()
            )
            if _is_linear(base) and not has_z(cancel(ln.args[0] / base)):
                return base, order, part
    return *product.as_base_exp(), S.One


def _is_linear(expr: Expr) -> bool:
    return max(powers_of(expr) or [0]) == 1


def _slope(f: Expr, *kinds: type[Function]) -> Expr | None:
    """k, if f is a function of one of those kinds with the argument kz + c."""
    return f.args[0].diff(z) if isinstance(f, kinds) and _is_linear(f.args[0]) else None
