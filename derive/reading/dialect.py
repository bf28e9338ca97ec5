"""Which notation a formula is written in. All share one grammar, and differ only in details."""

import re
from enum import Enum

from derive.reading.functions import conventional_function
from derive.reading.names import NAMED_CHARACTER, canonical

COMMENT = re.compile(r"\(\*(?:(?!\(\*).)*?\*\)", re.DOTALL)
_CAPITALISED_CALL = re.compile(r"(?<![a-zA-Z_])([A-Z][a-zA-Z]+)\[")


class Dialect(Enum):
    """Plain text takes in what Python and MATLAB write."""

    PLAIN = "plain text"
    LATEX = "LaTeX"
    MATHEMATICA = "Mathematica"


def dialect_of(text: str) -> Dialect:
    """Tell the notation of a formula by the marks that only one notation has."""
    code = NAMED_CHARACTER.sub("a", COMMENT.sub(" ", text) if "*)" in text else text)
    if "\\" in code or "$" in code:
        return Dialect.LATEX
    calls = _CAPITALISED_CALL.findall(code)
    has_call = any(x == "Subscript" or conventional_function(x) for x in calls)
    is_braced = code.lstrip().startswith("{") and code.rstrip().endswith("}")
    is_list = is_braced and "," in code and not any(x in code for x in ("_{", "^{", "{,}"))
    if code != text or "*^" in code or has_call or is_list:
        return Dialect.MATHEMATICA
    return Dialect.LATEX if "{" in code else Dialect.PLAIN


def renamings(text: str) -> dict[str, str]:
    """What the comment of our Mathematica export says of names, as in (* DA is D_A *)."""
    comment = COMMENT.match(text.lstrip())
    remarks = re.findall(r"(?:\(\*|;)\s*(\w+) is (\w+)\s*(?=;|\*\))", comment[0]) if comment else []
    return {written: canonical(name) for written, name in remarks}
