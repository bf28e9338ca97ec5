"""Certificates for a layer, in which all depends on the gap z from its first wall alone.

They state the solution of the balance law's cell problem as integrals over z, and so are tested
by numbers.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from sympy import Dummy, Expr, Integral, Poly, S, cancel, exp, oo
from sympy import ImmutableMatrix as Matrix
from sympy.logic.boolalg import Boolean

from derive.model.system import System
from numerics.verification.certificates.density import FOKKER_PLANCK, WALL_CONDITION
from numerics.verification.certificates.joints import away_from_joints
from numerics.verification.certificates.steady import NORMALISATION
from numerics.verification.certificates.walls import WallVectors, wall_vectors
from numerics.verification.proofs.cases import Case
from numerics.verification.proofs.derivatives import derivative, divergence, gradient
from numerics.verification.proofs.identity import Identity

# One variable for each depth to which integrals nest.
z, _inner, _innermost = Dummy("z", real=True), Dummy("y", real=True), Dummy("x", real=True)


@dataclass(frozen=True)
class Layer:
    system: System

    @cached_property
    def walls(self) -> list[WallVectors]:
        return [wall_vectors(self.system, wall) for wall in self.system.boundary]

    @cached_property
    def g(self) -> Matrix:
        return self.walls[0].g

    def at_gap(self, formula: Expr) -> Expr:
        """A formula in the coordinates, as a function of z."""
        point = self.g * (z - self.system.boundary[0].offset) / self.g.dot(self.g)
        return formula.xreplace(dict(zip(self.system.coordinates, point, strict=True)))

    @cached_property
    def width(self) -> Expr:
        if len(self.walls) == 1:
            return oo
        far = self.at_gap(self.walls[1].level)
        return cancel(-far.xreplace({z: S.Zero}) / derivative(far, z))

    @cached_property
    def G(self) -> Expr:
        """The diffusion coefficient of z."""
        return self.at_gap(self.g.dot(self.system.diffusion * self.g))

    @cached_property
    def force(self) -> Expr:
        """The slope of the logarithm of the density that carries no current across the layer."""
        return cancel(self.at_gap(self.g.dot(self.system.drift)) / self.G)

    @cached_property
    def weight(self) -> Expr:
        """That density, up to a factor."""
        if self.force.is_polynomial(z):
            return exp(Poly(self.force, z).integrate().as_expr())
        middle = 1 if self.width is oo else self.width / 2
        return exp(Integral(self.force.xreplace({z: _innermost}), (_innermost, middle, z)))

    @cached_property
    def mass(self) -> Expr:
        return Integral(self.weight, (z, 0, self.width))

    def average(self, f: Expr) -> Expr:
        return Integral(f * self.weight, (z, 0, self.width)) / self.mass if f.has(z) else f

    @cached_property
    def local_velocity(self) -> Matrix:
        """The steady current over the density."""
        system = self.system
        velocity = self.at_gap(system.drift) - self.at_gap(system.diffusion * self.g) * self.force
        return velocity.applyfunc(cancel)

    @cached_property
    def wall_currents(self) -> list[Matrix]:
        """The current (αr - Dn)P within each wall, for the density `weight`."""
        currents = []
        for wall, end in zip(self.walls, (S.Zero, self.width), strict=False):
            slip = self.at_gap(wall.slip * self.walls[0].steepness).applyfunc(cancel).subs(z, end)
            currents.append(slip if slip.is_zero_matrix else slip * self.weight.subs(z, end))
        return currents

    @cached_property
    def velocity(self) -> Matrix:
        in_walls = sum(self.wall_currents[1:], self.wall_currents[0])
        return self.local_velocity.applyfunc(self.average) + in_walls / self.mass

    def corrector(self, i: int) -> Expr:
        """pψ for coordinate i, from (pψ)' = (v - ṽ)p, with the walls' currents at its ends."""
        local = self.local_velocity[i]
        last = self.wall_currents[1][i] if len(self.walls) > 1 else S.Zero
        if (excess := self.velocity[i] - local) == 0:
            return last
        # From the far end, where the corrector of a half-line has to vanish faster than √p.
        body = (local * self.weight).subs(z, _inner), self.weight.subs(z, _inner)
        moved, held = (Integral(f, (_inner, z, self.width)) if f != 0 else f for f in body)
        return last + moved - self.velocity[i] * held if excess.has(z) else last - excess * held


def steady_density(system: System, P: Expr, case: Case) -> Iterator[Identity]:
    x, layer, inside = system.coordinates, _layer(system, case), _inside(system)
    g, slope = layer.g, gradient(P, x)
    carried, diffused = system.drift * P, system.diffusion * slope
    smooth = inside + away_from_joints(system)
    yield Identity(FOKKER_PLANCK, divergence(carried, x), divergence(diffused, x), smooth)
    yield Identity("uniformity along the layer", slope * g.dot(g), g * g.dot(slope), inside)
    # The current across the layer is then the same at every gap as on the wall.
    yield Identity(WALL_CONDITION, g.dot(carried), g.dot(diffused), smooth)
    share = layer.weight.subs(z, system.levels[0]) * layer.walls[0].steepness / layer.mass
    yield Identity(NORMALISATION, P, share, inside)


def velocity(system: System, v: Matrix, case: Case) -> Iterator[Identity]:
    layer = _layer(system, case)
    yield Identity("the rule that the gap does not grow", layer.g.T * v)
    yield Identity("the balance law for the mean", v, layer.velocity)


def effective_diffusion(system: System, D_eff: Matrix, case: Case) -> Iterator[Identity]:
    layer, d = _layer(system, case), len(system.coordinates)
    yield Identity("the rule that the gap does not spread", D_eff * layer.g)
    D = layer.at_gap(system.diffusion)
    along = (D - D * layer.g * layer.g.T * D / layer.G).applyfunc(cancel)
    correctors = [layer.corrector(i) / layer.weight for i in range(d)]

    def entry(i: int, j: int) -> Expr:
        return layer.average(along[i, j]) + layer.average(correctors[i] * correctors[j] / layer.G)

    name = "the cell problem for the covariance"
    yield Identity(name, D_eff, Matrix(d, d, entry))


def _layer(system: System, case: Case) -> Layer:
    layer = Layer(system)
    if not layer.force.has(z):
        case.sign(layer.force)  # So that a formula must cover the case of no drift across.
    return layer


def _inside(system: System) -> tuple[Boolean, ...]:
    return tuple(level > 0 for level in system.levels)
