"""The ball of a definite `sympy.Integral`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache, partial

from flint import acb, arb
from sympy import Add, Basic, Expr, Integral, Mul, Symbol, expand, powsimp

from derive.symbols import InternalSymbol
from numerics.evaluation.antiderivative import Antiderivative, extend_to_balls, from_either_end
from numerics.evaluation.arb import TooCoarse, Undefined, arb_precision
from numerics.evaluation.compiled import BallFunction, free_symbols
from numerics.evaluation.improper import integrate
from numerics.evaluation.quadrature import Integrand
from numerics.evaluation.scope import TIE_BITS, Scope


def enclose_integral(scope: Scope, integral: Integral) -> acb:
    """Return a ball for a definite integral over a real range, to the scope's goal."""
    if scope.with_guard_bits is not scope:
        with arb_precision(scope.with_guard_bits.bits):
            return scope.with_guard_bits.enclose(integral)
    formula, x, lo, hi = _outermost(integral)
    if scope.bits >= TIE_BITS and scope.exact(hi - lo) == 0:
        return acb(0)
    f = _Nest(scope).integrand(formula, x, (lo, hi))
    ball = integrate(f, _limit(scope, lo), _limit(scope, hi), arb(0))
    if not ball.is_finite():
        raise TooCoarse
    return ball


def _outermost(integral: Integral) -> tuple[Expr, Symbol, Expr, Expr]:
    """The integrand, the variable and the limits. SymPy merges an integral of an integral."""
    *inner, outer = integral.limits
    if len(outer) != 3:
        raise Undefined(str(integral))
    return Integral(integral.function, *inner) if inner else integral.function, *outer


def _limit(scope: Scope, limit: Expr) -> arb:
    ball = scope.enclose(limit)
    if not ball.imag.contains(0):
        raise Undefined(f"an integral up to {limit}")
    return ball.real


@dataclass(frozen=True)
class _Nest:
    """An integral and those inside it, which share the antiderivatives that recur among them."""

    scope: Scope
    antiderivatives: dict[tuple[Basic, ...], BallFunction] = field(default_factory=dict)

    def integrand(self, formula: Expr, x: Symbol, ends: tuple[Expr, ...]) -> Integrand:
        """The formula as a function of x, which stays between `ends`, if those are known."""
        scope = self.scope
        formula = _prepare(_inline_shorthands(formula, x, scope.values), x)
        function = scope.function(formula, x, partial(self._inner_integral, x, ends))
        return Integrand(function, scope.goal, scope.tally)

    def _inner_integral(self, x: Symbol, ends: tuple[Expr, ...], node: Expr) -> BallFunction | None:
        """An integral that has x in just one limit, and nowhere else, as a function of x."""
        if not isinstance(node, Integral):
            return None
        formula, y, lo, hi = _outermost(node)
        anchor, end, sign = (lo, hi, 1) if x in free_symbols(hi) else (hi, lo, -1)
        if x in free_symbols(anchor) or x in free_symbols(formula) - {y}:
            return None
        F = self._antiderivative(sign * formula, y, anchor, ends if end == x else ())
        if end == x:
            return F
        g = self.scope.function(end, x)
        outer, inner = F.analytic, g.analytic
        return BallFunction(
            lambda z: F.value(g.value(z)), (lambda z: outer(inner(z))) if outer and inner else None
        )

    def _antiderivative(
        self, formula: Expr, y: Symbol, anchor: Expr, ends: tuple[Expr, ...]
    ) -> BallFunction:
        ends = ends if anchor in ends else ()
        if (key := (formula, y, anchor, *ends)) not in self.antiderivatives:
            f, start = self.integrand(formula, y, ends), _limit(self.scope, anchor)
            opposites = [_limit(self.scope, end) for end in ends if end != anchor]
            F = from_either_end(f, start, *opposites) if opposites else Antiderivative(f, start)
            self.antiderivatives[key] = extend_to_balls(F, f)
        return self.antiderivatives[key]


def _inline_shorthands(formula: Expr, x: Symbol, values: Mapping[Symbol, Expr]) -> Expr:
    """The formula with those shorthands written out that depend on the variable x."""
    names = [y for y in free_symbols(formula) if isinstance(y, InternalSymbol) and y != x]
    meanings = {y: _inline_shorthands(values[y], x, values) for y in names if y in values}
    return formula.subs({y: z for y, z in meanings.items() if x in free_symbols(z)})


@lru_cache(maxsize=256)
def _prepare(formula: Expr, x: Symbol) -> Expr:
    """The formula with x taken out of inner integrands where it can be, and exponentials merged."""
    if x not in free_symbols(formula) or formula.is_Atom:
        return formula
    if isinstance(formula, Integral):
        return _separate(formula, x)
    parts = [_prepare(part, x) for part in formula.args]
    formula = formula if parts == list(formula.args) else formula.func(*parts)
    # Bounds on exp(a·x²) and on exp(b·x) say little about their product.
    return powsimp(formula, combine="exp") if formula.is_Mul else formula


def _separate(integral: Integral, x: Symbol) -> Expr:
    """∫g(x)h(y)dy as g(x)∫h(y)dy, term by term; or the integral as it is."""
    formula, y, lo, hi = _outermost(integral)
    if x == y or x not in free_symbols(formula):
        return integral
    for candidate in formula, expand(formula, multinomial=False, log=False):
        terms = []
        for term in Add.make_args(candidate):
            inside = Mul(*(z for z in Mul.make_args(term) if y in free_symbols(z)))
            outside = Mul(*(z for z in Mul.make_args(term) if y not in free_symbols(z)))
            if x in free_symbols(inside):
                break
            terms.append(outside * Integral(inside, (y, lo, hi)))
        else:
            return Add(*terms)
    return integral
