"""A constant drift and a constant tensor, without walls."""

from functools import lru_cache

from sympy import And, Eq, Expr, Piecewise, S, exp, oo, pi, sqrt
from sympy import ImmutableMatrix as Matrix

from derive.derivations.algebra import determinant, invert, quadratic_form
from derive.derivations.balance import opening_steps
from derive.derivations.no_flux import generator
from derive.derivations.wedge.long_times import DIFFUSION, VELOCITY
from derive.formula import Formula
from derive.model.system import System
from derive.results.result import Result
from derive.results.step import Steps
from derive.shorthands import expand_shorthands
from derive.symbols import InternalSymbol, s, t

_TOPIC = "Free motion"


@lru_cache(maxsize=32)
def velocity(system: System) -> Result:
    x, D, b = system.coordinates, system.diffusion, system.drift
    value, steps = Matrix([generator(D, b, g, x) for g in x]), Steps(_TOPIC)
    steps.add(
        "free velocity",
        "The balance law, with each coordinate in turn for $g$, gives the constant velocity",
        (VELOCITY, value),
        check=lambda: list(value - b),
    )
    return Result("velocity", system, Formula(VELOCITY, value), (*opening_steps(system), *steps))


@lru_cache(maxsize=32)
def effective_diffusion(system: System) -> Result:
    x, D, steps = system.coordinates, system.diffusion, Steps(_TOPIC)
    value = Matrix(
        *D.shape, lambda i, j: generator(D, 0 * system.drift, x[i] * x[j], x) / 2 if D[i, j] else 0
    )
    steps.add(
        "free diffusion",
        "In the frame that moves with it there is no drift. With the products of two coordinates "
        "for $g$, the covariance grows there at twice",
        (DIFFUSION, value),
        check=lambda: list(value - D),
    )
    formula = Formula(DIFFUSION, value, axes=2)
    return Result("effective_diffusion", system, formula, (*velocity(system).steps, *steps))


@lru_cache(maxsize=32)
def mean(system: System) -> Result:
    before, symbol = velocity(system), InternalSymbol("<X>", r"\langle 𝐗(t)\rangle")
    v, steps = before.formula.value, Steps(_TOPIC)
    value, transform = system.start + v * t, system.start / s + v / s**2
    steps.add("free mean", "The mean position is therefore", (symbol, value))
    formula = Formula(symbol, value, conditions=(t >= 0,), transform=transform)
    return Result("mean", system, formula, (*before.steps, *steps))


@lru_cache(maxsize=32)
def covariance(system: System) -> Result:
    before, symbol = (
        effective_diffusion(system),
        InternalSymbol("Cov(X)", r"\operatorname{Cov}𝐗(t)"),
    )
    value, steps = 2 * t * before.formula.value, Steps(_TOPIC)
    steps.add("free covariance", "The covariance starts from zero, and so is", (symbol, value))
    formula = Formula(symbol, value, conditions=(t >= 0,), axes=2)
    return Result("covariance", system, formula, (*before.steps, *steps))


@lru_cache(maxsize=32)
def density(system: System) -> Result:
    x, D, b = system.coordinates, system.diffusion, system.drift
    symbol, Q = InternalSymbol("P", "P(𝐗,t)"), InternalSymbol("Q", real=True)
    xi = Matrix([InternalSymbol(f"xi_{i + 1}", real=True) for i in range(len(x))])
    definitions = dict(zip(xi, Matrix(x) - mean(system).formula.value, strict=True))
    definitions[Q] = quadratic_form(invert(D), xi)
    value = exp(-Q / (4 * t)) / (sqrt(determinant(D)) * (4 * pi * t) ** (S(len(x)) / 2))

    def equation() -> Expr:
        P = expand_shorthands(value, definitions)
        miss = P.diff(t) - generator(D, -b, P, x)
        return miss.xreplace(dict.fromkeys((f for f in miss.atoms(exp) if f.has(t)), S.One))

    steps = Steps(_TOPIC)
    steps.add(
        "free density",
        r"The Gaussian with these moments obeys the equation. With the distance $\boldsymbol\xi$ "
        r"from the mean, and $Q=\boldsymbol\xi^\top 𝐃^{-1}\boldsymbol\xi$, it is",
        (symbol, value),
        *reversed(definitions.items()),
        check=equation,
    )
    at_first = Piecewise((oo, And(*map(Eq, x, Matrix(system.start)))), (0, True))
    formula = Formula(symbol, value, definitions, (t > 0,), special_cases=((at_first, Eq(t, 0)),))
    before = (*mean(system).steps, *covariance(system).steps)
    return Result("density", system, formula, (*before, *steps))
