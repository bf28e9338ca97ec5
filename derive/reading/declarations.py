"""The names that a problem declares by using them."""

import re
import warnings
from collections.abc import Collection, Iterable, Iterator

from derive.errors import InputError
from derive.reading.calls import Bracket, bracket_after, function_of, is_like_a_symbol
from derive.reading.dialect import Dialect, dialect_of
from derive.reading.functions import conventional_function
from derive.reading.layout import without_layout
from derive.reading.names import CONSTANTS, NOT_FINITE
from derive.reading.words import Word, read_word

# The d of 1d-3 is no word, nor is the e of 1e-3.
_START_OF_A_WORD = re.compile(r"(?<![^\W\d])(?<!\\)(?!(?<=[\d.])[dDeE][-+]?\d)\\?[^\W\d]")

Use = tuple[Word, Bracket | None, Dialect]


def names_used_as_symbols(texts: Iterable[str], declared: Collection[str]) -> set[str]:
    """The declared names, and those that stand as symbols somewhere in a problem's formulas.

    Format 1 of problem files reads a letter before a bracket as a factor, as in K_0(1 + x). That
    meaning stays, with a warning where a function may be meant.
    """
    uses = [use for text in sorted(texts) for use in _uses_of_names(text)]
    found = {*declared, *(use[0].names[0] for use in uses if _is_plain_symbol(*use))}
    for word, bracket, dialect in uses:
        if (name := word.names[0]) not in found and _may_be_a_factor(word, bracket, dialect):
            found.add(name)
            warnings.warn(
                f"{name}(...) is read as the product {name}*(...). Write that if it is meant, "
                "or else a function's plain name, such as gamma, besselk or Heaviside.",
                stacklevel=1,
            )
    return found


def _uses_of_names(given: str) -> Iterator[Use]:
    if (dialect := dialect_of(given)) is Dialect.MATHEMATICA:
        return
    text, end = without_layout(given), 0
    for start in _START_OF_A_WORD.finditer(text):
        if start.start() >= end and (word := read_word(text, start.start())):
            end, name = word.end, word.names[0]
            if name.isidentifier() and name not in (*CONSTANTS, *NOT_FINITE):
                yield word, bracket_after(text, word), dialect


def _is_plain_symbol(word: Word, bracket: Bracket | None, dialect: Dialect) -> bool:
    """Not a call, a function, an upright d or i, or letters that TeX runs together."""
    if bracket and not (dialect is Dialect.PLAIN and bracket.is_spaced):
        return False
    if is_like_a_symbol(word):
        return not (word.font and word.stem in ("d", "i"))
    is_one_word = dialect is Dialect.PLAIN or not word.is_bare
    return is_one_word and not conventional_function(word.stem)


def _may_be_a_factor(word: Word, bracket: Bracket | None, dialect: Dialect) -> bool:
    """Whether a name that looks like a function also makes sense as a factor of its bracket."""
    is_letter = is_like_a_symbol(word) and (len(word.stem) == 1 or not word.is_bare)
    if not bracket or word.marks or "," in bracket.outline:
        return False
    if not is_letter:  # An upright word, as in \mathrm{Pe}(1 - y^2).
        is_upright = word.font and not word.font.startswith(("operatorname", "mathop"))
        return bool(is_upright and bracket.holds_a_sum and not conventional_function(word.stem))
    try:
        return bool(function_of(word, bracket, dialect)) and bracket.holds_a_sum
    except InputError:
        return True
