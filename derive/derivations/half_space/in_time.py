"""The density at the wall and the moments in time, for one flat wall and a constant drift."""

from collections.abc import Iterable
from functools import lru_cache

from sympy import Eq, Expr, Piecewise, S, eye, oo
from sympy import ImmutableMatrix as Matrix

from derive.calculus import gradient
from derive.derivations.algebra import project_diffusion, tidy
from derive.derivations.balance import opening_steps
from derive.derivations.half_space import distance
from derive.derivations.half_space.distance import C, L, U, c, c_hat
from derive.derivations.half_space.doubles import for_doubles
from derive.derivations.half_space.frame import frame
from derive.derivations.half_space.half_line import alpha, green, w_0
from derive.derivations.half_space.weighted import cross_covariance
from derive.derivations.no_flux import conormal, generator, push
from derive.formula import Formula
from derive.model.system import System
from derive.results.result import Result
from derive.results.step import Step, Steps
from derive.shorthands import Shorthands, drop_excluded_cases
from derive.symbols import InternalSymbol, s, t


@lru_cache(maxsize=32)
def wall_density_laplace(system: System) -> Result:
    rotated, kernel = frame(system), distance.wall_transform()
    solution = green(rotated.source)
    steps = (*opening_steps(system), *rotated.steps, *solution.steps, *kernel.steps)
    shorthands = rotated.shorthands | solution.shorthands
    return Result("wall_density_laplace", system, Formula(c_hat, kernel.formula, shorthands), steps)


@lru_cache(maxsize=32)
def wall_density(system: System) -> Result:
    kernel = distance.wall_density()
    return result_in_time(
        "wall_density",
        wall_density_laplace(system),
        (c, kernel.formula),
        kernel.steps,
        initial=Piecewise((0, w_0 > 0), (oo, True)),
        transform=kernel.transform,
    )


@lru_cache(maxsize=32)
def local_time(system: System) -> Result:
    kernel = distance.local_time()
    return result_in_time(
        "local_time",
        wall_density(system),
        (L, kernel.formula),
        kernel.steps,
        initial=S.Zero,
        transform=kernel.transform,
    )


@lru_cache(maxsize=32)
def mean(system: System) -> Result:
    x, D, b, x_0 = system.coordinates, system.diffusion, system.drift, system.start
    n, r = frame(system).n, frame(system).reflection
    pushed = push(system, system.boundary[0], n)
    rate = Matrix([generator(D, b, g, x) + tidy(pushed.dot(gradient(g, x))) * c for g in x])
    formula = x_0 + rate.subs(c, 0) * t + r * L
    transform = x_0 / s + rate.subs(c, 0) / s**2 + r * local_time(system).formula.transform
    symbol = InternalSymbol("<X>", r"\langle 𝐗(t)\rangle")

    steps = Steps("Moments")
    steps.add(
        "mean rate",
        "The balance law, with each coordinate in turn for $g$, gives the mean velocity",
        (InternalSymbol("d<X>/dt", r"\partial_t\langle 𝐗\rangle"), rate),
    )
    steps.add(
        "mean",
        "and so the mean position:",
        (symbol, formula),
        check=lambda: list(b + formula.diff(L) * n.dot(D * n) * c - rate),
    )
    return result_in_time(
        "mean", local_time(system), (symbol, formula), steps, initial=x_0, transform=transform
    )


@lru_cache(maxsize=32)
def covariance(system: System) -> Result:
    rotated, free = frame(system), project_diffusion(system.diffusion, system.normals)
    r, r_0, slip = rotated.reflection, rotated.conormal, rotated.slip
    definitions, before = distance.spread()
    growth = (free + r_0 * r_0.T * rotated.shorthands[alpha]).applyfunc(tidy)
    formula = 2 * t * growth + (r * r.T).applyfunc(tidy) * U
    symbol = InternalSymbol("Cov(X)", r"\operatorname{Cov}𝐗(t)")
    sentence = r"The covariance is that of the free part, plus $𝐫𝐫^\top$ times the variance of $w$:"
    if not slip.is_zero_matrix:
        formula -= (slip * r.T + r * slip.T).applyfunc(tidy) * C
        definitions = definitions | {C: cross_covariance().formula}
        before += cross_covariance().steps
        sentence = (
            r"The noise along $𝐫_0$ and the push along $𝐫$ are correlated by $C$, and "
            r"$U=2C+\operatorname{Var}L$. So the covariance is "
            r"$2𝐃t+𝐫𝐫^\top U-(\boldsymbol\epsilon 𝐫^\top+𝐫\boldsymbol\epsilon^\top)C$:"
        )

    steps = Steps("Moments" if slip.is_zero_matrix else "The covariance")
    steps.add(
        "covariance", sentence, (symbol, formula), check=lambda: list(growth - system.diffusion)
    )
    return result_in_time(
        "covariance",
        local_time(system),
        (symbol, formula),
        (*before, *decoupling_step(system, steps.topic), *steps),
        initial=0 * growth,
        definitions=definitions,
        axes=2,
    )


def result_in_time(
    name: str,
    before: Result,
    equation: tuple[InternalSymbol, Expr],
    steps: Iterable[Step],
    *,
    initial: Expr,
    transform: Expr | None = None,
    definitions: Shorthands | None = None,
    axes: int | None = None,
    support: Expr | None = None,
    is_stable: bool = True,
) -> Result:
    """A result that builds on the result `before`, and so may use its symbol as a shorthand.

    `initial` is the value at t = 0. A density is zero where its `support` is negative. Doubles
    track their rounding errors unless the formula `is_stable` once rewritten for them.
    """
    shorthands = dict(before.formula.shorthands)
    if before.formula.symbol in (c, L):
        shorthands[before.formula.symbol] = before.formula.value
    shorthands |= {
        key: drop_excluded_cases(value, shorthands) for key, value in (definitions or {}).items()
    }
    inside = () if support is None else (support >= 0,)
    solution = Formula(
        equation[0],
        drop_excluded_cases(equation[1], shorthands),
        shorthands,
        conditions=(t > 0, *inside),
        transform=transform,
        special_cases=(
            *((S.Zero, condition.negated) for condition in inside),
            (drop_excluded_cases(initial, shorthands), Eq(t, 0)),
        ),
        axes=axes,
        for_doubles=for_doubles if is_stable else None,
    )
    return Result(name, before.problem, solution, (*before.steps, *steps))


def decoupling_step(system: System, topic: str) -> Steps:
    """The step that splits the position into a free Brownian motion and what the wall governs."""
    rotated, steps = frame(system), Steps(topic)
    D, n, r_0 = system.diffusion, rotated.n, rotated.conormal
    along = eye(len(n)) - r_0 * n.T
    if rotated.slip.is_zero_matrix:
        steps.add(
            "decoupling",
            "The wall's push leaves $𝐗-𝐫w$ unchanged, and the noise of $𝐗-𝐫w$ is uncorrelated with "
            "that of $w$. It is therefore a free Brownian motion, independent of the distance, "
            "with",
            (InternalSymbol("r", "𝐫"), r_0),
            check=lambda: [*(along * conormal(D, n)), *(along * D * n)],
        )
    else:
        steps.add(
            "decoupling",
            r"Split the push into the conormal $𝐫_0=𝐃𝐧/\alpha$ and a slip "
            r"$\boldsymbol\epsilon=𝐫-𝐫_0$ along the wall. The push leaves "
            r"$𝐗-𝐫_0w-\boldsymbol\epsilon L$ unchanged, and the noise of this free part is "
            "uncorrelated with that of $w$. It is therefore a free Brownian motion, independent "
            "of $w$ and $L$, with",
            (InternalSymbol("r_0", "𝐫_0"), r_0),
            (InternalSymbol("epsilon", r"\boldsymbol\epsilon"), rotated.slip),
            check=lambda: [*(along * rotated.reflection - rotated.slip), *(along * D * n)],
        )
    return steps
