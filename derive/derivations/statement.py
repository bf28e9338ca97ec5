"""A system, written as a Fokker-Planck equation with its conditions at the walls."""

from functools import lru_cache

from sympy import Add, Derivative, Expr, ImmutableMatrix, Mul, expand, factor
from sympy.core.function import AppliedUndef

from derive.calculus import gradient
from derive.derivations.no_flux import current, fokker_planck, generator
from derive.model.system import System
from derive.results.step import Step, Steps
from derive.symbols import InternalSymbol, t, unknown_function

# With more coordinates, the equations in components fill pages and say nothing new.
MOST_WRITTEN_OUT = 6


@lru_cache(maxsize=32)
def statement(system: System) -> tuple[Step, ...]:
    x, D, b = system.coordinates, system.diffusion, system.drift
    P = unknown_function("P")(*x, t)

    def spreading() -> list[Expr]:
        rate = ImmutableMatrix(len(x), len(x), lambda i, j: generator(D, 0 * b, x[i] * x[j], x))
        return list(rate / 2 - D)

    steps, short = Steps("The problem"), len(x) <= MOST_WRITTEN_OUT
    steps.add(
        "domain",
        "The position $𝐗$, its drift $𝐛$ and the domain are",
        (InternalSymbol("X", "𝐗"), ImmutableMatrix(x)),
        (InternalSymbol("b", "𝐛"), b),
        *((wall.gts, wall.lts, ">") for wall in system.walls),
    )
    steps.add(
        "tensor",
        "Away from the walls the covariance grows at twice the diffusion tensor,",
        (InternalSymbol("D", "𝐃"), D),
        check=spreading if short else None,
    )
    if short:
        steps.add(
            "fokker-planck",
            "The divergence of the current gives the equation of the density,",
            (Derivative(P, t), by_derivative(fokker_planck(D, b, P, x))),
        )
        fluxes = (-gradient(phi, x).dot(current(D, b, P, x)) for phi in system.levels)
        steps.add(
            "no flux",
            "and on the wall no current crosses it:"
            if len(system.walls) == 1
            else "and on each wall in turn no current crosses it:",
            *((by_derivative(flux), 0) for flux in fluxes),
        )
    return tuple(steps)


def by_derivative(linear: Expr) -> Expr:
    """One term for an unknown function, and one for each of its derivatives."""
    coefficients: dict[Expr, Expr] = {}
    for term in Add.make_args(expand(linear)):
        c, part = term.as_independent(AppliedUndef, as_Add=False)
        coefficients[part] = coefficients.get(part, 0) + c
    return Add(*(Mul(factor(c), part) for part, c in coefficients.items()))
