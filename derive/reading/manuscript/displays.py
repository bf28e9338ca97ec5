"""The displayed equations of a manuscript, and the mathematics in its running text."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from pylatexenc.latexwalker import LatexToken, LatexWalker, LatexWalkerError

from derive.errors import InputError
from derive.reading import limits
from derive.reading.manuscript.expansion import Source, expand_manuscript
from derive.reading.manuscript.files import Place
from derive.reading.manuscript.relations import Relation, split_relations

_ONE_NUMBER = ("equation", "multline", "displaymath", "split", "dmath")
_A_NUMBER_A_ROW = ("align", "gather", "eqnarray", "flalign", "alignat", "IEEEeqnarray")
_CLOSING = {r"\[": r"\]", "$$": "$$", "$": "$", r"\(": r"\)"}
_LONGEST_INLINE = 2000
_MARKUP = re.compile(r"[\\$%]|\n[^\S\n]*\n")
# After these words, an equation in the text states a case, and defines nothing.
_CASE = re.compile(r"\b(?:at|for|if|when|near|unless|case|limit|of|to|assume|that)[\s~]*$", re.I)


@dataclass(frozen=True)
class Equation:
    """One numbered equation, or one that could have had a number.

    `place` is where its environment begins. One that is broken has a `fault`, and no relations.
    """

    place: Place
    label: str | None
    relations: tuple[Relation, ...]
    fault: str | None = None
    is_inline: bool = False


@dataclass(frozen=True)
class Manuscript:
    """The equations in their order, with those in the text that may define a shorthand."""

    equations: tuple[Equation, ...]
    skipped: tuple[str, ...]


def read_manuscript(path: str | PathLike[str]) -> Manuscript:
    """Find the equations of a LaTeX file and of the files that it includes."""
    try:
        source = expand_manuscript(Path(path))
        return Manuscript(tuple(_equations(source)), source.skipped)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _equations(source: Source) -> Iterator[Equation]:
    """Goes by tokens, not by a tree, so that a stray brace or $ spoils only its own paragraph."""
    text, comment, count = source.text, "", 0
    opening: LatexToken | None = None
    for token in _tokens(text):
        starts_display = token.tok == "begin_environment" and _is_display(token.arg)
        if opening and _closes(token, opening):
            body = text[opening.pos + opening.len : token.pos]
            if opening.tok != "mathmode_inline":
                yield from _display(source.place(opening.pos), opening.arg, comment + body)
                comment = ""
            elif _may_define(body, text[max(opening.pos - 20, 0) : opening.pos]):
                relations = tuple(split_relations(body))
                yield Equation(source.place(opening.pos), None, relations, is_inline=True)
            opening = None
            continue
        # A split stands inside an equation, and a blank line ends any $.
        is_cut = starts_display and token.arg != "split"
        if opening and (is_cut or token.tok == "end" or _is_runaway(token, opening)):
            if opening.tok != "mathmode_inline":
                yield Equation(source.place(opening.pos), None, (), "it is never closed")
                comment = ""
            opening = None
        if not opening and token.tok == "comment":
            comment = f"%{token.arg}\n"
        elif not opening and (starts_display or (_is_math(token) and token.arg in _CLOSING)):
            opening, count = token, count + (token.tok != "mathmode_inline")
            if count > limits.DISPLAYS:
                raise InputError(f"it has equations beyond the limit of {limits.DISPLAYS}.")


def _tokens(text: str) -> Iterator[LatexToken]:
    """pylatexenc's tokens for all but plain text; also "par" for a blank line, and an "end"."""
    walker, at, in_dollars = LatexWalker(text, tolerant_parsing=True), 0, False
    while found := _MARKUP.search(text, at):
        start = found.start()
        if found[0].isspace():
            token, in_dollars = LatexToken("par", "", start, len(found[0]), ""), False
        elif in_dollars and found[0] == "$":
            token = LatexToken("mathmode_inline", "$", start, 1, "")  # $a$$b$ has no display.
        else:
            try:
                token = walker.get_token(start)
            except (LatexWalkerError, IndexError):
                token = LatexToken("char", found[0], start, 1, "")
        in_dollars ^= token.tok == "mathmode_inline" and token.arg == "$"
        at = start + max(token.len - len(token.post_space), 1)
        yield token
    yield LatexToken("end", "", len(text), 0, "")


def _display(place: Place, kind: str, body: str) -> Iterator[Equation]:
    if len(body) > limits.LENGTH:
        yield Equation(place, None, (), f"it is beyond the limit of {limits.LENGTH} characters")
        return
    if kind.startswith(("alignat", "IEEE")):
        body = re.sub(r"\{[^{}]*\}", "", body, count=1)
    relations = split_relations(body)
    rows: dict[int, list[Relation]] = {}
    for relation in relations:
        row = relation.row if kind.rstrip("*") in _A_NUMBER_A_ROW else 0
        rows.setdefault(row, []).append(relation)
    for found in rows.values():
        yield Equation(place, next((x.label for x in found if x.label), None), tuple(found))
    if not rows:
        yield Equation(place, None, (), "it is empty")


def _may_define(math: str, words_before: str) -> bool:
    has_sign = "=" in math or "equiv" in math
    return has_sign and len(math) <= _LONGEST_INLINE and not _CASE.search(words_before)


def _is_display(environment: str) -> bool:
    return environment.rstrip("*") in (*_ONE_NUMBER, *_A_NUMBER_A_ROW)


def _is_math(token: LatexToken) -> bool:
    return bool(token.tok.startswith("mathmode"))


def _closes(token: LatexToken, opening: LatexToken) -> bool:
    if _is_math(opening):
        return _is_math(token) and token.arg == _CLOSING[opening.arg]
    return bool(token.tok == "end_environment" and token.arg == opening.arg)


def _is_runaway(token: LatexToken, opening: LatexToken) -> bool:
    is_new_display = _is_math(token) and token.arg == r"\["
    return is_new_display or (token.tok == "par" and opening.tok == "mathmode_inline")
