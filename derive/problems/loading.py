"""Problem files."""

from os import PathLike
from pathlib import Path
from typing import Any

from derive.errors import InputError
from derive.problems.problem import Problem
from derive.reading.entries import read_scalar
from derive.reading.toml_file import read_toml

REQUIRED = ("coordinates", "diffusion", "walls")
KEYS = (*REQUIRED, "drift", "tangent", "start", "parameters", "latex")


def load_problem(path: str | PathLike[str]) -> Problem:
    """Read a problem from a TOML file."""
    path = Path(path)
    try:
        table = read_toml(path, KEYS)
        if missing := [key for key in REQUIRED if key not in table]:
            raise InputError(f"{missing[0]} is missing. It must stand above any [table].")
        for key in ("parameters", "latex"):
            table[key] = _by_symbol(table.get(key, {}), key)
        return Problem(**table, name=path.name)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _by_symbol(table: Any, key: str) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise InputError(f"{key} must be a table, with [{key}] on a line of its own.")
    found: dict[str, Any] = {}
    for written, value in table.items():
        if written.lower() in (*KEYS, "version"):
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
