"""Users' names, made safe for generated code."""

import re
from collections.abc import Container, Iterable

from sympy import Symbol

from derive.printing.notation import ascii_only


def identifiers(
    symbols: Iterable[Symbol], reserved: Container[str], joint: str = "_"
) -> dict[Symbol, str]:
    """A name for each symbol that is valid and its own. The earlier symbols choose first."""
    names: dict[Symbol, str] = {}
    for x in symbols:
        name = identifier(x.name, joint)
        while name in reserved or name in names.values():
            name += joint or "0"
        names[x] = name
    return names


def identifier(name: str, joint: str = "_", prefix: str = "x") -> str:
    words = joint.join(re.findall("[a-zA-Z0-9]+", ascii_only(name)))
    return words if words[:1].isalpha() else prefix + words


def remark(text: str) -> str:
    """Text that cannot end the comment or the string that it stands in."""
    return re.sub(r"""["'\\$#?]|\*(?=[/)])|(?<=[/(])\*""", " ", ascii_only(text))
