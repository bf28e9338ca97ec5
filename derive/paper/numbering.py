"""Which of our steps derives each numbered equation of the paper."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from sympy import Eq, Expr, ImmutableMatrix, S

from derive.derivations.derivatives import derivatives_as_symbols
from derive.derivations.half_space.distance import c, limits, toward_the_wall
from derive.derivations.half_space.frame import frame
from derive.derivations.half_space.half_line import F_w, w, w_0
from derive.derivations.half_space.in_time import local_time, wall_density
from derive.errors import NoSuchResult
from derive.fast_algebra import factor
from derive.formula import Formula
from derive.model.system import Paper, System
from derive.paper.collision import collision
from derive.paper.mobility import mobility
from derive.results.result import Result
from derive.results.step import Step, step_of
from derive.symbols import InternalSymbol, t

AUTHORS = "Goldfarb and Burov"
TITLE = "Boundary-Induced Drift and Negative Mobility in Constrained Stochastic Systems"
ASSUMED = (F_w < 0, w_0 > 0)


@dataclass(frozen=True)
class Place:
    """The step `operation`, on the way to `result` or just after it.

    `form` says what is taken from it: the right side of its first equation, those of `all` of its
    equations, or the `difference` of the sides.
    """

    result: str
    operation: str
    form: str = "first"


_SOLUTION = "wall_density_laplace"
PLACES = {
    "1": Place("v_B", "boundary drift"),
    "6": Place("reflection", "reflection"),
    "8": Place("v_B", "mean velocity"),
    "9": Place("v_B", "local drift"),
    "11": Place(_SOLUTION, "fokker-planck"),
    "12": Place(_SOLUTION, "tensor"),
    "13": Place("cm_mean", "cm rate"),
    "14": Place("cm_velocity", "bound velocity"),
    "15": Place("cm_velocity_two_temperatures", "two temperatures"),
    "A1": Place(_SOLUTION, "fokker-planck"),
    "A2": Place(_SOLUTION, "no flux", "difference"),
    "A3": Place(_SOLUTION, "chain rule"),
    "A4": Place(_SOLUTION, "laplace", "difference"),
    "A5": Place(_SOLUTION, "fourier", "difference"),
    "A6": Place(_SOLUTION, "coefficients", "all"),
    "A7": Place(_SOLUTION, "decay"),
    "A8": Place(_SOLUTION, "wall condition", "difference"),
    "A9": Place(_SOLUTION, "jump", "difference"),
    "A10": Place(_SOLUTION, "solution"),
    "A11": Place(_SOLUTION, "amplitude"),
    "A13": Place(_SOLUTION, "wall transform"),
    "A14": Place("wall_density", "toward"),
    "A15": Place("wall_density", "early"),
    "A16": Place("wall_density", "late"),
    "B2": Place("reflection", "trial gap"),
    "B3": Place("reflection", "collision direction", "all"),
    "B4": Place("reflection", "contact", "difference"),
    "B5": Place("reflection", "increment"),
    "B6": Place("reflection", "correction", "all"),
    "B7": Place("reflection", "collision direction", "all"),
}
DEFINITIONS = {
    "2": "the Langevin equation in the bulk",
    "3": "the Fokker-Planck equation",
    "4": "the current and the no-flux condition",
    "5": "the Langevin equation with a reflection",
    "7": "the local time",
    "10": "the dimer's Langevin equations",
    "A12": "the density at the wall, c(t)",
    "B1": "the free step of the simulation",
}
NUMBERS = sorted(
    [*PLACES, *DEFINITIONS], key=lambda n: (n.rstrip("0123456789"), int(n.lstrip("AB")))
)
# The paper states these for any tensor. As results they are the dimer's case.
GENERAL = ("1", "6", "8", "9")


_STARTS = {"w": "w_0", "u": "u_0", "x_A": "x_A0", "x_B": "x_B0", "x_{A}": "x_A0", "x_{B}": "x_B0"}

PAPER = Paper(
    AUTHORS,
    TITLE,
    numbers={
        place.operation: tuple(n for n in PLACES if PLACES[n].operation == place.operation)
        for place in PLACES.values()
    },
    spellings={
        f"{x}^{mark}": name for x, name in _STARTS.items() for mark in ("O", "0", "{O}", "{0}")
    },
)


def further_steps(dimer: System) -> list[Step]:
    """The steps to those equations of the paper that lead to none of our results."""
    return [*toward_the_wall(), *limits(), *mobility(dimer), *collision(dimer)]


def numbered_equation(dimer: System, number: str, result_of: Callable[[str], Result]) -> Result:
    """The derived counterpart of an equation, under the paper's conditions."""
    if number in DEFINITIONS:
        raise NoSuchResult(f"Eq. {number} defines {DEFINITIONS[number]}, so it is not derived.")
    place = PLACES[number]
    home = result_of(place.result)
    if number in GENERAL:
        return _for_the_dimer(number, home)
    steps = [*home.steps]
    steps += toward_the_wall() if place.result == "wall_density" else ()
    steps += limits() if number in ("A15", "A16") else ()
    steps += collision(dimer) if number.startswith("B") else ()
    last = steps.index(step_of(steps, place.operation))
    symbol, formula = _sides_of(steps[last], place.form)

    shorthands = {**frame(dimer).shorthands, **home.formula.shorthands}
    in_time = number in ("13", "A14")
    conditions = home.formula.conditions if number == "15" else ASSUMED
    conditions += (t > 0,) if in_time else ()
    conditions += (w >= 0,) if formula.has(w) else ()
    at_first = formula.subs(c, 0) if number == "13" else S.Zero
    transform = home.formula.transform if number == "A14" else None
    special = ((at_first, Eq(t, 0)),) if in_time else ()
    equation = Formula(symbol, formula, shorthands, conditions, transform, special)
    return Result(number, dimer, equation, tuple(steps[: last + 1]))


def _sides_of(step: Step, form: str) -> tuple[Expr, Expr]:
    lhs, rhs, _ = step.equations[0]
    if form == "all":
        lhs, rhs = (ImmutableMatrix([equation[i] for equation in step.equations]) for i in (0, 1))
    elif form == "difference":
        lhs, rhs = S.Zero, lhs - rhs
    return lhs, derivatives_as_symbols(rhs)


def _for_the_dimer(number: str, home: Result) -> Result:
    """Eqs. 1 and 6 are results as they stand. Eqs. 8 and 9 add the drift along the wall."""
    if number in ("1", "6"):
        return replace(home, name=number)
    dimer = home.problem
    weight = c if number == "8" else S.One
    formula = factor(frame(dimer).tangents.dot(dimer.drift)) + home.formula.value * weight
    before = local_time(dimer) if number == "8" else home
    symbol = InternalSymbol("v_t", "v_{𝐭}")
    equation = Formula(symbol, formula, before.formula.shorthands, before.formula.conditions)
    steps = (*home.steps, *(wall_density(dimer).steps if number == "8" else ()))
    return Result(number, dimer, equation, steps)
