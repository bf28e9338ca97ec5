"""A formula in any dialect, cut into the tokens of one grammar."""

import re
import unicodedata

from lark import Token

from derive.errors import InputError
from derive.reading.dialect import Dialect
from derive.reading.names import FONT, FONT_SWITCH, canonical
from derive.reading.number_tokens import emit_number
from derive.reading.place import error_at
from derive.reading.stream import ENDS_A_VALUE, TokenStream
from derive.reading.word_tokens import emit_word
from derive.reading.words import ALNUM, GROUP, LETTER, read_word

_SIGNS = {
    "PLUS": "+",
    "MINUS": "- − – ‐ ‑",
    "TIMES": r"* .* · ⋅ × ∗ \cdot \times \ast",
    "SLASH": r"/ ./ ÷ ⁄ \div",
    "POWER": "^ ** .^",
    "RELATION": r"< > <= >= = == != ~= ≤ ≥ ≠ "
    r"\le \leq \leqslant \ge \geq \geqslant \lt \gt \ne \neq",
    "AND": r"&& ∧ \land \wedge",
    "OR": r"∨ \lor \vee",
    "OPEN": r"( [ { \{ \left| \lvert",
    "CLOSE": r") ] } \} \right| \rvert",
    "FRAC": r"\frac \tfrac \dfrac \cfrac \nicefrac \fr",
    "OVER": r"\over",
    "ROOT": r"\sqrt √",
    "COMMA": ",",
    "INFINITY": r"∞ \infty",
}
_KIND = {sign: kind for kind, signs in _SIGNS.items() for sign in signs.split()}
_SPACE = re.compile(r"\s*")
_NUMBER = re.compile(r"(?:[0-9]+(?:\.[0-9]+|\.(?=[eE][-+−]?[0-9]))?|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?")
_MATHEMATICA_NUMBER = re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)(?:``?[0-9.]*)?(?:\*\^([-+]?[0-9]+))?")
_COMMAND = re.compile(r"\\(?:left|right)\s*\||\\[a-zA-Z]+|\\.", re.DOTALL)
_FONT_OF_A_GROUP = re.compile(rf"\\(?:math(?!op)[a-z]+|boldsymbol|bm)(?=\s*\{{)|{FONT_SWITCH}")
_ENVIRONMENT = re.compile(r"\\(begin|end)\{([pb]?matrix|smallmatrix|d?cases|array)\}(\{[lcr ]+\})?")
_ROOT_INDEX = re.compile(r"\s*\[")
_OPERATOR = re.compile(r"\\(int|sum)(?![a-zA-Z])\s*(_)?")
_SUPERSCRIPT = re.compile("⁻?[⁰¹²³⁴-⁹]+")
_PUNCTUATION = re.compile(r"[.,;](?:\s|\\\\|\\end\{array\})*\Z|[.,;](?=\s*(?:&|\\\\|\\end))")
_UPRIGHT_D = rf"(?:{FONT}\s*(?:\{{\s*d\s*\}}|d)|\{{\s*\\rm\s+d\s*\}}|\\dd\b)"
_DIFFERENTIAL = re.compile(rf"({_UPRIGHT_D}|d)\s*(?=\\?{LETTER})")
_D = rf"(?:{_UPRIGHT_D}|(?:\\rm\s+)?d)"
_VARIABLE = rf"\s*(?:\\[a-zA-Z]+|{LETTER})(?:_(?:{GROUP}|\w))?(?:\^(?:{GROUP}|\w))?\s*"
_DERIVATIVE = re.compile(
    rf"\\[dtc]?frac\s*\{{\s*(?:{_D}(?!_)(?:[^{{}}]|{GROUP})*\}}\s*\{{\s*{_D}{_VARIABLE}\}}"
    rf"|\\(?P<step>[dD]elta){_VARIABLE}\}}\s*\{{\s*\\(?P=step){_VARIABLE}\}})"
    rf"|\{{\s*{_D}(?:\^\d)?(?:{_VARIABLE})?\\over\s*{_D}{_VARIABLE}\}}"
    rf"|{_UPRIGHT_D}(?:{_VARIABLE})?/\s*{_UPRIGHT_D}"
    rf"|d(?:\^?\d)?(?:\\?{LETTER}+)?\s*/\s*(?P<plain>d[a-z])(?!{ALNUM}|_)|\\partial(?![a-zA-Z])|∂"
)


def tokenize(stream: TokenStream) -> list[Token]:
    """Cut all of the stream's text into tokens."""
    while stream.skip(_SPACE) and stream.at < len(stream.text):
        try:
            _next_token(stream)
        except InputError as error:
            raise error_at(stream.text, stream.at, str(error)) from None
    if stream.open:
        place = stream.open[-1].start_pos or 0
        raise error_at(stream.text, place, f"{stream.open[-1]} is never closed")
    return stream.tokens


def _next_token(stream: TokenStream) -> None:
    found = stream.match(_DIFFERENTIAL) if stream.integrals else None
    if found and _is_differential(stream, found):
        stream.integrals -= 1
        return stream.emit("DIFFERENTIAL", "d", found.end())
    for pattern, name in stream.spellings:
        if found := stream.match(pattern):
            return stream.emit("NAME", name, found.end())
    _refuse_derivative(stream)
    found = stream.match(_MATHEMATICA_NUMBER) if stream.dialect is Dialect.MATHEMATICA else None
    if found and (found[2] or "`" in found[0]):
        return stream.emit("NUMBER", f"{found[1].rstrip('.')}e{found[2] or 0}", found.end())
    if found := stream.match(_NUMBER):
        return emit_number(stream, found)
    if found := stream.match(_SUPERSCRIPT):
        exponent = unicodedata.normalize("NFKC", found[0]).replace("−", "-")
        stream.emit("POWER", "^", stream.at)
        return stream.emit("NUMBER", exponent, found.end())
    if word := read_word(stream.text, stream.at):
        return emit_word(stream, word)
    if found := stream.match(_ENVIRONMENT):
        return _emit_environment(stream, found)
    if found := stream.match(_OPERATOR):
        return _emit_operator(stream, found)
    if stream.skip(_PUNCTUATION) or stream.skip(_FONT_OF_A_GROUP):
        return None
    if found := stream.match(_COMMAND):
        return _emit_sign(stream, found[0])
    pair = stream.text[stream.at : stream.at + 2]
    return _emit_sign(
        stream, pair if pair in _KIND and not (stream.latex and "&" in pair) else pair[0]
    )


def _refuse_derivative(stream: TokenStream) -> None:
    if stream.text[stream.at] in "\\{d∂" and (found := stream.match(_DERIVATIVE)):
        declared = found["plain"] or found["step"] or canonical(found[0].rpartition("{")[2])
        if declared not in stream.names:
            raise InputError(
                "this is a derivative, which a formula cannot hold. Work it out; or for a "
                "quotient of products, write * between the factors"
            )


def _is_differential(stream: TokenStream, found: re.Match[str]) -> bool:
    word = read_word(stream.text, stream.at)
    return found[1] != "d" or not ("d" in stream.names or (word and word.names[0] in stream.names))


def _emit_operator(stream: TokenStream, found: re.Match[str]) -> None:
    if not found[2]:
        raise InputError(rf"\{found[1]} needs both its limits")
    stream.integrals += found[1] == "int"
    stream.emit("OPERATOR", found[1], found.end())
    stream.owed[-1] += 2


def _emit_environment(stream: TokenStream, found: re.Match[str]) -> None:
    kind = "cases" if "cases" in found[2] else "matrix"
    end = found.end() if found[2] == "array" else found.end(2) + 1
    if found[1] == "begin":
        # An array only aligns lines, unless it stands in brackets.
        if found[2] == "array" and not stream.is_after("OPEN"):
            return stream.move(end)
        return stream.emit("BEGIN", kind, end)
    if not stream.in_environment(kind):
        if found[2] == "array":
            return stream.move(end)
        raise InputError(f"{found[0]} closes nothing")
    if stream.is_after("ROW"):
        stream.tokens.pop()
    return stream.emit("END", kind, end)


def _emit_sign(stream: TokenStream, sign: str) -> None:
    end = stream.at + len(sign)
    sign = "".join(sign.split())
    if sign in ("&", "\\\\"):
        if stream.in_environment("cases") or stream.in_environment("matrix"):
            is_repeated = sign == "&" and stream.is_after("CELL") and stream.in_environment("cases")
            kind = "CELL" if sign == "&" else "ROW"
            return stream.move(end) if is_repeated else stream.emit(kind, sign, end)
        return stream.move(end) if stream.latex else stream.emit("AND", sign, end)
    if sign == ";" and stream.has_rows and stream.open[-1:] == ["["]:
        return stream.emit("SEMICOLON", sign, end)
    if sign in ("|", r"\vert"):
        after_value = bool(stream.tokens) and stream.tokens[-1].type in ENDS_A_VALUE
        is_double = stream.text.startswith("|", end)
        is_or = is_double or (stream.is_after("CLOSE") and stream.text[end : end + 2] == " (")
        if after_value and is_or and "|" not in stream.open and stream.is_in_condition():
            return stream.emit("OR", sign, end + is_double)
        closes = stream.open[-1:] == ["|"] and after_value
        return stream.emit("CLOSE" if closes else "OPEN", "|", end)
    if sign not in _KIND:
        raise InputError(f"{sign} is not something that a formula can hold")
    kind = _KIND[sign]
    if sign.endswith(("|", "vert")):
        sign = "|"
    if sign == r"\sqrt" and _ROOT_INDEX.match(stream.text, end):
        kind = "INDEXED_ROOT"
    stream.emit(kind, sign, end)
    stream.owed[-1] += {"FRAC": 2, "INDEXED_ROOT": 2, "ROOT": stream.latex}.get(kind, 0)
    return None
