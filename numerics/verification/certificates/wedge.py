"""Certificates of the long-time results, for constant coefficients and independent flat walls.

The local times grow at the rates y ≥ 0, and the gaps at the speeds Nᵀ(b + Ry) ≥ 0. A wall pushes
only while its gap stays closed, so one of each pair is zero. That complementarity picks the regime.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache

from sympy import Expr, S, diag, sign
from sympy import ImmutableMatrix as Matrix

from derive.model.system import System
from derive.symbols import t
from numerics.verification.certificates.distance import Distance, prove_witnesses
from numerics.verification.certificates.half_space import Projection, covariance_rate, whole
from numerics.verification.certificates.linear import ZeroTest, null_space, solve
from numerics.verification.certificates.walls import wall_vectors
from numerics.verification.proofs.cases import Case
from numerics.verification.proofs.identity import Identity, Unsettled


@dataclass(frozen=True)
class Regime:
    """The walls' gradients N and pushes R as columns, with NᵀR = 1 on the diagonal.

    The `closed` gaps have the rates y > 0, and the `marginal` ones have neither rate nor speed.
    """

    N: Matrix
    R: Matrix
    y: Matrix
    closed: list[int]
    marginal: list[int]


def regime_at_values(system: System) -> Regime:
    """The regime at the problem's values. A gap counts as closed unless they say otherwise."""
    N, R, b = (
        x.xreplace(system.parameters) for x in (*_gradients_and_pushes(system), system.drift)
    )

    def sign_at_values(x: Expr) -> int | None:
        return int(known) if x.is_number and (known := sign(x)).is_Integer else None

    return _complementary(
        N, R, b, set(range(N.cols)), sign_at_values, lambda x: sign_at_values(x) == 0
    )


def regime_in(system: System, case: Case) -> Regime:
    (N, R), guess = _gradients_and_pushes(system), set(regime_at_values(system).closed)
    return _complementary(N, R, system.drift, guess, case.sign, case.is_zero)


def gap_rates(system: System, rates: Matrix, case: Case) -> Iterator[Identity]:
    """The balance law for g = exp(θ·z), in a density exp(-λ·z), to first and second order in θ."""
    regime = regime_in(system, case)
    N, closed = regime.N, regime.closed
    G = N.T * system.diffusion * N
    pushing = Matrix([G[i, i] * rate for i, rate in enumerate(rates)])
    yield Identity("the balance of drift and pushes in each gap", pushing, regime.y)
    M = (N.T * regime.R * diag(*G.diagonal()))[closed, closed]
    if closed:
        name = "the skew symmetry that makes gaps exponential"
        yield Identity(name, M + M.T, 2 * G[closed, closed])


def velocity(system: System, v: Expr, case: Case, part: Projection = whole) -> Iterator[Identity]:
    regime = regime_in(system, case)
    if part is whole and regime.closed:
        yield Identity("the rule that closed gaps do not grow", regime.N[:, regime.closed].T * v)
    name = "the balance law v = b + Ry under complementarity"
    yield Identity(name, v, part(system.drift + regime.R * regime.y))


def effective_diffusion(
    system: System, D_eff: Expr, case: Case, part: Projection = whole
) -> Iterator[Identity]:
    """Uᵀx is free if UᵀR = 0 for the closed gaps, and x stays near the span V of their walls."""
    regime = regime_in(system, case)
    N, R = regime.N[:, regime.closed], regime.R[:, regime.closed]
    if len(regime.marginal) > 1:
        raise Unsettled("two gaps without drift have no closed form")
    if part is whole and regime.closed:
        yield Identity("the rule that closed gaps do not spread", D_eff * N)
    U, V = null_space(R.T, case.is_zero), null_space(N.T, case.is_zero)
    free = solve(U.T * V, U.T, case.is_zero)
    D = V * (free * system.diffusion * free.T) * V.T
    for i in regime.marginal:
        prove_witnesses()
        n, push = regime.N[:, i], V * (free * regime.R[:, i])
        # From a start on the wall, and without drift, the rate is the same at all times.
        line = Distance(n.dot(D * n), S.Zero, S.Zero)
        D = covariance_rate(D, n, push / n.dot(push), line, True).xreplace({t: S.One}) / 2
    yield Identity("the balance law for the covariance at long times", D_eff, part(D))


@lru_cache(maxsize=8)
def _gradients_and_pushes(system: System) -> tuple[Matrix, Matrix]:
    walls = [wall_vectors(system, wall) for wall in system.boundary]
    shape = len(system.coordinates), len(walls)
    return Matrix(*shape, lambda i, j: walls[j].g[i]), Matrix(
        *shape, lambda i, j: walls[j].direction[i]
    )


def _complementary(
    N: Matrix,
    R: Matrix,
    b: Matrix,
    closed: set[int],
    sign_of: Callable[[Expr], int | None],
    is_zero: ZeroTest,
) -> Regime:
    """Pivot from a guess: all wrong walls at once, and one at a time once a set has recurred."""
    M, drifts, walls = N.T * R, N.T * b, range(N.cols)
    tried: list[set[int]] = []
    while tried.count(closed) < 3:
        kept = sorted(closed)
        rates = dict(zip(kept, solve(M[kept, kept], -drifts[kept, :], is_zero), strict=True))
        y = Matrix(N.cols, 1, [rates.get(i, S.Zero) for i in walls])
        speeds = drifts + M * y
        signs = [sign_of(rates.get(i, speeds[i])) for i in walls]
        if not (wrong := [i for i in walls if signs[i] == -1]):
            marginal = [i for i in walls if signs[i] == 0]
            return Regime(N, R, y, [i for i in kept if i not in marginal], marginal)
        tried.append(closed)
        has_cycled = any(tried.count(earlier) > 1 for earlier in tried)
        closed = closed ^ set(wrong[:1] if has_cycled else wrong)
    raise Unsettled("the pushes do not select one motion")
