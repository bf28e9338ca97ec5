"""The inverse of a transform as a formula in t. It is a candidate until numbers confirm it."""

from sympy import Add, DiracDelta, Dummy, Expr, Heaviside, I, Integral, S, erfc, erfi, exp, sqrt
from sympy.integrals.laplace import InverseLaplaceTransform, inverse_laplace_transform
from sympy.polys.polyerrors import BasePolynomialError

from derive.errors import InputError
from derive.inversion.delays import Endless, split_delays
from derive.inversion.family import family_terms, q
from derive.inversion.fractions import invert_in_root
from derive.results.step import Step, Steps
from derive.symbols import InternalSymbol, s, t

Derivation = tuple[Expr, tuple[Step, ...]]

_F, _f = InternalSymbol("F(s)", "F(s)"), InternalSymbol("f(t)", "f(t)")


class NoClosedForm(Exception):
    """No formula for the inverse was found."""


def closed_form(F: Expr) -> Derivation:
    """The inverse of F for t > 0, and the steps to it. SymPy's search may never end."""
    try:
        delayed = split_delays(F)
    except Endless:
        raise NoClosedForm from None
    steps, inverses = Steps("Inversion"), []
    if any(delay != 0 for delay in delayed):
        split = Add(*(exp(-delay * s) * G for delay, G in delayed.items()))
        steps.add(
            "split delays",
            "Split off the delays. A factor $e^{-d s}$ holds an inverse back until $t = d$:",
            (_F, split),
            check=lambda: (F - split).rewrite(exp).expand().simplify(),
        )
    for delay in sorted(delayed):
        for f in _inverses(delayed[delay], steps):
            inverses.append(f.xreplace({t: t - delay}) * Heaviside(t - delay) if delay else f)
    total = Add(*inverses)
    steps.add("result", "So the whole transform has the inverse", (_f, total))
    return total, tuple(steps)


def _inverses(G: Expr, steps: Steps) -> list[Expr]:
    """One inverse for each root and exponential of the diffusion family, and one for the rest."""
    groups: dict[tuple[Expr, Expr, Expr], Expr] = {}
    rest, inverses = S.Zero, []
    for summand in Add.make_args(G):
        terms = family_terms(summand)
        if terms is None:
            rest += summand
        for term in terms or ():
            if term.root is None:
                rest += term.R.xreplace({q: s})
            else:
                key = (*term.root, term.k)
                groups[key] = groups.get(key, S.Zero) + term.R
    for (a, b, k), R in groups.items():
        part = (R * exp(-k * q)).xreplace({q: sqrt(a * s + b)})
        try:
            f, its_steps = invert_in_root(R, q, a, b, k)
        except (InputError, BasePolynomialError, NotImplementedError):
            rest += part
            continue
        steps.add("part", "Invert the part", (part, R * exp(-k * q)))
        steps += its_steps
        inverses.append(_with_erfi(f))
    if rest != 0:
        inverses.append(_by_sympy(rest))
        steps.add("rules", "SymPy's rules for inversion give", (rest, inverses[-1], "↦"))
    return inverses


def _with_erfi(f: Expr) -> Expr:
    """Poles at q = ±i·h give erfc(i·x), which is 1 - i·erfi(x); the two i then cancel."""
    turned = {x: 1 - I * erfi(x.args[0] / I) for x in f.atoms(erfc) if x.args[0].as_coefficient(I)}
    return f.xreplace(turned).expand() if turned else f


def _by_sympy(G: Expr) -> Expr:
    time = Dummy("t", positive=True)
    try:
        f = inverse_laplace_transform(G, s, time).xreplace({time: t})
    except Exception as error:  # SymPy gives up with errors of many kinds.
        raise NoClosedForm from error
    if f.has(InverseLaplaceTransform, Integral, DiracDelta) or f.free_symbols - {t}:
        raise NoClosedForm
    return min(f, f.expand(), key=Expr.count_ops)
