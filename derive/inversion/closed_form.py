"""The inverse of a transform as a formula in t. It is a candidate until numbers confirm it."""

from sympy import (
    Add,
    DiracDelta,
    Dummy,
    Expr,
    Function,
    Heaviside,
    I,
    Integral,
    Pow,
    S,
    coth,
    erfc,
    erfi,
    exp,
    exp_polar,
    expint,
    gamma,
    hyper,
    meijerg,
    polar_lift,
    sqrt,
    tanh,
)
from sympy.integrals.laplace import InverseLaplaceTransform, inverse_laplace_transform
from sympy.polys.polyerrors import BasePolynomialError

from derive.errors import InputError
from derive.inversion.delays import DelaysNotListed, split_delays
from derive.inversion.family import family_terms, q
from derive.inversion.fractions import inversion_steps, invert_in_root
from derive.inversion.rational import invert_rational
from derive.inversion.special_pairs import invert_special
from derive.results.step import Step, Steps
from derive.symbols import InternalSymbol, s, t

Derivation = tuple[Expr, tuple[Step, ...]]

_NO_FORMULAS = InverseLaplaceTransform, Integral, DiracDelta, meijerg, hyper, exp_polar, polar_lift
_F, _f = InternalSymbol("F(s)", "F(s)"), InternalSymbol("f(t)", "f(t)")


class NoClosedForm(Exception):
    """No formula for the inverse was found."""


def closed_form(F: Expr) -> Derivation:
    """Return the inverse of F for t > 0, and the steps to it. SymPy's search may never end."""
    try:
        parts = split_delays(F)
    except DelaysNotListed:
        raise NoClosedForm from None
    steps, inverses = Steps("Inversion"), []
    if any(delay != 0 for delay in parts):
        split = Add(*(exp(-delay * s) * G for delay, G in parts.items()))
        steps.add(
            "split delays",
            "Split off the delays. A factor $e^{-d s}$ holds an inverse back until $t = d$:",
            (_F, split),
            check=lambda: (F - split).rewrite(exp).expand().simplify(),
        )
    for delay in sorted(parts):
        for f in _inverses(parts[delay], steps):
            inverses.append(f.xreplace({t: t - delay}) * Heaviside(t - delay) if delay else f)
    total = Add(*inverses)
    steps.add("result", "So the whole transform has the inverse", (_f, total))
    return total, tuple(steps)


def _inverses(G: Expr, steps: Steps) -> list[Expr]:
    """The inverses of G's rational part, of each group of the diffusion family, and of the rest."""
    groups: dict[tuple[Expr, Expr, Expr], Expr] = {}
    rational, rest, inverses = S.Zero, S.Zero, []
    for summand in Add.make_args(G):
        terms = family_terms(summand)
        if terms is None and (f := invert_special(summand)) is not None:
            inverses.append(f)
            steps.add(
                "table",
                "This is a tabulated pair, or a derivative or an integral of one:",
                (summand, f, "↦"),
            )
        elif terms is None:
            rest += summand
        for term in terms or ():
            if term.root is None:
                rational += term.R.xreplace({q: s})
            else:
                key = (*term.root, term.k)
                groups[key] = groups.get(key, S.Zero) + term.R
    for (a, b, k), R in groups.items():
        part = (R * exp(-k * q)).xreplace({q: sqrt(a * s + b)})
        try:
            f, its_steps = invert_in_root(R, q, a, b, k), inversion_steps(R, q, a, b, k)
        except (InputError, BasePolynomialError, NotImplementedError):
            rest += part
            continue
        steps.add("part", "Invert the part", (part, R * exp(-k * q)))
        steps += its_steps
        inverses.append(_with_erfi(f))
    if rational != 0 and (f := invert_rational(rational)) is not None:
        inverses.append(f)
        steps.add(
            "residues",
            "The inverse of a rational function is the sum of the residues of $e^{s t}$ times it:",
            (rational, f, "↦"),
        )
    else:
        rest += rational
    if rest != 0:
        inverses.append(_by_sympy(rest))
        steps.add("rules", "SymPy's rules for inversion give", (rest, inverses[-1], "↦"))
    return inverses


def _with_erfi(f: Expr) -> Expr:
    """Poles at q = ±i·h give erfc(i·x), which is 1 - i·erfi(x); the two i then cancel."""
    turned = {x: 1 - I * erfi(x.args[0] / I) for x in f.atoms(erfc) if x.args[0].as_coefficient(I)}
    return f.xreplace(turned).expand() if turned else f


def _may_be_tabulated(G: Expr) -> bool:
    """SymPy searches for long, and in vain, where a denominator holds a special function, or
    where a function or a sum holds a fractional power with a denominator above 4."""
    inner = [y for x in G.atoms(Function, Add) for y in x.atoms(Pow) if y.base.has(s)]
    if any(y.exp.is_Rational and y.exp.q > 4 for y in inner):
        return False
    denominators = [x.base for x in G.atoms(Pow) if x.exp.is_negative]
    functions = [y for x in denominators for y in x.atoms(Function)] + [*G.atoms(tanh, coth)]
    return not any(y.has(s) and not isinstance(y, gamma) for y in functions)


def _by_sympy(G: Expr) -> Expr:
    if not all(map(_may_be_tabulated, Add.make_args(G))):
        raise NoClosedForm
    time = Dummy("t", positive=True)
    try:
        f = inverse_laplace_transform(G, s, time)
        f = (f.rewrite(expint) if f.has(exp_polar) else f).xreplace({time: t})
    except Exception as error:  # SymPy gives up with errors of many kinds.
        raise NoClosedForm from error
    if f.has(*_NO_FORMULAS) or f.free_symbols - {t}:
        raise NoClosedForm
    return min(f, f.expand(), key=Expr.count_ops)
