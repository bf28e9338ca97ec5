"""A wall's normal and push from their definitions, and the certificates of the wall vectors."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from sympy import Eq, Expr, Mul, cancel, factor, sqrt
from sympy import ImmutableMatrix as Matrix
from sympy.logic.boolalg import Boolean

from derive.model.system import System
from derive.model.walls import Wall
from derive.reading.entries import entries
from numerics.verification.proofs.cases import Case
from numerics.verification.proofs.derivatives import gradient
from numerics.verification.proofs.identity import Identity


@dataclass(frozen=True)
class WallVectors:
    """The gradient g of a wall's level, and the direction of its push, scaled so that r·g = 1."""

    level: Expr
    g: Matrix
    direction: Matrix
    D: Matrix

    @cached_property
    def steepness(self) -> Expr:
        return sqrt(self.g.dot(self.g))

    @cached_property
    def n(self) -> Matrix:
        """The inward unit normal."""
        return self.g / self.steepness

    @cached_property
    def r(self) -> Matrix:
        """The push, with r·n = 1."""
        return self.direction * self.steepness

    @cached_property
    def alpha(self) -> Expr:
        return self.g.dot(self.D * self.g) / self.g.dot(self.g)

    @cached_property
    def slip(self) -> Matrix:
        """αr - Dn, which lies along the wall, and is the balance law's term on it."""
        return self.alpha * self.r - self.D * self.n

    @cached_property
    def on_wall(self) -> tuple[Boolean, ...]:
        return (Eq(self.level, 0, evaluate=False), self.g.dot(self.g) > 0)


def wall_vectors(system: System, wall: Wall) -> WallVectors:
    x, D = system.coordinates, system.diffusion
    level = wall.level if wall.is_flat else _simple_zeros(wall.level)
    g = wall.normal if wall.is_flat else gradient(level, x)
    if isinstance(wall.push, str):
        tensor = {"conormal": D, "mobility": system.mobility, "normal": None}[wall.push]
        push = g if tensor is None else tensor * g
    else:
        push = wall.push
    direction = push / push.dot(g)
    if wall.is_flat and direction.has(*x):  # A tensor that vanishes on the wall leaves 0/0.
        direction = direction.applyfunc(cancel)
    return WallVectors(level, g, direction, D)


def reflection(system: System, formula: Matrix, case: Case) -> Iterator[Identity]:
    for wall, r in _by_wall(system, formula):
        yield Identity("the scale r·n = 1", r.dot(wall.n) - 1, where=wall.on_wall)
        yield Identity("the direction of the push", r, wall.r, wall.on_wall)


def wall_drift(system: System, formula: Matrix, case: Case) -> Iterator[Identity]:
    for wall, v in _by_wall(system, formula):
        yield Identity("tangency to the wall", v.dot(wall.g), where=wall.on_wall)
        yield Identity("the definition α(r - n)", v, wall.alpha * (wall.r - wall.n), wall.on_wall)


def v_B(system: System, formula: Expr, case: Case) -> Iterator[Identity]:
    assert system.tangent is not None
    square = system.tangent.dot(system.tangent)
    for wall, v in zip(system.boundary, entries(formula), strict=True):
        vectors = wall_vectors(system, wall)
        along = vectors.alpha * system.tangent.dot(vectors.r) / sqrt(square)
        yield Identity("the definition α t·r", v, along, (*vectors.on_wall, square > 0))


def _by_wall(system: System, formula: Matrix) -> Iterator[tuple[WallVectors, Matrix]]:
    for i, wall in enumerate(system.boundary):
        yield wall_vectors(system, wall), formula[:, i]


def _simple_zeros(level: Expr) -> Expr:
    """The level with odd powers lowered to 1, so that its gradient does not vanish on the wall."""
    powers = [part.as_base_exp() for part in Mul.make_args(factor(level))]
    if not any(order.is_odd and order > 1 for _, order in powers):
        return level
    return Mul(*(base if order.is_odd and order > 1 else base**order for base, order in powers))
