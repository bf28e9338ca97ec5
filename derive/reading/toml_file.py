"""TOML files as people save them: any Unicode encoding, any line ends, keys in any case."""

import re
import tomllib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from derive.errors import InputError, suggestion
from derive.reading import limits
from derive.reading.place import decimal_comma
from derive.reading.text_file import UNKNOWN, read_text_file

VERSION = 1

_COMMENT_OR_STRING = r"""
    (?P<kept> \#[^\n]* | '''.*?'{3,5} | '[^'\n]*' )
    | \"\"\"(?P<long>(?:[^"\\]|\\.|"{1,2}(?!"))*"{0,2})\"\"\" | "(?P<short>(?:[^"\\\n]|\\.)*)"
"""
_STRINGS = re.compile(_COMMENT_OR_STRING, re.VERBOSE | re.DOTALL)
_SLIPS = re.compile(
    _COMMENT_OR_STRING
    + r"""
    | [“„‘](?P<curly>[^"“”‘’„\n]*)[”“’] | (?P<key>^[^\S\n]*[^\W\d][\w{}]*)(?=[^\S\n]*=)
    | (?P<minus>[−–]) | (?P<space>[^\S\n]|\ufeff) | (?<![\w.])(?P<point>\.\d)
    | (?<=\d)(?P<stop>\.)(?![\w.])
    """,
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)
_FENCE = re.compile(r"^```(?:toml)?[^\S\n]*$", re.MULTILINE)  # Copied along from a web page.
_ESCAPE = re.compile(
    r'\\(?:[\\"]|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|[^\S\n]*\n|(?P<word>[bfnrt][a-zA-Z]*)|(?P<other>))'
)
# The commands that TOML would turn into a control code and a few letters.
_LATEX_COMMAND = re.compile(
    r"""(?:beta|big|bold|bar|begin|binom|box|breve|bullet|frac|frak|flat|forall|nabla|nonumber|notag
    |nolimits|nicefrac|rho|right|rangle|rvert|rbrac|rfloor|rceil|tau|theta|tilde|times|text|tfrac
    |tan|triangle|thinspace|tiny)[a-zA-Z]*|b[fm]|bot|fr|n[eiu]|n[egl]e?q|not|neg|r[lm]|t[lot]|top|tag
    """,
    re.VERBOSE,
)


def read_toml(path: Path, keys: Collection[str]) -> dict[str, Any]:
    """The file's tables, with each decimal kept as its text so that no digit is lost.

    Valid TOML means what TOML says, but for a backslash that starts a LaTeX command. Only a file
    that is not valid is repaired.
    """
    text = _read_text(path)
    try:
        table = _parse(_STRINGS.sub(_repair, text))
    except InputError:
        table = _parse(_SLIPS.sub(_repair, _FENCE.sub("", text)))
    if not table:
        raise InputError("the file is empty.")
    for key in [key for key in table if key.lower() == "version"]:
        if str(version := table.pop(key)) not in (f"{VERSION}", f"{VERSION}.0"):
            raise InputError(
                f"{key} = {version}, but this release reads version {VERSION} of the format."
            )
    return with_known_keys(table, keys)


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text, parse_float=lambda digits: digits.replace("_", ""))
    except RecursionError:
        raise InputError("its lists are nested too deeply.") from None
    except ValueError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1].strip()[:200] if place else ""
        hint = "A formula needs quotes around it." if "=" in line else ""
        if "overwrite" in str(error) or "twice" in str(error):
            hint = "It is given twice."
        if comma := re.search(r"=\s*(-?\d+,\d+)", line) or re.search(r"(-?\d+,0\d+)", line):
            hint = decimal_comma(comma[1])
        elif ";" in line:
            hint = "Commas separate the entries of a list, and decimals take a point, not a comma."
        quoted = f" The line is: {line}. " if line else ""
        raise InputError(f"not valid TOML: {error}.{quoted}{hint}".strip()) from None


def with_known_keys(table: Mapping[str, Any], known: Collection[str]) -> dict[str, Any]:
    """The table with its keys in lower case, each of which must be a known one."""
    found: dict[str, Any] = {}
    for written, value in table.items():
        key = written.strip().lower()
        if key not in known:
            raise InputError(
                f"unknown key {written}.{suggestion(key, known)} The keys are {', '.join(known)}."
            )
        if key in found:
            raise InputError(f"the key {key} is given twice, once as {written}.")
        found[key] = value
    return found


def _read_text(path: Path) -> str:
    file = read_text_file(path, limits.FILE_BYTES)
    # A legacy code page is harmless as long as its letters stand only in comments.
    if not file.is_unicode:
        bare = _SLIPS.sub(lambda piece: "" if piece[0][0] == "#" else piece[0], file.text)
        if UNKNOWN in bare:
            line = bare.count("\n", 0, bare.index(UNKNOWN)) + 1
            raise InputError(
                f"line {line} is not UTF-8, and its code page cannot be known. "
                "Save the file as UTF-8."
            )
    return file.text


def _repair(piece: re.Match[str]) -> str:
    """Undo what a word processor or a habit of LaTeX did to one piece of a file."""
    kind = piece.lastgroup or ""
    text = piece[kind]
    if kind in ("long", "short", "curly"):
        quote = '"""' if kind == "long" else '"'
        if any(map(_is_latex, _ESCAPE.finditer(text))):
            text = re.sub(
                r"\\(.?)", lambda x: x[0] if x[1] == '"' else x[0].replace("\\", "\\\\"), text
            )
        return quote + text + quote
    repaired = {"key": f'"{text.strip()}"', "point": f"0{text}", "stop": ".0"}
    return (repaired | {"minus": "-", "space": " "}).get(kind, text)


def _is_latex(escape: re.Match[str]) -> bool:
    """Whether a backslash is no escape of TOML's, or starts a command such as frac or tau."""
    return escape["other"] is not None or bool(_LATEX_COMMAND.fullmatch(escape["word"] or ""))
