"""Long times between flat walls with independent normals: wedges, and single files."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

from sympy import Eq, Expr, Piecewise, exp, eye
from sympy import ImmutableMatrix as Matrix

from derive.derivations.at_wall import tidy
from derive.derivations.clusters import Regime, regime_of, solved, steady
from derive.derivations.distance import share_lost
from derive.derivations.no_flux import current, general_law
from derive.derivations.result import Result
from derive.derivations.statement import statement
from derive.derivations.step import Steps
from derive.errors import NoSuchResult
from derive.problems.problem import Problem
from derive.symbols import Local

_RATES = Local("lambda", r"\lambda")
_VELOCITY = Local("v", "𝐯")
_DIFFUSION = Local("D_eff", r"𝐃_{\mathrm{eff}}")


def gap_rates(problem: Problem) -> Result:
    D, b, N, x = problem.diffusion, problem.drift, problem.normals, problem.coordinates
    assert N is not None
    regime = regime_of(problem)
    G, closing = (N.T * D * N).applyfunc(tidy), (N.T * b).applyfunc(tidy)
    formula = _in_regime(problem, lambda regime: steady(G, closing, regime.closed)[0])

    def fluxes() -> list[Expr]:
        closed = _tested(problem).closed
        rates = steady(G, closing, closed)[0]
        P = exp(-rates.dot(problem.levels))
        through = N.T * current(D, b, P, x)
        return [through[i] for i in closed]

    steps = Steps("Long times")
    steps.add(
        "gaps",
        r"Let $𝐳$ hold the gaps, each as its inequality writes it, and let the columns of $𝐍$ be "
        r"their gradients. The gaps have the tensor $𝐆=𝐍^\top 𝐃𝐍$ and the drift $\mu=𝐍^\top 𝐛$:",
        (Local("G", "𝐆"), G),
        (Local("mu", r"\mu"), closing),
    )
    steps.add(
        "gap rates",
        r"A density $P\propto\exp(-\lambda^\top 𝐳)$ carries the current $(𝐛+𝐃𝐍\lambda)P$. None of "
        r"it crosses a wall if $\mu+𝐆\lambda=0$, and then $P$ is steady too. So the gaps are "
        r"independent and exponential, provided that $\lambda>0$. A gap that the drift does not "
        r"keep closed grows without bound, and has $\lambda=0$.",
        (_RATES, formula),
        check=fluxes,
    )
    before = (*general_law().steps, *statement(problem))
    conditions, notes = ((), ()) if N.cols == 1 else (regime.conditions, regime.notes)
    if conditions or notes:
        opening = ", ".join(str(i + 1) for i in range(N.cols) if i not in regime.closed)
        steps.add(
            "regime",
            (f"These gaps open, counted in the order of the walls: {opening}. " if opening else "")
            + ("The rates, and all that follows, hold where" if conditions else ""),
            *((condition.lhs, condition.rhs, condition.rel_op[0]) for condition in conditions),
        )
    return Result(
        "gap_rates", problem, _RATES, formula, (*before, *steps), {}, conditions, notes=notes
    )


def velocity(problem: Problem) -> Result:
    D, b, N = problem.diffusion, problem.drift, problem.normals
    assert N is not None

    def value(regime: Regime) -> Matrix:
        return (b + D * N * steady(N.T * D * N, N.T * b, regime.closed)[0]).applyfunc(tidy)

    def closed_gaps_stay() -> list[Expr]:
        regime = _tested(problem)
        return list(N[:, list(regime.closed)].T * value(regime))

    formula, steps = _in_regime(problem, value), Steps("Long times")
    steps.add(
        "velocity",
        r"The current over the density is the same everywhere, so $𝐯=𝐛+𝐃𝐍\lambda$ is the velocity:",
        (_VELOCITY, formula),
        check=closed_gaps_stay,
    )
    return _after(problem.gap_rates, "velocity", _VELOCITY, formula, steps)


def effective_diffusion(problem: Problem) -> Result:
    D, N = problem.diffusion, problem.normals
    assert N is not None

    def value(regime: Regime) -> Matrix:
        free = projected(D, N[:, list(regime.closed)])
        if len(regime.marginal) > 1:
            raise NoSuchResult(
                f"effective_diffusion has no closed form here: the drift neither closes nor opens "
                f"{len(regime.marginal)} of the gaps, and they keep pushing each other."
            )
        for n in (N[:, i] for i in regime.marginal):
            free -= (free - projected(free, n)).applyfunc(lambda lost: tidy(lost) * share_lost())
        return free

    def from_the_projection() -> list[Expr]:
        closed = N[:, list(_tested(problem).closed)]
        if not closed:
            return []
        along = eye(D.rows) - D * closed * solved(closed.T * D * closed, closed.T)
        return [*(along * D * closed), *(along * D * along.T - projected(D, closed))]

    formula, steps = _in_regime(problem, value), Steps("Long times")
    steps.add(
        "effective diffusion",
        r"The projection $\Pi=𝐈-𝐃𝐍𝐆^{-1}𝐍^\top$, over the closed gaps, removes each wall's push. "
        r"So $\Pi 𝐗$ moves freely, and $𝐗-\Pi 𝐗$ depends on those gaps alone and stays bounded. "
        r"The covariance grows at twice $\Pi 𝐃\Pi^\top=𝐃-𝐃𝐍𝐆^{-1}𝐍^\top 𝐃$. A gap without any "
        r"drift keeps the share $1-2/\pi$ of its free variance.",
        (_DIFFUSION, formula),
        check=from_the_projection,
    )
    return _after(problem.gap_rates, "effective_diffusion", _DIFFUSION, formula, steps)


@lru_cache(maxsize=32)
def projected(D: Matrix, N: Matrix) -> Matrix:
    """The tensor of the motion that the walls with the normals N do not disturb."""
    if not N:
        return D
    return (D - D * N * solved(N.T * D * N, N.T * D)).applyfunc(tidy)


def _in_regime(problem: Problem, value: Callable[[Regime], Matrix]) -> Matrix:
    """One wall gets all three of its cases. Several get the one that their values select."""
    if len(problem.walls) > 1:
        return value(regime_of(problem))
    assert problem.normals is not None
    closing = tidy(problem.normals.dot(problem.drift))
    closed, marginal, open_ = (value(Regime(*sets)) for sets in (((0,), ()), ((), (0,)), ((), ())))

    def cases(i: int, j: int) -> Expr:
        between = [(marginal[i, j], Eq(closing, 0))] * (marginal[i, j] != open_[i, j])
        return Piecewise((closed[i, j], closing < 0), *between, (open_[i, j], True))

    return Matrix(*closed.shape, cases)


def _tested(problem: Problem) -> Regime:
    """A single wall's results always hold the closed case, whichever the values select."""
    return regime_of(problem) if len(problem.walls) > 1 else Regime((0,), ())


def _after(rates: Result, name: str, symbol: Local, formula: Any, steps: Steps) -> Result:
    every = (*rates._steps, *steps)
    return Result(
        name, rates.problem, symbol, formula, every, {}, rates._conditions, notes=rates.notes
    )
