"""Which gaps a constant drift keeps closed. In a single file, the others split it into clusters."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from sympy import Eq, Expr, S
from sympy import ImmutableMatrix as Matrix
from sympy.logic.boolalg import Boolean

from derive.derivations.algebra import solve_linear, tidy
from derive.model.system import System


@dataclass(frozen=True)
class Regime:
    """The walls whose gaps stay closed, and those whose gaps neither close nor drift open."""

    closed: tuple[int, ...]
    marginal: tuple[int, ...]
    conditions: tuple[Boolean, ...] = ()
    notes: tuple[str, ...] = ()


@lru_cache(maxsize=32)
def regime_of(system: System) -> Regime:
    """The regime at the problem's values. A gap counts as closed unless they say otherwise."""
    D, b, N = system.diffusion, system.drift, system.normals
    assert N is not None
    G, mu, walls = N.T * D * N, N.T * b, range(N.cols)
    known = G.xreplace(system.parameters), mu.xreplace(system.parameters)
    closed = _closed(*known)
    known_speeds = steady(*known, closed)[1]
    marginal = tuple(i for i in walls if i not in closed and known_speeds[i].is_zero)

    rates, speeds = steady(G, mu, closed)
    conditions = [
        rates[i] > 0 if i in closed else Eq(speeds[i], 0) if i in marginal else speeds[i] > 0
        for i in walls
    ]
    notes = [
        f"The gap of {system.walls[i]} opens: "
        + (
            "it has no drift, and spreads."
            if i in marginal
            else f"it grows at the rate {speeds[i]}."
        )
        for i in walls
        if i not in closed
    ]
    return Regime(closed, marginal, tuple(c for c in conditions if c is not S.true), tuple(notes))


def steady(G: Matrix, mu: Matrix, closed: Sequence[int]) -> tuple[Matrix, Matrix]:
    """The rates λ, and the gaps' speeds μ + Gλ. Closed gaps have no speed, and others no rate."""
    rates: list[Expr] = [S.Zero] * len(mu)
    if closed := list(closed):
        for i, rate in zip(closed, solve_linear(G[closed, closed], -mu[closed, :]), strict=True):
            rates[i] = tidy(rate)
    return Matrix(rates), (mu + G * Matrix(rates)).applyfunc(tidy)


def _closed(G: Matrix, mu: Matrix) -> tuple[int, ...]:
    """Solve λ ≥ 0, μ + Gλ ≥ 0 with one of each pair zero, which has one answer as G is definite.

    Every wall that breaks its inequality changes sides. Should that cycle, only the first one does,
    which is Murty's rule and always ends.
    """
    closed, seen, careful = frozenset(range(len(mu))), set(), False
    while True:
        rates, speeds = steady(G, mu, sorted(closed))
        wrong = [i for i in range(len(mu)) if (rates[i] + speeds[i]).is_negative]
        if not wrong:
            return tuple(i for i in sorted(closed) if not rates[i].is_zero)
        careful = careful or closed in seen
        seen.add(closed)
        closed ^= frozenset(wrong[:1] if careful else wrong)
