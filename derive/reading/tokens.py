"""Plain text or LaTeX, cut into the tokens of one grammar."""

import re
import unicodedata
from collections.abc import Mapping

from lark import Token

from derive.errors import InputError, suggestion
from derive.reading import limits
from derive.reading.functions import FUNCTIONS, SEVERAL_ARGUMENTS
from derive.reading.names import LETTER_COMMANDS, Names, canonical
from derive.reading.place import decimal_comma, stopped

_SIGNS = {
    "PLUS": "+",
    "MINUS": "- − – ‐ ‑",
    "TIMES": r"* · ⋅ × ∗ \cdot \times \ast",
    "OVER": r"/ ÷ ⁄ \div",
    "POWER": "^ **",
    "RELATION": r"< > <= >= = == != ≤ ≥ ≠ \le \leq \leqslant \ge \geq \geqslant \lt \gt \ne \neq",
    "AND": r"and ∧ \land \wedge",
    "OPEN": r"( [ { \{ \left| \lvert",
    "CLOSE": r") ] } \} \right| \rvert",
    "FRAC": r"\frac \tfrac \dfrac \cfrac \fr",
    "ROOT": r"\sqrt √",
    "COMMA": ",",
}
_KIND = {sign: kind for kind, signs in _SIGNS.items() for sign in signs.split()}
_PARTNER = {"(": ")", "[": "]", "{": "}", r"\{": r"\}", "|": "|"}
_ENDS_A_VALUE = {"NUMBER", "NAME", "CLOSE", "END"}

_LETTER = r"(?:(?![⁰¹²³⁴-⁹₀-₉¼-¾])[^\W\d_])"
_ALNUM = rf"(?:{_LETTER}|[0-9₀-₉])"
_GROUP = r"\{(?:[^{}]|\{[^{}]*\})*\}"
_SPACE = re.compile(r"\s*")
_NUMBER = re.compile(r"(?:[0-9]+(?:\.[0-9]+|\.(?=[eE][-+−]?[0-9]))?|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?")
_WORD = re.compile(rf"{_LETTER}{_ALNUM}*")
_STYLED = re.compile(
    r"\\(?:math[a-z]+|text[a-z]*|operatorname|boldsymbol|bm)\s*\{\s*(\\?[^\W\d_](?:\w|\\_)*)\s*\}"
)
_BRACED = re.compile(r"\{\s*(\\?[^\W\d_]+)\s*\}(?=\s*_)")
_COMMAND = re.compile(r"\\(?:left|right)\s*\||\\[a-zA-Z]+|\\.", re.DOTALL)
_SUBSCRIPT = re.compile(rf"\s*_\s*(?:{_GROUP}|\\(?:math|text)[a-z]*{_GROUP}|\\[a-zA-Z]+|{_ALNUM}+)")
_ENVIRONMENT = re.compile(r"\\(begin|end)\{([pb]?matrix|smallmatrix|d?cases|array)\}(\{[lcr ]+\})?")
_SUPERSCRIPT = re.compile("⁻?[⁰¹²³⁴-⁹]+")
_DECIMAL_COMMA = re.compile(r"(?:,|\{,\})[0-9]+")
_LETTER_AS_TIMES = re.compile(r"\s*[xX]\s*10\s*(?:\^|\*\*|[⁻⁰¹²³⁴-⁹])")
_PUNCTUATION = re.compile(r"[.,;](?:\s|\\\\|\\end\{array\})*\Z|[.,;](?=\s*(?:&|\\\\|\\end))")
_MOST_TOKEN = 200


class Lexer:
    """Cutting depends on context: `|` opens or closes, and TeX takes `12` as two arguments."""

    def __init__(self, text: str, latex: bool, names: Names, spellings: Mapping[str, str]) -> None:
        self.text, self.latex, self.names = text, latex, names
        self.spellings = sorted(spellings.items(), key=lambda pair: -len(pair[0]))
        self.at = 0
        self.tokens: list[Token] = []
        self.open: list[Token] = []
        # How many TeX arguments are still owed, at each depth of brackets.
        self.owed = [0]

    def run(self) -> list[Token]:
        while self.skip(_SPACE) and self.at < len(self.text):
            self.next_token()
        if self.open:
            self.at = self.open[-1].start_pos or 0
            raise self.error(f"{self.open[-1]} is never closed")
        return self.tokens

    def next_token(self) -> None:
        for spelling, name in self.spellings:
            end = self.at + len(spelling)
            runs_on = re.match(r"\d[\d.]|[a-zA-Z][a-zA-Z]|._", self.text[end - 1 : end + 1])
            if self.text.startswith(spelling, self.at) and not runs_on:
                return self.emit("NAME", name, end)
        if found := self.match(_NUMBER):
            return self.number(found)
        if found := self.match(_SUPERSCRIPT):
            exponent = unicodedata.normalize("NFKC", found[0]).replace("−", "-")
            self.emit("POWER", "^", self.at)
            return self.emit("NUMBER", exponent, found.end())
        if found := self.match(_STYLED) or self.match(_BRACED):
            return self.word(canonical(found[1]), found.end(), may_split=False)
        if found := self.match(_WORD):
            return self.word(found[0], found.end(), may_split=self.latex)
        if found := self.match(_ENVIRONMENT):
            return self.environment(found)
        if self.skip(_PUNCTUATION):
            return None
        if found := self.match(_COMMAND):
            if found[0] not in _KIND and found[0][1:] in {*LETTER_COMMANDS, *FUNCTIONS}:
                return self.word(found[0][1:], found.end(), may_split=False)
            return self.sign(found[0])
        pair = self.text[self.at : self.at + 2]
        return self.sign(pair if pair in _KIND else pair[0])

    def number(self, found: re.Match[str]) -> None:
        if self.owed[-1]:
            return self.emit("NUMBER", found[0][0], self.at + 1)
        if (comma := _DECIMAL_COMMA.match(self.text, found.end())) and not self.in_list():
            raise self.error(decimal_comma(found[0] + comma[0]))
        if _LETTER_AS_TIMES.match(self.text, found.end()):
            raise self.error(f"the x is ambiguous. Write {found[0]}*10^..., or {found[0]}*x*10^...")
        previous = [token.type for token in self.tokens[-2:]]
        if previous[-1:] == ["POWER"] or previous == ["POWER", "MINUS"]:
            unbraced = self.text[: self.at].rstrip().endswith("^") and len(found[0]) > 1
            if unbraced if self.latex else _WORD.match(self.text, found.end()):
                raise self.error("it is ambiguous where this exponent ends. Put it in brackets")
        # Python's "2." is a number, and a full stop after it changes nothing.
        dot = re.match(r"\.(?![.\w])", self.text[found.end() : found.end() + 2])
        whole = bool(dot) and found[0].isdigit()
        return self.emit("NUMBER", found[0].replace("−", "-"), found.end() + whole)

    def word(self, stem: str, end: int, may_split: bool) -> None:
        if self.in_environment("cases") and stem in ("for", "if", "otherwise"):
            return self.emit("NAME", "True", end) if stem == "otherwise" else self.move(end)
        if stem == "and":
            return self.emit("AND", stem, end)
        if stem in FUNCTIONS and not self.is_known(stem) and self.text[end : end + 1] != "_":
            return self.emit("FUNCTION", stem, end)
        subscripts = ""
        while found := _SUBSCRIPT.match(self.text, end + len(subscripts)):
            subscripts += found[0]
        name = canonical(stem + subscripts)
        if self.owed[-1] and may_split:
            return self.emit("NAME", canonical(stem[0]), self.at + 1)
        if self.latex and not self.names.open and not self.is_known(name):
            # TeX's own reading, where the whole is no name: "ab" is a b, and "D_At" is D_A t.
            if may_split and len(stem) > 1 and self.is_known(canonical(stem[0])):
                return self.emit("NAME", canonical(stem[0]), self.at + 1)
            if re.match(rf"_{_ALNUM}", subscripts) and self.is_known(
                first := canonical(stem + subscripts[:2])
            ) and not subscripts[2:3].isdigit():  # fmt: skip
                return self.emit("NAME", first, end + 2)
        if not re.fullmatch(r"\w+", name):
            raise self.error(f"{stem + subscripts} is not a name")
        if not self.is_known(name):
            self.refuse_unknown_function(stem, subscripts, end)
        return self.emit("NAME", name, end + len(subscripts))

    def refuse_unknown_function(self, stem: str, subscripts: str, end: int) -> None:
        if stem in ("log2", "log10") or (stem in ("log", "ln") and subscripts):
            raise self.error("logarithms are natural. For the base b, write log(x)/log(b)")
        if not self.latex and len(stem) > 1 and self.text.startswith(("(", "["), end):
            raise self.error(
                f"{stem} is not a known function.{suggestion(stem, FUNCTIONS)} "
                f"For a product, write {stem}*(...)"
            )

    def environment(self, found: re.Match[str]) -> None:
        kind = "cases" if "cases" in found[2] else "matrix"
        end = found.end() if found[2] == "array" else found.end(2) + 1
        if found[1] == "begin":
            # An array only aligns lines, unless it stands in brackets.
            if found[2] == "array" and not (self.tokens and self.tokens[-1].type == "OPEN"):
                return self.move(end)
            return self.emit("BEGIN", kind, end)
        if not self.in_environment(kind):
            if found[2] == "array":
                return self.move(end)
            raise self.error(f"{found[0]} closes nothing")
        if self.tokens[-1].type == "ROW":
            self.tokens.pop()
        return self.emit("END", kind, end)

    def sign(self, sign: str) -> None:
        end = self.at + len(sign)
        sign = "".join(sign.split())
        if sign in ("&", "\\\\"):
            if self.in_environment("cases") or self.in_environment("matrix"):
                return self.emit("CELL" if sign == "&" else "ROW", sign, end)
            return self.move(end) if self.latex else self.emit("AND", sign, end)
        if sign in ("|", r"\vert"):
            closes = self.open[-1:] == ["|"] and self.tokens[-1].type in _ENDS_A_VALUE
            return self.emit("CLOSE" if closes else "OPEN", "|", end)
        if sign not in _KIND:
            raise self.error(f"{sign} is not something that a formula can hold")
        kind = _KIND[sign]
        if sign.endswith(("|", "vert")):
            sign = "|"
        if kind == "ROOT" and (index := re.match(r"\s*\[\s*([1-9])\s*\]", self.text[end:])):
            sign, end = index[1], end + index.end()
        self.emit(kind, sign, end)
        self.owed[-1] += {"FRAC": 2, "ROOT": self.latex}.get(kind, 0)
        return None

    def emit(self, kind: str, value: str, end: int) -> None:
        if len(value) > (limits.DIGITS if kind == "NUMBER" else _MOST_TOKEN):
            raise self.error("this number or name is beyond the limit on length")
        token = Token(kind, value, start_pos=self.at)
        if kind in ("CLOSE", "END"):
            opening = self.open.pop() if self.open else None
            if opening is None or _PARTNER.get(opening, opening) != value:
                raise self.error(f"{value} closes {f'a {opening}' if opening else 'nothing'}")
            self.owed.pop()
        elif self.owed[-1] and kind in ("NUMBER", "NAME", "OPEN"):
            self.owed[-1] -= 1
        if kind in ("OPEN", "BEGIN"):
            self.open.append(token)
            self.owed.append(0)
            if len(self.open) > limits.NESTING:
                raise self.error(f"brackets are nested beyond the limit of {limits.NESTING}")
        self.tokens.append(token)
        self.move(end)

    def in_list(self) -> bool:
        """Whether commas separate things here, as in [1,2] or max(0,1)."""
        if not self.open:
            return False
        before = self.text[: self.open[-1].start_pos].rstrip()
        return (self.open[-1] == "[" and not self.latex) or before.endswith(SEVERAL_ARGUMENTS)

    def in_environment(self, kind: str) -> bool:
        return self.open[-1:] == [kind]

    def is_known(self, name: str) -> bool:
        return self.names.known(name) is not None

    def match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        return pattern.match(self.text, self.at)

    def skip(self, pattern: re.Pattern[str]) -> bool:
        if found := self.match(pattern):
            self.move(found.end())
        return bool(found)

    def move(self, end: int) -> None:
        self.at = end

    def error(self, cause: str) -> InputError:
        return stopped(self.text, self.at, cause)
