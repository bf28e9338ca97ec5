"""Words as tokens: names, constants, functions, or several names that run together."""

import re

from derive.errors import InputError
from derive.reading.calls import bracket_after, function_of
from derive.reading.dialect import Dialect
from derive.reading.functions import INDEXED, RESERVED, conventional_function
from derive.reading.names import FONT, FONT_SWITCH, canonical
from derive.reading.stream import TokenStream
from derive.reading.words import ALNUM, LETTER, Word, read_word

_OTHER_CONSTANTS = ("EulerGamma", "Degree", "Catalan", "GoldenRatio")
_CASE_WORDS = ("for", "if", "when")
_LAST_CASE_WORDS = ("otherwise", "else", "elsewhere")
_LABEL_ABOVE = re.compile(
    rf"\s*\^\s*(?:\{{\s*\(\s*(?:\d+|\\?{LETTER}+)\s*\)\s*\}}"
    rf"|\{{?\s*(?:{FONT}\s*\{{|{FONT_SWITCH})\s*(?P<word>[a-z]{{2,}})\s*\}}(?!\s*\{{?\s*\())"
)
_SYMBOLIC_EXPONENT = re.compile(r"\s*\^(?!\s*[{(]?\s*-?[\d./]+\s*(?:[})]|(?![\w({\\/.])))")
# Fonts that make another symbol of a letter.
_FAMILY = re.compile("cal|scr|frak|bb|bf|bold|bm|pmb")


def emit_word(stream: TokenStream, word: Word) -> None:
    """A declared name is a symbol. Any other may be a function, or have two readings."""
    stem = canonical(word.stem)
    name = next((x for x in word.names if x in stream.names), word.names[0])
    if stream.in_environment("cases") and name in _CASE_WORDS:
        return stream.move(word.end)
    if stream.in_environment("cases") and name in _LAST_CASE_WORDS:
        return stream.emit("CONSTANT", "True", word.end)
    if name == "and" or (name == "or" and stream.is_in_condition()):
        return stream.emit(name.upper(), name, word.end)
    if name in RESERVED and name not in stream.names:
        return stream.emit("FUNCTION", name, word.end)
    if stream.owed[-1] and word.is_bare and stream.latex:
        return stream.emit("NAME", canonical(word.stem[0]), stream.at + 1)
    if constant := _constant(stream, word, name):
        return stream.emit("INFINITY" if constant == "oo" else "CONSTANT", constant, word.end)
    bracket = None if stream.owed[-1] else bracket_after(stream.text, word)
    if name not in stream.names:
        if stem in ("log2", "log10") or (stem in ("log", "ln") and word.subscripts):
            raise InputError("logarithms are natural. For the base b, write log(x)/log(b)")
        is_function = bracket and conventional_function(stem)
        if stream.latex and not is_function and (first := _first_of_several(stream, word)):
            return stream.emit("NAME", *first)
        if bracket and (function := function_of(word, bracket, stream.dialect)):
            return _emit_function(stream, function, word)
        if word.font.startswith("operatorname") and (function := conventional_function(name)):
            return _emit_function(stream, function, word)
        _refuse_two_readings(stream, word, name)
    elif name in stream.of_arguments and bracket and bracket.holds_arguments:
        raise InputError(f"{name} is not known at this argument. For a product, write {name}*(...)")
    label = name != "e" and _LABEL_ABOVE.match(stream.text, word.end)
    if label and (label["word"] or "") not in stream.names:
        raise InputError(
            f"the superscript of {name} is ambiguous. Write a label as a subscript, or a "
            "power without brackets or an upright font"
        )
    family = "".join(_FAMILY.findall(word.font)[:1]).replace("bold", "bf").replace("bm", "bf")
    if stream.families.setdefault(name, family) != family:
        raise InputError(f"{name} stands in two fonts, which may be two symbols. Rename one")
    return stream.emit("NAME", name, word.end)


def _constant(stream: TokenStream, word: Word, name: str) -> str | None:
    """The constant that a word spells in this dialect, beyond e and pi."""
    if name == "True" or (name in ("oo", "Infinity", "Inf") and name not in stream.names):
        return "True" if name == "True" else "oo"
    if name in stream.names and name not in stream.renamed:
        return None
    if stream.dialect is Dialect.MATHEMATICA and name in ("E", "I") and word.is_bare:
        return name
    if word.stem == "Pi" and word.is_bare:
        return "Pi"
    return "I" if name == "i" and word.font in ("mathrm", "rm") else None


def _first_of_several(stream: TokenStream, word: Word) -> tuple[str, int] | None:
    """TeX's own reading, where the whole is no name: "ab" is a b, and "D_At" is D_A t."""
    stem, below = word.stem, word.subscripts
    if word.is_bare and len(stem) > 1:
        last = Word(stem[-1], word.end, below, word.marks)
        is_raised = stream.text.startswith("^", word.end)
        is_function = last.stem in INDEXED and below
        ends_well = (
            last.names[0] in stream.names and (stem[-1] != "e" or is_raised)
        ) or is_function
        rest_is_known = ends_well and all(canonical(c) in stream.names for c in stem[1:-1])
        if canonical(stem[0]) in stream.names and (rest_is_known or not stream.names.is_open):
            return canonical(stem[0]), stream.at + 1
    if re.match(rf"_{ALNUM}{LETTER}", below) and stream.text.endswith(below, 0, word.end):
        first = Word(stem, word.end - len(below) + 2, below[:2], word.marks)
        rest_is_known = all(canonical(c) in stream.names for c in below[2:])
        if first.names[0] in stream.names and (rest_is_known or not stream.names.is_open):
            return first.names[0], first.end
    after = stem in ("Delta", "delta") and read_word(stream.text, word.end + 1)
    if after and (name := f"{stem}_{after.names[0]}") in stream.names:
        return name, after.end
    return None


def _emit_function(stream: TokenStream, function: str, word: Word) -> None:
    if function not in INDEXED.values() or len(word.stem) > 2:
        return stream.emit("FUNCTION", function, word.end)
    stream.emit("INDEXED", function, stream.at)
    if "{" in word.subscripts and stream.text.endswith(word.subscripts, 0, word.end):
        return stream.move(word.end - len(word.subscripts) + word.subscripts.index("_") + 1)
    order = canonical(word.stem + word.subscripts)[1:].lstrip("_")
    return stream.emit("NUMBER" if order.isdigit() else "NAME", order, word.end)


def _refuse_two_readings(stream: TokenStream, word: Word, name: str) -> None:
    """A name that is not declared, and may be something other than a symbol."""
    if not re.fullmatch(r"\w+", name):
        raise InputError(f"{word.stem + word.subscripts} is not a name")
    if name in _OTHER_CONSTANTS:
        raise InputError(
            f"{name} is a constant that we lack. Write its value, or rename the symbol"
        )
    is_raised = _SYMBOLIC_EXPONENT.match(stream.text, word.end)
    if name == "E" and word.is_bare and is_raised and not stream.latex:
        raise InputError("E^... is ambiguous. Write exp(...), or for a symbol (E)^...")
    if not (stream.latex and stream.names.is_open):
        return
    if name == "d" and word.font in ("mathrm", "rm", "text", "operatorname"):
        raise InputError("this d is a differential, which only an integral with limits can hold")
    if word.is_bare and len(name) > 1 and name.endswith("e") and is_raised:
        raise InputError(
            rf"{name}^... is ambiguous. Write {name[:-1]}\,e^..., or \mathrm{{{name}}}^..."
        )
    if word.is_bare and len(word.stem) > 1 and stream.is_after("POWER"):
        raise InputError("it is ambiguous where this exponent ends. Put it in brackets")
