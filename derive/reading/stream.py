"""The tokens that have been cut from a formula so far, and the context that they make."""

import re
from collections.abc import Mapping
from functools import lru_cache
from itertools import dropwhile, islice

from lark import Token

from derive.errors import InputError
from derive.reading import limits
from derive.reading.dialect import Dialect
from derive.reading.functions import SEVERAL_ARGUMENTS
from derive.reading.names import Names

_PARTNER = {"(": ")", "[": "]", "{": "}", r"\{": r"\}", "|": "|"}
ENDS_A_VALUE = {"NUMBER", "NAME", "CONSTANT", "CLOSE", "END"}
_STARTS_A_VALUE = {"NUMBER", "NAME", "CONSTANT", "INFINITY", "OPEN"}
_MOST_TOKEN = 200


class TokenStream:
    """Cutting depends on context: `|` opens or closes, and TeX takes `12` as two arguments."""

    def __init__(
        self, text: str, dialect: Dialect, names: Names, spellings: Mapping[str, str]
    ) -> None:
        self.text, self.dialect, self.names = text, dialect, names
        self.latex = dialect is Dialect.LATEX
        by_length = sorted(spellings.items(), key=lambda pair: -len(pair[0]))
        self.spellings = [(_pattern(spelling), name) for spelling, name in by_length if spelling]
        # Those that are written with their argument, as c(t) is.
        self.of_arguments = {name for spelling, name in by_length if spelling.endswith(")")}
        self.renamed = set(spellings.values()) if dialect is Dialect.MATHEMATICA else set()
        self.has_rows = not self.latex and ";" in text.rstrip("; \n")
        self.at = 0
        self.tokens: list[Token] = []
        self.open: list[Token] = []
        # How many TeX arguments are still owed, at each depth of brackets.
        self.owed = [0]
        self.integrals = 0  # That still lack their differential.
        self.families: dict[str, str] = {}

    def emit(self, kind: str, value: str, end: int) -> None:
        if len(value) > (limits.DIGITS if kind == "NUMBER" else _MOST_TOKEN):
            raise InputError("this number or name is beyond the limit on length")
        if self.has_rows and self.open[-1:] == ["["]:
            self.refuse_space_between_entries(kind, end)
        token = Token(kind, value, start_pos=self.at)
        if kind in ("CLOSE", "END"):
            opening = self.open.pop() if self.open else None
            if opening is None or _PARTNER.get(opening, opening) != value:
                raise InputError(f"{value} closes {f'a {opening}' if opening else 'nothing'}")
            self.owed.pop()
        elif self.owed[-1] and kind in (*_STARTS_A_VALUE, "FRAC", "ROOT", "INDEXED_ROOT"):
            self.owed[-1] -= 1
        if kind in ("OPEN", "BEGIN"):
            self.open.append(token)
            self.owed.append(0)
            if len(self.open) > limits.NESTING:
                raise InputError(f"brackets are nested beyond the limit of {limits.NESTING}")
        self.tokens.append(token)
        self.move(end)

    def refuse_space_between_entries(self, kind: str, end: int) -> None:
        """In MATLAB, [a b; c -d] has four entries."""
        is_sign = kind in ("PLUS", "MINUS") and not self.text[end : end + 1].isspace()
        follows_value = self.tokens[-1].type in ENDS_A_VALUE and self.text[self.at - 1].isspace()
        if follows_value and (is_sign or kind in (*_STARTS_A_VALUE, "FUNCTION")):
            raise InputError("this space is ambiguous. Write a comma, or * or spaces round a sign")

    def in_list(self) -> bool:
        """Whether commas separate things here, as in [1,2] or max(0,1)."""
        if not self.open or self.has_rows:
            return False
        if self.dialect is Dialect.MATHEMATICA or (self.open[-1] == "[" and not self.latex):
            return self.open[-1] != "("
        before = dropwhile(lambda x: x is not self.open[-1], reversed(self.tokens))
        callers = [x for x in islice(before, 1, 3) if x.type == "FUNCTION"]
        is_limits = len(self.open) > 1 and any(x in ("Integral", "Sum") for x in self.tokens)
        return is_limits or any(x in (*SEVERAL_ARGUMENTS, "Gamma") for x in callers)

    def in_environment(self, kind: str) -> bool:
        return self.open[-1:] == [kind]

    def is_in_condition(self) -> bool:
        return any(x.type == "RELATION" or x in ("Eq", "Ne") for x in reversed(self.tokens))

    def is_after(self, *kinds: str) -> bool:
        return tuple(token.type for token in self.tokens[-len(kinds) :]) == kinds

    def match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        return pattern.match(self.text, self.at)

    def skip(self, pattern: re.Pattern[str]) -> bool:
        if found := self.match(pattern):
            self.move(found.end())
        return bool(found)

    def move(self, end: int) -> None:
        self.at = end


@lru_cache(maxsize=1024)
def _pattern(spelling: str) -> re.Pattern[str]:
    """A spelling with any spacing, and with or without braces round a lone script or argument."""
    pieces = re.findall(
        r"\\[a-zA-Z]+|\S", re.sub(r"\{\s*(\\[a-zA-Z]+|[^\s{}])\s*\}", r" \1 ", spelling)
    )
    parts = []
    for before, piece in zip(["", *pieces], pieces, strict=False):
        exact = re.escape(piece) + ("(?![a-zA-Z])" if piece[1:].isalpha() else "")
        may_be_braced = piece not in "{}" and (before in ("_", "^") or before[1:].isalpha())
        gap = "" if not before or (before.isalnum() and piece.isalnum()) else r"\s*"
        parts.append(gap + (rf"(?:{exact}|\{{\s*{exact}\s*\}})" if may_be_braced else exact))
    runs_on = r"(?!_|(?<=\d)\.?\d)" + ("" if "^" in spelling else r"(?!(?<=[a-zA-Z])[a-zA-Z])")
    return re.compile("".join(parts) + runs_on)
