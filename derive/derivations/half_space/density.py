"""The density of the position at one flat wall with a constant drift."""

from functools import lru_cache

from sympy import (
    Add,
    And,
    Dummy,
    Eq,
    Expr,
    Piecewise,
    Poly,
    S,
    Symbol,
    erfc,
    exp,
    oo,
    pi,
    sqrt,
)
from sympy import ImmutableMatrix as Matrix
from sympy.matrices.utilities import dotprodsimp

from derive.calculus import gradient
from derive.derivations.algebra import determinant, invert, quadratic_form, tidy
from derive.derivations.half_space import distance
from derive.derivations.half_space.distance import rho
from derive.derivations.half_space.frame import frame
from derive.derivations.half_space.half_line import F_w, alpha, w, w_0
from derive.derivations.half_space.in_time import decoupling_step, result_in_time, wall_density
from derive.derivations.half_space.weighted import joint_density, passage
from derive.derivations.no_flux import conormal, current, fokker_planck
from derive.fast_algebra import derivative, factor
from derive.inversion.terms import like_terms
from derive.model.system import System
from derive.results.result import Result
from derive.results.step import Step, Steps
from derive.shorthands import Shorthands, expand_shorthands
from derive.symbols import InternalSymbol, t

_TOPIC = "The density in time"
_P, _Q = InternalSymbol("P", "P(𝐗,t)"), InternalSymbol("Q", real=True)


@lru_cache(maxsize=32)
def density(system: System) -> Result:
    x, rotated, d = system.coordinates, frame(system), len(system.coordinates)
    D, start = system.diffusion, Matrix(system.start)
    xi = Matrix([InternalSymbol(f"xi_{i + 1}", real=True) for i in range(d)])
    moved = Matrix(x) - start - system.drift * t - rotated.conormal * (w - w_0 - F_w * t)
    precision = invert(D)
    definitions = dict(zip(xi, moved, strict=True))
    definitions[_Q] = quadratic_form(precision, xi)
    height = sqrt(alpha) / sqrt(determinant(D)) / (4 * pi * t) ** (S(d - 1) / 2)
    gaussian = height * exp(-_Q / (4 * t)) if d > 1 else S.One

    free = Steps(_TOPIC)
    if d > 1:
        free.add(
            "free part",
            r"The free part lies at $\boldsymbol\xi$ from its mean, with the square "
            r"$Q=\boldsymbol\xi^\top 𝐃^{-1}\boldsymbol\xi$:",
            *definitions.items(),
            check=lambda: _gaussian_residuals(system, gaussian, definitions, xi),
        )
    if rotated.slip.is_zero_matrix:
        value, shorthands, before, after = _as_product(gaussian)
    else:
        pull = (precision * rotated.slip).applyfunc(tidy)
        value, shorthands, before, after = _with_slip(
            height, pull.dot(xi), tidy(pull.dot(rotated.slip))
        )
    return result_in_time(
        "density",
        wall_density(system),
        (_P, value),
        (*before, *decoupling_step(system, _TOPIC), *free, *after),
        initial=Piecewise((oo, And(*map(Eq, x, start))), (0, True)),
        definitions=(definitions if d > 1 else {}) | shorthands,
        support=w,
        is_stable=rotated.slip.is_zero_matrix,
    )


# The density, its further shorthands, and the steps before and after those on the free part.
_Derived = tuple[Expr, dict[InternalSymbol, Expr], tuple[Step, ...], Steps]


def _as_product(gaussian: Expr) -> _Derived:
    across, solving = distance.distance_density()
    steps = Steps(_TOPIC)
    steps.add(
        "density",
        r"The density is $\rho$ times the Gaussian of the free part. That factor obeys the "
        "equation, has mass 1 along the wall, and has no slope along $𝐃𝐧$. So the product obeys "
        "the equation and the wall condition, and has mass 1:",
        (_P, gaussian * rho),
    )
    return gaussian * rho, {rho: across}, solving, steps


def _with_slip(height: Expr, overlap: Expr, square: Expr) -> _Derived:
    """The local time l shifts the free part by εl, and so Q by `square`·l² - 2·`overlap`·l."""
    level = InternalSymbol("L", "L", positive=True)
    untouched, joint = joint_density(level)
    (((exponent, _), weight),) = like_terms(joint).items()
    a, m = InternalSymbol("a", positive=True), InternalSymbol("m", real=True)
    quadratic, linear, constant = Poly(exponent, level).all_coeffs()
    named = {
        a: factor(-4 * alpha * t * quadratic) + alpha * square,
        m: factor(-2 * alpha * t * linear) - alpha * overlap,
    }
    rho_0 = InternalSymbol("rho_0", r"\rho_0(w,t)")
    untouched = distance.complete_squares(untouched)
    joint = weight * exp(distance.complete_square(exponent, w + w_0 + level + F_w * t))
    outside = distance.complete_square(constant, w + w_0 + F_w * t) - _Q / (4 * t)

    def primitive(lower: Expr) -> Expr:
        """The integral of the weight times the shifted Gaussian, from `lower` to infinity."""
        slope, width = factor(derivative(weight, level)), 2 * sqrt(alpha) * sqrt(t)
        centred = factor(weight.subs(level, 0) / slope) - m / a
        bell = exp(outside - (a * lower**2 + 2 * m * lower) / width**2)
        tail = erfc((a * lower + m) / (sqrt(a) * width), evaluate=False)
        scale = sqrt(pi) * width / (2 * sqrt(a)) * exp(outside + m**2 / (a * width**2))
        return slope * width**2 / (2 * a) * bell + slope * centred * scale * tail

    value = height * (rho_0 * exp(-_Q / (4 * t)) + primitive(S.Zero))
    shifted = weight * exp(outside - (a * level**2 + 2 * m * level) / (4 * alpha * t))

    def joint_residuals() -> list[Expr]:
        D, b = Matrix([alpha]), Matrix([F_w])
        arriving = -current(D, b, untouched, [w])[0].subs(w, 0)
        return [
            *(derivative(P, t) - fokker_planck(D, b, P, [w]) for P in (untouched, joint)),
            untouched.subs(w, 0),
            (current(D, b, joint, [w])[0] + alpha * derivative(joint, level)).subs(w, 0),
            alpha * joint.subs({w: 0, level: 0}) - arriving,
        ]

    before, after = Steps(_TOPIC), Steps(_TOPIC)
    before.add(
        "joint density",
        "The weighted density of the distance follows in the same way, and inverts in "
        r"$\theta$ and $s$. The paths that have not met the wall have the density $\rho_0$. The "
        r"others have the joint density $\rho_1$ of $w$ and $L$:",
        (rho_0, untouched),
        (InternalSymbol("rho_1", r"\rho_1(w,L,t)"), joint),
        check=joint_residuals,
    )
    after.add(
        "shifted gaussian",
        r"The local time shifts the Gaussian of the free part by $\boldsymbol\epsilon L$. In its "
        r"product with $\rho_1$, the exponent depends on $L$ through $-(aL^2+2mL)/(4\alpha t)$, "
        "where",
        *named.items(),
    )
    after.add(
        "oblique density",
        r"Integrating over $L$, and adding the paths with $L=0$, gives the density",
        (_P, value),
        check=lambda: primitive(level).diff(level) + shifted,
    )
    return value, {rho_0: untouched} | named, (*passage().steps, *before), after


def _gaussian_residuals(
    system: System, gaussian: Expr, definitions: Shorthands, xi: Matrix
) -> list[Expr]:
    """The Gaussian obeys the equation, has no slope along Dn, and has mass 1 along the wall."""
    x, D, b, rotated = system.coordinates, system.diffusion, system.drift, frame(system)
    known, T = {**rotated.shorthands, **definitions}, rotated.tangents
    free, constants = _name_constants(expand_shorthands(gaussian, known), (*x, t))
    equation = derivative(free, t) - fokker_planck(D, b, free, x)
    slope = conormal(D, rotated.n).dot(gradient(free, x))
    bare = {bell: S.One for bell in (equation + slope).atoms(exp) if bell.has(t)}
    # Measured from the free mean, the position no longer drags the start and the drift along.
    shifted = dict(zip(x, system.start + b * t + xi, strict=True))
    with dotprodsimp(False):
        width = (T.T * invert(D) * T).det("berkowitz")
    width -= expand_shorthands(alpha, known) / determinant(D)
    return [*(e.xreplace(bare).xreplace(constants | shifted) for e in (equation, slope)), width]


def _name_constants(expr: Expr, variables: tuple[Symbol, ...]) -> tuple[Expr, dict[Dummy, Expr]]:
    """SymPy differentiates a long formula far faster once its constant sums are symbols."""
    names = {part: Dummy() for part in expr.atoms(Add) if not part.has(*variables)}
    return expr.xreplace(names), {name: part for part, name in names.items()}
