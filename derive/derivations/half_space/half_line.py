"""The distance w from a flat wall: its ODE in Laplace space, and the way back to time.

Everything here is in shorthands, so it serves every problem with one flat wall.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from sympy import (
    Dummy,
    Eq,
    Expr,
    Piecewise,
    S,
    Symbol,
    exp,
    expand,
    oo,
    sqrt,
)

from derive.fast_algebra import derivative, factor
from derive.inversion.fractions import inverse_terms, inversion_steps
from derive.inversion.terms import add_terms, collect_erfc_terms, like_terms
from derive.results.step import Step, Steps
from derive.shorthands import expand_shorthands
from derive.symbols import InternalSymbol, s, unknown_function

alpha, w_0 = InternalSymbol("alpha", positive=True), InternalSymbol("w_0", real=True)
F_w, w = InternalSymbol("F_w", real=True), InternalSymbol("w", real=True)
beta, gamma, eta = InternalSymbol("beta"), InternalSymbol("gamma"), InternalSymbol("eta")
r_plus, r_minus = InternalSymbol("r_plus", "r_+"), InternalSymbol("r_minus", "r_-")
q, A = InternalSymbol("q"), InternalSymbol("A")
root = InternalSymbol("p", positive=True)

P_hat_tilde = unknown_function("P_hat_tilde", r"\hat{\tilde P}")(w)


@dataclass(frozen=True)
class Green:
    """The solution on either side of the start, and the shorthands in it."""

    near: Expr
    far: Expr
    shorthands: dict[InternalSymbol, Expr]
    steps: tuple[Step, ...]


def _ode(P: Expr) -> Expr:
    return alpha * derivative(P, w, w) + beta * derivative(P, w) + gamma * P


def _robin(P: Expr) -> Expr:
    return (2 * alpha * derivative(P, w) + eta * P).xreplace({w: S.Zero})


@cache
def unit_solution() -> Green:
    """Solve α P'' + β P' + γ P = -δ(w - w_0), with 2α P' + η P = 0 at the wall."""
    r, C = Dummy(), Dummy()
    c_0, c_1, c_2 = (_ode(exp(r * w)).xreplace({w: S.Zero}).coeff(r, n) for n in range(3))
    falling, rising = ((-c_1 + side * sqrt(c_1**2 - 4 * c_2 * c_0)) / (2 * c_2) for side in (-1, 1))
    near = A * (exp(r_minus * w) - q * exp(r_plus * w))
    ratio = factor(solve_for(_robin(near), q))
    far = solve_for((near - C * exp(r_minus * w)).xreplace({w: w_0}), C) * exp(r_minus * w)
    # Only the highest derivative can balance a delta function.
    jump = collect_erfc_terms(c_2 * derivative(far - near, w).xreplace({w: w_0}))
    amplitude = collect_erfc_terms(solve_for(jump + 1, A))
    near, far = (
        A * exp(r_minus * w) * collect_erfc_terms(P / A * exp(-r_minus * w)) for P in (near, far)
    )
    shorthands = {r_plus: factor(rising), r_minus: factor(falling), q: ratio, A: amplitude}
    return Green(near, far, shorthands, ())


@cache
def green(source: Expr) -> Green:
    """The solution for the right side -source δ(w - w_0), with its steps."""
    unit = unit_solution()
    near, far, ratio, amplitude = (
        unit.near,
        unit.far,
        unit.shorthands[q],
        source * unit.shorthands[A],
    )
    shorthands, highest = unit.shorthands | {A: amplitude}, _ode(w**2 / 2).xreplace({w: S.Zero})

    def expand_all(expr: Expr) -> Expr:
        return expand_shorthands(expr, shorthands)

    slopes = InternalSymbol("jump_of_P_w", r"[\partial_w\hat{\tilde P}]_{w_0^-}^{w_0^+}")
    steps = Steps("Solution in Fourier-Laplace space")
    steps.add(
        "jump",
        "The solution is continuous at the start, where the delta function makes its slope jump:",
        (highest * slopes, -source),
    )
    steps.add(
        "rates",
        "Elsewhere it is made of exponentials, whose rates solve the characteristic equation. For "
        r"$\operatorname{Re}s>0$ and either sign of $F_w$, only $r_-$ has a negative real part.",
        (r_plus, shorthands[r_plus]),
        (r_minus, shorthands[r_minus]),
        check=lambda: [expand_all(_ode(exp(rate * w))) for rate in (r_plus, r_minus)],
    )
    steps.add(
        "decay",
        "Beyond the start we keep $r_-$ alone, so that the solution dies out far from the wall:",
        (InternalSymbol("P(w -> oo)", r"\lim_{w\to\infty}\hat{\tilde P}"), _limit_far_away(far)),
        check=lambda: derivative(far, w) - r_minus * far,
    )
    steps.add(
        "ratio",
        "Between the wall and the start both rates occur. The wall condition sets their ratio,",
        (q, ratio),
        check=lambda: _robin(near).subs(q, ratio),
    )
    steps.add(
        "solution",
        "and continuity at the start joins the two pieces:",
        (P_hat_tilde, Piecewise((near, w <= w_0), (far, True))),
        check=lambda: [
            expand_all(_ode(near)),
            expand_all(_ode(far)),
            (near - far).xreplace({w: w_0}),
        ],
    )
    steps.add(
        "amplitude",
        "The jump in slope fixes the amplitude:",
        (A, amplitude),
        check=lambda: (alpha * derivative(far - near, w).xreplace({w: w_0}) + source).subs(
            A, amplitude
        ),
    )
    return Green(near, far, shorthands, tuple(steps))


def in_root(transform: Expr) -> Expr:
    """A transform as a function of the root p = √(F_w² + 4αs) alone."""
    return transform.xreplace({s: (root**2 - F_w**2) / (4 * alpha)}).replace(
        lambda e: e.is_Pow and not e.exp.is_Integer, lambda e: expand(e.base) ** e.exp
    )


def in_s(transform: Expr) -> Expr:
    """A function of the root p, as a function of s."""
    return transform.xreplace({root: sqrt(F_w**2 + 4 * alpha * s)})


@cache
def inverse(transform: Expr, force: Expr = F_w) -> Expr:
    """Invert a function of the root, term by term, with `force` in the place of F_w."""
    return add_terms(
        term._replace(exponent=constant + term.exponent)
        for constant, arguments in _terms_to_invert(transform, force)
        for term in inverse_terms(*arguments)
    )


def steps_of_inverse(transform: Expr) -> tuple[Step, ...]:
    """The steps that invert a function of the root with a single exponential."""
    ((_, term),) = _terms_to_invert(transform, F_w)
    return inversion_steps(*term)


def _terms_to_invert(transform: Expr, force: Expr) -> Iterator[tuple[Expr, tuple[Expr, ...]]]:
    """For each exponential, the constant in its exponent and the arguments of `invert_in_root`."""
    for (exponent, _), R in like_terms(transform.xreplace({F_w: force})).items():
        distance = factor(-derivative(exponent, root))
        yield exponent.xreplace({root: S.Zero}), (R, root, 4 * alpha, force**2, distance)


def for_any_force(transform: Expr) -> Expr:
    """The inverse, with a case of its own for F_w = 0, where two poles merge."""
    return Piecewise((inverse(transform, S.Zero), Eq(F_w, 0)), (inverse(transform), True))


def solve_for(linear: Expr, x: Symbol) -> Expr:
    """The value of x at which an expression that is linear in x vanishes."""
    return -linear.xreplace({x: S.Zero}) / derivative(linear, x)


def _limit_far_away(P: Expr) -> Expr:
    return P.xreplace({exp(r_minus * w): exp(-oo)})
