"""How wide TeX will set a formula, in points at a size of 10 pt. It errs on the wide side."""

import re
from collections.abc import Iterator
from functools import lru_cache

from derive.printing.markup import ACCENTS, BOLD, WORDS

_TOKEN = re.compile(r"\\(?:begin|end)\{\w+\}|\[\d+ex\]|\\[a-zA-Z]+|\\.|\S")
_NOTHING = ACCENTS | BOLD | WORDS - {r"\operatorname"}
_SIGNS = {"+", "-", "=", "<", ">", r"\times", r"\leq", r"\geq", r"\neq", r"\mapsto", r"\cdot"}
_SPECIAL = {
    **dict.fromkeys(
        (r"\left", r"\right", r"\Bigl", r"\Bigr", r"\biggl", r"\biggr", r"\operatorname"), 3.5
    ),
    **dict.fromkeys("()[]|.'", 4.0),
    **dict.fromkeys("mwMW", 10.0),
    **dict.fromkeys(",x", 5.8),
    **{r"\,": 2.0, "\\ ": 3.5, r"\quad": 10.0, r"\sqrt": 10.0, r"\to": 12.0, r"\oint": 12.0},
    **{r"\int": 12.0, r"\sum": 16.0, r"\dots": 14.0, r"\approx": 13.0},
    **{rf"\{name}": 2 + 5.0 * len(name) for name in ("exp", "sin", "cos", "tan", "lim", "max")},
}
_SCRIPT = 0.78


@lru_cache(maxsize=4096)
def width(tex: str) -> float:
    """The estimated width of LaTeX mathematics, in points."""
    return _group_width(iter(_TOKEN.findall(tex)), spaced=True)


def _group_width(tokens: Iterator[str], spaced: bool) -> float:
    """The width up to the closing brace, or that of a table up to its end."""
    columns, column, cell = {0: 0.0}, 0, 0.0
    for token in tokens:
        if token == "}" or token.startswith(r"\end"):
            break
        if token in ("&", "\\\\"):
            column, cell = column + 1 if token == "&" else 0, 0.0
        else:
            cell += _token_width(token, tokens, spaced)
        columns[column] = max(columns.get(column, 0.0), cell)
    return sum(columns.values()) + 10 * (len(columns) - 1)


def _token_width(token: str, tokens: Iterator[str], spaced: bool) -> float:
    if token == "{":
        return _group_width(tokens, spaced)
    if token.startswith(r"\begin"):
        return 22 + _group_width(tokens, spaced)
    if token in ("^", "_"):
        return 0.5 + _SCRIPT * _token_width(next(tokens, ""), tokens, spaced=False)
    if token in (r"\frac", r"\dfrac"):
        return 4 + max(_token_width(next(tokens, ""), tokens, spaced) for _ in range(2))
    if token in _SIGNS:
        return 13.0 if spaced else 8.0
    if token in _NOTHING or token.endswith("ex]"):
        return 0.0
    if token in _SPECIAL:
        return _SPECIAL[token]
    if token.startswith("\\"):
        return 8.0 if len(token) < 7 or token == r"\partial" else 12.0
    return 8.0 if token.isupper() else 5.2
