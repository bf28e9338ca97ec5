"""Every result by its name: what it means, what it needs of a problem, and how it is derived."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from derive.derivations import at_wall
from derive.derivations.half_space import in_time
from derive.derivations.wedge import long_times
from derive.errors import NoSuchResult, suggestion
from derive.model.predicates import (
    HALF_SPACE,
    WEDGE,
    Predicate,
    first_unmet,
    has_start,
    has_tangent,
    is_dimer,
    meets,
)
from derive.model.system import System
from derive.paper import centre_of_mass
from derive.paper.numbering import NUMBERS, further_steps, numbered_equation
from derive.results.result import Result
from derive.results.step import Derivation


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
    "wall_drift": "the part of Dn along the wall",
    "v_B": "the boundary-induced drift along the tangent",
    "wall_density_laplace": "the Laplace transform of c(t)",
    "wall_density": "c(t), per unit distance from the wall",
    "local_time": "the mean local time",
    "mean": "the mean position",
    "covariance": "the covariance of the position",
    "density": "the density of the position",
    "gap_rates": "the rates of the steady exponential gaps",
    "velocity": "the long-time velocity",
    "effective_diffusion": "the long-time diffusion tensor",
    "cm_mean": "the mean of (x_A + x_B)/2",
    "cm_variance": "the variance of (x_A + x_B)/2",
    "gap_mean": "the mean of x_A - x_B",
    "cm_diffusion": "the centre's long-time diffusivity",
    "cm_velocity": "the centre's long-time velocity",
    "cm_velocity_two_temperatures": "that velocity in temperatures, forces and frictions",
}

_IN_TIME = (*HALF_SPACE, has_start)

# Of several entries with one name, the first whose needs are met gives the result.
CATALOGUE = [
    Entry(at_wall.reflection),
    Entry(at_wall.wall_drift),
    Entry(at_wall.v_B, (has_tangent,)),
    Entry(in_time.wall_density_laplace, _IN_TIME),
    Entry(in_time.wall_density, _IN_TIME),
    Entry(in_time.local_time, _IN_TIME),
    Entry(in_time.mean, _IN_TIME),
    Entry(in_time.covariance, _IN_TIME),
    Entry(in_time.density, _IN_TIME),
    Entry(long_times.gap_rates, WEDGE),
    Entry(long_times.velocity, WEDGE),
    Entry(long_times.effective_diffusion, (*WEDGE, long_times.has_few_driftless_gaps)),
    Entry(centre_of_mass.cm_mean, (is_dimer,)),
    Entry(centre_of_mass.cm_variance, (is_dimer,)),
    Entry(centre_of_mass.gap_mean, (is_dimer,)),
    Entry(centre_of_mass.cm_diffusion, (is_dimer,)),
    Entry(centre_of_mass.cm_velocity, (is_dimer,)),
    Entry(centre_of_mass.cm_velocity_two_temperatures, (is_dimer,)),
]


def available_results(system: System) -> tuple[str, ...]:
    """The names of the results that a system has."""
    needs = {entry.needs for entry in CATALOGUE}
    met = {each for each in needs if meets(each, system)}
    found = {entry.name for entry in CATALOGUE if entry.needs in met}
    return tuple(name for name in MEANINGS if name in found)


def unmet_needs(system: System, name: str) -> str:
    """What a system would need to have the result, with an "or" between the ways to derive it."""
    unmet = (first_unmet(entry.needs, system) for entry in CATALOGUE if entry.name == name)
    return "; or ".join(dict.fromkeys(need.description for need in unmet if need))


def derive_result(system: System, name: str) -> Result:
    """Derive a result, or an equation of the paper by its number."""
    for entry in CATALOGUE:
        if entry.name == name and meets(entry.needs, system):
            return entry.derive(system)
    if name in MEANINGS:
        cause = f"{name} needs {unmet_needs(system, name)}."
    elif name.upper() not in NUMBERS:
        cause = f"there is no result {name}.{suggestion(name, [*MEANINGS, *NUMBERS])}"
    elif is_dimer(system):
        return numbered_equation(system, name.upper(), partial(derive_result, system))
    else:
        cause = f"{name} is an equation of the paper, and needs the dimer."
    raise NoSuchResult(f"{system.name}: {cause} It has {', '.join(available_results(system))}.")


def all_steps(system: System) -> Derivation:
    """The steps to all results of a system, and to the other equations of its paper."""
    results = [derive_result(system, name) for name in available_results(system)]
    steps = [step for result in results for step in result.steps]
    return Derivation([*steps, *(further_steps(system) if is_dimer(system) else ())], system)
