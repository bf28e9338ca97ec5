"""A solution as JSON, or as a table for a terminal."""

import json
from collections.abc import Iterator
from itertools import combinations_with_replacement
from math import ceil, floor, isfinite, log10

import numpy as np
from numpy import ndarray

from numerics.fem.solution import IN_TIME, STEADY, Solution, SteadyState

FORMAT_VERSION = 1


def json_text(solution: Solution) -> str:
    """One line for each key. What has no finite value is null."""
    record = {
        "format_version": FORMAT_VERSION,
        "problem": solution.problem.name,
        "coordinates": [x.name for x in solution.problem.coordinates],
        "observe": solution.observe,
        "digits": solution.digits,
        "converged": solution.converged,
        "unknowns": solution.unknowns,
        "t": solution.t.tolist(),
        **_arrays(solution, IN_TIME),
        "steady": solution.steady and _arrays(solution.steady, STEADY),
        "no_steady_state": solution.no_steady_state,
    }
    return "{\n" + ",\n".join(f'  "{key}": {json.dumps(x)}' for key, x in record.items()) + "\n}"


def table(solution: Solution) -> str:
    """Each value, rounded to its error."""
    problem, state = solution.problem, "" if solution.converged else " (NOT REACHED)"
    lines = [f"{problem.name}: {solution.digits} digits{state}, {solution.unknowns} unknowns"]
    if problem.parameters:
        lines.append(", ".join(f"{x} = {value}" for x, value in problem.parameters.items()))
    blocks = [
        (f"t = {t:.15g}", list(_rows(solution, solution, IN_TIME, (i,))))
        for i, t in enumerate(solution.t)
    ]
    if solution.steady:
        blocks.append(("steady state", list(_rows(solution, solution.steady, STEADY, ()))))
    width = max(len(label) for _, rows in blocks for label, _ in rows)
    for title, rows in blocks:
        lines += ["", title, *(f"  {label:{width}}  {text}" for label, text in rows)]
    if solution.no_steady_state:
        lines += ["", solution.no_steady_state]
    return "\n".join(lines)


def _arrays(source: Solution | SteadyState, names: tuple[str, ...]) -> dict[str, object]:
    arrays: dict[str, object] = {}
    for name in names:
        is_finite = np.isfinite(getattr(source, name))
        for key in (name, f"{name}_error"):
            arrays[key] = np.where(is_finite, getattr(source, key), np.array(None)).tolist()
    return arrays


def _rows(
    solution: Solution, source: Solution | SteadyState, names: tuple[str, ...], at: tuple[int, ...]
) -> Iterator[tuple[str, str]]:
    x = [x_i.name for x_i in solution.problem.coordinates]
    pairs = combinations_with_replacement(range(len(x)), 2)
    vector, tensor = list(enumerate(x)), [((i, j), f"{x[i]} {x[j]}") for i, j in pairs]
    walls = list(enumerate(map(str, solution.problem.walls)))
    subjects: dict[str, list] = {
        **dict.fromkeys(("mean", "velocity"), vector),
        **dict.fromkeys(("covariance", "effective_diffusion"), tensor),
        **dict.fromkeys(("local_time", "wall_density"), walls),
        "observed": list(enumerate(solution.observe)),
    }
    is_confined = isinstance(source, SteadyState) and not source.effective_diffusion.any()
    for name in names:
        if is_confined and name in ("velocity", "effective_diffusion"):
            continue
        values: ndarray = getattr(source, name)[at]
        errors: ndarray = getattr(source, f"{name}_error")[at]
        for index, subject in subjects[name]:
            yield f"{name}({subject})", format_with_error(values[index], errors[index])


def format_with_error(value: float, error: float) -> str:
    """A value to the first digit of its error, which is rounded up and takes in the rounding."""
    if not isfinite(value):
        return " infinite" if value > 0 else " not confined"
    if error == 0:
        return f"{value + 0: .15g}"
    place = floor(log10(error))
    shown = round(float(value), -place) + 0
    bound = f"{ceil((error + abs(shown - value)) / 10.0**place) * 10.0**place:.2g}"
    if shown == 0:
        return f" 0 +/- {bound}"
    if 0 <= -place <= 14 and abs(shown) >= 1e-4:
        return f"{shown: .{-place}f} +/- {bound}"
    return f"{shown: .{floor(log10(abs(shown))) - place}e} +/- {bound}"
