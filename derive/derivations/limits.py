"""The largest problems whose formulas are derived. Beyond them, exact algebra takes minutes."""

from sympy import Tuple

from derive.derivations.wedge.regime import is_single_file
from derive.model.predicates import predicate
from derive.model.system import System

MOST_COORDINATES, MOST_COUPLED, MOST_ROTATED = 200, 40, 20
MOST_SYMBOLS, MOST_TENSOR_SYMBOLS, MOST_INVERTED_SYMBOLS = 200, 28, 16
MOST_NORMAL_SYMBOLS, MOST_SYMBOLIC_WALLS = 12, 30
MOST_SECONDS = 120  # Of CPU time for one result, for what the limits of size do not foresee.


@predicate(
    f"at most {MOST_COORDINATES} coordinates, or {MOST_COUPLED} with a tensor that is not "
    "diagonal, which are the limits for any formula"
)
def has_few_coordinates(system: System) -> bool:
    most = MOST_COORDINATES if system.diffusion.is_diagonal() else MOST_COUPLED
    return len(system.coordinates) <= most


@predicate(
    f"at most {MOST_SYMBOLS} symbols, {MOST_TENSOR_SYMBOLS} in a tensor that is not diagonal and "
    f"{MOST_NORMAL_SYMBOLS} in the normal of a flat wall, which are the limits for any formula; "
    "write numbers in their place"
)
def has_few_symbols(system: System) -> bool:
    D = system.diffusion
    in_tensor = 0 if D.is_diagonal() else len(D.free_symbols - set(system.coordinates))
    normals = (wall.normal for wall in system.boundary if wall.is_flat)
    return (
        len(system.symbols) <= MOST_SYMBOLS
        and in_tensor <= MOST_TENSOR_SYMBOLS
        and all(len(normal.free_symbols) <= MOST_NORMAL_SYMBOLS for normal in normals)
    )


FOR_ANY_FORMULA = (has_few_coordinates, has_few_symbols)


@predicate(
    f"at most {MOST_ROTATED} coordinates, and with symbols in the wall's normal at most "
    f"{MOST_INVERTED_SYMBOLS} in it and the tensor, which are the limits for results in time"
)
def has_rotatable_size(system: System) -> bool:
    in_normal = system.boundary[0].normal.free_symbols
    count = len(in_normal | system.diffusion.free_symbols) if in_normal else 0
    return len(system.coordinates) <= MOST_ROTATED and count <= MOST_INVERTED_SYMBOLS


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
