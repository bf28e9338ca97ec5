"""The joint law of the distance and the local time, from paths weighted by exp(-θL).

All is in the shorthands α, F_w and w_0, so one derivation serves every flat wall.
"""

from dataclasses import dataclass
from functools import cache

from sympy import Eq, Expr, Piecewise, S, exp

from derive.derivations.half_space import distance
from derive.derivations.half_space.distance import C, Kernel, L, M, c_hat
from derive.derivations.half_space.half_line import (
    F_w,
    alpha,
    for_any_force,
    in_root,
    in_s,
    inverse,
    solve_for,
    w_0,
)
from derive.fast_algebra import derivative, factor
from derive.inversion.terms import collect_erfc_terms
from derive.results.step import Step, Steps
from derive.symbols import InternalSymbol, s, t

theta = InternalSymbol("theta", positive=True)
_TOPIC = "The law of the local time"

_SQUARE = InternalSymbol("<L^2>", r"\langle L^2\rangle")
# ⟨wL⟩ by the balance law: at the wall wL grows at the rate L, which is half the rate of L².
_PRODUCT = F_w * M + _SQUARE / 2
# The mean of L times w - w_0 - F_w t - L.
_NOISE = _PRODUCT - (w_0 + F_w * t) * L - _SQUARE


@dataclass(frozen=True)
class Passage:
    """Transforms in the root, such that ⟨exp(-θL)⟩ has (1 - h + h μ/(μ + θ))/s.

    `arrival`, h, is that of the time at which the wall is first met, and `rate` is μ.
    """

    arrival: Expr
    rate: Expr
    steps: tuple[Step, ...]

    @property
    def generating_function(self) -> Expr:
        return in_root((1 - self.arrival * theta / (self.rate + theta)) / s)

    def local_time_density(self, level: Expr) -> Expr:
        """μ/(μ + θ) is the transform in L of μ exp(-μL)."""
        return in_root(self.arrival * self.rate * exp(-self.rate * level) / s)


@cache
def passage() -> Passage:
    from_start = in_root(distance.wall_transform().transform)
    from_wall = from_start.subs(w_0, 0)
    weighted, c_0 = (
        InternalSymbol("c_hat_theta", r"\hat c_\theta"),
        InternalSymbol("c_hat_0", r"\hat c_0"),
    )
    H, rate = InternalSymbol("h_hat", r"\hat h"), InternalSymbol("mu_hat", r"\hat\mu")
    renewal = c_hat - theta * alpha * weighted * c_0
    mean = (1 - theta * alpha * solve_for(weighted - renewal, weighted)) / s
    named = {H: c_hat / c_0, rate: 1 / (alpha * c_0)}
    found = {x: factor(y.subs({c_hat: from_start, c_0: from_wall})) for x, y in named.items()}
    h = found[H]
    split = (1 - H + H * rate / (rate + theta)) / s

    steps = Steps(_TOPIC)
    steps.add(
        "weighted paths",
        r"Give each path the weight $e^{-\theta L}$. The wall then takes away weight at the rate "
        r"$\theta\alpha c_\theta$, where $c_\theta$ is the weighted density at the wall. What it "
        r"takes is missed later, like a source at the wall. With $\hat c_0$ for $\hat c$ at "
        "$w_0=0$,",
        (weighted, renewal),
    )
    steps.add(
        "generating function",
        r"The weight that is left, $\langle e^{-\theta L}\rangle$, has the Laplace transform",
        (
            InternalSymbol("transform(<exp(-theta L)>)", r"\widehat{\langle e^{-\theta L}\rangle}"),
            split,
        ),
        check=lambda: split.subs(named) - mean,
    )
    steps.add(
        "passage",
        r"where $\hat h=\hat c/\hat c_0$ is the transform of the time of the first encounter, and "
        r"$\hat\mu=1/(\alpha\hat c_0)$:",
        *((x, in_s(value)) for x, value in found.items()),
        check=lambda: [
            alpha * derivative(h, w_0, w_0) + F_w * derivative(h, w_0) - in_root(s) * h,
            derivative(h, w_0) + found[rate] * h,
        ],
    )
    return Passage(found[H], found[rate], tuple(steps))


@cache
def cross_covariance() -> Kernel:
    """C, the covariance of the local time with the noise that drives the distance."""
    second = for_any_force(_square_transform())
    kernels = {L: distance.local_time().formula, M: distance.spread()[0][M], _SQUARE: second}

    def case(i: int, force: Expr) -> Expr:
        known = {x: cases.args[i].expr for x, cases in kernels.items()}
        return collect_erfc_terms(_NOISE.subs(F_w, force).xreplace(known))

    def by_the_drift() -> list[Expr]:
        """A weak extra drift reweights paths by their noise, so C = 2α ∂L/∂F_w."""
        return [
            weak - inverse(in_root(transform), S.Zero),
            general - 2 * alpha * derivative(kernels[L].args[1].expr, F_w),
        ]

    transform = 2 * alpha * distance.local_time().transform.diff(F_w)
    weak, general = case(0, S.Zero), case(1, F_w)
    formula = Piecewise((weak, Eq(F_w, 0)), (general, True))
    steps = Steps(_TOPIC)
    steps.add(
        "local time square",
        r"The second derivative at $\theta=0$ inverts to the mean square of the local time,",
        (_SQUARE, second),
    )
    steps.add(
        "cross moment",
        "The balance law also holds for functions of $w$ and $L$. The wall raises both at the same "
        "rate, so $g=wL$ and $g=L^2$ give",
        (InternalSymbol("<wL>", r"\langle wL\rangle"), _PRODUCT),
    )
    steps.add(
        "cross covariance",
        "The noise that drives the distance is $w-w_0-F_wt-L$. Its covariance with $L$ is thus",
        (C, formula),
        check=by_the_drift,
    )
    return Kernel(formula, transform, (*passage().steps, *steps))


def joint_density(level: Expr) -> tuple[Expr, Expr]:
    """The density of w on paths with L = 0, and that of w and L at L = level > 0."""
    found, beyond = passage(), distance.marginal()[1]
    after_arrival = found.arrival * beyond.subs(w_0, 0)
    touched = after_arrival * found.rate * exp(-found.rate * level)
    untouched, joint = (inverse(collect_erfc_terms(P)) for P in (beyond - after_arrival, touched))
    return untouched, joint


@cache
def share_of_cross_covariance() -> Expr:
    """The limit of C/(2αt) without drift. From a start on the wall it holds at all times."""
    second = inverse(_square_transform().xreplace({w_0: S.Zero}), S.Zero)
    return factor(_NOISE.xreplace({F_w: S.Zero, w_0: S.Zero, _SQUARE: second}) / (2 * alpha * t))


def _square_transform() -> Expr:
    return derivative(passage().generating_function, theta, theta).xreplace({theta: S.Zero})
