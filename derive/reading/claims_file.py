"""Claims files: formulas that someone wants checked."""

from collections import Counter
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from derive.errors import InputError
from derive.reading import limits
from derive.reading.entries import as_list
from derive.reading.toml_file import read_toml, with_known_keys

REQUIRED = ("id", "result", "formula")


@dataclass(frozen=True)
class Claim:
    """One [[claim]] table."""

    id: str
    result: str
    formula: str
    assume: tuple[str, ...] = ()


def load_claims(path: str | PathLike[str]) -> list[Claim]:
    """Read the claims of a TOML file. Their formulas stay text until a problem is chosen."""
    try:
        tables = as_list(read_toml(Path(path), ["claim"]).get("claim", []))
        if not tables or not all(isinstance(table, dict) for table in tables):
            raise InputError("there is no [[claim]] table.")
        if len(tables) > limits.CLAIMS:
            raise InputError(f"it has {len(tables)} claims, beyond the limit of {limits.CLAIMS}.")
        claims = [_claim(table, number) for number, table in enumerate(tables, 1)]
        if twice := [id for id, n in Counter(claim.id for claim in claims).items() if n > 1]:
            raise InputError(f"two claims have the id {twice[0]}.")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return claims


def _claim(table: dict[str, object], number: int) -> Claim:
    try:
        table = with_known_keys(table, (*REQUIRED, "assume"))
        id, result, formula = (_text(table.get(key, ""), key) for key in REQUIRED)
        for key, text in zip(REQUIRED, (id, result, formula), strict=True):
            if not text:
                raise InputError(f"it has no {key}.")
        assume = (_text(condition, "assume") for condition in as_list(table.get("assume", [])))
        return Claim(id, result, formula, tuple(filter(None, assume)))
    except InputError as error:
        raise InputError(f"claim {table.get('id') or f'number {number}'}: {error}") from None


def _text(value: object, key: str) -> str:
    if isinstance(value, list) and key == "formula":
        return f"[{', '.join(_text(x, key) for x in value)}]"
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise InputError(f"{key} must be text in quotes, not {value}.")
    return str(value).replace("\N{NO-BREAK SPACE}", " ").strip()
