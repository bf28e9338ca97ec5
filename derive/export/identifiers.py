"""Users' names and text, made safe for generated code."""

import re
from collections.abc import Callable, Iterable

from sympy import Symbol

from derive.printing.notation import ascii_only


def identifiers(
    symbols: Iterable[Symbol], is_reserved: Callable[[str], bool], joint: str = "_"
) -> dict[Symbol, str]:
    """A name for each symbol that is valid and its own. The earlier symbols choose first."""
    names: dict[Symbol, str] = {}
    for x in symbols:
        name = identifier(x.name, joint)
        while is_reserved(name) or name in names.values():
            name += joint or "0"
        names[x] = name
    return names


def identifier(name: str, joint: str = "_", prefix: str = "x") -> str:
    """The name's letters and digits, with `joint` between words, and `prefix` before a digit."""
    words = joint.join(re.findall("[a-zA-Z0-9]+", ascii_only(name)))
    return words if words[:1].isalpha() else prefix + words


def comment_text(text: str) -> str:
    """Text that cannot end the comment or the string that it stands in."""
    return re.sub(r"""["'\\$#?\n\r]|\*(?=[/)])|(?<=[/(])\*""", " ", ascii_only(text))
