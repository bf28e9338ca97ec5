"""What kind of problem a system is. Results, schemes and routes state their needs in these."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from sympy.polys.matrices import DomainMatrix

from derive.model.system import System


@dataclass(frozen=True)
class Predicate:
    """A test of a system. Its `description` completes the sentence "This needs ..."."""

    description: str
    test: Callable[[System], bool]

    def __call__(self, system: System) -> bool:
        return self.test(system)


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
    return DomainMatrix.from_Matrix(N.xreplace(system.parameters)).to_field().rank() == N.cols


@predicate("a drift that does not depend on position")
def has_constant_drift(system: System) -> bool:
    return system.has_constant_drift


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


WEDGE = (has_flat_walls, has_constant_drift, has_independent_normals)
HALF_SPACE = (has_one_wall, *WEDGE)
