"""A simulation as JSON, CSV or NumPy's .npz. Each holds all that is needed to repeat the run."""

import csv
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from io import StringIO
from itertools import combinations_with_replacement
from pathlib import Path
from typing import Any

import numpy as np
from numpy import ndarray
from sympy import Matrix

from derive.errors import InputError
from derive.files import prepare_folder, whole_file, write_text
from derive.model.predicates import is_conormal
from derive.problems.problem import Problem
from derive.reading.entries import symbols_in
from numerics.simulation import steady
from numerics.simulation.result import QUANTITIES, Estimates, Record, Simulation

FORMAT_VERSION = 1

Run = Simulation | steady.SteadyState


def prepare_file(path: Path, with_arrays: bool) -> None:
    """Refuse a file that could not be written, before the run rather than after it."""
    kind = path.suffix.lower()
    if kind not in (".csv", ".json", ".npz"):
        raise InputError(f"Cannot tell the format of {path}. End its name in .csv, .json or .npz.")
    if kind == ".csv" and with_arrays:
        raise InputError(f"{path} has no room for paths or a histogram. Use .json or .npz.")
    prepare_folder(path.parent)
    if path.is_dir():
        raise InputError(f"Cannot write {path}: a folder has that name.")


def save(run: Run, path: Path) -> None:
    """Write a run in the format that the file's name asks for."""
    if path.suffix.lower() == ".npz":
        named: dict[str, Any] = {"record": json.dumps(_record(run)), **_flatten(_numbers(run))}
        with whole_file(path) as stream:
            np.savez(stream, **named)
    else:
        write_text(path, json_text(run) if path.suffix.lower() == ".json" else _csv_text(run))


def json_text(run: Run) -> str:
    """A run as JSON, with one line for each key instead of one for each number."""
    items = (_record(run) | _numbers(run)).items()
    lines = (f'  "{key}": {json.dumps(value, default=_as_list)}' for key, value in items)
    return "{\n" + ",\n".join(lines) + "\n}\n"


def columns(run: Run, of: Run | Estimates) -> Iterator[tuple[str, str, ndarray, ndarray]]:
    """Each number that is estimated: its quantity, its subject, and its values and errors by time.

    A steady state counts as one time.
    """
    x = [x_i.name for x_i in run.problem.coordinates]
    pairs = [((i, j), f"{x[i]} {x[j]}") for i, j in combinations_with_replacement(range(len(x)), 2)]
    coordinates, walls, formulas = (
        [((i,), str(name)) for i, name in enumerate(names)]
        for names in (x, run.problem.walls, run.observe)
    )
    subjects: dict[str, Sequence[tuple[tuple[int, ...], str]]] = {
        "mean": coordinates, "velocity": coordinates, "covariance": pairs,
        "effective_diffusion": pairs, "local_time": walls, "wall_density": walls,
        "observed": formulas,
    }  # fmt: skip
    for quantity in _quantities(of):
        values, errors = getattr(of, quantity), getattr(of, f"{quantity}_error")
        for index, subject in subjects[quantity]:
            value, error = np.atleast_1d(values[..., *index], errors[..., *index])
            yield quantity, subject, value, error


def _quantities(of: Run | Estimates) -> tuple[str, ...]:
    return QUANTITIES if isinstance(of, Estimates) else steady.QUANTITIES


def _record(run: Record) -> dict[str, Any]:
    keys = ("version", "scheme", "dt", "seed", "paths", "partial", "observe")
    edges = run.edges if isinstance(run, Simulation) else {}
    return {
        "format_version": FORMAT_VERSION,
        "problem": _arguments(run.problem),
        **{key: getattr(run, key) for key in keys},
        **({"histogram_axes": list(edges)} if edges else {}),
    }


def _arguments(problem: Problem) -> dict[str, Any]:
    """The keywords that make `derive.Problem` build the problem again, with exact numbers."""
    lists = {
        "coordinates": problem.coordinates,
        "diffusion": _tensor(problem.diffusion),
        "drift": problem.drift,
        "walls": problem.walls,
        "start": problem.start,
    }
    if not is_conormal(problem):
        lists["push"] = [w.push if isinstance(w.push, str) else [*w.push] for w in problem.boundary]
    if problem.mobility is not None:
        lists["mobility"] = _tensor(problem.mobility)
    if problem.period is not None:
        lists["period"] = problem.period
    used = symbols_in(lists.values())
    parameters = {x.name: str(value) for x, value in problem.parameters.items() if x in used}
    texts = {key: _texts(values) for key, values in lists.items()}
    return {"name": problem.name, **texts, "parameters": parameters}


def _tensor(tensor: Matrix) -> list[Any]:
    return list(tensor.diagonal()) if tensor.is_diagonal() else list(tensor.tolist())


def _texts(values: Iterable[object]) -> list[Any]:
    return [_texts(value) if isinstance(value, list) else str(value) for value in values]


def _numbers(run: Run) -> dict[str, Any]:
    def estimates(of: Run | Estimates) -> dict[str, ndarray]:
        names = (quantity + end for quantity in _quantities(of) for end in ("", "_error"))
        return {name: getattr(of, name) for name in names}

    if not isinstance(run, Simulation):
        return {"steady": estimates(run) | {"burn_in": run.burn_in, "duration": run.duration}}
    optional = {
        "bias": run.bias and estimates(run.bias),
        "samples": run.samples,
        "histogram": run.histogram,
        "edges": list(run.edges.values()) or None,
    }
    asked = {key: value for key, value in optional.items() if value is not None}
    return {"t": run.t, **estimates(run), **asked}


def _flatten(numbers: dict[str, Any]) -> dict[str, ndarray]:
    """The arrays of an .npz file, which has no nested keys."""
    flat = {key: value for key, value in numbers.items() if isinstance(value, ndarray)}
    for group in ("bias", "steady"):
        flat |= {f"{group}_{key}": value for key, value in numbers.get(group, {}).items()}
    return flat | {f"edges_{i}": edges for i, edges in enumerate(numbers.get("edges", ()))}


def _as_list(array: ndarray) -> Any:
    """An array for JSON, with null for NaN: what grows, or the error of a single path."""
    return np.ma.masked_invalid(array).tolist()


def _csv_text(run: Run) -> str:
    table, bias = ({"t": run.t}, run.bias) if isinstance(run, Simulation) else ({}, None)
    for prefix, estimates in (("", run), ("bias_", bias)):
        for quantity, subject, values, errors in columns(run, estimates) if estimates else ():
            table[f"{prefix}{quantity}({subject})"] = values
            table[f"{prefix}{quantity}_error({subject})"] = errors
    # A spreadsheet splits the comment too, and would run any cell that starts like a formula.
    record = re.sub(r"(?<=[,;])[=+\-@]", lambda c: f"\\u{ord(c[0]):04x}", json.dumps(_record(run)))
    text = StringIO()
    rows = np.transpose(list(table.values())).tolist()
    csv.writer(text, lineterminator="\n").writerows([list(table), *rows])
    return f"# {record}\n{text.getvalue()}"
