"""What the no-flux condition implies for any tensor and any smooth wall."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

from sympy import Dummy, Expr, S, Symbol, symbols
from sympy import ImmutableMatrix as Matrix

from derive.calculus import divergence, gradient
from derive.derivations.algebra import multiply
from derive.model.system import System
from derive.model.walls import Wall
from derive.results.step import Step, Steps
from derive.symbols import InternalSymbol, unknown_function


def current(D: Matrix, b: Matrix, P: Expr, x: Sequence[Symbol]) -> Matrix:
    """The probability current (Eq. 4)."""
    return b * P - D * gradient(P, x)


def fokker_planck(D: Matrix, b: Matrix, P: Expr, x: Sequence[Symbol]) -> Expr:
    """The rate of change of the density P (Eq. 3)."""
    return -divergence(current(D, b, P, x), x)


def conormal(D: Matrix, n: Matrix) -> Matrix:
    """The push of a no-flux wall: the coefficients of -∇P in the flux n·J through it."""
    return _response(D).T * n


def push(system: System, wall: Wall, n: Matrix) -> Matrix:
    """A wall's push, scaled to have the same product with its normal n as the conormal has."""
    Dn = conormal(system.diffusion, n)
    if wall.push == "conormal":
        return Dn
    tensors = {"normal": S.One, "mobility": system.mobility}
    direction = tensors[wall.push] * n if isinstance(wall.push, str) else wall.push
    return direction * (n.dot(Dn) / n.dot(direction))


@lru_cache(maxsize=32)
def _response(D: Matrix) -> Matrix:
    """Column i is the current that a density drives which falls with unit slope along axis i."""
    x = symbols(f"x:{D.rows}", cls=Dummy)
    return Matrix.hstack(*(current(D, Matrix.zeros(D.rows, 1), -x_i, x) for x_i in x))


def generator(D: Matrix, b: Matrix, g: Expr, x: Sequence[Symbol]) -> Expr:
    """The rate of change of the mean of g away from the walls."""
    slope = gradient(g, x)
    return b.dot(slope) + divergence(multiply(D, slope), x)


def green_identity(D: Matrix, x: Sequence[Symbol]) -> Expr:
    """The residual of the claim that g ∂P/∂t less P Lg is a divergence, for any drift."""
    b = Matrix([unknown_function(f"b_{i}")(*x) for i in range(len(x))])
    P, g = unknown_function("P")(*x), unknown_function("g")(*x)
    flux = g * current(D, b, P, x) + P * D * gradient(g, x)
    return g * fokker_planck(D, b, P, x) - P * generator(D, b, g, x) + divergence(flux, x)


@dataclass(frozen=True)
class GeneralLaw:
    """The law in the components of a general tensor, drift, normal and tangent."""

    reflection: Matrix
    bulk_drift: Expr
    v_B: Expr
    steps: tuple[Step, ...]


@cache
def general_law() -> GeneralLaw:
    """Derive the law in components. The steps show it as vectors, and check that they agree."""
    d = 3
    x = symbols(f"x_1:{d + 1}")
    D = Matrix(d, d, lambda i, j: Symbol(f"D_{min(i, j) + 1}{max(i, j) + 1}"))
    b, n, tangent = (Matrix(symbols(f"{name}_1:{d + 1}")) for name in "bnt")
    g = unknown_function("g")(*x)
    along = tangent.dot(x)
    direction = conormal(D, n)
    r = direction / n.dot(direction)
    bulk, wall = generator(D, b, along, x), direction.dot(gradient(along, x))

    steps = Steps("What a no-flux wall does")
    steps.add(
        "current",
        "A point moves with the drift $𝐛$ and a constant, symmetric tensor $𝐃$. Its density $P$ "
        "is carried by a current $𝐉$, none of which passes the wall with inward unit normal $𝐧$:",
        (InternalSymbol("dP/dt", r"\partial_t P"), InternalSymbol("-div J", r"-\nabla\cdot 𝐉")),
        (InternalSymbol("J", "𝐉"), InternalSymbol("b P - D grad P", r"𝐛\,P - 𝐃\,\nabla P")),
        (InternalSymbol("n.J on the wall", r"𝐧^\top 𝐉\,|_{\partial\Omega}"), 0),
    )
    steps.add(
        "balance",
        "Multiply by any smooth $g$ and integrate by parts twice. One boundary term holds "
        r"$𝐧^\top 𝐉$ and drops out, but the other stays. With "
        r"$\mathcal{L}g = 𝐛^\top\nabla g + \nabla\cdot(𝐃\nabla g)$,",
        (
            InternalSymbol("d<g>/dt", r"\partial_t\langle g\rangle"),
            InternalSymbol("<calL g>", r"\langle\mathcal{L}g\rangle")
            + InternalSymbol("wall_integral(P (D n).grad g)", r"\oint (𝐃𝐧)^\top\nabla g\,P\,dS"),
        ),
        check=lambda: [
            green_identity(D, x),
            direction.dot(gradient(g, x)) - n.dot(D * gradient(g, x)),
        ],
    )
    steps.add(
        "reflection",
        "The wall changes $g$ only through its slope along $𝐃𝐧$, so that is where it pushes. "
        "Scaled to a normal part of one, the direction of reflection is",
        (InternalSymbol("r", "𝐫"), InternalSymbol("D n/(n.D n)", r"\frac{𝐃𝐧}{𝐧^\top 𝐃𝐧}")),
        check=lambda: [*(r - D * n / n.dot(D * n)), n.dot(r) - 1],
    )
    steps.add(
        "mean velocity",
        r"Take for $g$ the position along a fixed unit vector $𝐭$. The mean velocity $𝐯$ "
        "then has one part from the bulk and one from the wall:",
        (
            InternalSymbol("t.v", r"𝐭^\top 𝐯"),
            InternalSymbol("<t.b>", r"\langle𝐭^\top 𝐛\rangle")
            + InternalSymbol("wall_integral(P t.D n)", r"\oint 𝐭^\top 𝐃𝐧\,P\,dS"),
        ),
        check=lambda: [bulk - tangent.dot(b), wall - tangent.dot(D * n)],
    )
    steps.add(
        "boundary drift",
        r"Where $𝐭$ is tangent to the wall, the factor of $P$ in the last term is the "
        "boundary-induced drift. It has the units of $𝐃$, and is a velocity only once it is "
        "multiplied by the density at the wall.",
        (InternalSymbol("v_B", "v_B"), InternalSymbol("t.D n", r"𝐭^\top 𝐃𝐧")),
        check=lambda: wall - n.dot(D * n) * tangent.dot(r),
    )
    steps.add(
        "local drift",
        "The two weights, that of the bulk and that of the wall, add up to the local drift",
        (InternalSymbol("v_t", r"v_{𝐭}"), InternalSymbol("t.b + t.D n", r"𝐭^\top 𝐛+𝐭^\top 𝐃𝐧")),
    )
    return GeneralLaw(r, bulk, wall, tuple(steps))
