"""The steady density p(z) of a layer, and averages over it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

from sympy import (
    Add,
    Eq,
    Expr,
    Function,
    Integral,
    Mul,
    Piecewise,
    Pow,
    S,
    count_ops,
    exp,
    log,
    oo,
)

from derive.derivations.algebra import shorten
from derive.derivations.layers.antiderivatives import piecewise_antiderivative
from derive.derivations.layers.frame import Layer, layer_of, z
from derive.derivations.layers.integrals import (
    attempt,
    closed_integral,
    integral,
    is_finite,
    unevaluated_integral,
    value_at,
)
from derive.derivations.layers.signs import Signs
from derive.derivations.layers.terms import degree_of, has_z, powers_of, sum_of, terms_of
from derive.fast_algebra import factor
from derive.model.system import System
from derive.symbols import InternalSymbol

WALL_DENSITIES = InternalSymbol("p_0", positive=True), InternalSymbol("p_1", positive=True)
_TOTAL, _RATE = InternalSymbol("Q", positive=True), InternalSymbol("lambda", real=True)
_CURVATURE, _CENTRE = InternalSymbol("a", real=True), InternalSymbol("z_star", "z_*", real=True)
_MOST_OPERATIONS = 1  # A longer coefficient gets a name.


@dataclass
class SteadyState:
    """The density p = norm·weight, whose logarithm has the slope μ/G.

    Averaging adds shorthands and conditions to `signs`, so each result works on a copy.
    """

    layer: Layer
    slope: Expr
    weight: Expr
    norm: Expr
    signs: Signs

    def copy(self) -> SteadyState:
        return self.with_signs(self.signs.copy())

    def with_signs(self, signs: Signs) -> SteadyState:
        return replace(self, signs=signs)

    def average(self, f: Expr) -> Expr:
        """⟨f⟩, in closed form if all of it has one."""

        def closed_form(signs: Signs) -> Expr:
            trial = self.with_signs(signs)
            u, constant, rest = trial.reduce(f)
            inside = closed_integral(rest * self.weight, *self.layer.ends, self.layer, signs)
            return constant - trial.at_wall(u, 0) + trial.at_wall(u, 1) + self.norm * inside

        if not has_z(f):
            return f
        if (found := attempt(closed_form, self.signs)) is not None:
            return found
        constant, varying = f.as_independent(z, as_Add=True)
        inside = unevaluated_integral(varying * self.weight, *self.layer.ends)
        return constant + self.norm * self.name_integral(inside)

    def reduce(self, f: Expr) -> tuple[Expr, Expr, Expr]:
        """u, a constant and a rest such that f = (pu)'/p + constant + rest.

        The first term needs no integration. It takes up what the slope divides of a polynomial,
        and any f that is linear in the slope, as the drift of a pair potential is.
        """
        u, slope = S.Zero, powers_of(self.slope)
        if slope:
            n, terms = max(slope), terms_of(f)
            while (m := max(degree_of(k) or 0 for k in (*terms, S.One))) >= max(n, 1):
                part = shorten(terms[z**m] / slope[n]) * z ** (m - n)
                u += part
                terms = terms_of(sum_of(terms) - part.diff(z) - self.slope * part)
            f = sum_of(terms)
        elif slope is None and not f.has(Integral):
            for ratio in (x for x in _likely_ratios(f, self.slope) if not has_z(x)):
                if not has_z(remainder := shorten(f - ratio * self.slope)):
                    u, f = ratio, remainder
                    break
        for c in terms_of(u).values():
            self.signs.require_nonzero(
                c.as_numer_denom()[1].as_independent(*self.shorthand_symbols)[0]
            )
        return u, *f.as_independent(z, as_Add=True)

    def at_wall(self, f: Expr, wall: int) -> Expr:
        """f·p at the lower wall, 0, or at the upper one, 1. Far away it vanishes."""
        end = self.layer.ends[wall]
        if f == 0 or end is oo:
            return S.Zero
        value = f.xreplace({z: end})
        height = attempt(partial(value_at, self.weight, end, self.layer), self.signs)
        if height is None or not is_finite(value):
            return self.norm * value_at(shorten(f * self.weight), end, self.layer, self.signs)
        if height.has(Function, Integral) and self.norm != WALL_DENSITIES[0]:
            is_level = self.signs.shorthands.get(WALL_DENSITIES[0]) == self.norm * height
            name = WALL_DENSITIES[0 if is_level else wall]
            self.signs.shorthands[name] = self.norm * height
            return value * name
        return value * self.norm * height

    def name_integral(self, multiple: Expr) -> Expr:
        """A multiple of an Integral, with a shorthand for the Integral."""
        constant, found = multiple.as_independent(*multiple.atoms(Integral), as_Add=False)
        names = {value: name for name, value in self.signs.shorthands.items()}
        if found not in names:
            number = 1 + sum(x.name.startswith("I_") for x in self.signs.shorthands)
            names[found] = InternalSymbol(f"I_{number}", real=True)
            self.signs.shorthands[names[found]] = found
        return constant * names[found]

    @property
    def shorthand_symbols(self) -> list[InternalSymbol]:
        return list(self.signs.shorthands)

    def arrange(self, constant: Expr) -> Expr:
        """A result as one would write it: a term for each function and each shorthand."""
        if _RATE in self.shorthand_symbols or self.norm == WALL_DENSITIES[0]:
            constant = self._without_exponentials(constant)
        special = (Function, Integral, *self.shorthand_symbols)
        by_term = sum_of(terms_of(constant, lambda x: x.has(*special)))
        return min(by_term, shorten(by_term), key=count_ops)

    def _without_exponentials(self, constant: Expr) -> Expr:
        """With a constant slope, p' = slope·p gives exp(slope·width) = 1 + slope/p_0."""
        rate = {x: self.signs.shorthands[x] for x in self.shorthand_symbols if x == _RATE}
        if self.norm == WALL_DENSITIES[0]:
            across, ratio = (
                self.slope * (self.layer.upper - self.layer.lower),
                1 + self.slope / self.norm,
            )
            orders = {x: factor(x.args[0].xreplace(rate) / across) for x in constant.atoms(exp)}
            if all(n.is_Integer for n in orders.values()):
                ratios = {x: ratio**n for x, n in orders.items()}
                polynomial = factor(constant.xreplace(ratios).xreplace(rate))
                constant = polynomial if polynomial.is_polynomial(self.norm) else constant
        return constant if constant.has(Function) else constant.xreplace(rate)


def signs_of(system: System) -> Signs:
    """What the problem guarantees of signs, before any integral is taken."""
    layer = layer_of(system)
    positive = [c.lhs for c in system.conditions if c.rel_op == ">" and c.rhs == 0]
    positive += [x for x in (layer.G, layer.upper - layer.lower) if x.free_symbols and not has_z(x)]
    given = (x for formulas in system.formulas.values() for x in formulas)
    below = [x.base for formula in given for x in formula.atoms(Pow) if x.exp.is_negative]
    return Signs(system.parameters, tuple(positive), tuple(below))


def steady_slope(layer: Layer, signs: Signs) -> Expr:
    """μ/G. A polynomial loses its highest terms if the values make them vanish."""
    slope = shorten(layer.mu / layer.G)
    if (powers := powers_of(slope)) is None:
        return slope
    if layer.is_slab and powers.keys() == {0}:
        signs.nonzero += (slope,)  # Results get a case of their own for a slope of zero.
        return slope
    while powers and powers[max(powers)].xreplace(signs.values).is_zero:
        signs.assume(Eq(signs.without_positive_factors(powers.pop(max(powers))), 0))
        slope = Add(*(c * z**n for n, c in powers.items()))
    return slope


def steady_state(layer: Layer, slope: Expr, signs: Signs) -> SteadyState:
    """Integrate the slope, and normalise. The density must be known to have a finite mass."""
    weight = _weight(layer, slope, signs)
    total = integral(weight, *layer.ends, layer, signs)
    if not total.has(Function, Integral) and total.is_rational_function():
        return SteadyState(layer, slope, weight, shorten(1 / total), signs)
    if has_z(slope):
        signs.shorthands[_TOTAL] = shorten(total)
        return SteadyState(layer, slope, weight, 1 / _TOTAL, signs)
    rate = -weight.diff(z) / weight
    norm = rate / Add(
        *(shorten(rate * c) * k for k, c in terms_of(total, lambda x: x.has(exp)).items())
    )
    if (flat := zero_slope_condition(slope, signs)) is not None:
        norm = Piecewise((1 / (layer.upper - layer.lower), flat), (norm, True))
    signs.shorthands[WALL_DENSITIES[0]] = norm
    return SteadyState(layer, slope, weight, WALL_DENSITIES[0], signs)


def zero_slope_condition(slope: Expr, signs: Signs) -> Eq | None:
    """The condition that a slab's constant slope is zero, if values can make it so."""
    if slope not in signs.nonzero or not slope.free_symbols:
        return None
    top = signs.without_positive_factors(slope).as_numer_denom()[0]
    return Eq(-top if top.could_extract_minus_sign() else top, 0) if top.is_zero is None else None


def _weight(layer: Layer, slope: Expr, signs: Signs) -> Expr:
    """exp ∫slope, scaled to 1 at the wall or at its peak where that is simple."""

    def name(symbol: InternalSymbol, value: Expr) -> Expr:
        if value.is_number or count_ops(value := shorten(value)) <= _MOST_OPERATIONS:
            return value
        signs.shorthands[symbol] = value
        return symbol

    powers = powers_of(slope)
    if powers is not None and max(powers, default=0) == 0:
        return exp(-name(_RATE, -slope) * (z - layer.lower))
    if powers is not None and max(powers) == 1:
        centre = name(_CENTRE, -powers.get(0, S.Zero) / powers[1])
        return exp(-name(_CURVATURE, -powers[1] / 2) * (z - centre) ** 2)
    if (potential := attempt(partial(piecewise_antiderivative, slope, layer), signs)) is None:
        return exp(unevaluated_integral(slope, _inner_point(layer, slope), z))
    terms = terms_of(potential)
    logarithms = {k: terms.pop(k) for k in list(terms) if isinstance(k, log)}
    terms.pop(S.One, None)
    return Mul(*(k.args[0] ** c for k, c in logarithms.items())) * exp(sum_of(terms))


def _likely_ratios(f: Expr, g: Expr) -> Iterator[Expr]:
    """Candidates for the k in f = k·g + constant: from a term of both, and from their slopes."""
    kernel, c = max(terms_of(g).items(), key=lambda term: count_ops(term[0]) + has_z(term[0]))
    yield shorten(terms_of(f).get(kernel, S.Zero) / c)
    if (slope := g.diff(z)) != 0:
        yield shorten(f.diff(z) / slope)


def _inner_point(layer: Layer, slope: Expr) -> Expr:
    """The lower wall, unless the slope is singular there."""
    if is_finite(slope.xreplace({z: layer.lower})):
        return layer.lower
    return (layer.lower + layer.upper) / 2 if layer.is_slab else layer.lower + 1
