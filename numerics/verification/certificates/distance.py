"""The distance from one flat wall, on which the balance law of every moment depends.

A moment's equation holds the density at the wall, c(t), which no equation in t alone determines.
So a certificate carries Smoluchowski's density of the distance, and the local time that follows
from it. They are claims like any other, and `prove_witnesses` certifies them before their use.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property

from sympy import Dummy, Eq, Expr, Integral, S, erfc, exp, pi, sqrt
from sympy import ImmutableMatrix as Matrix
from sympy.logic.boolalg import Boolean

from derive.model.system import System
from derive.model.walls import Wall
from derive.reading.entries import entries
from derive.symbols import t
from numerics.verification.certificates.density import density
from numerics.verification.proofs.cases import Case
from numerics.verification.proofs.derivatives import derivative, may_jump
from numerics.verification.proofs.identity import Identity, Unsettled
from numerics.verification.proofs.limits import EPSILON

AT_FIRST = {t: EPSILON**2}
_ANY = Dummy()


@dataclass(frozen=True)
class Distance:
    """Diffusion on w > 0 with the coefficient α and the drift F, from w_0."""

    alpha: Expr
    F: Expr
    w_0: Expr

    def free(self, w: Expr) -> Expr:
        """The density without the wall."""
        bell = exp(-((w - self.w_0 - self.F * t) ** 2) / (4 * self.alpha * t), evaluate=False)
        return bell / sqrt(4 * pi * self.alpha * t)

    def tail(self, w: Expr) -> Expr:
        """The chance that a path without the wall is below -w."""
        z = (w + self.w_0 + self.F * t) / sqrt(4 * self.alpha * t)
        return erfc(z, evaluate=False) / 2

    def image(self, w: Expr) -> Expr:
        """The free density's mirror image, which solves its equation, and equals it at w = 0."""
        return exp(self.F * w / self.alpha) * self.free(-w)

    def density(self, w: Expr) -> Expr:
        rate = self.F / self.alpha
        return self.free(w) + self.image(w) - rate * exp(rate * w) * self.tail(w)

    @cached_property
    def c(self) -> Expr:
        return self.density(S.Zero)

    @cached_property
    def response(self) -> Expr:
        """∂c/∂F."""
        return derivative(Distance(self.alpha, _ANY, self.w_0).c, _ANY).xreplace({_ANY: self.F})

    @cached_property
    def first_passage(self) -> Expr:
        """The flux α∂ρ/∂w into a wall that absorbs, where ρ is the free density less its image."""
        return self.w_0 / t * self.free(S.Zero)

    def local_time(self, is_driftless: bool) -> Expr:
        alpha, F, w_0, below = self.alpha, self.F, self.w_0, self.tail(S.Zero)
        L = 2 * alpha * t * self.free(S.Zero) - (w_0 + F * t) * below
        if is_driftless:
            return 2 * L
        mirrored = exp(-F * w_0 / alpha) * Distance(alpha, -F, w_0).tail(S.Zero)
        return L + alpha / F * (mirrored - below)

    def local_time_equations(self, L: Expr) -> Iterator[Identity]:
        return initial_value_problem("the balance law dL/dt = αc(t)", L, self.alpha * self.c)


def initial_value_problem(
    name: str, f: Expr, rate: Expr, first: Expr = S.Zero, where: tuple[Boolean, ...] = ()
) -> Iterator[Identity]:
    """The equations df/dt = rate and f(0) = first."""
    yield Identity(name, derivative(f, t), rate, (t > 0, *where))
    yield Identity("the initial value", f, first, where, AT_FIRST)
    if may_jump(f, [t]):
        gains = [Integral(x.xreplace({t: _ANY}), (_ANY, 0, t)) for x in entries(rate)]
        starts = entries(first) if first.is_Matrix else [first] * len(gains)
        yield Identity("continuity in time", f, Matrix(starts) + Matrix(gains), (t > 0, *where))


@cache
def prove_witnesses() -> None:
    """Certify the formulas of `Distance`, for all α > 0, F and w_0 ≥ 0."""
    w, alpha, F, w_0 = (Dummy(name) for name in ("w", "alpha", "F", "w_0"))
    line, walls = Distance(alpha, F, w_0), (Wall(w > 0, (w,)),)
    system = System((w,), Matrix([alpha]), walls, Matrix([F]), None, Matrix([w_0]), {}, {}, "line")

    def are_proved(case: Case) -> bool:
        local_time = line.local_time_equations(line.local_time(case.sign(F) == 0))
        return all(map(case.proves, local_time))

    whole = Case((alpha > 0, w_0 >= 0), 6)
    flux = alpha * derivative(line.free(w) - line.image(w), w)
    absorption = Identity("", flux, line.first_passage, (t > 0, Eq(w, 0)))
    is_density = all(map(whole.proves, [*density(system, line.density(w), whole), absorption]))
    if not is_density or not all(proved for _, proved in whole.split(are_proved)):
        raise Unsettled("the density of the distance from the wall was not proved")
