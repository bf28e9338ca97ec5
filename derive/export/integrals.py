"""Definite integrals as calls to functions of their limits and parameters."""

from dataclasses import dataclass
from itertools import starmap

from sympy import (
    Abs,
    Add,
    Basic,
    Expr,
    Function,
    Integral,
    Max,
    Min,
    Mul,
    Pow,
    S,
    Symbol,
    exp,
    expand,
    log,
    preorder_traversal,
    sift,
)
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from derive.errors import InputError
from derive.shorthands import Shorthands, substitute


@dataclass(frozen=True)
class Integrand:
    """A formula in the variable of integration and in parameters."""

    variable: Symbol
    parameters: tuple[Symbol, ...]
    formula: Expr

    @property
    def exponents(self) -> list[Expr]:
        """The parts whose swings make peaks and steps. A zero is a swing of the logarithm."""
        f = self.formula
        calls = [g for g in f.atoms(Function) if not isinstance(g, AppliedUndef | Abs)]
        found = {z for g in calls if not g.is_Piecewise for z in g.args}
        found |= {x.exp * log(Abs(x.base, evaluate=False), evaluate=False) for x in f.atoms(Pow)}
        zeros = _singular_bases(f) | {test.lhs - test.rhs for test in f.atoms(Relational)}
        zeros |= {x - g.args[0] for g in f.atoms(Max, Min) for x in g.args}
        found |= {4 * log(Abs(z, evaluate=False), evaluate=False) for z in zeros}
        return sorted((x for x in found if self.variable in x.free_symbols), key=str)


class Integrals:
    """The integrands that were taken out of formulas, the inner ones first."""

    def __init__(self) -> None:
        self.names: dict[Integrand, str] = {}

    def extract(self, formula: Basic) -> Basic:
        """Replace each integral by a call name(lower, upper, *parameters)."""
        parts = preorder_traversal(formula)
        calls = {}
        for part in parts:
            if isinstance(part, Integral):
                calls[part] = Add(*starmap(self._call, _from_singular_ends(part)))
                parts.skip()
        return formula.xreplace(calls)

    def _call(self, f: Expr, x: Symbol, lower: Expr, upper: Expr) -> Expr:
        # What is constant goes outside, but an exponential may make up for another's overflow.
        outside, inside = sift(Mul.make_args(self.extract(f)), lambda g: not g.has(x, exp), True)
        formula = Mul(*inside)
        integrand = Integrand(x, tuple(sorted(formula.free_symbols - {x}, key=str)), formula)
        name = self.names.setdefault(integrand, f"integral{len(self.names) + 1}")
        limits = map(self.extract, (lower, upper))
        return Mul(*outside) * Function(name)(*limits, *integrand.parameters)


def _from_singular_ends(integral: Integral) -> list[tuple[Expr, Symbol, Expr, Expr]]:
    """Integrals that add up to the given one, in which a singular end lies at 0.

    Doubles come arbitrarily near to 0, but no nearer to 1 than 1e-16.
    """
    *inner, limits = integral.limits
    if len(limits) != 3:
        raise InputError(f"{integral} has no value without both of its limits.")
    f, (x, a, b) = Integral(integral.function, *inner) if inner else integral.function, limits
    bases = [base for base in _singular_bases(f) if x in base.free_symbols]

    def bases_that_vanish(end: Expr) -> list[Expr]:
        return [base for base in bases if not end.is_infinite and expand(base.subs(x, end)) == 0]

    def measured_from(end: Expr, inward: int) -> Expr:
        moved = {x: end + inward * x}
        return f.xreplace(
            {base: expand(base.xreplace(moved)) for base in bases_that_vanish(end)} | moved
        )

    if (a - b).has(x) or not any(bases_that_vanish(end) for end in (a, b) if end != 0):
        return [(f, x, a, b)]
    if not (bases_that_vanish(a) and bases_that_vanish(b)):
        end, inward = (a, 1) if bases_that_vanish(a) else (b, -1)
        return [(measured_from(end, inward), x, S.Zero, b - a)]
    return [(measured_from(*end), x, S.Zero, (b - a) / 2) for end in ((a, 1), (b, -1))]


def _singular_bases(f: Expr) -> set[Expr]:
    """The parts of f at whose zeros it may be infinite, or not smooth."""
    bases = {x.base for x in f.atoms(Pow) if not (x.exp.is_Integer and x.exp > 0)}
    return bases | {g.args[0] for g in f.atoms(Abs, log)}


def inline_bound_shorthands(formula: Basic, shorthands: Shorthands) -> Basic:
    """Write out the shorthands that depend on a variable of integration, inside its integral."""
    bound = {x for integral in formula.atoms(Integral) for x in integral.variables}
    varying: dict[Symbol, Expr] = {}
    for symbol, value in shorthands.items() if bound else ():
        if not value.free_symbols.isdisjoint(bound | varying.keys()):
            varying[symbol] = substitute(value, varying)
    return formula.xreplace({x: substitute(x, varying) for x in formula.atoms(Integral)})
