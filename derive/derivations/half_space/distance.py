"""The distance from one flat wall in time: its density, and the moments that follow from it.

All is in the shorthands α, F_w and w_0, so one derivation serves every such problem.
"""

from dataclasses import dataclass
from functools import cache

from sympy import (
    Abs,
    Add,
    Dummy,
    Expr,
    ImmutableMatrix,
    Limit,
    Piecewise,
    Poly,
    S,
    erfc,
    exp,
    expand,
    factorial,
    oo,
    sign,
    symbols,
)

from derive.derivations.half_space.half_line import (
    F_w,
    P_hat_tilde,
    alpha,
    beta,
    eta,
    for_any_force,
    gamma,
    in_root,
    in_s,
    inverse,
    root,
    steps_of_inverse,
    unit_solution,
    w,
    w_0,
)
from derive.derivations.no_flux import current, fokker_planck, generator
from derive.fast_algebra import derivative, factor
from derive.inversion.terms import collect_erfc_terms, like_terms
from derive.results.step import Step, Steps
from derive.shorthands import substitute
from derive.symbols import InternalSymbol, s, t

c, c_hat = InternalSymbol("c", "c(t)"), InternalSymbol("c_hat", r"\hat c(s)")
L, M, U = InternalSymbol("L", "L(t)"), InternalSymbol("M", "M(t)"), InternalSymbol("U", "U(t)")
C = InternalSymbol("C", "C(t)")
rho = InternalSymbol("rho", r"\rho(w,t)")

_D, _b = ImmutableMatrix([alpha]), ImmutableMatrix([F_w])


@dataclass(frozen=True)
class Kernel:
    """A function of time, its Laplace transform, and the steps that it adds."""

    formula: Expr
    transform: Expr
    steps: tuple[Step, ...]


@cache
def coefficients() -> dict[InternalSymbol, Expr]:
    """β, γ and η for the distance alone. Every problem has these at k = 0."""
    Q = P_hat_tilde
    ode = expand(fokker_planck(_D, _b, Q, [w]) - s * Q)
    robin = expand(-2 * current(_D, _b, Q, [w])[0])
    return {beta: ode.coeff(derivative(Q, w)), gamma: ode.coeff(Q), eta: robin.coeff(Q)}


@cache
def marginal() -> tuple[Expr, Expr]:
    """The transform of the distance's density, before the start and beyond it, in the root."""
    solution = unit_solution()
    known: dict[InternalSymbol, Expr] = {}
    for name, value in solution.shorthands.items():
        known[name] = collect_erfc_terms(in_root(value.xreplace(coefficients())).xreplace(known))
    near, far = (collect_erfc_terms(P.xreplace(known)) for P in (solution.near, solution.far))
    return near, far


@cache
def wall_transform() -> Kernel:
    transform = in_s(collect_erfc_terms(marginal()[0].xreplace({w: S.Zero})))
    steps = Steps("The density at the wall")
    steps.add(
        "wall transform",
        "The density at the wall, $c(t)$, is $P$ at $w=0$ integrated along the wall. Its "
        "transform is therefore the solution at $k=0$ and $w=0$:",
        (c_hat, transform),
        check=lambda: _moment_residual(0, S.One),
    )
    return Kernel(transform, transform, tuple(steps))


@cache
def wall_density() -> Kernel:
    transform = wall_transform().transform
    formula, inversion = inverse(in_root(transform)), steps_of_inverse(in_root(transform))
    steps = Steps(inversion[0].topic)
    steps.add(
        "wall density",
        "Together they give the density at the wall. It holds for either sign of $F_w$, for "
        "$F_w=0$, and for a start on the wall.",
        (c, formula),
        check=lambda: formula - distance_density()[0].subs(w, 0),
    )
    return Kernel(formula, transform, (*inversion, *steps))


@cache
def toward_the_wall() -> tuple[Step, ...]:
    steps = Steps(wall_density().steps[-1].topic)
    steps.add(
        "toward",
        "When the drift points at the wall, $F_w<0$, this reads",
        (c, substitute(wall_density().formula, {F_w: -Abs(F_w)})),
    )
    return tuple(steps)


@cache
def limits() -> tuple[Step, ...]:
    """The limits of c(t) for F_w < 0 and w_0 > 0, from its transform; checked on c(t) itself."""
    density, (force, start) = wall_density(), symbols(":2", cls=Dummy, positive=True)
    signed, back = {F_w: -force, w_0: start}, {force: Abs(F_w), start: w_0}
    formula = substitute(density.formula, signed)
    # The root runs from |F_w| to infinity as s does from 0.
    weighted = collect_erfc_terms(in_root(s * density.transform)).xreplace(signed)
    early, late = _limit_by_terms(weighted.xreplace({root: t}), oo), weighted.subs(root, force)

    steps = Steps(density.steps[-1].topic)
    steps.add(
        "early",
        r"The limits of $s\hat c(s)$ are those of $c(t)$. A start off the wall leaves it empty "
        "at first,",
        (Limit(c, t, 0), early.xreplace(back)),
        check=lambda: _limit_by_terms(formula, S.Zero) - early,
    )
    steps.add(
        "late",
        "and in the end the drift and the diffusion balance:",
        (Limit(c, t, oo), late.xreplace(back)),
        check=lambda: _limit_by_terms(formula, oo) - late,
    )
    return tuple(steps)


@cache
def local_time() -> Kernel:
    transform = alpha * wall_density().transform / s
    formula = for_any_force(in_root(transform))
    steps = Steps("Moments")
    steps.add(
        "local time",
        r"The mean local time, the wall's push up to time $t$, grows at the rate $\alpha c(t)$. "
        r"Inverting $\alpha\hat c(s)/s$ in the same way gives",
        (L, formula),
        check=lambda: _integral_residuals(formula, alpha * wall_density().formula),
    )
    return Kernel(formula, transform, tuple(steps))


@cache
def spread() -> tuple[dict[InternalSymbol, Expr], tuple[Step, ...]]:
    """The definitions of M and of U, by which the wall changes the variance of the distance."""
    integral = for_any_force(in_root(local_time().transform / s))
    mean = moment(w_0, generator(_D, _b, w, [w]) + alpha * c)
    square = moment(w_0**2, generator(_D, _b, w**2, [w]).subs(w, mean))
    change = expand(square - mean**2 - 2 * alpha * t).collect([L, M], factor)

    steps = Steps("Moments")
    steps.add(
        "distance moments",
        "The balance law with $g=w$ and $g=w^2$ gives the first two moments of the distance,",
        (InternalSymbol("<w>", r"\langle w\rangle"), mean),
        (InternalSymbol("<w^2>", r"\langle w^2\rangle"), square),
        check=lambda: [_moment_residual(1, mean), _moment_residual(2, square)],
    )
    steps.add(
        "integral",
        r"where $M(t)=\int_0^t L\,dt$ is the inverse of $\alpha\hat c(s)/s^2$:",
        (M, integral),
        check=lambda: _integral_residuals(integral, local_time().formula),
    )
    steps.add(
        "spread",
        r"The variance of the distance is thus the free $2\alpha t$ plus",
        (U, change),
    )
    return {M: integral, U: change}, tuple(steps)


@cache
def share_lost() -> Expr:
    """Without drift ⟨w²⟩ grows freely, so the wall takes ⟨w⟩² = L² from the variance 2αt."""
    transform = in_root(alpha * wall_transform().transform / s).subs(w_0, 0)
    return inverse(transform, S.Zero) ** 2 / (2 * alpha * t)


def moment(start: Expr, rate: Expr) -> Expr:
    """A mean at time t, from its first value and its rate, which is linear in c and L."""
    rate = expand(rate)
    free = Poly(rate.subs({c: 0, L: 0}), t).integrate().as_expr()
    return start + free + factor(rate.coeff(c) / alpha) * L + rate.coeff(L) * M


@cache
def distance_density() -> tuple[Expr, tuple[Step, ...]]:
    near, far = marginal()
    formula = complete_squares(inverse(far))

    def residuals() -> list[Expr]:
        beyond = inverse(collect_erfc_terms(-_antiderivative(far)))
        return [
            formula - inverse(near),
            derivative(formula, t) - fokker_planck(_D, _b, formula, [w]),
            current(_D, _b, formula, [w])[0].subs(w, 0),
            derivative(beyond, w) + formula,
            beyond.subs(w, 0) - 1,
        ]

    steps = Steps("The density in time")
    steps.add(
        "distance density",
        "At $k=0$ the solution is the transform of the density of the distance. Its two pieces "
        "invert to one function, which obeys the equation and the wall condition and has mass 1:",
        (rho, formula),
        check=residuals,
    )
    return formula, tuple(steps)


def complete_squares(density: Expr) -> Expr:
    """A density with the square completed in each Gaussian's exponent."""
    terms = like_terms(density).items()
    return Add(*(k * exp(complete_square(e)) * tail for (e, tail), k in terms))


def complete_square(exponent: Expr, distance: Expr = w - w_0 - F_w * t) -> Expr:
    """An exponent that depends on time as that of a Gaussian, plus what is left of it."""
    square = -(distance**2) / (4 * alpha * t)
    return square + factor(exponent - square) if exponent.has(t) else exponent


def _antiderivative(exponentials: Expr) -> Expr:
    return Add(*(k * exp(e) / derivative(e, w) for (e, _), k in like_terms(exponentials).items()))


def _moment_residual(n: int, moment: Expr) -> Expr:
    """The transform of ⟨wⁿ⟩, by integrating the density by parts, minus that of `moment`."""
    primitives = []
    for density in marginal():
        total = S.Zero
        for j in range(n + 1):
            density = _antiderivative(density)
            total += (-1) ** j * (w**n).diff(w, j) * density
        primitives.append(total)
    inner, outer = primitives
    transform = Add(
        *(k * factorial(j) / s ** (j + 1) for (j,), k in Poly(moment.subs({L: 0, M: 0}), t).terms())
    )
    transform += (
        (derivative(moment, L) + derivative(moment, M) / s) * alpha * wall_transform().transform / s
    )
    return (inner - outer).subs(w, w_0) - inner.subs(w, 0) - in_root(transform)


def _limit_by_terms(formula: Expr, end: Expr) -> Expr:
    """The limit as t goes to 0 or ∞ of a sum of powers times exponentials times erfc.

    An exponent that goes to -∞ like a power of t beats any power, and so does an erfc of +∞.
    """
    small, total = Dummy(positive=True), S.Zero

    def at_end(x: Expr) -> Expr:
        near = expand(x.xreplace({t: small**2 if end == 0 else small**-2}))
        terms = near.collect(small, evaluate=False)
        order, power = min((power.as_coeff_exponent(small)[1], power) for power in terms)
        return S.Zero if order > 0 else terms[power] if order == 0 else sign(terms[power]) * oo

    for (exponent, tail), k in like_terms(formula).items():
        decay = exp(at_end(exponent)) if exponent != 0 else S.One
        decay *= erfc(at_end(tail.args[0])) if tail != 1 else 1
        total += decay * at_end(k) if decay != 0 else 0
    return total


def _integral_residuals(integral: Piecewise, rate: Expr) -> list[Expr]:
    """With F_w = 0 and without: the slope is the rate, and each term starts from zero."""
    (weak, _), (general, _) = integral.args
    general_rate = rate.args[-1].expr if rate.is_Piecewise else rate
    start = Dummy(positive=True)
    terms = (exp(e) * tail for f in (weak, general) for e, tail in like_terms(f))
    return [
        derivative(weak, t) - rate.subs(F_w, 0),
        derivative(general, t) - general_rate,
        *(_limit_by_terms(substitute(term, {w_0: start}), S.Zero) for term in terms),
    ]
