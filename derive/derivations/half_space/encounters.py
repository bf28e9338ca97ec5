"""Whether a path has met one flat wall by the time t, and how much local time it has gathered."""

from dataclasses import replace
from functools import cache, lru_cache

from sympy import Expr, Piecewise, S, latex

from derive.derivations.half_space.doubles import survival_for_doubles
from derive.derivations.half_space.half_line import F_w, alpha, in_root, in_s, inverse, w_0
from derive.derivations.half_space.in_time import result_in_time, wall_density
from derive.derivations.half_space.weighted import passage
from derive.fast_algebra import derivative
from derive.inversion.terms import collect_erfc_terms
from derive.model.system import System, local_time_symbol
from derive.results.result import Result
from derive.results.step import Steps
from derive.shorthands import substitute
from derive.symbols import InternalSymbol, s, t

_TOPIC = "Encounters with the wall"


@lru_cache(maxsize=32)
def survival(system: System) -> Result:
    symbol, formula = InternalSymbol("S", r"\mathcal{S}(t)"), _survival()
    steps = Steps(_TOPIC)
    steps.add(
        "survival",
        r"As $\theta\to\infty$, only the paths that have not met the wall keep their weight. "
        r"Inverting $(1-\hat h)/s$ gives their share, the survival probability",
        (symbol, formula),
        check=lambda: [
            derivative(formula, t)
            - alpha * derivative(formula, w_0, w_0)
            - F_w * derivative(formula, w_0),
            formula.subs(w_0, 0),
        ],
    )
    result = result_in_time(
        "survival",
        wall_density(system),
        (symbol, formula),
        (*passage().steps, *steps),
        initial=Piecewise((1, w_0 > 0), (0, True)),
        transform=(1 - in_s(passage().arrival)) / s,
    )
    return replace(result, formula=replace(result.formula, for_doubles=survival_for_doubles))


@lru_cache(maxsize=32)
def local_time_density(system: System) -> Result:
    level, real = local_time_symbol(system), InternalSymbol("l", real=True)
    transform = passage().local_time_density(real)
    formula = inverse(collect_erfc_terms(transform))
    tex = r"\ell" if level.name == "ell" else latex(level)
    symbol, value = InternalSymbol("P_L", f"P_L({tex},t)"), formula.xreplace({real: level})

    steps = Steps(_TOPIC)
    steps.add(
        "local time density",
        rf"The fraction $\hat\mu/(\hat\mu+\theta)$ is the transform, in the value ${tex}$ of the "
        rf"local time, of $\hat\mu\exp(-\hat\mu {tex})$. Inverting in $s$ too gives the density "
        f"of the local time at ${tex}>0$. The rest of its mass is that of the paths with $L=0$.",
        (symbol, value),
        # To gather the local time l is to reach a wall that is farther away by l.
        check=lambda: formula - substitute(derivative(_survival(), w_0), {w_0: w_0 + real}),
    )
    result = result_in_time(
        "local_time_density",
        wall_density(system),
        (symbol, value),
        (*passage().steps, *steps),
        initial=S.Zero,
        support=level,
    )
    note = f"The value of the local time is called {level} here, as the problem has its own l."
    return result if level.name == "l" else replace(result, notes=(note,))


@cache
def _survival() -> Expr:
    return collect_erfc_terms(1 - inverse(in_root(passage().arrival / s)))
