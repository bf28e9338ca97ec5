"""Text files as people save them: in any Unicode encoding or a code page, with any line ends."""

import codecs
import re
from pathlib import Path
from typing import NamedTuple

from derive.errors import InputError

UNKNOWN = "\N{REPLACEMENT CHARACTER}"

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class TextFile(NamedTuple):
    """If the file is not Unicode, its `text` has UNKNOWN for the letters beyond ASCII."""

    text: str
    is_unicode: bool
    data: bytes


def read_text_file(path: Path, most_bytes: int) -> TextFile:
    """Read a file, and give each of its lines a plain line feed."""
    try:
        with path.open("rb") as stream:
            data = stream.read(most_bytes + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', error)}.") from None
    if len(data) > most_bytes:
        raise InputError(f"the file is beyond the limit of {most_bytes} bytes.")
    unmarked = {0: "utf-16-be", 1: "utf-16-le"}.get(data[:2].find(0), "utf-8")
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), unmarked)
    try:
        return TextFile(with_line_feeds(data.decode(encoding)), True, data)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise InputError(
                f"byte {error.start} is not {encoding.upper()}. Save the file as UTF-8."
            ) from None
        return TextFile(with_line_feeds(data.decode(encoding, "replace")), False, data)


def with_line_feeds(text: str) -> str:
    """The text with one kind of line end, and without the marks at its start and its end."""
    return re.sub(r"\r+\n|\r", "\n", text.lstrip("\ufeff").rstrip("\x1a\0"))
