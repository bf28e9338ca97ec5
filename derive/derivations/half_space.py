"""The results that depend on time, for one flat wall and constant drift."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from sympy import Add, And, Dummy, Eq, Expr, Piecewise, S, Symbol, exp, eye, oo, pi, sqrt
from sympy import ImmutableMatrix as Matrix
from sympy.matrices.utilities import dotprodsimp

from derive.derivations import distance
from derive.derivations.at_wall import tidy
from derive.derivations.distance import L, U, c, c_hat, rho
from derive.derivations.half_line import F_w, alpha, green, w, w_0
from derive.derivations.no_flux import fokker_planck, general_law, generator, push
from derive.derivations.result import Result
from derive.derivations.shorthands import Shorthands, decided, expanded
from derive.derivations.step import Step, Steps
from derive.derivations.transforms import frame
from derive.derivations.wedge import projected
from derive.problems.problem import Problem
from derive.problems.walls import gradient
from derive.symbols import Local, s, t


def wall_density_laplace(problem: Problem) -> Result:
    rotated, kernel = frame(problem), distance.wall_transform()
    solution = green(rotated.source)
    steps = (*general_law().steps, *rotated.steps, *solution.steps, *kernel.steps)
    shorthands = rotated.shorthands | solution.shorthands
    return Result("wall_density_laplace", problem, c_hat, kernel.formula, steps, shorthands)


def wall_density(problem: Problem) -> Result:
    kernel, at_first = distance.wall_density(), Piecewise((0, w_0 > 0), (oo, True))
    before = problem.wall_density_laplace
    return in_time(
        "wall_density", before, c, kernel.formula, kernel.steps, kernel.transform, at_first
    )


def local_time(problem: Problem) -> Result:
    kernel, before = distance.local_time(), problem.wall_density
    return in_time("local_time", before, L, kernel.formula, kernel.steps, kernel.transform, S.Zero)


def mean(problem: Problem) -> Result:
    x, D, b, x_0 = problem.coordinates, problem.diffusion, problem.drift, problem.start
    n, r = frame(problem).n, _reflection(problem)
    rate = Matrix([generator(D, b, g, x) + tidy(push(D, n).dot(gradient(g, x))) * c for g in x])
    formula = x_0 + rate.subs(c, 0) * t + r * L
    transform = x_0 / s + rate.subs(c, 0) / s**2 + r * problem.local_time._transform
    symbol = Local("<X>", r"\langle 𝐗(t)\rangle")

    steps = Steps("Moments")
    steps.add(
        "mean rate",
        "The balance law, with each coordinate in turn for $g$, gives the mean velocity",
        (Local("d<X>/dt", r"\partial_t\langle 𝐗\rangle"), rate),
    )
    steps.add(
        "mean",
        "and so the mean position:",
        (symbol, formula),
        check=lambda: list(b + formula.diff(L) * n.dot(D * n) * c - rate),
    )
    return in_time("mean", problem.local_time, symbol, formula, steps, transform, x_0)


def covariance(problem: Problem) -> Result:
    r, free = _reflection(problem), projected(problem.diffusion, problem.normals)
    definitions, spreading = distance.spread()
    growth = (free + r * r.T * frame(problem).shorthands[alpha]).applyfunc(tidy)
    formula = 2 * t * growth + (r * r.T).applyfunc(tidy) * U
    symbol = Local("Cov(X)", r"\operatorname{Cov}𝐗(t)")

    steps = Steps("Moments")
    steps.add(
        "covariance",
        r"The covariance is that of the free part, plus $𝐫𝐫^\top$ times the variance of $w$:",
        (symbol, formula),
        check=lambda: list(growth - problem.diffusion),
    )
    later = (*spreading, *_decoupling(problem, "Moments"), *steps)
    return in_time(
        "covariance", problem.local_time, symbol, formula, later, None, 0 * growth, definitions
    )


def density(problem: Problem) -> Result:
    x, D, b, x_0 = problem.coordinates, problem.diffusion, problem.drift, problem.start
    rotated, r, d = frame(problem), _reflection(problem), len(x)
    across, solving = distance.distance_density()
    y = Matrix([Local(f"xi_{i + 1}", real=True) for i in range(d)])
    moved = Matrix(x) - x_0 - b * t - r * (w - w_0 - F_w * t)
    Q, volume, inverse = Local("Q", real=True), tidy(D.det()), D.inv().applyfunc(tidy)
    definitions = {
        **dict(zip(y, moved, strict=True)),
        Q: y.dot(inverse * y).expand().collect(y, tidy),
    }
    if d == 1:
        definitions, gaussian = {}, S.One
    else:
        gaussian = sqrt(alpha) / sqrt(volume) * exp(-Q / (4 * t)) / (4 * pi * t) ** (S(d - 1) / 2)
    symbol = Local("P", "P(𝐗,t)")

    def residuals() -> list[Expr]:
        known, T = rotated.shorthands | definitions, rotated.tangents
        free, constants = _with_constants_named(expanded(gaussian, known), (*x, t))
        equation = free.diff(t) - fokker_planck(D, b, free, x)
        slope = push(D, rotated.n).dot(gradient(free, x))
        bare = {bell: S.One for bell in (equation + slope).atoms(exp) if bell.has(t)}
        # Measured from the free mean, the position no longer drags the start and the drift along.
        shifted = dict(zip(x, x_0 + b * t + y, strict=True))
        with dotprodsimp(False):
            width = (T.T * inverse * T).det("berkowitz") - expanded(alpha, known) / volume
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
    later = (*solving, *_decoupling(problem, steps.topic), *steps)
    at_start = And(*map(Eq, x, Matrix(x_0)))
    result = in_time(
        "density",
        problem.wall_density,
        symbol,
        gaussian * rho,
        later,
        None,
        Piecewise((oo, at_start), (0, True)),
        {rho: across} | definitions,
    )
    outside = (S.Zero, w < 0)
    return replace(result, _conditions=(t > 0, w >= 0), _edges=(outside, *result._edges))


def in_time(
    name: str,
    before: Result,
    symbol: Local,
    formula: Any,
    steps: Iterable[Step],
    transform: Any,
    initial: Any,
    definitions: Shorthands | None = None,
) -> Result:
    """A result that builds on the result `before`, and so may use its symbol as a shorthand."""
    shorthands = dict(before._shorthands)
    if before._symbol in (c, L):
        shorthands[before._symbol] = before._formula
    shorthands |= {key: decided(value, shorthands) for key, value in (definitions or {}).items()}
    return Result(
        name,
        before.problem,
        symbol,
        decided(formula, shorthands),
        (*before._steps, *steps),
        shorthands,
        (t > 0,),
        transform,
        ((decided(initial, shorthands), Eq(t, 0)),),
    )


def _reflection(problem: Problem) -> Matrix:
    return problem.reflection._formula


def _decoupling(problem: Problem, topic: str) -> Steps:
    D, n, r = problem.diffusion, frame(problem).n, _reflection(problem)
    along = eye(len(n)) - r * n.T
    steps = Steps(topic)
    steps.add(
        "decoupling",
        "The wall's push leaves $𝐗-𝐫w$ unchanged, and the noise of $𝐗-𝐫w$ is uncorrelated with "
        "that of $w$. It is therefore a free Brownian motion, independent of the distance, with",
        (Local("r", "𝐫"), r),
        check=lambda: [*(along * push(D, n)), *(along * D * n)],
    )
    return steps


def _with_constants_named(
    expr: Expr, variables: tuple[Symbol, ...]
) -> tuple[Expr, dict[Dummy, Expr]]:
    """SymPy differentiates a long formula far faster once its constant sums are symbols."""
    names = {part: Dummy() for part in expr.atoms(Add) if not part.has(*variables)}
    return expr.xreplace(names), {name: part for part, name in names.items()}
