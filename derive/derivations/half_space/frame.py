"""From the Fokker-Planck equation at one flat wall to an ODE in the distance from it."""

from dataclasses import dataclass
from functools import lru_cache

from sympy import (
    Add,
    Derivative,
    DiracDelta,
    Expr,
    I,
    Mul,
    S,
    count_ops,
    exp,
    eye,
    symbols,
)
from sympy import ImmutableMatrix as Matrix

from derive.calculus import gradient
from derive.derivations.algebra import by_monomial, tidy
from derive.derivations.at_wall import normalise, unit_normal
from derive.derivations.half_space.distance import coefficients
from derive.derivations.half_space.half_line import (
    F_w,
    P_hat_tilde,
    alpha,
    beta,
    eta,
    gamma,
    w,
    w_0,
)
from derive.derivations.no_flux import conormal, current, fokker_planck, push
from derive.derivations.statement import by_derivative, wall_flux
from derive.fast_algebra import derivative
from derive.model.system import System
from derive.results.step import Step, Steps
from derive.shorthands import expand_shorthands
from derive.symbols import InternalSymbol, s, t, unknown_function

_MOST_OPERATIONS = 4  # A longer coefficient gets a name.


@dataclass(frozen=True)
class Frame:
    """A problem in coordinates u along the wall and w across it.

    `reflection` is the push and `conormal` is Dn, each with a normal part of 1. `slip` is their
    difference. `k` is the wave vector along the wall, and `source` the Fourier transform of the
    start.
    """

    n: Matrix
    reflection: Matrix
    conormal: Matrix
    slip: Matrix
    tangents: Matrix
    k: tuple[InternalSymbol, ...]
    source: Expr
    shorthands: dict[InternalSymbol, Expr]
    steps: tuple[Step, ...]


@lru_cache(maxsize=32)
def frame(system: System) -> Frame:
    x, D, b, (phi,) = system.coordinates, system.diffusion, system.drift, system.levels
    (wall,) = system.boundary
    n, tangents = unit_normal(wall), _tangents(system)
    r, r_0 = ((v / n.dot(v)).applyfunc(tidy) for v in (push(system, wall, n), conormal(D, n)))
    slip = (r - r_0).applyfunc(tidy)
    u, k, u_0, F_u = (
        _tangential_symbols(name, len(x) - 1) for name in ("u{}", "k{}", "u{}_0", "F_u{}")
    )
    y, y_0, b_y = (*u, w), (*u_0, w_0), Matrix([*F_u, F_w])
    rotation = Matrix.hstack(tangents, n).T
    new = Matrix([*(tangents.T * Matrix(x)), phi / n.dot(gradient(phi, x))]).applyfunc(tidy)
    places = dict(zip(y, new, strict=True))
    given = dict(zip(b_y, (rotation * b).applyfunc(tidy), strict=True))
    if system.start is not None:
        start = new.xreplace(dict(zip(x, system.start, strict=True)))
        given |= zip(y_0, start.applyfunc(tidy), strict=True)
    D_y, entries = _abbreviate((rotation * D * rotation.T).applyfunc(tidy), y)

    P, P_hat = unknown_function("P")(*y, t), unknown_function("P_hat", r"\hat P")(*y)
    rate = by_derivative(fokker_planck(D_y, b_y, P, y))
    deltas = [DiracDelta(y_i - y_i0, evaluate=False) for y_i, y_i0 in zip(y, y_0, strict=True)]
    source = exp(-I * Add(*(k_i * u_i for k_i, u_i in zip(k, u_0, strict=True))))
    Q, dQ, ddQ = (P_hat_tilde.diff(w, order) for order in range(3))

    def fourier(linear: Expr) -> Expr:
        """Each derivative along the wall becomes a factor ik."""
        waves = {P: Q}
        for part in linear.atoms(Derivative):
            orders = dict(part.variable_count)
            along = Mul(*((I * k_i) ** orders.get(u_i, 0) for k_i, u_i in zip(k, u, strict=True)))
            waves[part] = along * (Q, dQ, ddQ)[orders.get(w, 0)]
        return linear.xreplace(waves)

    def coefficient(linear: Expr, part: Expr) -> Expr:
        return linear.xreplace({Q: S.Zero, dQ: S.Zero, ddQ: S.Zero, part: S.One})

    along_wall = (entries[alpha] * rotation * slip).applyfunc(tidy)
    flux = current(D_y, b_y, P, y)[-1] + along_wall.dot(gradient(P, y))
    ode, robin = fourier(rate - s * P), fourier(-2 * flux)
    named = {beta: coefficient(ode, dQ), gamma: coefficient(ode, Q), eta: coefficient(robin, Q)}
    named = {name: by_monomial(value, *k, s) for name, value in named.items()}
    shorthands = places | given | entries | named

    def on_a_wave(original: Expr, rotated: Expr) -> Expr:
        """Linear operators with constant coefficients are equal if they are so on exponentials."""
        z = Matrix(symbols(f"z:{len(x)}", cls=InternalSymbol))
        before = _apply_to(original, unknown_function("P")(*x), exp((rotation.T * z).dot(x)))
        after = _apply_to(rotated, P, exp(z.dot(y)))
        return expand_shorthands(
            (before - after).xreplace(dict.fromkeys((*x, *y), S.Zero)), shorthands
        )

    P_x = unknown_function("P")(*x)
    steps = Steps("Along the wall and across it")
    steps.add(
        "coordinates",
        "We rotate to coordinates along the wall, and the distance $w$ from it:"
        if u
        else "We measure the distance $w$ from the wall:",
        *places.items(),
        check=lambda: list(rotation * rotation.T - eye(len(x))),
    )
    steps.add(
        "components",
        "In them the drift, the start and the diffusion tensor have the components",
        *(given | entries).items(),
    )
    steps.add(
        "chain rule",
        "By the chain rule the equation of the density becomes",
        (Derivative(P, t), rate),
        check=lambda: on_a_wave(fokker_planck(D, b, P_x, x), rate),
    )
    steps.add(
        "laplace",
        r"The Laplace transform $\hat P=\int_0^\infty e^{-st}P\,dt$ takes in the start:",
        (s * P_hat - Mul(*deltas), rate.xreplace({P: P_hat})),
    )
    steps.add(
        "fourier",
        r"The Fourier transform $\hat{\tilde P}=\int e^{-iku}\hat P\,du$ along the wall leaves "
        "an ordinary differential equation in $w$,"
        if u
        else r"No direction runs along the wall, so $\hat{\tilde P}=\hat P$ obeys",
        (coefficient(ode, ddQ) * ddQ + beta * dQ + gamma * Q, -deltas[-1] * source),
        check=lambda: (alpha * ddQ + beta * dQ + gamma * Q).xreplace(named) - ode,
    )
    steps.add(
        "coefficients",
        "whose coefficients are",
        (alpha, entries[alpha]),
        (beta, named[beta]),
        (gamma, named[gamma]),
        check=lambda: [
            named[c].subs(dict.fromkeys(k, 0)) - at_0 for c, at_0 in coefficients().items()
        ],
    )
    steps.add(
        "wall condition",
        f"The same transforms turn the {'no-flux' if slip.is_zero_matrix else 'wall'} condition "
        "at $w=0$ into",
        (coefficient(robin, dQ) * dQ + eta * Q, 0),
        (eta, named[eta]),
        check=lambda: [
            on_a_wave(wall_flux(system, wall, P_x) / n.dot(gradient(phi, x)), flux),
            (2 * alpha * dQ + eta * Q).xreplace(named) - robin,
        ],
    )
    return Frame(n, r, r_0, slip, tangents, k, source, shorthands, tuple(steps))


def _apply_to(operator: Expr, P: Expr, f: Expr) -> Expr:
    """A formula in P and its derivatives, for P = f."""
    slopes = {
        part: derivative(f, *part.variables)
        for part in operator.atoms(Derivative)
        if part.expr == P
    }
    return operator.xreplace(slopes | {P: f})


def _tangential_symbols(pattern: str, count: int) -> tuple[InternalSymbol, ...]:
    """A symbol for each direction along the wall, numbered if there are several."""
    marks = [""] if count == 1 else [str(i + 1) for i in range(count)]
    return tuple(InternalSymbol(pattern.format(mark), real=True) for mark in marks)


def _tangents(system: System) -> Matrix:
    """Orthonormal columns along the wall, by Gram-Schmidt. The problem's tangent comes first."""
    x, (wall,) = system.coordinates, system.boundary
    basis = [gradient(wall.level, x).applyfunc(tidy)]
    given = [] if system.tangent is None or system.tangent.has(*x) else [system.tangent]
    for v in given + list(map(Matrix, eye(len(x)).columnspace())):
        if len(basis) < len(x):
            for done in basis:
                v = (v - done * done.dot(v) / done.dot(done)).applyfunc(tidy)
            basis += [] if v.is_zero_matrix else [v]
    return Matrix.hstack(Matrix.zeros(len(x), 0), *(normalise(v, wall) for v in basis[1:]))


def _abbreviate(
    D_y: Matrix, y: tuple[InternalSymbol, ...]
) -> tuple[Matrix, dict[InternalSymbol, Expr]]:
    """The tensor with names for its long entries, and what the names stand for."""
    entries = {alpha: D_y[-1, -1]}

    def entry(i: int, j: int) -> Expr:
        if i == j and D_y[i, i] == D_y[-1, -1]:
            return alpha
        if count_ops(D_y[i, j]) <= _MOST_OPERATIONS:
            return D_y[i, j]
        name = InternalSymbol(f"D_{y[min(i, j)]}{y[max(i, j)]}", real=True)
        entries[name] = D_y[i, j]
        return name

    return Matrix(len(y), len(y), entry), entries
