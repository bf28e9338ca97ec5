"""A name before a bracket: a function, a factor, or too ambiguous to say."""

import re
from dataclasses import dataclass

from derive.errors import InputError, suggestion
from derive.reading.dialect import Dialect
from derive.reading.functions import FUNCTIONS, INDEXED, conventional_function
from derive.reading.names import LETTER_COMMANDS, canonical
from derive.reading.words import GROUP, Word

_BEFORE_A_BRACKET = re.compile(rf"(?:\s*\^\s*(?:{GROUP}|\d))?(\s*)(?:\{{\s*)?([(\[]|\\\{{)")
# The order of a Bessel function, as opposed to a label such as A, x or eff.
_ORDER = re.compile(r"(?:frac|[-+/.\d]|nu|mu|alpha|beta|ell|[nmlpka](?![a-z]))+")
# Letters that are often a step, an impulse or a special function, and often a parameter.
_OFTEN_FUNCTIONS = ("theta", "vartheta", "delta", "zeta", "psi", "H")
_LOOK_AHEAD = 2000


@dataclass(frozen=True)
class Bracket:
    """The bracket after a name. `outline` is what it holds, without what deeper brackets hold."""

    opening: str
    is_spaced: bool
    outline: str
    is_raised: bool

    @property
    def holds_a_sum(self) -> bool:
        return bool(re.search(r"[-+−]", self.outline.strip()[1:]))

    @property
    def holds_arguments(self) -> bool:
        """Whether it would be pointless round a factor, as in f(x), or starts as (t - 1) does."""
        inside = self.outline.strip()
        is_needed = re.search(r"[-+−/]|frac|over", inside[1:]) or self.is_raised
        return self.opening == "(" and bool(
            "," in inside or re.match(r"t\b", inside) or not is_needed
        )


def bracket_after(text: str, word: Word) -> Bracket | None:
    """The bracket that follows a word, or follows its power as in K_0^2(x)."""
    if not (found := _BEFORE_A_BRACKET.match(text, word.end)):
        return None
    depth, outline, end = 1, "", found.end()
    for end, c in enumerate(text[found.end() : found.end() + _LOOK_AHEAD], found.end() + 1):  # noqa: B007
        depth += (c in "([{") - (c in ")]}")
        if not depth:
            break
        outline += c if depth == 1 else ""
    # Blanked layout leaves exactly five spaces for \left, and seven for \!\left.
    is_spaced = len(found[1]) not in (0, 5, 7)
    return Bracket(found[2], is_spaced, outline, text[end : end + 8].lstrip()[:1] in ("^", "*"))


def function_of(word: Word, bracket: Bracket, dialect: Dialect) -> str | None:
    """The function that a name which is not declared stands for, or None if it is a factor.

    A name such as K_0 gives its function too, whose first argument is then the subscript.
    """
    stem, name = canonical(word.stem), word.names[0]
    function = None if word.marks else _conventional(word, bracket)
    if function and dialect is Dialect.PLAIN and bracket.is_spaced and is_like_a_symbol(word):
        raise InputError(f"{name} (...) is ambiguous. Write {name}(...), or {name}*(...)")
    if function:
        return function
    if "prime" in word.marks and bracket.holds_arguments:
        raise InputError(f"{word.stem}'(...) is a derivative, which a formula cannot hold")
    is_word = len(word.stem) > 1 and stem not in LETTER_COMMANDS and not word.is_bare
    is_plain_word = dialect is not Dialect.LATEX and len(word.stem) > 1 and not word.subscripts
    is_call = (
        word.font.startswith(("operatorname", "mathop"))
        or (dialect is Dialect.MATHEMATICA and bracket.opening == "[")
        or (word.font in ("mathcal", "cal", "mathscr") and bracket.opening == r"\{")
        or (not bracket.is_spaced and (is_word or is_plain_word or name in _OFTEN_FUNCTIONS))
    )
    if dialect is Dialect.MATHEMATICA and bracket.opening == "(":
        return None
    if is_call or (bracket.holds_arguments and _is_unlike_a_product(name, bracket)):
        step = r" For the step function, write Heaviside(...) or \Theta(...)."
        hint = step if name in ("theta", "vartheta", "H", "u", "U") else ""
        hint = hint or (suggestion(name, FUNCTIONS) if len(name) > 1 else "")
        raise InputError(f"{name} is not a known function.{hint} For a product, write {name}*(...)")
    return None


def is_like_a_symbol(word: Word) -> bool:
    """Whether a word is one letter, Latin or Greek, with any subscript or digits."""
    stem = canonical(word.stem).rstrip("0123456789")
    return len(stem) == 1 or stem in LETTER_COMMANDS or stem in ("Ei", "Pi")


def _conventional(word: Word, bracket: Bracket) -> str | None:
    stem, below = canonical(word.stem), canonical(word.subscripts)[1:]
    if re.fullmatch(r"[IJKYE]_?\d", stem) and not below:
        stem, below = stem[0], stem[-1]
    if stem in INDEXED and below and bracket.opening == "(":
        is_order = re.fullmatch("[1-9]|n", below) if stem == "E" else _ORDER.fullmatch(below)
        return INDEXED[stem] if is_order else None
    if below:
        return None
    if stem == "gamma" and not (word.is_bare and word.stem == "gamma"):
        return "lowergamma" if "," in bracket.outline else None
    return conventional_function(stem)


def _is_unlike_a_product(name: str, bracket: Bracket) -> bool:
    """t - 1 is an argument after u or theta, but a factor after a."""
    return not bracket.holds_a_sum or name in (*_OFTEN_FUNCTIONS, "u", "U", "f", "F", "g", "G", "h")
