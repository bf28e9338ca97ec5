"""A name as it is written, with its font, accents, subscripts and primes."""

import re
from dataclasses import dataclass, replace

from derive.reading.functions import RESERVED, conventional_function
from derive.reading.names import FONT, FONT_SWITCH, LETTER_COMMANDS, NAMED_CHARACTER, canonical

LETTER = rf"(?:(?![⁰¹²³⁴-⁹₀-₉¼-¾])[^\W\d_]|{NAMED_CHARACTER.pattern})"
ALNUM = rf"(?:{LETTER}|[0-9₀-₉])"
GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"

_ACCENTS = {name: name for name in ("bar", "hat", "tilde", "dot", "ddot", "vec", "check", "breve")}
_ACCENTS |= {"overline": "bar", "widehat": "hat", "widetilde": "tilde", "underline": "under"}
_COMBINING = {"\u0304": "bar", "\u0305": "bar", "\u0302": "hat", "\u0303": "tilde", "\u0307": "dot"}
_LETTERS = re.compile(rf"{LETTER}{ALNUM}*")
_IN_A_FONT = re.compile(rf"{LETTER}(?:{ALNUM}|\\_)*")
_COMMAND = re.compile(r"\\([a-zA-Z]+)\s*")
_FONT = re.compile(rf"({FONT})\s*")
_SWITCH = re.compile(rf"({FONT_SWITCH})\s*")
_SUBSCRIPT = re.compile(rf"\s*_\s*(?:{GROUP}|{FONT}\s*{GROUP}|\\[a-zA-Z]+|{ALNUM}+|[-+])")
_PRIMES = re.compile(r"['′’″]+|\^\s*\\prime(?![a-zA-Z])|\^\s*\{(?:\s*\\prime)+\s*\}")
_STAR = re.compile(r"\^\s*(?:(?:\*|\\ast\b|\\star\b)|\{\s*(?:\*|\\ast|\\star)\s*\})")
_IN_MATHEMATICA = re.compile(rf"Subscript\[\s*({ALNUM}+)\s*,\s*({ALNUM}+(?:\s*,\s*{ALNUM}+)*)\s*\]")
_MOST_LAYERS = 8


@dataclass(frozen=True)
class Word:
    """`marks` are its accents and primes. Only bare letters may be split into several names."""

    stem: str
    end: int
    subscripts: str = ""
    marks: tuple[str, ...] = ()
    font: str = ""
    is_bare: bool = False

    @property
    def names(self) -> tuple[str, str]:
        r"""Both orders that \bar D_A may have been declared in: D_bar_A, and D_A_bar."""
        marks = "".join(f"_{mark}" for mark in self.marks)
        stem, below = canonical(self.stem), canonical(self.subscripts)
        return stem + marks + below, stem + below + marks


def read_word(text: str, at: int) -> Word | None:
    """The name that starts at a position, if one does."""
    if found := _IN_MATHEMATICA.match(text, at):
        return Word(found[1], found.end(), f"_{found[2]}")
    word = _read_base(text, at, 0)
    return word and _with_suffixes(text, word)


def _read_base(text: str, at: int, depth: int) -> Word | None:
    if depth > _MOST_LAYERS:
        return None
    if found := _LETTERS.match(text, at):
        return Word(found[0], found.end(), is_bare=True)
    if found := _FONT.match(text, at):
        inner = _read_argument(text, found.end(), depth, in_font=True)
        return inner and replace(inner, font=inner.font or found[1][1:], is_bare=False)
    if found := _SWITCH.match(text, at):
        inner = _read_base(text, found.end(), depth + 1)
        return inner and replace(inner, font=inner.font or found[1][1:], is_bare=False)
    if found := _COMMAND.match(text, at):
        if found[1] in _ACCENTS:
            inner = _read_argument(text, found.end(), depth, in_font=False)
            marks = (_ACCENTS[found[1]], *inner.marks) if inner else ()
            return inner and replace(inner, marks=marks, is_bare=False)
        is_function = found[1] != "sqrt" and (
            found[1] in RESERVED or conventional_function(found[1]) not in (None, "Sum", "Integral")
        )
        return Word(found[1], found.end(1)) if found[1] in LETTER_COMMANDS or is_function else None
    # Braces are a group, unless they limit a font or carry a subscript: {\rm erf}, {D}_A.
    if text.startswith("{", at) and (inner := _read_argument(text, at, depth, in_font=False)):
        is_switched = _SWITCH.match(text, _skip_space(text, at + 1))
        if is_switched or (_SUBSCRIPT.match(text, inner.end) and not inner.subscripts):
            return replace(inner, is_bare=False)
    return None


def _read_argument(text: str, at: int, depth: int, in_font: bool) -> Word | None:
    """A name in braces; or without braces, one letter or command."""
    if not text.startswith("{", at):
        inner = _read_base(text, at, depth + 1)
        return Word(text[at], at + 1) if inner and inner.is_bare else inner
    start = _skip_space(text, at + 1)
    if in_font and (found := _IN_A_FONT.match(text, start)):
        inner = Word(found[0], found.end())
    elif not (inner := _read_base(text, start, depth + 1)):
        return None
    inner = _with_suffixes(text, inner)
    end = _skip_space(text, inner.end)
    return replace(inner, end=end + 1) if text.startswith("}", end) else None


def _with_suffixes(text: str, word: Word) -> Word:
    for _ in range(100):
        if found := _SUBSCRIPT.match(text, word.end):
            word = replace(word, subscripts=word.subscripts + found[0], end=found.end())
        elif found := _PRIMES.match(text, word.end):
            count = found[0].count("prime") or len(found[0].replace("″", "''"))
            word = replace(word, marks=word.marks + ("prime",) * count, end=found.end())
        elif found := _STAR.match(text, word.end):
            word = replace(word, marks=(*word.marks, "star"), end=found.end())
        elif accent := _COMBINING.get(text[word.end : word.end + 1]):
            word = replace(word, marks=(accent, *word.marks), end=word.end + 1)
        else:
            break
    return word


def _skip_space(text: str, at: int) -> int:
    while text[at : at + 1].isspace():
        at += 1
    return at
