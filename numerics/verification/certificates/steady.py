"""The certificate of a steady density, for any walls, pushes and coefficients."""

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import count

from sympy import (
    Abs,
    Add,
    Expr,
    Max,
    Min,
    Rational,
    S,
    Symbol,
    exp,
    prod,
    sign,
    sqrt,
)
from sympy import ImmutableMatrix as Matrix

from derive.errors import InputError
from derive.model.predicates import WEDGE, meets
from derive.model.system import System
from derive.problems.problem import Problem
from numerics.verification.certificates.density import FOKKER_PLANCK, WALL_CONDITION
from numerics.verification.certificates.joints import away_from_joints
from numerics.verification.certificates.linear import solve
from numerics.verification.certificates.walls import WallVectors, wall_vectors
from numerics.verification.proofs.cases import Case
from numerics.verification.proofs.derivatives import divergence, gradient, may_jump
from numerics.verification.proofs.identity import Identity, Quadrature, Unsettled

NORMALISATION = "the normalisation"
_NO_SOURCE = "the balance law that forbids a source at a corner or a pole"


def steady_density(system: System, P: Expr, case: Case) -> Iterator[Identity | Quadrature]:
    x, inside = system.coordinates, tuple(level > 0 for level in system.levels)
    carried, diffused = system.drift * P, system.diffusion * gradient(P, x)
    smooth = away_from_joints(system)
    yield Identity(FOKKER_PLANCK, divergence(carried, x), divergence(diffused, x), inside + smooth)
    for i, given in enumerate(system.boundary):
        wall = wall_vectors(system, given)
        along = S.Zero if given.push == "conormal" else _surface_divergence(wall, P, x)
        where = (*wall.on_wall, *inside[:i], *inside[i + 1 :], *smooth)
        name = f"{WALL_CONDITION} at {given}"
        yield Identity(name, wall.n.dot(carried) + along, wall.n.dot(diffused), where)
    if system.period is not None:
        shifted = P.xreplace(dict(zip(x, Matrix(x) + system.period, strict=True)))
        yield Identity("the period", shifted, P, inside)
    if meets(WEDGE, system) and not may_jump(P, x) and (product := _product_form(system, P, case)):
        yield from product
    else:
        for name, integral, expected in (
            (_NO_SOURCE, _imbalance, 0),
            (NORMALISATION, _integral, 1),
        ):
            measure = partial(integral, system, P)
            yield Quadrature(name, measure, expected, system.symbols, system.parameters)


def _surface_divergence(wall: WallVectors, P: Expr, x: tuple[Symbol, ...]) -> Expr:
    """The divergence within the wall of the current (αr - Dn)P, which the bulk has to feed."""
    current = wall.slip * P
    across = sum(n_i * wall.n.dot(gradient(j, x)) for n_i, j in zip(wall.n, current, strict=True))
    return divergence(current, x) - across


def _product_form(system: System, P: Expr, case: Case) -> list[Identity]:
    """The mass of P, if it is exp(-λ·z) in the gaps z of a wedge. Otherwise nothing."""
    x, N = system.coordinates, system.normals
    assert N is not None
    slope = -gradient(P, x) / P
    rates = solve(N.T * N, N.T * slope, case.is_zero)
    changes = Matrix([*(k for rate in rates for k in gradient(rate, x)), *(N * rates - slope)])
    if not case.proves(Identity("", changes)):
        return []
    at_corner = P * exp(rates.dot(system.levels), evaluate=False)
    signs = Matrix([sign(rate, evaluate=False) for rate in rates])
    return [
        Identity("the decay far from the walls", signs, S.One),
        Identity(NORMALISATION, at_corner, prod(rates) * sqrt((N.T * N).det())),
    ]


def _imbalance(system: System, P: Expr, values: Mapping[Symbol, Expr]) -> tuple[float, float]:
    """⟨Lg⟩ + ∮ αr·∇g P dS for one g, over the size of its terms. Equations at points miss it."""
    x = system.coordinates
    slope = gradient(_test_function(system, values), x)
    in_bulk = system.drift.dot(slope) + divergence(system.diffusion * slope, x)
    parts = [_integral(system, in_bulk * P, values)]
    for i, wall in enumerate(map(partial(wall_vectors, system), system.boundary)):
        parts.append(_integral(system, wall.alpha * wall.r.dot(slope) * P, values, wall=i))
    total, error = map(sum, zip(*parts, strict=True))
    size = max(error, *(abs(value) for value, _ in parts)) or 1.0
    return total / size, error / size


def _test_function(system: System, values: Mapping[Symbol, Expr]) -> Expr:
    """A function without symmetry, of only those directions in which the motion is confined."""
    x, weights = system.coordinates, (Rational(7, 10 + 3 * k) for k in count())
    if system.period is not None:  # It must have the period too, as the smooth levels have.
        return Add(*(next(weights) * f for f in system.levels if not f.has(Abs, Max, Min)))
    somewhere = {**values, **{x_i: next(weights) for x_i in x}}
    fields = (*system.levels, *system.drift, *system.diffusion)
    slopes = [gradient(f, x).xreplace(somewhere) for f in fields if f.has(*x)]
    sizes = {v: max(v.evalf().applyfunc(abs)) for v in slopes if all(k.is_real for k in v)}
    u = Add(*(next(weights) * v.dot(x) / Rational(size) for v, size in sizes.items() if size))
    return u + u**2


def _integral(
    system: System, f: Expr, values: Mapping[Symbol, Expr], wall: int | None = None
) -> tuple[float, float]:
    """The integral over the domain or over a wall, and its error."""
    from numerics.fem.errors import NotConverged
    from numerics.fem.quadrature import integrate

    assert isinstance(system, Problem)
    try:
        return integrate(system.with_values(values), f, wall=wall) if f != 0 else (0.0, 0.0)
    except (InputError, NotConverged) as reason:
        raise Unsettled(str(reason).rstrip(".")) from None
