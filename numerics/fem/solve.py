"""`numerics.solve`."""

import warnings
from collections.abc import Callable, Sequence

import numpy as np
from numpy import ndarray
from sympy import Expr

from derive.model.system import System
from derive.problems.arguments import Vector
from derive.problems.problem import Problem
from derive.reading.entries import as_list
from numerics.fem.answer import Answer
from numerics.fem.errors import NoSteadyState, NotConverged
from numerics.fem.field import Field
from numerics.fem.request import read_digits, read_observed, read_problem, read_times
from numerics.fem.solution import IN_TIME, STEADY, Solution, SteadyState
from numerics.fem.steady import solve_steady
from numerics.fem.transient import solve_in_time


def solve(
    problem: Problem,
    t: Vector | None = None,
    *,
    digits: int = 5,
    observe: Vector = (),
    progress: Callable[[str], None] | None = None,
) -> Solution:
    """Solve a problem by finite elements, in the steady state and at given times.

    The problem may change along one or two directions, with any walls, pushes, drift and tensor.
    The mesh is refined until each error meets the digits. If 150,000 unknowns are not enough,
    there is a warning and `converged` is False.

    Parameters
    ----------
    problem
        A problem with a value for each parameter. Times need a start.
    t
        A time or a list of times. Without it, only the steady state is solved for.
    digits
        Significant digits, from 1 to 10.
    observe
        Formulas in the coordinates whose averages are wanted too.
    progress
        Called after each mesh, with a line that says how far the work is.

    Returns
    -------
    Solution
        Values with their errors, and the density and the current at any points.

    Raises
    ------
    InputError
        If more than two directions matter, or there is neither a time nor a steady state.
    ArithmeticError
        If not even a rough solution was found.

    Examples
    --------
    >>> cavity = derive.load_problem("cavity")
    >>> numerics.solve(cavity, observe=["x^2", "y^2"], digits=4).steady.observed.round(4)
    array([0.158 , 0.6165])
    """
    system, times = read_problem(problem), read_times(t, problem)
    digits, observed = read_digits(digits), read_observed(observe, problem)
    rising, say = np.unique(times[times > 0]), progress or (lambda line: None)
    in_time = solve_in_time(system, observed, rising, digits, say) if len(rising) else None
    steady, reason, has_failed = None, None, False
    try:
        steady = solve_steady(system, observed, digits, say)
    except (NoSteadyState, NotConverged) as trouble:
        reason, has_failed = str(trouble), isinstance(trouble, NotConverged)
        if not len(times):
            raise trouble if has_failed else NoSteadyState(f"{reason} Give a time t.") from None
    answers = [answer for answer in (in_time, steady) if answer]
    for answer in (answer for answer in answers if not answer.converged):
        warnings.warn(
            f"{system.name}: {'the steady state has' if answer is steady else 'the times have'} "
            f"{answer.digits:.1f} digits, not {digits}: {answer.obstacle}.",
            stacklevel=2,
        )
    if has_failed:
        warnings.warn(f"There is no value for the steady state. {reason}", stacklevel=2)
    return Solution(
        problem=problem,
        observe=tuple(map(str, as_list(observe))),
        digits=digits,
        converged=not has_failed and all(answer.converged for answer in answers),
        unknowns=max((answer.estimate.space.size for answer in answers), default=0),
        t=times,
        **_by_time(system, observed, times, rising, in_time),
        steady=_steady_state(steady) if steady else None,
        no_steady_state=reason,
        density_error=max((answer.density_error for answer in answers), default=0),
        _fields=_fields(in_time, rising.tolist()) | _fields(steady, [None]),
    )


def _steady_state(answer: Answer) -> SteadyState:
    values = {name: answer.estimate.values[name][0] for name in STEADY}
    return SteadyState(**values, **{f"{name}_error": answer.errors[name][0] for name in STEADY})


def _by_time(
    system: System,
    observed: Sequence[Expr],
    times: ndarray,
    rising: ndarray,
    answer: Answer | None,
) -> dict[str, ndarray]:
    """The values and errors in the order of the times given, with those at t = 0 filled in."""
    d, walls = len(system.coordinates), len(system.boundary)
    shapes = zip(IN_TIME, ((d,), (d, d), (walls,), (walls,), (len(observed),)), strict=True)
    arrays = {
        name + suffix: np.zeros((len(times), *shape))
        for name, shape in shapes
        for suffix in ("", "_error")
    }
    if system.start is not None and (first := times == 0).any():
        start = dict(zip(system.coordinates, system.start, strict=True))
        values = np.array([f.xreplace(start).evalf() for f in observed], complex)
        arrays["mean"][first] = np.array(system.start, float).ravel()
        arrays["observed"][first] = np.where(values.imag == 0, values.real, np.nan)
        on_wall = [phi.xreplace(start).is_zero for phi in system.levels]
        arrays["wall_density"][first] = np.where(on_wall, np.inf, 0)
    for name in IN_TIME if answer else ():
        assert answer
        rows = np.searchsorted(rising, times[times > 0])
        arrays[name][times > 0] = answer.estimate.values[name][rows]
        arrays[f"{name}_error"][times > 0] = answer.errors[name][rows]
    return arrays


def _fields(answer: Answer | None, times: Sequence[float | None]) -> dict[float | None, Field]:
    return dict(zip(times, answer.fields, strict=True)) if answer else {}
