"""The distance from the first of two parallel walls: its transforms, and their inverses.

All is in the shorthands α, F_w, w_0 and h, so one derivation serves every slab. The second wall is
the first one seen in a mirror.
"""

from dataclasses import dataclass
from functools import cache

from sympy import Dummy, Expr, S, cos, exp, expand, factor, integrate, pi, roots, sin
from sympy import ImmutableMatrix as Matrix

from derive.derivations.half_space.half_line import F_w, alpha, in_root, in_s, root, w, w_0
from derive.derivations.no_flux import current, fokker_planck
from derive.derivations.slab.series import Transform, h, invert, lasting_part, mode, n
from derive.inversion.terms import collect_erfc_terms, like_terms
from derive.results.step import Step, Steps
from derive.shorthands import substitute
from derive.symbols import InternalSymbol, s, t, unknown_function

MIRROR = {F_w: -F_w, w_0: h - w_0}
_ROOT = InternalSymbol("q", positive=True)  # The letter p is the steady density.
_TOPIC = "Between the two walls"
_D, _b = Matrix([alpha]), Matrix([F_w])


def _for_both_walls(letter: str, first: str = "1", second: str = "2") -> tuple[InternalSymbol, ...]:
    return tuple(InternalSymbol(f"{letter}_{j}", f"{letter}_{{{j}}}(t)") for j in (first, second))


c, L, M = _for_both_walls("c"), _for_both_walls("L"), _for_both_walls("M")
c_hat = tuple(InternalSymbol(f"c_hat_{j}", rf"\hat c_{{{j}}}(s)") for j in (1, 2))
C_same, C_other = _for_both_walls("C", "11", "22"), _for_both_walls("C", "12", "21")
U = InternalSymbol("U", "U(t)")
# Each kernel, and whether it is the mirror image of the one before it.
KERNELS = {x: j == 1 for pair in (c, L, M, C_same, C_other) for j, x in enumerate(pair)}


@dataclass(frozen=True)
class Kernels:
    """Functions of time or of s by their symbols, and the steps that they add."""

    formulas: dict[InternalSymbol, Expr]
    steps: tuple[Step, ...]


def _equation(P: Expr) -> Expr:
    """The left side of the transformed equation, which vanishes away from the start."""
    return in_root(fokker_planck(_D, _b, P, [w]) - s * P)


def _flux(P: Expr, at: Expr) -> Expr:
    return current(_D, _b, P, [w])[0].subs(w, at)


@cache
def _solutions() -> tuple[Expr, Expr, Expr]:
    """The solution with no flux at 0, the one with none at h, and their weight in the density."""
    r = Dummy()
    rates = roots(expand(_equation(exp(r * w)) / exp(r * w)), r)
    falling, rising = sorted(rates, key=lambda rate: rate.diff(root).is_positive)

    def without_flux(at: Expr, first: Expr, second: Expr) -> Expr:
        one, other = exp(first * (w - at)), exp(second * (w - at))
        return one - factor(_flux(one, at) / _flux(other, at)) * other

    near, far = without_flux(S.Zero, rising, falling), without_flux(h, falling, rising)
    jump = alpha * (far.diff(w) * near - near.diff(w) * far).subs(w, w_0)
    return near, far, -1 / collect_erfc_terms(jump)


@cache
def _wall_transform() -> Transform:
    """The transform of the density at the first wall."""
    near, far, weight = _solutions()
    # The jump in slope is its growing term times 1 - E.
    growing = next(k * exp(e) for (e, _), k in like_terms(-1 / weight).items() if e.diff(root) > 0)
    return Transform(collect_erfc_terms(-near.subs(w, 0) * far.subs(w, w_0) / growing))


def _with_mirror(symbols: tuple[InternalSymbol, ...], first: Expr) -> dict[InternalSymbol, Expr]:
    return dict(zip(symbols, (first, substitute(first, MIRROR)), strict=True))


def _integral(transform: Transform) -> Transform:
    return Transform(in_root(transform.numerator / s), transform.order)


def _push_rate() -> Transform:
    """The transform of the rate at which the first wall's local time grows."""
    return Transform(alpha * _wall_transform().numerator)


@cache
def transform_of(kernel: InternalSymbol) -> Transform:
    """The transform of a kernel of the first wall, or of the one whose mirror image it is."""
    if kernel in c:
        return _wall_transform()
    if kernel in L:
        return _integral(_push_rate())
    if kernel in M:
        return _integral(transform_of(L[0]))
    first = _push_rate().numerator
    afresh = first if kernel in C_same else substitute(first, MIRROR)
    return _integral(_push_rate() * Transform(afresh.subs(w_0, 0)))


@cache
def transforms() -> Kernels:
    near, far, weight = _solutions()
    density = unknown_function("rho_hat", r"\hat\rho")(w)
    pieces = near * far.subs(w, w_0) * weight, far * near.subs(w, w_0) * weight
    rooted = _with_mirror(c_hat, _wall_transform().expr)
    u, v = (unknown_function(f"varphi_{j}", rf"\varphi_{j}(w)")(w) for j in (1, 2))

    steps = Steps(_TOPIC)
    steps.add(
        "slab equation",
        "Each push has a normal part of one, so the distance moves on its own, whatever the "
        r"pushes. The Laplace transform $\hat\rho$ of its density obeys",
        (
            fokker_planck(_D, _b, density, [w]).expand() - s * density,
            -InternalSymbol("delta(w - w_0)", r"\delta(w-w_0)"),
        ),
    )
    steps.add(
        "slab walls",
        "and no current crosses either wall, at $w=0$ and at $w=h$:",
        (current(_D, _b, density, [w])[0], 0),
    )
    steps.add(
        "slab solutions",
        "Away from the start it is a sum of two exponentials. These sums carry no current through "
        "the first wall and through the second:",
        (_ROOT, in_s(root)),
        (u, near.subs(root, _ROOT)),
        (v, far.subs(root, _ROOT)),
        check=lambda: [_equation(near), _equation(far), _flux(near, S.Zero), _flux(far, h)],
    )
    steps.add(
        "slab transform",
        r"The density is a multiple of $\varphi_1$ before the start and of $\varphi_2$ beyond it. "
        r"It is continuous there, and its slope jumps by $-1/\alpha$. So at the two walls it is",
        *((x, value.subs(root, _ROOT)) for x, value in rooted.items()),
        check=lambda: [
            alpha * (pieces[1] - pieces[0]).diff(w).subs(w, w_0) + 1,
            pieces[0].subs(w, 0) - rooted[c_hat[0]],
            pieces[1].subs(w, h) - rooted[c_hat[1]],
        ],
    )
    return Kernels({x: in_s(value) for x, value in rooted.items()}, tuple(steps))


@cache
def wall_densities() -> Kernels:
    formulas = _with_mirror(c, invert(_wall_transform()))
    steps = Steps(_TOPIC)
    steps.add(
        "slab inversion",
        "Expanding the denominator gives one image of the start for each number $n$ of round trips "
        "between the walls, and each image inverts by the pairs for erfc. The residues of the "
        "transform give the same function as a sum over the eigenfunctions of the equation. "
        "Each sum holds at any time, and we write it where it converges fast. Of the cases, "
        "the first that applies is meant:",
        (c[0], formulas[c[0]]),
        check=_against_eigenfunctions,
    )
    steps.add(
        "slab mirror",
        "At the second wall the same formulas hold, here and below, with $-F_w$ in the place of "
        "$F_w$ and $h-w_0$ in the place of $w_0$.",
    )
    return Kernels(formulas, tuple(steps))


def _against_eigenfunctions() -> list[Expr]:
    """The residues, less the terms of the Sturm-Liouville expansion of a point mass."""
    k, weight, residuals = Dummy(positive=True), exp(-F_w * w / alpha), []
    wave = cos(k * w) + F_w / (2 * alpha * k) * sin(k * w)
    phi, rate = wave * exp(F_w * w / (2 * alpha)), F_w**2 / (4 * alpha) + alpha * k**2
    norm = h * (1 + (F_w / (2 * alpha * k)) ** 2) / 2  # The wave's mean square over whole periods.
    term = phi.subs(w, 0) * (phi * weight).subs(w, w_0) / norm * exp(-rate * t)
    residuals += [fokker_planck(_D, _b, phi, [w]) + rate * phi, _flux(phi, S.Zero), _flux(phi, h)]
    residuals += [mode(_wall_transform(), force) - term.subs(F_w, force) for force in (F_w, S.Zero)]
    force = Dummy(positive=True)
    mass = integrate(exp(force * w / alpha), (w, 0, h)).subs(force, F_w)
    residuals += [lasting_part(_wall_transform(), F_w) - 1 / mass]
    return [x.subs(k, pi * n / h) for x in residuals]


@cache
def local_times() -> Kernels:
    formulas = _with_mirror(L, invert(transform_of(L[0])))
    steps = Steps("Moments")
    steps.add(
        "slab local time",
        r"The mean local time at wall $j$ grows at the rate $\alpha c_j(t)$. Inverting "
        r"$\alpha\hat c_1(s)/s$ in the same two ways gives",
        (L[0], formulas[L[0]]),
    )
    return Kernels(formulas, tuple(steps))


@cache
def integrated_local_times() -> Kernels:
    formulas = _with_mirror(M, invert(transform_of(M[0])))
    steps = Steps("Moments")
    steps.add(
        "slab integral",
        r"The second moments need $M_j(t)=\int_0^t L_j\,dt$, the inverse of $\alpha\hat c_j/s^2$:",
        (M[0], formulas[M[0]]),
    )
    return Kernels(formulas, tuple(steps))


@cache
def returns() -> Kernels:
    """C_ij, the mean of ∫ L_i dL_j: local time at wall j that follows local time at wall i."""
    formulas = _with_mirror(C_same, invert(transform_of(C_same[0])))
    formulas |= _with_mirror(C_other, invert(transform_of(C_other[0])))
    steps = Steps("Moments")
    steps.add(
        "slab returns",
        "A push that is not conormal also brings in the correlations of the local times. Let "
        "$C_{ij}(t)$ be the mean of the integral of the local time at wall $i$ over that at wall "
        r"$j$. A path starts afresh whenever it is at wall $i$, so the transform is $\alpha^2/s$ "
        r"times $\hat c_i$ times the value of $\hat c_j$ for a start on wall $i$. The inverses are",
        (C_same[0], formulas[C_same[0]]),
        (C_other[0], formulas[C_other[0]]),
    )
    return Kernels(formulas, tuple(steps))
