"""The certificate of each result, and its use on a formula."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from sympy import Expr, Tuple, true
from sympy.logic.boolalg import Boolean

from derive.model.predicates import (
    HALF_SPACE,
    SLAB,
    WEDGE,
    Predicate,
    first_unmet,
    has_constant_diffusion,
    has_constant_drift,
    has_start,
    has_tangent,
    has_two_parallel_walls,
    has_walls,
    is_dimer,
    is_free,
    is_layer,
    meets,
)
from derive.model.system import System, assumed_signs
from numerics.verification.certificates import (
    density,
    dimer,
    half_space,
    layer,
    slab,
    steady,
    walls,
    wedge,
)
from numerics.verification.certificates.distance import AT_FIRST
from numerics.verification.proofs.cases import Case
from numerics.verification.proofs.identity import Identity
from numerics.verification.proofs.judge import Judgement, Requirement, judge


@dataclass(frozen=True)
class Certificate:
    """The equations that determine a result, for the problems that meet its needs.

    `equations` takes the problem, a formula for the result, and a case. It may ask the case for
    any sign, and is then run once for each answer. `given` are conditions on the result's own
    variables.
    """

    name: str
    equations: Callable[[System, Expr, Case], Iterable[Requirement]]
    needs: tuple[Predicate, ...] = ()
    given: tuple[Boolean, ...] = ()


_FREE = (is_free, has_constant_drift, has_constant_diffusion)
_IN_TIME, _FREE_IN_TIME = (*HALF_SPACE, has_start), (*_FREE, has_start)

# Of several certificates with one name, the first whose needs are met applies.
CERTIFICATES = [
    Certificate("reflection", walls.reflection, (has_walls,)),
    Certificate("wall_drift", walls.wall_drift, (has_walls,)),
    Certificate("v_B", walls.v_B, (has_walls, has_tangent)),
    Certificate("wall_density_laplace", half_space.wall_density_laplace, _IN_TIME),
    Certificate("wall_density", half_space.wall_density, _IN_TIME),
    Certificate("local_time", half_space.local_time, _IN_TIME),
    Certificate("survival", half_space.survival, _IN_TIME),
    Certificate("local_time_density", half_space.local_time_density, _IN_TIME),
    Certificate("mean", half_space.mean, _IN_TIME),
    Certificate("mean", half_space.mean, _FREE_IN_TIME),
    Certificate("covariance", half_space.covariance, _IN_TIME),
    Certificate("covariance", half_space.covariance, _FREE_IN_TIME),
    Certificate("wall_density_laplace", slab.wall_density_laplace, (*SLAB, has_start)),
    Certificate("wall_density", slab.wall_density, (*SLAB, has_start)),
    Certificate("local_time", slab.local_time, (*SLAB, has_start)),
    Certificate("mean", slab.mean, (*SLAB, has_start)),
    Certificate("covariance", slab.covariance, (*SLAB, has_start)),
    Certificate("density", density.density, _IN_TIME),
    Certificate("density", density.density, _FREE_IN_TIME),
    Certificate("gap_rates", wedge.gap_rates, WEDGE),
    Certificate("velocity", wedge.velocity, WEDGE),
    Certificate("velocity", wedge.velocity, _FREE),
    Certificate("velocity", layer.velocity, (is_layer,)),
    Certificate("effective_diffusion", wedge.effective_diffusion, WEDGE),
    Certificate("effective_diffusion", wedge.effective_diffusion, _FREE),
    Certificate("effective_diffusion", layer.effective_diffusion, (is_layer,)),
    Certificate("steady_density", steady.steady_density, WEDGE),
    Certificate("steady_density", layer.steady_density, (is_layer,)),
    Certificate("steady_density", steady.steady_density),
    Certificate("cm_mean", dimer.cm_mean, (is_dimer,)),
    Certificate("cm_variance", dimer.cm_variance, (is_dimer,)),
    Certificate("gap_mean", dimer.gap_mean, (is_dimer,)),
    Certificate("cm_diffusion", dimer.cm_diffusion, (is_dimer,)),
    Certificate("cm_velocity", dimer.cm_velocity, (is_dimer,)),
    Certificate(
        "cm_velocity_two_temperatures",
        dimer.cm_velocity_two_temperatures,
        (is_dimer,),
        dimer.BATH_CONDITIONS,
    ),
]


def certificate_for(system: System, name: str) -> Certificate | None:
    return next((x for x in CERTIFICATES if x.name == name and meets(x.needs, system)), None)


def unmet_needs(system: System, name: str) -> str:
    """What a problem would need for a certificate of that name to apply."""
    unmet = (first_unmet(x.needs, system) for x in CERTIFICATES if x.name == name)
    return "; or ".join(dict.fromkeys(need.description for need in unmet if need))


class Certifier:
    """Applies certificates to formulas for one problem. Their proofs share what they find."""

    def __init__(self, system: System) -> None:
        self.system, self._known = system, _known_signs(system)
        self._cases: dict[tuple[Boolean, ...], Case] = {}

    def certify(
        self,
        certificate: Certificate,
        formula: Expr,
        conditions: Iterable[Boolean] = (),
        at_first: Expr | None = None,
    ) -> Judgement:
        """Judge a formula for all values that the problem and the `conditions` allow.

        `at_first` is the value that stands in for the formula at t = 0, if there is one.
        """
        system, known = self.system, (*self._known, *certificate.given, *conditions)
        known = tuple(dict.fromkeys(condition for condition in known if condition is not true))
        if known not in self._cases:
            symbols = {*system.coordinates, *system.symbols, *Tuple(*known).free_symbols}
            self._cases[known] = Case(known, len(symbols))

        def equations(case: Case) -> Iterator[Requirement]:
            for x in certificate.equations(system, formula, case):
                if at_first is not None and isinstance(x, Identity) and x.path == AT_FIRST:
                    yield Identity("its stated value at t = 0", at_first, x.right, x.where)
                yield x

        return judge(formula, equations, self._cases[known])


def _known_signs(system: System) -> list[Boolean]:
    """The problem's conditions and its symbols' signs, nᵀDn > 0, and a slab's width."""
    found = [*system.conditions, *assumed_signs(system)]
    if has_constant_diffusion(system):
        normals = [wall.normal for wall in system.boundary if wall.is_flat]
        found += [x > 0 for n in normals for x in (n.dot(n), n.dot(system.diffusion * n))]
    if has_two_parallel_walls(system):
        first, second = system.boundary
        found.append(first.offset + second.offset / first.opposes(second) > 0)
    return found
