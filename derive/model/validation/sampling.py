"""Seeded points in a domain and on its walls, for the faults that algebra cannot find."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from math import hypot, isfinite, nan
from random import Random

from sympy import Expr, lambdify

from derive.calculus import real_gradient
from derive.model.system import System
from derive.model.walls import Wall

Point = list[float]

# How far the trial points lie from the start, or from the origin.
_SCALES = [10.0**k for k in (0, 0, 0, 0, 1, 1, -1, -1, 2, -2, 3, -3, -4, 5, -5, -6, -7, -9)] * 3
_NEWTON_STEPS = 150


def float_function(formulas: Iterable[Expr], system: System) -> Callable[[Point], Point]:
    """The formulas at the system's values, as a function of a point. NaN marks a failure."""
    known = [f.xreplace(system.parameters) for f in formulas]
    function = lambdify(system.coordinates, known, ["math", "mpmath"], dummify=True)

    def values(x: Point) -> Point:
        try:
            return [float(value) for value in function(*x)]
        except (ArithmeticError, ValueError, TypeError, NameError):
            return [nan] * len(known)

    return values


def dot(a: Sequence[float], b: Sequence[float]) -> float:
    return sum(x * y for x, y in zip(a, b, strict=True))


class Sampler:
    """Finds points by Newton's method, in a system whose walls have all their values."""

    def __init__(self, system: System, walls: Sequence[Wall]) -> None:
        x = system.coordinates
        self._walls = {
            wall: float_function([wall.level, *real_gradient(wall.level, x)], system)
            for wall in walls
        }
        start = float_function(system.start or (), system)([0.0] * len(x))
        self._centre = start if start and all(map(isfinite, start)) else [0.0] * len(x)

    def inside(self) -> Iterator[Point]:
        """Points strictly inside all the walls."""
        for x in self._trial_points():
            with suppress(ArithmeticError):
                for step in range(_NEWTON_STEPS):
                    if not (broken := [w for w, f in self._walls.items() if not f(x)[0] > 0]):
                        yield x
                        break
                    # Overshooting gets past the wall; less and less of it finds a thin domain.
                    x = self._toward(broken[step % len(broken)], x, 1 + 0.7 ** (step // 2 % 40))

    def on(self, *walls: Wall) -> Iterator[Point]:
        """Points where these walls meet, strictly inside the others."""
        for x in self._trial_points():
            with suppress(ArithmeticError):
                floor = 1e-15 * hypot(*x)  # For a corner at the origin.
                for _ in range(_NEWTON_STEPS):
                    for wall in walls:
                        x = self._toward(wall, x, 1)
                    if self._is_on(walls, x, 1e-14 * hypot(*x, floor)):
                        if all(f(x)[0] > 0 for w, f in self._walls.items() if w not in walls):
                            yield x
                        break

    def _is_on(self, walls: Sequence[Wall], x: Point, tolerance: float) -> bool:
        shapes = (self._walls[wall](x) for wall in walls)
        return all(abs(phi) <= tolerance * hypot(*normal) for phi, *normal in shapes)

    def _toward(self, wall: Wall, x: Point, reach: float) -> Point:
        phi, *normal = self._walls[wall](x)
        if not isfinite(distance := reach * phi / dot(normal, normal)):
            raise OverflowError
        return [x_i - distance * n_i for x_i, n_i in zip(x, normal, strict=True)]

    def _trial_points(self) -> Iterator[Point]:
        rng = Random(0)
        return ([c + scale * rng.gauss(0, 1) for c in self._centre] for scale in _SCALES)


def describe_point(system: System, point: Point) -> str:
    return ", ".join(
        f"{x} = {value:.6g}" for x, value in zip(system.coordinates, point, strict=True)
    )
