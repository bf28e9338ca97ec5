"""TOML files as people save them: any Unicode encoding, any line ends, keys in any case."""

import codecs
import re
import tomllib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from derive.errors import InputError, suggestion
from derive.reading import limits
from derive.reading.place import decimal_comma

VERSION = 1

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_PIECE = re.compile(
    r"""(?P<kept>\#[^\n]*|'''.*?'''|'[^'\n]*')
    | \"\"\"(?P<long>.*?)\"\"\" | "(?P<short>(?:[^"\\\n]|\\.)*)" | [“„‘](?P<curly>[^"“”‘’\n]*)[”“’]
    | (?P<key>^[^\S\n]*[^\W\d][\w{}]*)(?=[^\S\n]*=)
    | (?P<minus>[−–]) | (?P<space>[^\S\n]) | (?<![\w.])(?P<point>\.\d)
    | (?<=\d)(?P<stop>\.)(?![\w.])
    """,
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)
_FENCE = re.compile(r"^```(?:toml)?[^\S\n]*$", re.MULTILINE)  # Copied along from a web page.
# A backslash that starts a LaTeX command: TOML would turn \frac and \tau into control codes.
_LATEX = re.compile(r'(\\[\\"]|\\u[0-9a-fA-F]{4}|\\U[0-9a-fA-F]{8}|\\[nrt](?![a-z])|\\\s*\n)|\\')


def read_toml(path: Path, keys: Collection[str]) -> dict[str, Any]:
    """The file's tables, with each decimal kept as its text so that no digit is lost."""
    table = _parsed(_PIECE.sub(_mended, _FENCE.sub("", _decoded(path))))
    if not table:
        raise InputError("the file is empty.")
    for key in [key for key in table if key.lower() == "version"]:
        if str(version := table.pop(key)) not in (f"{VERSION}", f"{VERSION}.0"):
            raise InputError(
                f"{key} = {version}, but this release reads version {VERSION} of the format."
            )
    return with_known_keys(table, keys)


def _parsed(text: str) -> dict[str, Any]:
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


def _decoded(path: Path) -> str:
    try:
        with path.open("rb") as stream:
            data = stream.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}.") from None
    if len(data) > limits.FILE_BYTES:
        raise InputError(f"the file is beyond the limit of {limits.FILE_BYTES} bytes.")
    unmarked = {0: "utf-16-be", 1: "utf-16-le"}.get(data[:2].find(0), "utf-8")
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), unmarked)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        # A legacy code page is harmless as long as its letters stand only in comments.
        text = data.decode(encoding, "replace")
        bare = _PIECE.sub(lambda piece: "" if piece[0][0] == "#" else piece[0], _with_lf(text))
        if encoding != "utf-8" or "\ufffd" in bare:
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"line {line} is not {encoding.upper()} (byte {data[error.start]:#x}), and its "
                "code page cannot be known. Save the file as UTF-8."
            ) from None
    return _with_lf(text.replace("\ufeff", "").rstrip("\x1a\0"))


def _with_lf(text: str) -> str:
    return re.sub(r"\r\n?", "\n", text)


def _mended(piece: re.Match[str]) -> str:
    """What a word processor or a habit of LaTeX changed, back as TOML has it."""
    kind = piece.lastgroup or ""
    text = piece[kind]
    if kind in ("long", "short", "curly"):
        quote = '"""' if kind == "long" else '"'
        if any(found[1] is None for found in _LATEX.finditer(text)):
            text = text.replace("\\", "\\\\")
        return quote + text + quote
    mended = {"key": f'"{text.strip()}"', "point": f"0{text}", "stop": ".0"}
    return (mended | {"minus": "-", "space": " "}).get(kind, text)
