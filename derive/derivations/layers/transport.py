"""The steady density of a layer, and its velocity and effective diffusion along the walls."""

from collections.abc import Callable
from functools import cache, lru_cache

from sympy import (
    Expr,
    Function,
    Integral,
    Piecewise,
    Pow,
    S,
    Tuple,
    factor_terms,
    oo,
    sqrt,
    symbols,
)
from sympy import ImmutableMatrix as Matrix

from derive.calculus import gradient
from derive.derivations.algebra import outside_functions, shorten, tidy
from derive.derivations.balance import opening_steps
from derive.derivations.layers.existence import state_for_diffusion, state_for_velocity, state_of
from derive.derivations.layers.frame import layer_of, z
from derive.derivations.layers.integrals import attempt, integral
from derive.derivations.layers.signs import Signs, factors
from derive.derivations.layers.steady import (
    SteadyState,
    signs_of,
    steady_state,
    zero_slope_condition,
)
from derive.derivations.layers.terms import sum_of, terms_of
from derive.derivations.no_flux import generator
from derive.derivations.wedge.long_times import DIFFUSION, STEADY_DENSITY, VELOCITY
from derive.formula import Formula
from derive.model.predicates import is_conormal
from derive.model.system import System
from derive.results.result import Result
from derive.results.step import Step, Steps
from derive.shorthands import shorthands_in, substitute
from derive.symbols import InternalSymbol, unknown_function

_ACROSS, _ALONG = "Across the layer", "Along the layer"
_FLOW, _PSI = InternalSymbol("v_tilde", r"\tilde 𝐯"), InternalSymbol("psi", r"\boldsymbol\psi")


@lru_cache(maxsize=32)
def steady_density(system: System) -> Result:
    state, N = state_of(system), layer_of(system).N
    p = substitute(state.norm * state.weight, {z: N.dot(system.coordinates)})
    value, steps = sqrt(tidy(N.dot(N))) * p, Steps(_ACROSS)
    steps.add(
        "layer density",
        r"Per unit distance from the wall, the steady density is $|𝐍|\,p$:",
        (STEADY_DENSITY, value),
    )
    inside = [level >= 0 for level in system.levels]
    formula = Formula(
        STEADY_DENSITY,
        value,
        state.signs.shorthands,
        (*state.signs.conditions, *inside),
        special_cases=tuple((S.Zero, condition.negated) for condition in inside),
    )
    return Result("steady_density", system, formula, (*_density_steps(system), *steps))


@lru_cache(maxsize=32)
def velocity(system: System) -> Result:
    state = _copy(state_for_velocity(system))
    layer = state.layer
    value, steps = _with_case_without_drift(system, state, _velocity), Steps(_ALONG)
    steps.add(
        "layer flow",
        r"Take each coordinate in turn for $g$, and integrate the term with $𝐃'$ by parts. What is "
        r"left to average is the drift $\tilde 𝐯=𝐛-𝐃𝐍\mu/G$, which runs along the wall:",
        (_FLOW, layer.flow),
        check=lambda: [layer.N.dot(layer.flow), *_flow_identity()],
    )
    formula = r"𝐯=\langle\tilde 𝐯\rangle"
    if not is_conormal(system):
        formula += r"+\boldsymbol\epsilon_0p_0" + (
            r"+\boldsymbol\epsilon_1p_1" if layer.is_slab else ""
        )
        steps.add(
            "layer slip",
            r"Wall $i$ adds its density $p_i$ times $\boldsymbol\epsilon_i$, the excess of its "
            "push over the conormal one. Here both are scaled so that they change $z$ at the "
            "rate $G$:",
            *(
                (
                    InternalSymbol(f"epsilon_{i}", rf"\boldsymbol\epsilon_{i}"),
                    slip.applyfunc(lambda f, end=end: _at(f, end)),
                )
                for i, (slip, end) in enumerate(zip(layer.slips, layer.ends, strict=False))
            ),
        )
    steps.add(
        "layer velocity",
        f"The velocity ${formula}$ is then",
        (VELOCITY, value),
        *_new_shorthands(value, state, state_of(system).signs),
    )
    steps += _condition_steps(_ALONG, "This", state.signs, state_of(system).signs)
    solution = Formula(VELOCITY, value, state.signs.shorthands, tuple(state.signs.conditions))
    return Result("velocity", system, solution, (*_density_steps(system), *steps))


@lru_cache(maxsize=32)
def effective_diffusion(system: System) -> Result:
    layer, before = state_of(system).layer, velocity(system)
    state = _copy(state_for_diffusion(system))
    # So that a shorthand means the same in both results.
    state.signs.shorthands = dict(before.formula.shorthands)
    shown = state.signs.copy()
    shown.shorthands = shorthands_in(before.formula.value, shown.shorthands)
    shown.shorthands |= state_of(system).signs.shorthands
    shown.conditions = list(before.formula.conditions)
    psi = _corrector(state)
    value, steps = _with_case_without_drift(system, state, _diffusion), Steps(_ALONG)
    first, second = (
        ("0", "0") if is_conormal(system) else (r"-\boldsymbol\epsilon_0", r"\boldsymbol\epsilon_1")
    )
    at_walls = rf"$\boldsymbol\psi={first}$ at the wall"
    if layer.is_slab:
        both = r"$\boldsymbol\psi=0$ at both walls"
        each = rf"$\boldsymbol\psi={first}$ at the first wall and ${second}$ at the second"
        at_walls = both if is_conormal(system) else each
    steps.add(
        "corrector",
        r"Choose $\boldsymbol\phi(z)$ so that $𝐗+\boldsymbol\phi-𝐯t$ has no drift and is not "
        r"changed by a push. In terms of $\boldsymbol\psi=𝐃𝐍+G\boldsymbol\phi'$ this means "
        rf"$(p\boldsymbol\psi)'=(𝐯-\tilde 𝐯)p$, with {at_walls}. The solution is",
        (_PSI, psi),
        *_new_shorthands(psi, state, shown),
        check=_corrector_identity,
    )
    shown.shorthands |= shorthands_in(psi, state.signs.shorthands)
    steps.add(
        "free diffusion",
        r"The noise of $𝐗+\boldsymbol\phi$ has two uncorrelated parts. One follows the noise of "
        r"$z$, and has the tensor $\boldsymbol\psi\boldsymbol\psi^\top/G$. The other has the "
        r"tensor $𝐃_\parallel=𝐃-𝐃𝐍𝐍^\top 𝐃/G$:",
        (InternalSymbol("D_parallel", r"𝐃_\parallel"), layer.free_diffusion),
        check=lambda: list(layer.free_diffusion * layer.N),
    )
    steps.add(
        "layer diffusion",
        r"As $\boldsymbol\phi$ does not grow with time, the covariance of $𝐗$ grows at twice "
        r"$\langle 𝐃_\parallel\rangle+\langle\boldsymbol\psi\boldsymbol\psi^\top/G\rangle$, which "
        "is",
        (DIFFUSION, value),
        *_new_shorthands(value, state, shown),
    )
    steps += _condition_steps(_ALONG, "This", state.signs, shown)
    formula = Formula(
        DIFFUSION, value, state.signs.shorthands, tuple(state.signs.conditions), axes=2
    )
    return Result("effective_diffusion", system, formula, (*before.steps, *steps))


def _velocity(state: SteadyState) -> Matrix:
    def component(i: int, _: int) -> Expr:
        pushed = sum(state.at_wall(slip[i], wall) for wall, slip in enumerate(state.layer.slips))
        return state.arrange(state.average(state.layer.flow[i]) + pushed)

    return Matrix(*state.layer.N.shape, component)


def _corrector(state: SteadyState) -> Matrix:
    """ψ, from masses below and above z, in a form that cancels near neither end of the layer."""
    layer, norm, weight = state.layer, state.norm, state.weight

    @cache
    def masses(f: Expr) -> tuple[Expr, Expr]:
        below = integral(f * weight, layer.lower, z, layer, state.signs)
        return norm * below, norm * integral(f * weight, z, layer.upper, layer, state.signs)

    def component(i: int, _: int) -> Expr:
        flow = layer.flow[i]
        slips = [*(slip[i] for slip in layer.slips), S.Zero]

        def split(signs: Signs, is_reduced: bool = True) -> tuple[Expr, Expr, Expr, Expr]:
            """u, the rest of the flow, and p(ψ + u) at the lower wall and at the upper one."""
            trial = state.with_signs(signs)
            u, _, rest = trial.reduce(flow) if is_reduced else (S.Zero, S.Zero, flow)
            return u, rest, trial.at_wall(u - slips[0], 0), trial.at_wall(u + slips[1], 1)

        u, rest, lower, upper = attempt(split, state.signs) or split(state.signs, False)
        if lower == upper == rest == 0:
            return -u
        below, above = masses(S.One)
        flux = lower * above + upper * below
        if rest != 0:
            flux += below * masses(rest)[1] - masses(rest)[0] * above
        if flux.has(Integral):
            return outside_functions(factor_terms, flux / (norm * weight) - u)
        terms = terms_of(flux / (norm * weight) - u)
        terms = {kernel: state.arrange(c) for kernel, c in terms.items()}
        return outside_functions(factor_terms, sum_of(terms))

    return Matrix(*layer.N.shape, component)


def _diffusion(state: SteadyState) -> Matrix:
    layer, psi, average = state.layer, _corrector(state), cache(state.average)

    def entry(i: int, j: int) -> Expr:
        size, shape = (psi[i] * psi[j] / layer.G).as_independent(z, as_Add=False)
        free, dispersion = state.arrange(average(layer.free_diffusion[i, j])), size * average(shape)
        parts = free + state.arrange(dispersion)
        return min(parts, state.arrange(parts), key=Expr.count_ops)

    return Matrix(*layer.D.shape, entry)


def _with_case_without_drift(
    system: System, state: SteadyState, value: Callable[[SteadyState], Matrix]
) -> Matrix:
    """In a slab, an entry that divides by the constant drift across gets a case for none."""
    general = value(state)
    if (flat := zero_slope_condition(state.slope, state.signs)) is None:
        return general
    poles = {*factors([flat.lhs, -flat.lhs]), *state.shorthand_symbols}

    def is_singular(entry: Expr) -> bool:
        below = (x.base for x in entry.atoms(Pow) if x.exp.is_negative)
        return entry.has(Function, Integral) or any(x in poles for x in factors(below))

    if not any(map(is_singular, general)):
        return general
    level = steady_state(state.layer, S.Zero, state.signs)
    special = value(level).xreplace({flat.lhs: S.Zero, -flat.lhs: S.Zero})
    return Matrix(
        *general.shape,
        lambda i, j: (
            Piecewise((special[i, j], flat), (general[i, j], True))
            if is_singular(general[i, j])
            else general[i, j]
        ),
    )


@lru_cache(maxsize=32)
def _density_steps(system: System) -> tuple[Step, ...]:
    layer, state, steps = layer_of(system), state_of(system), Steps(_ACROSS)
    p = state.norm * state.weight
    steps.add(
        "layer coordinate",
        r"Let $𝐍$ be the gradient of the "
        + ("first " if layer.is_slab else "")
        + r"wall's inequality. The drift and the tensor depend on $z=𝐍^\top 𝐗$ alone, where",
        (InternalSymbol("N", "𝐍"), layer.N),
        (z, layer.N.dot(system.coordinates)),
        (z, layer.lower, ">"),
        *([(z, layer.upper, "<")] if layer.is_slab else []),
    )
    steps.add(
        "layer coefficients",
        r"So $z$ is a diffusion of its own, whatever the push, with $G=𝐍^\top 𝐃𝐍$ and "
        r"$\mu=𝐍^\top 𝐛$:",
        (InternalSymbol("G"), layer.G),
        (InternalSymbol("mu"), layer.mu),
    )
    steps.add(
        "layer profile",
        r"For functions $g(z)$, the balance law says that its steady density $p$ carries no "
        r"current: $Gp'=\mu p$, where a prime is a derivative in $z$. The solution of mass 1 is",
        (InternalSymbol("p", "p(z)"), p),
        *reversed(state.signs.shorthands.items()),
        check=lambda: (state.weight.diff(z) / state.weight - state.slope).xreplace(
            state.signs.shorthands
        ),
    )
    steps += _condition_steps(_ACROSS, "This steady state", state.signs, signs_of(system))
    return (*opening_steps(system), *steps)


def _condition_steps(topic: str, subject: str, signs: Signs, known: Signs) -> Steps:
    steps = Steps(topic)
    if new := [c for c in signs.conditions if c not in known.conditions]:
        relations = {"==": "=", "!=": "≠"}
        written = ((c.lhs, c.rhs, relations.get(c.rel_op, c.rel_op)) for c in new)
        steps.add("layer conditions", f"{subject} holds where", *written)
    return steps


def _new_shorthands(value: Matrix, state: SteadyState, known: Signs) -> list[tuple[Expr, Expr]]:
    used = shorthands_in(Tuple(*value), state.signs.shorthands)
    return [(x, meaning) for x, meaning in reversed(used.items()) if x not in known.shorthands]


def _copy(state: SteadyState | None) -> SteadyState:
    assert state is not None, "the catalogue asks first whether the result exists"
    return state.copy()


def _at(f: Expr, end: Expr) -> Expr:
    value = shorten(f.xreplace({z: end}))
    return f if value.has(S.NaN, S.ComplexInfinity, oo) else value


def _general_layer() -> tuple[tuple[Expr, ...], Matrix, Matrix]:
    """Coordinates along a layer and across it, with any tensor and any drift."""
    x = symbols("x z")
    D = Matrix(2, 2, lambda i, j: unknown_function(f"D_{min(i, j)}{max(i, j)}")(x[1]))
    return x, D, Matrix([unknown_function(f"b_{i}")(x[1]) for i in range(2)])


def _flow_identity() -> list[Expr]:
    """LX is ṽ + (pDN)'/p."""
    x, D, b = _general_layer()
    flow, slope = b[0] - D[0, 1] * b[1] / D[1, 1], b[1] / D[1, 1]
    return [generator(D, b, x[0], x) - flow - D[0, 1].diff(x[1]) - D[0, 1] * slope]


def _corrector_identity() -> list[Expr]:
    """L(X + c) is ṽ + (pψ)'/p, and the noise of X + c splits as stated."""
    x, D, b = _general_layer()
    g = x[0] + unknown_function("c")(x[1])
    psi, flow = (D * gradient(g, x))[1], b[0] - D[0, 1] * b[1] / D[1, 1]
    return [
        generator(D, b, g, x) - flow - psi.diff(x[1]) - psi * b[1] / D[1, 1],
        gradient(g, x).dot(D * gradient(g, x)) - D[0, 0] + (D[0, 1] ** 2 - psi**2) / D[1, 1],
    ]
