"""A system, written as a Fokker-Planck equation with its conditions at the walls."""

from functools import lru_cache

from sympy import Derivative, Expr
from sympy import ImmutableMatrix as Matrix
from sympy.core.function import AppliedUndef

from derive.calculus import divergence, gradient
from derive.derivations.algebra import by_monomial
from derive.derivations.no_flux import conormal, current, fokker_planck, generator, push
from derive.fast_algebra import factor
from derive.model.predicates import (
    has_constant_diffusion,
    has_flat_walls,
    has_walls,
    is_conormal,
)
from derive.model.system import System
from derive.model.walls import Wall
from derive.results.step import Step, Steps
from derive.symbols import InternalSymbol, t, unknown_function

# With more coordinates, the equations in components fill pages and say nothing new.
MOST_WRITTEN_OUT = 6

_PUSH_WORDS = {"conormal": "𝐃𝐧", "normal": "𝐧", "mobility": "𝐌𝐧"}


@lru_cache(maxsize=32)
def statement(system: System) -> tuple[Step, ...]:
    """The steps that state a problem."""
    x, D, b = system.coordinates, system.diffusion, system.drift
    P = unknown_function("P")(*x, t)
    is_written_out = len(x) <= MOST_WRITTEN_OUT and has_constant_diffusion(system)

    def covariance_rate_residual() -> list[Expr]:
        rate = Matrix(len(x), len(x), lambda i, j: generator(D, 0 * b, x[i] * x[j], x))
        return list(rate / 2 - D)

    steps = Steps("The problem")
    steps.add(
        "domain",
        "The position $𝐗$, its drift $𝐛$ and the domain are"
        if has_walls(system)
        else "There are no walls. The position $𝐗$ and its drift $𝐛$ are",
        (InternalSymbol("X", "𝐗"), Matrix(x)),
        (InternalSymbol("b", "𝐛"), b),
        *((wall.gts, wall.lts, ">") for wall in system.walls),
    )
    steps.add(
        "tensor",
        "Away from the walls the covariance grows at twice the diffusion tensor,"
        if has_walls(system) and has_constant_diffusion(system)
        else "The diffusion tensor is",
        (InternalSymbol("D", "𝐃"), D),
        check=covariance_rate_residual if is_written_out else None,
    )
    if system.start is not None:
        steps.add("start", "All paths start at", (InternalSymbol("X(0)", "𝐗(0)"), system.start))
    if system.period is not None:
        period = InternalSymbol("period", "𝐚"), system.period
        steps.add("period", "The problem repeats itself after a shift by", period)
    steps += _pushes(system, steps.topic)
    rate = InternalSymbol("-div(b P - D grad P)", r"-\nabla\cdot(𝐛P-𝐃\nabla P)")
    steps.add(
        "fokker-planck",
        "The probability density $P$ of the position obeys the Fokker-Planck equation",
        (Derivative(P, t), by_derivative(fokker_planck(D, b, P, x)) if is_written_out else rate),
    )
    if is_written_out and has_walls(system) and (is_conormal(system) or has_flat_walls(system)):
        where = "the wall" if len(system.walls) == 1 else "each wall in turn"
        steps.add(
            "no flux",
            f"and on {where} no current crosses it:"
            if is_conormal(system)
            else f"and {where} carries off, along itself, the current that enters it:",
            *((by_derivative(-wall_flux(system, wall, P)), 0) for wall in system.boundary),
        )
    return tuple(steps)


def wall_flux(system: System, wall: Wall, P: Expr) -> Expr:
    """What must vanish on a wall that is flat or conormal, for the density P."""
    x, D, N = system.coordinates, system.diffusion, gradient(wall.level, system.coordinates)
    along = push(system, wall, N) - conormal(D, N)
    return N.dot(current(D, system.drift, P, x)) + divergence(along * P, x)


def by_derivative(linear: Expr) -> Expr:
    """One term for an unknown function, and one for each of its derivatives."""
    return by_monomial(linear, AppliedUndef, simplify=factor)


def _pushes(system: System, topic: str) -> Steps:
    steps, stated = Steps(topic), [wall.push for wall in system.boundary]
    if "mobility" in stated:
        steps.add("mobility", "The mobility tensor is", (InternalSymbol("M", "𝐌"), system.mobility))
    if not stated:
        return steps
    if len(set(stated)) == 1 and isinstance(stated[0], str):
        steps.add(
            "push",
            f"{'The' if len(stated) == 1 else 'Each'} wall reflects by a push along "
            f"${_PUSH_WORDS[stated[0]]}$, where $𝐧$ is its inward unit normal.",
        )
    else:
        steps.add(
            "push",
            "The wall reflects by a push along"
            if len(stated) == 1
            else "The walls, in their order, reflect by pushes along the columns of",
            (
                InternalSymbol("push", r"\mathrm{push}"),
                Matrix.hstack(*map(system.push_direction, system.boundary)),
            ),
        )
    return steps
