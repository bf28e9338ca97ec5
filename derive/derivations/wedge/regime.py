"""Which gaps a constant drift keeps closed. In a single file, the others split it into clusters."""

from dataclasses import dataclass
from functools import lru_cache

from sympy import Eq, S, eye
from sympy import ImmutableMatrix as Matrix
from sympy.logic.boolalg import Boolean

from derive.derivations.algebra import multiply
from derive.derivations.no_flux import push
from derive.derivations.wedge.gaps import Motion, Wedge
from derive.derivations.wedge.single_file import SingleFile, has_only_pair_gaps
from derive.derivations.wedge.uniqueness import skew_defects, sliding_regime, uniqueness_conditions
from derive.model.predicates import is_conormal, predicate
from derive.model.system import System
from derive.shorthands import expand_shorthands


@dataclass(frozen=True)
class Regime:
    """The walls whose gaps stay closed, and those whose gaps neither close nor drift open."""

    closed: tuple[int, ...]
    marginal: tuple[int, ...]
    conditions: tuple[Boolean, ...] = ()
    notes: tuple[str, ...] = ()


@predicate(
    "pushes that are known to select one motion at long times; these lean so far that a path may "
    "leave a corner along either wall by chance, or spiral out from wall to wall"
)
def has_unique_regime(system: System) -> bool:
    return _closed_gaps(system) is not None


@predicate("at most one gap without drift, as two keep pushing each other and have no closed form")
def has_few_driftless_gaps(system: System) -> bool:
    return len(regime_of(system).marginal) <= 1


@predicate("a drift that keeps every gap closed; with this one there is no steady state")
def has_only_closed_gaps(system: System) -> bool:
    return len(regime_of(system).closed) == len(system.boundary)


@predicate(
    "pushes that meet Harrison and Williams's skew-symmetry condition; with these the gaps depend "
    "on each other, so they are not exponential and their density has no general closed form"
)
def is_skew_symmetric(system: System) -> bool:
    return not skew_failures(system)


def skew_failures(system: System) -> list[tuple[int, int]]:
    """The pairs of closed gaps whose walls break skew symmetry at the problem's values."""
    if is_conormal(system):
        return []
    defects = skew_defects(wedge_of(system), regime_of(system).closed)
    return [pair for pair, x in defects.items() if x.xreplace(system.parameters).expand() != 0]


@lru_cache(maxsize=32)
def wedge_of(system: System) -> Wedge:
    D, b, N = system.diffusion, system.drift, system.normals
    assert N is not None
    R = Matrix.hstack(*(push(system, wall, wall.normal) for wall in system.boundary))
    if (A := _push_tensor(system)) is None or not is_single_file(system):
        return Wedge(D, b, N, R)
    return SingleFile(D, b, N, R, Matrix([1 / A[i, i] for i in range(A.rows)]))


def is_single_file(system: System) -> bool:
    """Whether several flat walls each part two independent particles, and push on those alone."""
    if (A := _push_tensor(system)) is None or len(system.boundary) == 1:
        return False
    return _is_diagonal(A) and _is_diagonal(system.diffusion) and has_only_pair_gaps(system.normals)


@lru_cache(maxsize=32)
def motion_of(system: System) -> Motion:
    """The motion in the regime that the problem's values select."""
    return wedge_of(system).motion(_selection(system)[0])


@lru_cache(maxsize=32)
def regime_of(system: System) -> Regime:
    """The regime at the problem's values. A gap counts as closed unless they say otherwise."""
    (closed, conditions), motion = _selection(system), motion_of(system)
    open_gaps = [i for i in range(len(system.boundary)) if i not in closed]
    speeds = expand_shorthands(motion.speeds, motion.shorthands) if open_gaps else motion.speeds
    marginal = tuple(i for i in open_gaps if speeds[i].xreplace(system.parameters).expand() == 0)
    own = [
        rate > 0 if i in closed else Eq(speed, 0) if i in marginal else speed > 0
        for i, (rate, speed) in enumerate(zip(motion.rates, motion.speeds, strict=True))
    ]
    notes = [
        f"The gap of {system.walls[i]} opens: "
        + (
            "it has no drift, and spreads."
            if i in marginal
            else f"it grows at the rate {speeds[i]}."
        )
        for i in open_gaps
    ]
    stated = tuple(c for c in dict.fromkeys([*own, *conditions]) if c is not S.true)
    return Regime(closed, marginal, stated, tuple(notes))


def _selection(system: System) -> tuple[tuple[int, ...], list[Boolean]]:
    found = _closed_gaps(system)
    assert found is not None, "the caller must ask has_unique_regime first"
    return found


@lru_cache(maxsize=32)
def _closed_gaps(system: System) -> tuple[tuple[int, ...], list[Boolean]] | None:
    """The closed gaps, and the conditions under which no other motion is possible."""
    wedge, values, walls = wedge_of(system), system.parameters, range(len(system.boundary))
    conditions: list[Boolean] | None = []
    if len(walls) > 1 and _push_tensor(system) is None:
        directions = Matrix.hstack(*map(system.push_direction, system.boundary))
        conditions = uniqueness_conditions(multiply(wedge.N.T, directions), values)
    if conditions is not None:
        return _solve_complementarity(wedge.with_values(values)), conditions
    if len(walls) == 2:
        return sliding_regime(wedge, values)
    # Under skew symmetry the steady density is known, and proves that closed gaps stay closed.
    if skew_defects(wedge, walls):
        return None
    closed = _solve_complementarity(wedge.with_values(values))
    return (closed, []) if len(closed) == len(walls) else None


def _solve_complementarity(wedge: Wedge) -> tuple[int, ...]:
    """The closed gaps: rates and speeds must not be negative, and one of each pair is zero.

    Every wall that breaks its inequality changes sides. Should that cycle, only the first one does,
    which is Murty's rule and always ends.
    """
    closed, seen, careful = frozenset(range(wedge.N.cols)), set(), False
    while True:
        motion = wedge.motion(sorted(closed))
        wrong = [i for i, x in enumerate(motion.rates + motion.speeds) if x.is_negative]
        if not wrong:
            return tuple(i for i in sorted(closed) if not motion.rates[i].is_zero)
        careful = careful or closed in seen
        seen.add(closed)
        closed ^= frozenset(wrong[:1] if careful else wrong)


def _push_tensor(system: System) -> Matrix | None:
    """The symmetric A for which every wall pushes along A times its normal, if one is stated."""
    tensors = {
        "conormal": system.diffusion,
        "mobility": system.mobility,
        "normal": Matrix(eye(len(system.coordinates))),
    }
    first, *others = {wall.push for wall in system.boundary}
    return None if others else tensors.get(first)


def _is_diagonal(A: Matrix) -> bool:
    return all(i == j for i, j in A.todok())
