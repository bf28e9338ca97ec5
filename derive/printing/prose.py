"""The mathematics in sentences, spelled out for a terminal as the text of formulas spells it."""

import re
from collections.abc import Sequence

from derive.printing.markup import (
    ACCENTS,
    BOLD,
    FRACTIONS,
    WORDS,
    Atom,
    commands,
    parse,
    split_math,
)

_RELATIONS = {
    **{sign: sign for sign in "=<>"},
    **dict.fromkeys(commands("le leq"), "<="),
    **dict.fromkeys(commands("ge geq"), ">="),
    **dict.fromkeys(commands("ne neq"), "!="),
    **dict.fromkeys(commands("to mapsto rightarrow"), "->"),
    **dict.fromkeys(commands("sim simeq approx propto"), "~"),
    **{r"\equiv": "=", r"\in": "in", r"\ll": "<<", r"\gg": ">>", r"\times": "x"},
}
_SIGNS = {
    **{r"\langle": "<", r"\rangle": ">", r"\cdot": ".", r"\pm": "+/-", r"\mp": "-/+"},
    **{r"\infty": "oo", r"\top": "T", r"\prime": "'", r"\nabla": "grad", r"\partial": "d"},
    **{r"\int": "integral", r"\oint": "wall_integral", r"\{": "{", r"\}": "}"},
    **dict.fromkeys(commands("dots ldots cdots"), "..."),
    **dict.fromkeys(commands("| vert lvert rvert mid"), "|"),
    **dict.fromkeys([*commands(", ; : quad qquad"), "\\ ", "~", " ", "&", "\\\\"], " "),
    **dict.fromkeys(commands("! left right big Big bigl bigr Bigl Bigr limits textstyle"), ""),
}
_SCRIPT_WORDS = {"+": "plus", "-": "minus"}


def plain_text(sentence: str) -> str:
    r"""A sentence with `$math$` in it, without dollar signs or backslashes.

    Examples
    --------
    >>> plain_text(r"The limit of $s\hat c(s)$ for $\alpha\to0$.")
    'The limit of s c_hat(s) for alpha -> 0.'
    """
    parts = split_math(sentence)
    return "".join(spell_out(parse(part)) if is_math else part for part, is_math in parts)


def spell_out(atoms: Sequence[Atom], gap: str = " ") -> str:
    """Mathematics as plain text. `gap` goes between two factors, and around relations."""
    text, before = "", Atom("")
    for atom in atoms:
        if atom.head == " " and before.head == r"\langle":
            continue
        word = _spell_atom(atom, gap)
        if word in ("+", "-") and re.search(r"([\w)']\s*|>)\Z", text):
            word = f"{gap}{word}{gap}"
        if atom.head == r"\cdot" and before.head == r"\nabla":
            text, word = text.removesuffix("grad"), "div"
        ends_factor = re.search(r"[\w)']\Z", text) and not _is_differential(before)
        runs_on = before.head.isdigit() and word[:1].isdigit() and not (before.sub or before.sup)
        if ends_factor and word[:1].isalnum() and not runs_on:
            text += gap
        text += word
        before = atom
    return " ".join(text.split())


def _spell_atom(atom: Atom, gap: str) -> str:
    head, arguments, sub, sup = atom
    if head in _RELATIONS:
        word = f"{gap}{_RELATIONS[head]}{gap}"
    elif head in FRACTIONS:
        word = "/".join(_bracket(spell_out(argument, gap)) for argument in arguments)
    elif head == r"\sqrt":
        word = f"sqrt({spell_out(arguments[0], gap)})"
    elif head == r"\mathcal":
        word = f"cal{spell_out(arguments[0])}"
    elif head in WORDS:
        word = spell_out(arguments[0], "")
    elif head in ACCENTS:
        stem, *marks = spell_out(arguments[0], gap).split("_")
        word = "_".join([stem, head[1:].removeprefix("wide"), *marks])
    elif head in BOLD or not head:
        word = spell_out(arguments[0], gap)
    else:
        word = _SIGNS.get(head, head.removeprefix("\\"))
    if sub is not None:
        below = spell_out(sub, "")
        word += "_" + _bracket(_SCRIPT_WORDS.get(below, re.sub(r"(?<=\w),(?=\w)", "_", below)))
    if sup is not None:
        word += "^" + _bracket(spell_out(sup, gap))
    return word


def _is_differential(atom: Atom) -> bool:
    return atom.head == "d" or atom == Atom(r"\mathrm", ((Atom("d"),),))


def _bracket(text: str) -> str:
    return text if re.fullmatch(r"\w+|.", text) else f"({text})"
