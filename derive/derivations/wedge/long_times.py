"""Long times between flat walls with independent normals: wedges, and single files."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

from sympy import Eq, Expr, Piecewise, exp, eye
from sympy import ImmutableMatrix as Matrix

from derive.derivations.algebra import project_diffusion, solve_linear, tidy
from derive.derivations.half_space.distance import share_lost
from derive.derivations.no_flux import current, general_law
from derive.derivations.statement import statement
from derive.derivations.wedge.regime import Regime, regime_of, steady
from derive.formula import Formula
from derive.model.predicates import predicate
from derive.model.system import System
from derive.results.result import Result
from derive.results.step import Steps
from derive.symbols import InternalSymbol

_RATES = InternalSymbol("lambda", r"\lambda")
_VELOCITY = InternalSymbol("v", "𝐯")
_DIFFUSION = InternalSymbol("D_eff", r"𝐃_{\mathrm{eff}}")


@predicate("at most one gap without drift, as two keep pushing each other and have no closed form")
def has_few_driftless_gaps(system: System) -> bool:
    return len(regime_of(system).marginal) <= 1


@lru_cache(maxsize=32)
def gap_rates(system: System) -> Result:
    D, b, N, x = system.diffusion, system.drift, system.normals, system.coordinates
    assert N is not None
    regime = regime_of(system)
    G, closing = (N.T * D * N).applyfunc(tidy), (N.T * b).applyfunc(tidy)
    formula = _in_regime(system, lambda regime: steady(G, closing, regime.closed)[0])

    def fluxes() -> list[Expr]:
        closed = _tested(system).closed
        rates = steady(G, closing, closed)[0]
        P = exp(-rates.dot(system.levels))
        through = N.T * current(D, b, P, x)
        return [through[i] for i in closed]

    steps = Steps("Long times")
    steps.add(
        "gaps",
        r"Let $𝐳$ hold the gaps, each as its inequality writes it, and let the columns of $𝐍$ be "
        r"their gradients. The gaps have the tensor $𝐆=𝐍^\top 𝐃𝐍$ and the drift $\mu=𝐍^\top 𝐛$:",
        (InternalSymbol("G", "𝐆"), G),
        (InternalSymbol("mu", r"\mu"), closing),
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
    before = (*general_law().steps, *statement(system))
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
        "gap_rates",
        system,
        Formula(_RATES, formula, conditions=conditions),
        (*before, *steps),
        notes,
    )


@lru_cache(maxsize=32)
def velocity(system: System) -> Result:
    D, b, N = system.diffusion, system.drift, system.normals
    assert N is not None

    def value(regime: Regime) -> Matrix:
        return (b + D * N * steady(N.T * D * N, N.T * b, regime.closed)[0]).applyfunc(tidy)

    def closed_gaps_stay() -> list[Expr]:
        regime = _tested(system)
        return list(N[:, list(regime.closed)].T * value(regime))

    formula, steps = _in_regime(system, value), Steps("Long times")
    steps.add(
        "velocity",
        r"The current over the density is the same everywhere, so $𝐯=𝐛+𝐃𝐍\lambda$ is the velocity:",
        (_VELOCITY, formula),
        check=closed_gaps_stay,
    )
    return _after(gap_rates(system), "velocity", Formula(_VELOCITY, formula), steps)


@lru_cache(maxsize=32)
def effective_diffusion(system: System) -> Result:
    D, N = system.diffusion, system.normals
    assert N is not None

    def value(regime: Regime) -> Matrix:
        free = project_diffusion(D, N[:, list(regime.closed)])
        for n in (N[:, i] for i in regime.marginal):
            free -= (free - project_diffusion(free, n)).applyfunc(
                lambda lost: tidy(lost) * share_lost()
            )
        return free

    def from_the_projection() -> list[Expr]:
        closed = N[:, list(_tested(system).closed)]
        if not closed:
            return []
        along = eye(D.rows) - D * closed * solve_linear(closed.T * D * closed, closed.T)
        return [*(along * D * closed), *(along * D * along.T - project_diffusion(D, closed))]

    formula, steps = _in_regime(system, value), Steps("Long times")
    steps.add(
        "effective diffusion",
        r"The projection $\Pi=𝐈-𝐃𝐍𝐆^{-1}𝐍^\top$, over the closed gaps, removes each wall's push. "
        r"So $\Pi 𝐗$ moves freely, and $𝐗-\Pi 𝐗$ depends on those gaps alone and stays bounded. "
        r"The covariance grows at twice $\Pi 𝐃\Pi^\top=𝐃-𝐃𝐍𝐆^{-1}𝐍^\top 𝐃$. A gap without any "
        r"drift keeps the share $1-2/\pi$ of its free variance.",
        (_DIFFUSION, formula),
        check=from_the_projection,
    )
    return _after(
        gap_rates(system), "effective_diffusion", Formula(_DIFFUSION, formula, axes=2), steps
    )


def _in_regime(system: System, value: Callable[[Regime], Matrix]) -> Matrix:
    """One wall gets all three of its cases. Several get the one that their values select."""
    if len(system.walls) > 1:
        return value(regime_of(system))
    assert system.normals is not None
    closing = tidy(system.normals.dot(system.drift))
    closed, marginal, open_ = (value(Regime(*sets)) for sets in (((0,), ()), ((), (0,)), ((), ())))

    def cases(i: int, j: int) -> Expr:
        between = [(marginal[i, j], Eq(closing, 0))] * (marginal[i, j] != open_[i, j])
        return Piecewise((closed[i, j], closing < 0), *between, (open_[i, j], True))

    return Matrix(*closed.shape, cases)


def _tested(system: System) -> Regime:
    """A single wall's results always hold the closed case, whichever the values select."""
    return regime_of(system) if len(system.walls) > 1 else Regime((0,), ())


def _after(rates: Result, name: str, formula: Formula, steps: Steps) -> Result:
    """A result that follows from the gaps' rates, and holds under their conditions."""
    formula = replace(formula, conditions=rates.formula.conditions)
    return Result(name, rates.problem, formula, (*rates.steps, *steps), rates.notes)
