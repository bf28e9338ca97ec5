"""The results that depend on time, for one flat wall and constant drift."""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from typing import Any

from sympy import Add, And, Dummy, Eq, Expr, Piecewise, S, Symbol, exp, eye, oo, pi, sqrt
from sympy import ImmutableMatrix as Matrix
from sympy.matrices.utilities import dotprodsimp

from derive.calculus import gradient
from derive.derivations.algebra import project_diffusion, tidy
from derive.derivations.at_wall import reflection
from derive.derivations.half_space import distance
from derive.derivations.half_space.distance import L, U, c, c_hat, rho
from derive.derivations.half_space.doubles import for_doubles
from derive.derivations.half_space.frame import frame
from derive.derivations.half_space.half_line import F_w, alpha, green, w, w_0
from derive.derivations.no_flux import fokker_planck, general_law, generator, push
from derive.formula import Formula
from derive.model.system import System
from derive.results.result import Result
from derive.results.step import Step, Steps
from derive.shorthands import Shorthands, drop_excluded_cases, expand_shorthands
from derive.symbols import InternalSymbol, s, t


@lru_cache(maxsize=32)
def wall_density_laplace(system: System) -> Result:
    rotated, kernel = frame(system), distance.wall_transform()
    solution = green(rotated.source)
    steps = (*general_law().steps, *rotated.steps, *solution.steps, *kernel.steps)
    shorthands = rotated.shorthands | solution.shorthands
    return Result("wall_density_laplace", system, Formula(c_hat, kernel.formula, shorthands), steps)


@lru_cache(maxsize=32)
def wall_density(system: System) -> Result:
    kernel, at_first = distance.wall_density(), Piecewise((0, w_0 > 0), (oo, True))
    before = wall_density_laplace(system)
    return in_time(
        "wall_density", before, c, kernel.formula, kernel.steps, kernel.transform, at_first
    )


@lru_cache(maxsize=32)
def local_time(system: System) -> Result:
    kernel, before = distance.local_time(), wall_density(system)
    return in_time("local_time", before, L, kernel.formula, kernel.steps, kernel.transform, S.Zero)


@lru_cache(maxsize=32)
def mean(system: System) -> Result:
    x, D, b, x_0 = system.coordinates, system.diffusion, system.drift, system.start
    n, r = frame(system).n, _reflection(system)
    rate = Matrix([generator(D, b, g, x) + tidy(push(D, n).dot(gradient(g, x))) * c for g in x])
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
    return in_time("mean", local_time(system), symbol, formula, steps, transform, x_0)


@lru_cache(maxsize=32)
def covariance(system: System) -> Result:
    r, free = _reflection(system), project_diffusion(system.diffusion, system.normals)
    definitions, spreading = distance.spread()
    growth = (free + r * r.T * frame(system).shorthands[alpha]).applyfunc(tidy)
    formula = 2 * t * growth + (r * r.T).applyfunc(tidy) * U
    symbol = InternalSymbol("Cov(X)", r"\operatorname{Cov}𝐗(t)")

    steps = Steps("Moments")
    steps.add(
        "covariance",
        r"The covariance is that of the free part, plus $𝐫𝐫^\top$ times the variance of $w$:",
        (symbol, formula),
        check=lambda: list(growth - system.diffusion),
    )
    later = (*spreading, *_decoupling(system, "Moments"), *steps)
    return in_time(
        "covariance",
        local_time(system),
        symbol,
        formula,
        later,
        None,
        0 * growth,
        definitions,
        axes=2,
    )


@lru_cache(maxsize=32)
def density(system: System) -> Result:
    x, D, b, x_0 = system.coordinates, system.diffusion, system.drift, system.start
    rotated, r, d = frame(system), _reflection(system), len(x)
    across, solving = distance.distance_density()
    y = Matrix([InternalSymbol(f"xi_{i + 1}", real=True) for i in range(d)])
    moved = Matrix(x) - x_0 - b * t - r * (w - w_0 - F_w * t)
    Q, volume, inverse = InternalSymbol("Q", real=True), tidy(D.det()), D.inv().applyfunc(tidy)
    definitions = {
        **dict(zip(y, moved, strict=True)),
        Q: y.dot(inverse * y).expand().collect(y, tidy),
    }
    if d == 1:
        definitions, gaussian = {}, S.One
    else:
        gaussian = sqrt(alpha) / sqrt(volume) * exp(-Q / (4 * t)) / (4 * pi * t) ** (S(d - 1) / 2)
    symbol = InternalSymbol("P", "P(𝐗,t)")

    def residuals() -> list[Expr]:
        known, T = rotated.shorthands | definitions, rotated.tangents
        free, constants = _with_constants_named(expand_shorthands(gaussian, known), (*x, t))
        equation = free.diff(t) - fokker_planck(D, b, free, x)
        slope = push(D, rotated.n).dot(gradient(free, x))
        bare = {bell: S.One for bell in (equation + slope).atoms(exp) if bell.has(t)}
        # Measured from the free mean, the position no longer drags the start and the drift along.
        shifted = dict(zip(x, x_0 + b * t + y, strict=True))
        with dotprodsimp(False):
            width = (T.T * inverse * T).det("berkowitz") - expand_shorthands(alpha, known) / volume
        return [*(e.xreplace(bare).xreplace(constants | shifted) for e in (equation, slope)), width]

    steps = Steps("The density in time")
    if definitions:
        steps.add(
            "free part",
            r"The free part lies at $\xi$ from its mean, with the square $Q=\xi^\top 𝐃^{-1}\xi$:",
            *definitions.items(),
        )
    steps.add(
        "density",
        r"The density is $\rho$ times the Gaussian of the free part. That factor obeys the "
        "equation, has mass 1 along the wall, and has no slope along $𝐃𝐧$. So the product obeys "
        "the equation and the wall condition, and has mass 1:",
        (symbol, gaussian * rho),
        check=residuals,
    )
    later = (*solving, *_decoupling(system, steps.topic), *steps)
    at_start = And(*map(Eq, x, Matrix(x_0)))
    result = in_time(
        "density",
        wall_density(system),
        symbol,
        gaussian * rho,
        later,
        None,
        Piecewise((oo, at_start), (0, True)),
        {rho: across} | definitions,
    )
    outside = (S.Zero, w < 0)
    special = (outside, *result.formula.special_cases)
    return replace(
        result, formula=replace(result.formula, conditions=(t > 0, w >= 0), special_cases=special)
    )


def in_time(
    name: str,
    before: Result,
    symbol: InternalSymbol,
    formula: Any,
    steps: Iterable[Step],
    transform: Any,
    initial: Any,
    definitions: Shorthands | None = None,
    axes: int | None = None,
) -> Result:
    """A result that builds on the result `before`, and so may use its symbol as a shorthand."""
    shorthands = dict(before.formula.shorthands)
    if before.formula.symbol in (c, L):
        shorthands[before.formula.symbol] = before.formula.value
    shorthands |= {
        key: drop_excluded_cases(value, shorthands) for key, value in (definitions or {}).items()
    }
    solution = Formula(
        symbol,
        drop_excluded_cases(formula, shorthands),
        shorthands,
        conditions=(t > 0,),
        transform=transform,
        special_cases=((drop_excluded_cases(initial, shorthands), Eq(t, 0)),),
        axes=axes,
        for_doubles=for_doubles,
    )
    return Result(name, before.problem, solution, (*before.steps, *steps))


def _reflection(system: System) -> Matrix:
    return reflection(system).formula.value


def _decoupling(system: System, topic: str) -> Steps:
    D, n, r = system.diffusion, frame(system).n, _reflection(system)
    along = eye(len(n)) - r * n.T
    steps = Steps(topic)
    steps.add(
        "decoupling",
        "The wall's push leaves $𝐗-𝐫w$ unchanged, and the noise of $𝐗-𝐫w$ is uncorrelated with "
        "that of $w$. It is therefore a free Brownian motion, independent of the distance, with",
        (InternalSymbol("r", "𝐫"), r),
        check=lambda: [*(along * push(D, n)), *(along * D * n)],
    )
    return steps


def _with_constants_named(
    expr: Expr, variables: tuple[Symbol, ...]
) -> tuple[Expr, dict[Dummy, Expr]]:
    """SymPy differentiates a long formula far faster once its constant sums are symbols."""
    names = {part: Dummy() for part in expr.atoms(Add) if not part.has(*variables)}
    return expr.xreplace(names), {name: part for part, name in names.items()}
