"""The dimer's own observables: its centre of mass and its gap."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

from sympy import Abs, Expr, Piecewise, Symbol, expand, pi, symbols
from sympy import ImmutableMatrix as Matrix
from sympy.logic.boolalg import Boolean

from derive.derivations.at_wall import v_B
from derive.derivations.half_space.distance import C, L, U, c, limits
from derive.derivations.half_space.half_line import F_w
from derive.derivations.half_space.in_time import covariance, mean
from derive.derivations.wedge.long_times import effective_diffusion, velocity
from derive.fast_algebra import factor
from derive.model.predicates import is_conormal
from derive.model.system import System
from derive.results.result import Result
from derive.results.step import Steps, step_of
from derive.shorthands import expand_shorthands
from derive.symbols import InternalSymbol, t

CENTRE, GAP = Matrix([1, 1]) / 2, Matrix([1, -1])
D_A, D_B, F_A, F_B = symbols("D_A D_B F_A F_B")
T_A, T_B, f_A, f_B, gamma_A, gamma_B = symbols("T_A T_B f_A f_B gamma_A gamma_B")
k_B = Symbol("k_B")
BATHS = {D_A: k_B * T_A / gamma_A, D_B: k_B * T_B / gamma_B, F_A: f_A / gamma_A, F_B: f_B / gamma_B}

_TOPIC = "The centre of mass"
_VELOCITY = InternalSymbol("v_cm")


@lru_cache(maxsize=32)
def cm_mean(dimer: System) -> Result:
    rate = _collect_kernels(CENTRE.dot(step_of(mean(dimer).steps, "mean rate").equations[0].rhs))
    symbol, formula = (
        _mean_of(r"X_{\mathrm{cm}}", "X_cm"),
        _collect_kernels(CENTRE.dot(mean(dimer).formula.value)),
    )
    steps = Steps(_TOPIC)
    steps.add(
        "cm rate",
        r"For $X_{\mathrm{cm}}=(x_A+x_B)/2$, the wall's part of the mean velocity is $v_B$ times "
        r"$c(t)/\sqrt2$:",
        (InternalSymbol("d<X_cm>/dt", r"\langle\dot X_{\mathrm{cm}}\rangle"), rate),
        check=lambda: rate.diff(c) - v_B(dimer).expr * CENTRE.norm(),
    )
    steps.add("cm mean", "Its integral is", (symbol, formula))
    return _observable(mean(dimer), "cm_mean", symbol, formula, steps)


@lru_cache(maxsize=32)
def gap_mean(dimer: System) -> Result:
    symbol, formula = _mean_of("z", "z"), _collect_kernels(GAP.dot(mean(dimer).formula.value))
    steps = Steps(_TOPIC)
    steps.add("gap mean", "The gap $z=x_A-x_B$ has the mean", (symbol, formula))
    return _observable(mean(dimer), "gap_mean", symbol, formula, steps, GAP.dot)


@lru_cache(maxsize=32)
def cm_variance(dimer: System) -> Result:
    symbol = InternalSymbol("Var(X_cm)", r"\operatorname{Var}X_{\mathrm{cm}}(t)")
    formula, steps = _collect_kernels(_of_centre(covariance(dimer).formula.value)), Steps(_TOPIC)
    steps.add("cm variance", "The variance of the centre of mass is", (symbol, formula))
    return _observable(covariance(dimer), "cm_variance", symbol, formula, steps, _of_centre)


@lru_cache(maxsize=32)
def cm_velocity(dimer: System) -> Result:
    formula, steps = _merge_cases(CENTRE.dot(velocity(dimer).formula.value)), Steps(_TOPIC)
    steps.add(
        "cm velocity",
        r"At long times $\langle X_{\mathrm{cm}}\rangle\sim v_{\mathrm{cm}}t$, with",
        (_VELOCITY, formula),
    )
    steps.add(
        "bound velocity",
        "The particles stay together if $F_w<0$, which we now assume:",
        (_VELOCITY, bound_case(formula)),
        check=lambda: bound_case(formula) - _velocity_from_the_wall_density(dimer),
    )
    return _observable(velocity(dimer), "cm_velocity", _VELOCITY, formula, steps)


@lru_cache(maxsize=32)
def cm_diffusion(dimer: System) -> Result:
    before, symbol, steps = effective_diffusion(dimer), InternalSymbol("D_cm"), Steps(_TOPIC)
    formula = _merge_cases(_of_centre(before.formula.value))
    steps.add(
        "cm diffusion",
        r"At long times the variance of the centre of mass is $2D_{\mathrm{cm}}t$, with",
        (symbol, formula),
    )
    return _observable(before, "cm_diffusion", symbol, formula, steps)


@lru_cache(maxsize=32)
def cm_velocity_two_temperatures(dimer: System) -> Result:
    T, before = Symbol("T"), cm_velocity(dimer)
    formula = factor(bound_case(before.formula.value).subs(BATHS))
    equal = factor(formula.subs({T_A: T, T_B: T}))
    steps = Steps("Two temperatures")
    steps.add(
        "two temperatures",
        r"Let particle $i$ feel the force $f_i$ and the friction $\gamma_i$ in a bath at the "
        r"temperature $T_i$, so that $D_i=k_BT_i/\gamma_i$ and $F_i=f_i/\gamma_i$. Then",
        (_VELOCITY, formula),
    )
    if is_conormal(dimer):
        steps.add(
            "one temperature",
            "At $T_A=T_B$ the temperature drops out, and the pair moves with the total force:",
            (_VELOCITY, equal),
            check=lambda: equal.diff(T),
        )
    positive = tuple(x > 0 for x in (T_A, T_B, gamma_A, gamma_B))
    result = _observable(before, "cm_velocity_two_temperatures", _VELOCITY, formula, steps)
    return replace(
        result, formula=replace(result.formula, conditions=(*positive, (F_A < F_B).subs(BATHS)))
    )


def bound_case(cases: Expr) -> Expr:
    """The case in which the drift keeps the particles together."""
    return cases.args[0].expr if cases.is_Piecewise else cases


def _velocity_from_the_wall_density(dimer: System) -> Expr:
    late = limits()[-1].equations[0].rhs.subs(Abs(F_w), -F_w)
    rate = step_of(cm_mean(dimer).steps, "cm rate").equations[0].rhs
    return expand_shorthands(rate.subs(c, late), cm_mean(dimer).formula.shorthands)


def _observable(
    before: Result,
    name: str,
    symbol: InternalSymbol,
    formula: Expr,
    steps: Steps,
    of: Callable[[Matrix], Expr] = CENTRE.dot,
) -> Result:
    """A scalar that `of` takes from the vector or the tensor `before`."""
    whole = before.formula
    scalar = replace(
        whole,
        symbol=symbol,
        value=formula,
        transform=None if whole.transform is None else of(whole.transform),
        special_cases=tuple((of(value), where) for value, where in whole.special_cases),
    )
    return Result(name, before.problem, scalar, (*before.steps, *steps), before.notes)


def _mean_of(tex: str, name: str) -> InternalSymbol:
    return InternalSymbol(f"<{name}>", rf"\langle {tex}(t)\rangle")


def _of_centre(tensor: Matrix) -> Expr:
    return CENTRE.dot(tensor * CENTRE)


def _collect_kernels(linear: Expr) -> Expr:
    return expand(linear).collect([c, L, U, C, t], factor)


def _merge_cases(total: Expr) -> Expr:
    """A sum of formulas with the same cases, as one."""
    if not total.has(Piecewise):
        return factor(total)
    conditions = max((cases.args for cases in total.atoms(Piecewise)), key=len)
    tests = [test for _, test in conditions]

    def case(test: Boolean) -> Expr:
        value = total.xreplace({other: other == test for other in tests[:-1]})
        return expand(value).collect(pi, factor)

    return Piecewise(*((case(test), test) for test in tests))
