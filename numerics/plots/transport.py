"""A transport coefficient against one parameter."""

import warnings

import numpy as np
from matplotlib.axes import Axes
from numpy import ndarray

from derive.errors import InputError, NoSuchResult, suggestion
from derive.problems.arguments import Scalar, Vector, check_count
from derive.problems.problem import Problem
from derive.reading.entries import as_list, format_value, read_scalar
from numerics.evaluation.precise import evaluate
from numerics.fem.errors import NoSteadyState, NotConverged
from numerics.fem.request import read_digits, read_problem
from numerics.fem.steady import solve_steady
from numerics.plots.style import MARKS, axes, symbol_label

COEFFICIENTS = ("velocity", "effective_diffusion")
MOST_VALUES = 1000


def sweep(
    problem: Problem,
    parameter: Scalar,
    values: Vector,
    result: str = "velocity",
    ax: Axes | None = None,
    *,
    digits: int = 3,
) -> Axes:
    """Draw a transport coefficient against one parameter of a problem.

    It comes from the formula where there is one, and else from finite elements, which are drawn
    as points with their errors. A value for which there is no steady state leaves a gap, with a
    warning. Each coordinate gets a curve, unless it is zero throughout.

    Parameters
    ----------
    problem
        A problem with a value for each of its other parameters.
    parameter
        The name of the parameter that is varied.
    values
        The values that it takes.
    result
        "velocity", or "effective_diffusion", of which the diagonal is drawn.
    ax
        Where to draw. Without it, a new figure is made.
    digits
        How many the finite elements must reach.

    Returns
    -------
    Axes

    Examples
    --------
    >>> ax = numerics.plots.sweep(derive.load_problem("rough_floor"), "a", [0.05, 0.1])
    >>> ax.lines[0].get_ydata().round(3)
    array([0.298, 0.292])
    """
    if result not in COEFFICIENTS:
        raise InputError(
            f"result = {result} is not {' or '.join(COEFFICIENTS)}."
            + suggestion(str(result), COEFFICIENTS)
        )
    check_count("values", len(given := as_list(values)), MOST_VALUES)
    if not given:
        raise InputError("values is empty. Give at least one value of the parameter.")
    variants = [problem.with_values({parameter: value}) for value in given]
    (symbol,) = (x for x in variants[0].parameters if x.name == str(parameter))
    exact = [read_scalar(value, symbol.name) for value in given]
    rows = [
        _coefficient(variant, result, read_digits(digits), f"{symbol} = {format_value(value)}")
        for variant, value in zip(variants, exact, strict=True)
    ]
    ax, order = axes(ax), np.argsort(x := np.array([v.parameters[symbol] for v in variants], float))
    x, (y, error) = x[order], np.array(rows)[order].transpose(1, 2, 0)
    shown = np.flatnonzero((abs(y) > np.nan_to_num(error)).any(axis=1)).tolist()
    for index, i in enumerate(shown or range(len(y))):
        (colour, marker), solved = MARKS[index % len(MARKS)], np.isfinite(error[i])
        label = f"along {symbol_label(problem, problem.coordinates[i])}"
        ax.plot(x, y[i], color=colour, linewidth=1.6, label=label)
        if solved.any():
            ax.errorbar(x[solved], y[i, solved], error[i, solved], fmt=marker, color=colour, ms=4)
    sources = {"the formula": np.isfinite(y) & np.isnan(error), "finite elements": error >= 0}
    used = " and ".join(source for source, where in sources.items() if where.any())
    ax.set_title(f"from {used}" if used else "no value was found", fontsize="small")
    ax.set(xlabel=symbol_label(problem, symbol), ylabel=result.replace("_", " "))
    ax.legend(frameon=False)
    return ax


def _coefficient(problem: Problem, name: str, digits: int, case: str) -> tuple[ndarray, ndarray]:
    """The value along each coordinate, and its error, which is NaN for a formula."""
    system, nothing = read_problem(problem), np.full(len(problem.coordinates), np.nan)
    try:
        value = np.array(evaluate(problem.result(name)), float)
        return (value.ravel() if name == "velocity" else value.diagonal()), nothing
    except NoSuchResult:
        pass
    try:
        answer = solve_steady(system, [], digits)
        if not answer.converged:
            raise NotConverged(f"{digits} digits were not reached: {answer.obstacle}.")
    except (NoSteadyState, NotConverged) as trouble:
        warnings.warn(f"There is no point at {case}. {trouble}", stacklevel=4)
        return nothing, nothing
    value, error = answer.estimate.values[name][0], answer.errors[name][0]
    return (value, error) if name == "velocity" else (value.diagonal(), error.diagonal())
