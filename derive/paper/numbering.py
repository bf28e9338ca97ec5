"""Which of our steps derives each numbered equation of the paper."""

from dataclasses import dataclass, replace
from typing import Any

from sympy import Eq, ImmutableMatrix, S, factor

from derive.derivations.collision import collision
from derive.derivations.distance import c, limits, toward_the_wall
from derive.derivations.half_line import F_w, w, w_0
from derive.derivations.jets import as_symbols
from derive.derivations.mobility import mobility
from derive.derivations.result import Result
from derive.derivations.step import Derivation, Step, step_of
from derive.derivations.transforms import frame
from derive.errors import NoSuchResult
from derive.problems.dimer import Dimer
from derive.problems.problem import Problem
from derive.symbols import Local, t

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


def numbers_of(step: Step, problem: Problem | None) -> list[str]:
    """The paper's numbers for a step in the derivations of `problem`."""
    if not isinstance(problem, Dimer):
        return []
    return [number for number, place in PLACES.items() if place.operation == step.operation]


def all_steps(problem: Problem) -> Derivation:
    """Everything that can be derived for a problem; for the dimer, the rest of the paper too."""
    steps = [step for name in problem.results for step in problem.result(name)._steps]
    if isinstance(problem, Dimer):
        steps += [*toward_the_wall(), *limits(), *mobility(problem), *collision(problem)]
    return Derivation(steps, problem)


def numbered(dimer: Problem, number: str) -> Result:
    """The derived counterpart of an equation, under the paper's conditions."""
    if number in DEFINITIONS:
        raise NoSuchResult(f"Eq. {number} defines {DEFINITIONS[number]}, so it is not derived.")
    place = PLACES[number]
    home = dimer.result(place.result)
    if number in GENERAL:
        return _for_the_dimer(number, home)
    steps = [*home._steps]
    steps += toward_the_wall() if place.result == "wall_density" else ()
    steps += limits() if number in ("A15", "A16") else ()
    steps += collision(dimer) if number.startswith("B") else ()
    last = steps.index(step_of(steps, place.operation))
    symbol, formula = _taken(steps[last], place.form)

    shorthands = {**frame(dimer).shorthands, **home._shorthands}
    in_time = number in ("13", "A14")
    conditions = home._conditions if number == "15" else ASSUMED
    conditions += (t > 0,) * in_time + (w >= 0,) * formula.has(w)
    at_first = formula.subs(c, 0) if number == "13" else S.Zero
    return Result(
        number,
        dimer,
        symbol,
        formula,
        tuple(steps[: last + 1]),
        shorthands,
        conditions,
        home._transform if number == "A14" else None,
        ((at_first, Eq(t, 0)),) * in_time,
    )


def _taken(step: Step, form: str) -> tuple[Any, Any]:
    lhs, rhs, _ = step.equations[0]
    if form == "all":
        lhs, rhs = (ImmutableMatrix([equation[i] for equation in step.equations]) for i in (0, 1))
    elif form == "difference":
        lhs, rhs = S.Zero, lhs - rhs
    return lhs, as_symbols(rhs)


def _for_the_dimer(number: str, home: Result) -> Result:
    """Eqs. 1 and 6 are results as they stand. Eqs. 8 and 9 add the drift along the wall."""
    if number in ("1", "6"):
        return replace(home, name=number)
    dimer = home.problem
    weight = c if number == "8" else S.One
    formula = factor(frame(dimer).tangents.dot(dimer.drift)) + home._formula * weight
    before = dimer.local_time if number == "8" else home
    return replace(
        before,
        name=number,
        _symbol=Local("v_t", "v_{𝐭}"),
        _formula=formula,
        _steps=(*home._steps, *(dimer.wall_density._steps if number == "8" else ())),
        _transform=None,
        _edges=(),
    )
