"""Claims files: formulas that someone wants checked."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from derive.errors import InputError
from derive.problems.entries import listed
from derive.reading.toml_file import read_toml, with_known_keys

REQUIRED = ("id", "result", "formula")


@dataclass(frozen=True)
class Claim:
    id: str
    result: str
    formula: str
    assume: tuple[str, ...] = ()


def load_claims(path: str | PathLike[str]) -> list[Claim]:
    try:
        tables = listed(with_known_keys(read_toml(Path(path)), ["claim"]).get("claim", []))
        if not tables or not all(isinstance(table, dict) for table in tables):
            raise InputError("there is no [[claim]] table.")
        claims = [_claim(table, number) for number, table in enumerate(tables, 1)]
        ids = [claim.id for claim in claims]
        if twice := [id for id in ids if ids.count(id) > 1]:
            raise InputError(f"two claims have the id {twice[0]}.")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return claims


def _claim(table: dict[str, Any], number: int) -> Claim:
    table = with_known_keys(table, (*REQUIRED, "assume"))
    if missing := [key for key in REQUIRED if key not in table]:
        raise InputError(f"claim {table.get('id', number)} has no {missing[0]}.")
    id, result, formula = (_text(table[key]).strip() for key in REQUIRED)
    return Claim(id, result, formula, tuple(map(_text, listed(table.get("assume", [])))))


def _text(value: Any) -> str:
    return f"[{', '.join(map(_text, value))}]" if isinstance(value, list) else str(value)
