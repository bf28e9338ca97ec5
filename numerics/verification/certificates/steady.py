"""The certificate of a steady density, for any walls, pushes and coefficients."""

from collections.abc import Iterator, Mapping
from functools import partial

from sympy import Expr, Min, S, Symbol, exp, prod, sqrt
from sympy import ImmutableMatrix as Matrix

from derive.errors import InputError
from derive.model.predicates import WEDGE, meets
from derive.model.system import System
from derive.problems.problem import Problem
from numerics.verification.certificates.density import FOKKER_PLANCK, WALL_CONDITION
from numerics.verification.certificates.linear import solve
from numerics.verification.certificates.walls import WallVectors, wall_vectors
from numerics.verification.proofs.cases import Case
from numerics.verification.proofs.derivatives import divergence, gradient
from numerics.verification.proofs.identity import Identity, Quadrature, Unsettled

NORMALISATION = "the normalisation"


def steady_density(system: System, P: Expr, case: Case) -> Iterator[Identity | Quadrature]:
    x, inside = system.coordinates, tuple(level > 0 for level in system.levels)
    carried, diffused = system.drift * P, system.diffusion * gradient(P, x)
    yield Identity(FOKKER_PLANCK, divergence(carried, x), divergence(diffused, x), inside)
    for i, given in enumerate(system.boundary):
        wall = wall_vectors(system, given)
        along = S.Zero if given.push == "conormal" else _surface_divergence(wall, P, x)
        where = (*wall.on_wall, *inside[:i], *inside[i + 1 :])
        name = f"{WALL_CONDITION} at {given}"
        yield Identity(name, wall.n.dot(carried) + along, wall.n.dot(diffused), where)
    if system.period is not None:
        shifted = P.xreplace(dict(zip(x, Matrix(x) + system.period, strict=True)))
        yield Identity("the period", shifted, P, inside)
    if meets(WEDGE, system) and (product := _product_form(system, P, case)):
        yield from product
    else:
        mass = partial(_mass, system, P)
        yield Quadrature(NORMALISATION, mass, 1, system.symbols, system.parameters)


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
    rising = Matrix([Min(rate, 0, evaluate=False) for rate in rates])
    return [
        Identity("the decay far from the walls", rising),
        Identity(NORMALISATION, at_corner, prod(rates) * sqrt((N.T * N).det())),
    ]


def _mass(system: System, P: Expr, values: Mapping[Symbol, Expr]) -> tuple[float, float]:
    from numerics.fem.errors import NotConverged
    from numerics.fem.quadrature import integrate

    assert isinstance(system, Problem)
    try:
        return integrate(system.with_values(values), P)
    except (InputError, NotConverged) as reason:
        raise Unsettled(str(reason).rstrip(".")) from None
