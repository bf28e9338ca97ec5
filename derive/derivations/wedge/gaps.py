"""How a point moves between flat walls while a given set of gaps stays closed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

from sympy import Expr, S, Symbol, eye
from sympy import ImmutableMatrix as Matrix

from derive.derivations.algebra import multiply, project_diffusion, solve_linear, tidy
from derive.symbols import InternalSymbol

Definitions = dict[InternalSymbol, Expr]


@dataclass(frozen=True)
class Motion:
    """The rates λ at which the walls push, the velocity b + Rλ, and the speeds of the gaps."""

    rates: Matrix
    velocity: Matrix
    speeds: Matrix
    shorthands: Definitions = field(default_factory=dict)


@dataclass(frozen=True)
class Wedge:
    """Column i of N is the gradient of gap i, and that of R its wall's push.

    Each push is scaled like the conormal, so that NᵀR and NᵀDN have the same diagonal.
    """

    D: Matrix
    b: Matrix
    N: Matrix
    R: Matrix

    @cached_property
    def G(self) -> Matrix:
        """The diffusion tensor of the gaps."""
        return multiply(self.N.T, self.D, self.N).applyfunc(tidy)

    @cached_property
    def mu(self) -> Matrix:
        """The drift of the gaps."""
        return multiply(self.N.T, self.b).applyfunc(tidy)

    @cached_property
    def coupling(self) -> Matrix:
        """NᵀR: how the push of each wall moves each gap."""
        return multiply(self.N.T, self.R).applyfunc(tidy)

    def with_values(self, values: Mapping[Symbol, Expr]) -> Self:
        known = {name: getattr(self, name).xreplace(values) for name in ("D", "b", "N", "R")}
        return replace(self, **known) if values else self

    def motion(self, closed: Sequence[int]) -> Motion:
        """Closed gaps have no speed, and the other walls do not push."""
        found: list[Expr] = [S.Zero] * self.N.cols
        if closed := list(closed):
            solution = solve_linear(self.coupling[closed, closed], -self.mu[closed, :])
            for i, rate in zip(closed, solution, strict=True):
                found[i] = tidy(rate)
        rates = Matrix(found)
        velocity, speeds = self.b + self.R * rates, self.mu + self.coupling * rates
        return Motion(rates, velocity.applyfunc(tidy), speeds.applyfunc(tidy))

    def project(self, vectors: Matrix, closed: Sequence[int]) -> Matrix:
        """Π times the vectors: each is moved along the pushes until it changes no closed gap."""
        if not (closed := list(closed)):
            return vectors
        pushed = solve_linear(self.coupling[closed, closed], self.N[:, closed].T * vectors)
        return (vectors - self.R[:, closed] * pushed).applyfunc(tidy)

    def free_diffusion(self, closed: Sequence[int]) -> tuple[Matrix, Definitions]:
        """ΠDΠᵀ, the tensor of the motion that the closed gaps' walls do not disturb."""
        if self.coupling == self.G and self.R == self.D * self.N:
            return project_diffusion(self.D, self.N[:, list(closed)]), {}
        Pi = self.project(Matrix(eye(self.D.rows)), closed)
        return multiply(Pi, self.D, Pi.T).applyfunc(tidy), {}
