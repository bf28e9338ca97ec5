"""The largest problems whose formulas are derived. Beyond them, exact algebra takes minutes."""

from sympy import Tuple

from derive.derivations.wedge.regime import is_single_file
from derive.model.predicates import predicate
from derive.model.system import System

MOST_ROTATED = 20
MOST_INVERTED_SYMBOLS = 16
MOST_SYMBOLIC_WALLS = 30


@predicate(f"at most {MOST_ROTATED} coordinates, which is the limit for results in time")
def has_few_coordinates(system: System) -> bool:
    return len(system.coordinates) <= MOST_ROTATED


@predicate(
    f"at most {MOST_INVERTED_SYMBOLS} symbols in a tensor that is not diagonal, which is the limit "
    "for its inverse"
)
def has_invertible_size(system: System) -> bool:
    D = system.diffusion
    return len(D.free_symbols) <= MOST_INVERTED_SYMBOLS or D.is_diagonal()


@predicate(
    f"at most {MOST_INVERTED_SYMBOLS} symbols in its tensor, normals and pushes, and with any at "
    f"most {MOST_SYMBOLIC_WALLS} walls, which are the limits for a wedge that is not a single "
    "file; write numbers in their place"
)
def has_solvable_size(system: System) -> bool:
    if len(system.boundary) < 4 or is_single_file(system):
        return True
    pushes = map(system.push_direction, system.boundary)
    count = len(Tuple(system.diffusion, system.normals, *pushes).free_symbols)
    has_few_walls = len(system.boundary) <= MOST_SYMBOLIC_WALLS
    return count == 0 or (count <= MOST_INVERTED_SYMBOLS and has_few_walls)
