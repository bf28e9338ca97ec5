"""What kind of problem a system is. Results, schemes and routes state their needs in these."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache

from sympy import Expr, simplify

from derive.calculus import real_gradient
from derive.fast_algebra import has_independent_columns
from derive.model.system import System


@dataclass(frozen=True)
class Predicate:
    """A test of a system. Its `description` completes the sentence "This needs ..."."""

    description: str
    test: Callable[[System], bool]

    def __call__(self, system: System) -> bool:
        return _outcome(self.test, system)


@lru_cache(maxsize=1024)
def _outcome(test: Callable[[System], bool], system: System) -> bool:
    return test(system)


def predicate(description: str) -> Callable[[Callable[[System], bool]], Predicate]:
    """Turn a test into a predicate with that description."""
    return lambda test: Predicate(description, test)


def first_unmet(needs: Iterable[Predicate], system: System) -> Predicate | None:
    """The first of the needs that the system fails. Each may rely on those before it."""
    return next((need for need in needs if not need(system)), None)


def meets(needs: Iterable[Predicate], system: System) -> bool:
    return first_unmet(needs, system) is None


@predicate("a single wall")
def has_one_wall(system: System) -> bool:
    return len(system.boundary) == 1


@predicate("flat walls")
def has_flat_walls(system: System) -> bool:
    return all(wall.is_flat for wall in system.boundary)


@predicate("walls with independent normals, which parallel walls do not have")
def has_independent_normals(system: System) -> bool:
    if (N := system.normals) is None:
        return False
    return has_independent_columns(N.xreplace(system.parameters))


@predicate("a drift that does not depend on position")
def has_constant_drift(system: System) -> bool:
    return system.has_constant_drift


@predicate("a diffusion tensor that does not depend on position")
def has_constant_diffusion(system: System) -> bool:
    return system.diffusion.free_symbols.isdisjoint(system.coordinates)


@predicate("conormal pushes")
def is_conormal(system: System) -> bool:
    return all(wall.push == "conormal" for wall in system.boundary)


@predicate("pushes that do not depend on position")
def has_constant_pushes(system: System) -> bool:
    if is_conormal(system):
        return has_flat_walls(system) and has_constant_diffusion(system)
    directions = map(system.push_direction, system.boundary)
    return all(r.free_symbols.isdisjoint(system.coordinates) for r in directions)


@predicate("two parallel flat walls that face each other")
def has_two_parallel_walls(system: System) -> bool:
    if len(system.boundary) != 2 or not has_flat_walls(system):
        return False
    return system.boundary[0].opposes(system.boundary[1]) is not None


@predicate("one flat wall or two parallel ones, along which nothing changes")
def is_layer(system: System) -> bool:
    if not (has_one_wall(system) and has_flat_walls(system)) and not has_two_parallel_walls(system):
        return False
    n, x = system.boundary[0].normal, system.coordinates

    def varies_along(f: Expr) -> bool:
        slope = real_gradient(f, x)
        along = slope * n.dot(n) - n * n.dot(slope)
        return any(part.expand() != 0 and simplify(part) != 0 for part in along.values())

    fields = (f for key in ("diffusion", "mobility", "drift", "push") for f in system.formulas[key])
    return not any(varies_along(f) for f in fields if f.has(*x))


@predicate("a wall")
def has_walls(system: System) -> bool:
    return bool(system.boundary)


@predicate("no walls")
def is_free(system: System) -> bool:
    return not system.boundary


@predicate("a tangent")
def has_tangent(system: System) -> bool:
    return system.tangent is not None


@predicate("a start")
def has_start(system: System) -> bool:
    return system.start is not None


@predicate("a value for each parameter")
def has_values(system: System) -> bool:
    return set(system.symbols) <= set(system.parameters)


@predicate("the dimer")
def is_dimer(system: System) -> bool:
    return system.paper is not None


CONSTANT = (has_constant_drift, has_constant_diffusion, has_constant_pushes)
WEDGE = (has_walls, has_flat_walls, *CONSTANT, has_independent_normals)
SLAB = (has_two_parallel_walls, *CONSTANT)
HALF_SPACE = (has_one_wall, *WEDGE)
