"""What a layer needs to have a steady state, a velocity and an effective diffusion."""

from dataclasses import replace
from functools import lru_cache

from sympy import Eq, Expr, S, oo
from sympy import ImmutableMatrix as Matrix

from derive.derivations.layers.convergence import converges, is_regular
from derive.derivations.layers.frame import Layer, layer_of, z
from derive.derivations.layers.integrals import attempt, is_finite
from derive.derivations.layers.signs import Signs
from derive.derivations.layers.steady import SteadyState, signs_of, steady_slope, steady_state
from derive.derivations.layers.terms import has_z
from derive.model.predicates import predicate
from derive.model.system import System


@predicate("a drift that is finite and a tensor that is definite everywhere between the walls")
def has_regular_interior(system: System) -> bool:
    return is_regular(layer_of(system), signs_of(system))


@predicate("a drift of which it can be told whether it confines; numbers for all symbols may help")
def has_known_ends(system: System) -> bool:
    return _normalisable(system)[0] is not None


@predicate(
    "a steady state, and there is none: the particle escapes from the wall or collapses onto it, "
    "so that its density cannot be normalised"
)
def has_steady_state(system: System) -> bool:
    return bool(_normalisable(system)[0])


@predicate("a drift along the wall whose mean over the steady density is known to be finite")
def has_finite_velocity(system: System) -> bool:
    return state_for_velocity(system) is not None


@predicate("a steady density that is known to fall fast enough for normal diffusion along the wall")
def has_finite_dispersion(system: System) -> bool:
    return state_for_diffusion(system) is not None


@lru_cache(maxsize=32)
def state_of(system: System) -> SteadyState:
    """The steady state, with the conditions under which it exists."""
    _, layer, slope, signs = _normalisable(system)
    return steady_state(layer, slope, signs.copy())


@lru_cache(maxsize=32)
def state_for_velocity(system: System) -> SteadyState | None:
    """The steady state, with the further conditions for a finite velocity."""
    state, layer = state_of(system).copy(), state_of(system).layer

    def is_finite_velocity(signs: Signs) -> bool:
        for wall, slip in enumerate(layer.slips):
            slip.applyfunc(lambda f, wall=wall: state.with_signs(signs).copy().at_wall(f, wall))
        return all(converges(state.slope, layer.flow, end, layer, signs) for end in layer.ends)

    return state if attempt(is_finite_velocity, state.signs) else None


@lru_cache(maxsize=32)
def state_for_diffusion(system: System) -> SteadyState | None:
    """The steady state, with the further conditions for a finite effective diffusion."""
    if (before := state_for_velocity(system)) is None:
        return None
    state, layer = before.copy(), before.layer
    has_dispersion = has_z(layer.flow) or not Matrix.hstack(*layer.slips).is_zero_matrix

    def bounds(end: Expr) -> list[Expr]:
        """Near an end, ψ is at most the distance times the size of the flow."""
        sizes = [S.One, *filter(has_z, layer.flow)] if has_dispersion else []
        distance = z if end is oo else z - end
        return [*layer.free_diffusion.diagonal(), *((distance * f) ** 2 / layer.G for f in sizes)]

    def is_finite_diffusion(signs: Signs) -> bool:
        return all(converges(state.slope, bounds(end), end, layer, signs) for end in layer.ends)

    return state if attempt(is_finite_diffusion, state.signs) else None


@lru_cache(maxsize=32)
def _normalisable(system: System) -> tuple[bool | None, Layer, Expr, Signs]:
    """Whether the density has a finite mass, if that can be told; and what was worked out."""
    signs = signs_of(system)
    layer = _without_idle_poles(layer_of(system), signs)
    slope = steady_slope(layer, signs)

    def has_finite_mass(signs: Signs) -> bool:
        return all(converges(slope, [S.One], end, layer, signs) for end in layer.ends)

    return attempt(has_finite_mass, signs), layer, slope, signs


def _without_idle_poles(layer: Layer, signs: Signs) -> Layer:
    """The layer without a force that diverges at a wall, if a value of zero switches that off."""

    def has_pole(mu: Expr) -> bool:
        return not all(is_finite(mu.xreplace({z: end})) for end in layer.ends if end is not oo)

    zeros = {x: value for x, value in signs.values.items() if value == 0 and layer.mu.has(x)}
    if not has_pole(layer.mu) or has_pole(layer.mu.xreplace(zeros)):
        return layer
    for x in zeros:
        signs.assume(Eq(x, 0))
    return replace(layer, b=layer.b.xreplace(zeros), mu=layer.mu.xreplace(zeros))
