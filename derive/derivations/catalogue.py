"""Every result by its name: what it means, what it needs of a problem, and how it is derived."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

from sympy.polys.matrices import DomainMatrix

from derive.derivations import at_wall, centre_of_mass, half_space, wedge
from derive.derivations.clusters import regime_of
from derive.derivations.result import Result
from derive.errors import NoSuchResult, suggestion
from derive.paper.numbering import NUMBERS, numbered
from derive.problems.dimer import Dimer
from derive.problems.problem import Problem


def _nothing(problem: Problem) -> str | None:
    return None


def _a_tangent(problem: Problem) -> str | None:
    return "a tangent" if problem.tangent is None else None


def _flat_walls(problem: Problem) -> str | None:
    if (N := problem.normals) is None:
        return "flat walls"
    if not problem.has_constant_drift:
        return "a drift that does not depend on position"
    if DomainMatrix.from_Matrix(N.xreplace(problem.parameters)).to_field().rank() < N.cols:
        return "walls with independent normals, which parallel walls do not have"
    return None


def _one_flat_wall(problem: Problem) -> str | None:
    if len(problem.walls) > 1:
        return "a single wall"
    return _flat_walls(problem) or ("a start" if problem.start is None else None)


def _the_dimer(problem: Problem) -> str | None:
    return None if isinstance(problem, Dimer) else "the dimer"


@dataclass(frozen=True)
class Entry:
    """`lacks` names what a problem would need to have this result, if anything."""

    derive: Callable[[Problem], Result]
    lacks: Callable[[Problem], str | None]
    meaning: str


CATALOGUE = {
    entry.derive.__name__: entry
    for entry in (
        Entry(at_wall.reflection, _nothing, "the direction in which a wall pushes"),
        Entry(at_wall.wall_drift, _nothing, "the part of Dn along the wall"),
        Entry(at_wall.v_B, _a_tangent, "the boundary-induced drift along the tangent"),
        Entry(half_space.wall_density_laplace, _one_flat_wall, "the Laplace transform of c(t)"),
        Entry(half_space.wall_density, _one_flat_wall, "c(t), per unit distance from the wall"),
        Entry(half_space.local_time, _one_flat_wall, "the mean local time"),
        Entry(half_space.mean, _one_flat_wall, "the mean position"),
        Entry(half_space.covariance, _one_flat_wall, "the covariance of the position"),
        Entry(half_space.density, _one_flat_wall, "the density of the position"),
        Entry(wedge.gap_rates, _flat_walls, "the rates of the steady exponential gaps"),
        Entry(wedge.velocity, _flat_walls, "the long-time velocity"),
        Entry(wedge.effective_diffusion, _flat_walls, "the long-time diffusion tensor"),
        Entry(centre_of_mass.cm_mean, _the_dimer, "the mean of (x_A + x_B)/2"),
        Entry(centre_of_mass.cm_variance, _the_dimer, "the variance of (x_A + x_B)/2"),
        Entry(centre_of_mass.gap_mean, _the_dimer, "the mean of x_A - x_B"),
        Entry(centre_of_mass.cm_diffusion, _the_dimer, "the centre's long-time diffusivity"),
        Entry(centre_of_mass.cm_velocity, _the_dimer, "the centre's long-time velocity"),
        Entry(
            centre_of_mass.cm_velocity_two_temperatures,
            _the_dimer,
            "that velocity in temperatures, forces and frictions",
        ),
    )
}


def available(problem: Problem) -> tuple[str, ...]:
    lacking = {lacks: lacks(problem) for lacks in {entry.lacks for entry in CATALOGUE.values()}}
    names = [name for name, entry in CATALOGUE.items() if not lacking[entry.lacks]]
    if "effective_diffusion" in names and len(regime_of(problem).marginal) > 1:
        names.remove("effective_diffusion")
    return tuple(names)


@lru_cache(maxsize=256)
def derived(problem: Problem, name: str) -> Result:
    if name in CATALOGUE:
        if not (lack := CATALOGUE[name].lacks(problem)):
            return CATALOGUE[name].derive(problem)
        cause = f"{name} needs {lack}."
    elif name.upper() in NUMBERS:
        if isinstance(problem, Dimer):
            return numbered(problem, name.upper())
        cause = f"{name} is an equation of the paper, and needs the dimer."
    else:
        cause = f"there is no result {name}.{suggestion(name, [*CATALOGUE, *NUMBERS])}"
    raise NoSuchResult(f"{problem.name}: {cause} It has {', '.join(available(problem))}.")
