"""A simulation as JSON, CSV or NumPy's .npz. Each holds all that is needed to repeat the run."""

import csv
import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import fields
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
from numerics.simulation.result import Estimates, Simulation

FORMAT_VERSION = 1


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


def save(run: Simulation, path: Path) -> None:
    if path.suffix.lower() == ".npz":
        named: dict[str, Any] = {"record": json.dumps(_record(run)), **_flattened(_numbers(run))}
        with whole_file(path) as stream:
            np.savez(stream, **named)
    else:
        write_text(path, json_text(run) if path.suffix.lower() == ".json" else _csv_text(run))


def json_text(run: Simulation) -> str:
    """One line for each key, as arrays would otherwise take a line for each number."""
    items = (_record(run) | _numbers(run)).items()
    lines = (f'  "{key}": {json.dumps(value, default=_listed)}' for key, value in items)
    return "{\n" + ",\n".join(lines) + "\n}\n"


def columns(run: Simulation, of: Estimates) -> Iterator[tuple[str, str, ndarray, ndarray]]:
    """Each number that is estimated: its quantity, its subject, and its values and errors."""
    x = [x_i.name for x_i in run.problem.coordinates]
    pairs = combinations_with_replacement(range(len(x)), 2)
    subjects: dict[str, Any] = {
        "mean": enumerate(x),
        "covariance": (((i, j), f"{x[i]} {x[j]}") for i, j in pairs),
        "local_time": enumerate(map(str, run.problem.walls)),
        "observed": enumerate(run.observe),
    }
    for quantity, named in subjects.items():
        values, errors = (np.moveaxis(getattr(of, quantity + end), 0, -1) for end in ("", "_error"))
        for index, subject in named:
            yield quantity, subject, values[index], errors[index]


def _record(run: Simulation) -> dict[str, Any]:
    keys = ("version", "scheme", "dt", "seed", "paths", "partial", "observe")
    return {
        "format_version": FORMAT_VERSION,
        "problem": _arguments(run.problem),
        **{key: getattr(run, key) for key in keys},
        **({"histogram_axes": list(run.edges)} if run.edges else {}),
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


def _numbers(run: Simulation) -> dict[str, Any]:
    def estimates(of: Estimates) -> dict[str, ndarray]:
        return {field.name: getattr(of, field.name) for field in fields(Estimates)}

    optional = {
        "bias": run.bias and estimates(run.bias),
        "samples": run.samples,
        "histogram": run.histogram,
        "edges": list(run.edges.values()) or None,
    }
    asked = {key: value for key, value in optional.items() if value is not None}
    return {"t": run.t, **estimates(run), **asked}


def _flattened(numbers: dict[str, Any]) -> dict[str, ndarray]:
    flat = {key: value for key, value in numbers.items() if isinstance(value, ndarray)}
    flat |= {f"bias_{key}": value for key, value in numbers.get("bias", {}).items()}
    return flat | {f"edges_{i}": edges for i, edges in enumerate(numbers.get("edges", ()))}


def _listed(array: Any) -> Any:
    """JSON has no NaN, which is the error of a single path."""
    return np.ma.masked_invalid(array).tolist()


def _csv_text(run: Simulation) -> str:
    table = {"t": run.t}
    for prefix, estimates in (("", run), ("bias_", run.bias)):
        for quantity, subject, values, errors in columns(run, estimates) if estimates else ():
            table[f"{prefix}{quantity}({subject})"] = values
            table[f"{prefix}{quantity}_error({subject})"] = errors
    # A spreadsheet splits the comment too, and would run any cell that starts like a formula.
    record = re.sub(r"(?<=[,;])[=+\-@]", lambda c: f"\\u{ord(c[0]):04x}", json.dumps(_record(run)))
    text = StringIO()
    rows = np.transpose(list(table.values())).tolist()
    csv.writer(text, lineterminator="\n").writerows([list(table), *rows])
    return f"# {record}\n{text.getvalue()}"
