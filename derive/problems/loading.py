"""Problem files."""

import re
from os import PathLike
from pathlib import Path
from typing import Any

from derive.errors import InputError
from derive.problems.examples import example_file, example_names
from derive.problems.problem import Problem
from derive.reading.entries import read_scalar
from derive.reading.toml_file import read_toml

REQUIRED = ("coordinates", "diffusion", "walls")
KEYS = (*REQUIRED, "drift", "tangent", "start", "push", "mobility", "period", "parameters", "latex")


def load_problem(path: str | PathLike[str]) -> Problem:
    """Read a problem from a TOML file.

    Parameters
    ----------
    path
        The file; or, if there is no such file, the name of an example.

    Returns
    -------
    Problem

    Examples
    --------
    >>> derive.load_problem("cavity").walls
    (x**2 + y**2 < 1,)
    """
    is_example = str(path) in example_names() and not Path(path).is_file()
    path = example_file(str(path)) if is_example else Path(path)
    try:
        table = read_toml(path, KEYS)
        if missing := [key for key in REQUIRED if key not in table]:
            raise InputError(f"{missing[0]} is missing. It must stand above any [table].")
        for key in ("parameters", "latex"):
            table[key] = _by_symbol(table.get(key, {}), key, _words_in(table))
        return Problem(**table, name=path.name)
    except InputError as error:
        raise InputError(f"{path.stem if is_example else path}: {error}") from None


def _by_symbol(table: Any, key: str, used: set[str]) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise InputError(f"{key} must be a table, with [{key}] on a line of its own.")
    found: dict[str, Any] = {}
    for written, value in table.items():
        if written.lower() in (*KEYS, "version") and written not in used:
            raise InputError(f"{written} stands below [{key}]. Move it above that line.")
        symbol = read_scalar(written, key)
        if not symbol.is_Symbol:
            what = "a constant" if symbol.is_NumberSymbol else "not a name"
            raise InputError(f"{key}: {written} is {what}. Choose another name.")
        if key == "latex" and not isinstance(value, str):
            raise InputError(f"latex: {written} must be text in quotes, not {value}.")
        name = symbol.name
        if name in found:
            raise InputError(f"{key}: {name} is given twice, once as {written}.")
        found[name] = value
    return found


def _words_in(table: dict[str, Any]) -> set[str]:
    """The words in a file's values. A symbol may have the name of a key, such as `period`."""
    values = [list(x.values()) if isinstance(x, dict) else x for x in table.values()]
    return set(re.findall(r"[^\W\d]\w*", str(values)))
