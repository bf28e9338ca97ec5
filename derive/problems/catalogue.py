"""Every result by its name: what it means, what it needs of a problem, and how it is derived."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from derive.derivations import at_wall, free_motion, limits
from derive.derivations.half_space import density, encounters, in_time
from derive.derivations.layers import existence, transport
from derive.derivations.slab import in_time as slab
from derive.derivations.wedge import long_times, regime
from derive.errors import InputError, NoSuchResult, suggestion
from derive.model.predicates import (
    HALF_SPACE,
    SLAB,
    WEDGE,
    Predicate,
    first_unmet,
    has_constant_diffusion,
    has_constant_drift,
    has_constant_pushes,
    has_start,
    has_tangent,
    has_walls,
    is_conormal,
    is_dimer,
    is_free,
    is_layer,
    meets,
)
from derive.model.system import System
from derive.paper import centre_of_mass
from derive.paper.numbering import NUMBERS, further_steps, numbered_equation
from derive.results.result import Result
from derive.results.step import Derivation
from derive.timeout import run_with_timeout


@dataclass(frozen=True)
class Entry:
    """One way to derive the result that has the name of the function `derive`."""

    derive: Callable[[System], Result]
    needs: tuple[Predicate, ...] = ()

    @property
    def name(self) -> str:
        return self.derive.__name__


MEANINGS = {
    "reflection": "the direction in which a wall pushes",
    "wall_drift": "the part of the wall's push that lies along it",
    "v_B": "the boundary-induced drift along the tangent",
    "wall_density_laplace": "the Laplace transform of the density at the wall",
    "wall_density": "the density at the wall, per unit distance from it",
    "local_time": "the mean local time",
    "mean": "the mean position",
    "covariance": "the covariance of the position",
    "density": "the density of the position",
    "survival": "the probability that the wall has not been met",
    "local_time_density": "the density of the local time, where that is above zero",
    "gap_rates": "the rates of the steady exponential gaps",
    "steady_density": "the steady density",
    "velocity": "the long-time velocity",
    "effective_diffusion": "the long-time diffusion tensor",
    "cm_mean": "the mean of the centre of mass",
    "cm_variance": "the variance of the centre of mass",
    "gap_mean": "the mean gap between the particles",
    "cm_diffusion": "the centre's long-time diffusivity",
    "cm_velocity": "the centre's long-time velocity",
    "cm_velocity_two_temperatures": "the centre's velocity in temperatures, forces and frictions",
}

_IN_TIME = (*HALF_SPACE, has_start, limits.has_rotatable_size)
_SLAB = (*SLAB, has_start, limits.has_rotatable_size)
_FREE = (is_free, has_constant_drift, has_constant_diffusion)
_WEDGE = (*WEDGE, limits.has_solvable_size, regime.has_unique_regime)
_LAYER = (
    is_layer,
    existence.has_regular_interior,
    existence.has_known_ends,
    existence.has_steady_state,
)
_KINDS: list[tuple[Predicate, ...]] = [HALF_SPACE, WEDGE, SLAB, (is_layer,), (is_free,)]
_DIMER = (is_dimer, has_constant_pushes)

# Of several entries with one name, the first whose needs are met gives the result.
CATALOGUE = [
    Entry(at_wall.reflection, (has_walls,)),
    Entry(at_wall.wall_drift, (has_walls,)),
    Entry(at_wall.v_B, (has_walls, has_tangent)),
    Entry(in_time.wall_density_laplace, _IN_TIME),
    Entry(in_time.wall_density, _IN_TIME),
    Entry(in_time.local_time, _IN_TIME),
    Entry(in_time.mean, _IN_TIME),
    Entry(in_time.covariance, _IN_TIME),
    Entry(slab.wall_density_laplace, _SLAB),
    Entry(slab.wall_density, _SLAB),
    Entry(slab.local_time, _SLAB),
    Entry(slab.mean, _SLAB),
    Entry(slab.covariance, _SLAB),
    Entry(density.density, (*_IN_TIME, limits.has_invertible_size)),
    Entry(encounters.survival, _IN_TIME),
    Entry(encounters.local_time_density, _IN_TIME),
    Entry(long_times.gap_rates, (*_WEDGE, regime.is_skew_symmetric)),
    Entry(long_times.velocity, _WEDGE),
    Entry(long_times.effective_diffusion, (*_WEDGE, regime.has_few_driftless_gaps)),
    Entry(
        long_times.steady_density,
        (*_WEDGE, regime.has_only_closed_gaps, regime.is_skew_symmetric),
    ),
    Entry(transport.steady_density, _LAYER),
    Entry(transport.velocity, (*_LAYER, existence.has_finite_velocity)),
    Entry(transport.effective_diffusion, (*_LAYER, existence.has_finite_dispersion)),
    Entry(free_motion.mean, (*_FREE, has_start)),
    Entry(free_motion.covariance, _FREE),
    Entry(free_motion.density, (*_FREE, has_start, limits.has_invertible_size)),
    Entry(free_motion.velocity, _FREE),
    Entry(free_motion.effective_diffusion, _FREE),
    Entry(centre_of_mass.cm_mean, _DIMER),
    Entry(centre_of_mass.cm_variance, _DIMER),
    Entry(centre_of_mass.gap_mean, _DIMER),
    Entry(centre_of_mass.cm_diffusion, _DIMER),
    Entry(centre_of_mass.cm_velocity, _DIMER),
    Entry(centre_of_mass.cm_velocity_two_temperatures, _DIMER),
]


def available_results(system: System) -> tuple[str, ...]:
    """The names of the results that a system has."""
    return tuple(name for name in MEANINGS if _entry_for(system, name))


def _entry_for(system: System, name: str) -> Entry | None:
    entries = (entry for entry in CATALOGUE if entry.name == name)
    return next((entry for entry in entries if _applies(entry, system)), None)


def _applies(entry: Entry, system: System) -> bool:
    return meets((*limits.FOR_ANY_FORMULA, *entry.needs), system)


def unmet_needs(system: System, name: str) -> str:
    """What a system would need to have the result, with an "or" between the ways to derive it.

    If the system is of the right kind for a derivation, only that one's further need is named.
    """
    if limit := first_unmet(limits.FOR_ANY_FORMULA, system):
        return limit.description
    entries = [entry for entry in CATALOGUE if entry.name == name]
    fitting = [
        entry
        for entry in entries
        for kind in _KINDS
        if entry.needs[: len(kind)] == kind and meets(kind, system)
    ][:1]
    # The first need of each is about the number of walls, but that of a layer says more.
    near = [e for e in entries if e.needs[0] is is_layer or e.needs[0](system)]
    others = [entry for entry in entries if is_free not in entry.needs]
    unmet = (first_unmet(entry.needs, system) for entry in fitting or near or others)
    return "; or ".join(dict.fromkeys(need.description for need in unmet if need))


def derive_result(system: System, name: str) -> Result:
    """Derive a result, or an equation of the paper by its number."""
    if entry := _entry_for(system, name):
        if result := run_with_timeout(limits.MOST_SECONDS, partial(entry.derive, system), None):
            return result
        raise InputError(
            f"{system.name}: deriving {name} is beyond the limit of {limits.MOST_SECONDS} s of CPU "
            "time. Write numbers in place of symbols, or use solve or simulate."
        )
    if name in MEANINGS:
        cause = f"{name} needs {unmet_needs(system, name)}."
    elif name.upper() not in NUMBERS:
        cause = f"there is no result {name}.{suggestion(name, [*MEANINGS, *NUMBERS])}"
    elif is_dimer(system) and not is_conormal(system):
        cause = f"{name} is an equation of the paper, and needs its conormal push."
    elif is_dimer(system):
        return numbered_equation(system, name.upper(), partial(derive_result, system))
    else:
        cause = f"{name} is an equation of the paper, and needs the dimer."
    names = ", ".join(available_results(system)) or "no result"
    raise NoSuchResult(f"{system.name}: {cause} It has {names}.")


def all_steps(system: System) -> Derivation:
    """The steps to all results of a system, and to the other equations of its paper."""
    results = [derive_result(system, name) for name in available_results(system)]
    steps = [step for result in results for step in result.steps]
    steps += further_steps(system) if is_dimer(system) and is_conormal(system) else []
    return Derivation(steps, system)
