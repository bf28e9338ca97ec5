"""The files of a manuscript, cut into TeX's tokens."""

import codecs
import re
from pathlib import Path
from typing import NamedTuple

from derive.errors import InputError
from derive.reading import limits
from derive.reading.text_file import read_text_file, with_line_feeds

_VERBATIM = r"verbatim\*?|Verbatim|lstlisting|minted|comment|filecontents\*?"
_TOKEN = re.compile(
    rf"""(?P<check>%+[^\S\n]*(?i:check)[^\S\n]*:[^\S\n]*(?P<name>\w*)[^\n]*\n?)
    | (?P<hidden> %[^\n]*\n?[^\S\n]*
        | \\begin\{{(?P<kind>{_VERBATIM})\}}(?s:.*?)(?:\\end\{{(?P=kind)\}}|\Z)
        | \\verb\*?(?P<fence>[^a-zA-Z\s*])[^\n]*?(?:(?P=fence)|$) | \\(?:url|href)\{{[^}}\n]*\}}? )
    | \\[a-zA-Z]+ | \\(?s:.) | \#[\d\#] | [^\W_]+ | \s+ | .
    """,
    re.VERBOSE | re.MULTILINE,
)
_INPUT_ENCODING = re.compile(r"^[^%\n]*\\usepackage\[(\w+)\]\{inputenc\}", re.MULTILINE)
_CODE_PAGES = {"ansinew": "cp1252", "applemac": "mac_roman", "latin9": "iso8859_15"}


class Place(NamedTuple):
    """A line of a file, whose name is relative to the manuscript's folder."""

    file: str
    line: int


class Token(NamedTuple):
    """A command, a word, a run of spaces or a sign. `depth` counts the macros that made it."""

    text: str
    place: Place
    depth: int = 0


class Files:
    """Reads the files in the folder of a manuscript, and no others."""

    def __init__(self, main: Path) -> None:
        self.main, self.folder = main, main.parent.resolve()
        self.size = self.count = 0
        self.code_page: str | None = None

    def find(self, name: str) -> Path | str:
        r"""The file that \input names, or the reason why it is not read."""
        for candidate in (f"{name}.tex", name):
            try:
                path = (self.folder / candidate).resolve()
                if not path.is_relative_to(self.folder):
                    return "it is outside the manuscript's folder"
                if path.is_file():
                    return path
            except (OSError, ValueError, RuntimeError):
                break
        return "there is no such file"

    def name_of(self, path: Path) -> str:
        is_main = path in (self.main, self.main.resolve())
        return self.main.name if is_main else path.relative_to(self.folder).as_posix()

    def tokens(self, path: Path) -> list[Token]:
        """A file without its comments and verbatim text. "% check: NAME" stays, as one token."""
        found, place = [], Place(self.name_of(path), 1)
        for token in _TOKEN.finditer(self._read(path)):
            if not token["hidden"]:
                found.append(Token(f"%{token['name']}\n" if token["check"] else token[0], place))
            if "\n" in token[0]:
                place = Place(place.file, place.line + token[0].count("\n"))
        return found

    def _read(self, path: Path) -> str:
        file = read_text_file(path, limits.MANUSCRIPT_BYTES)
        self.size, self.count = self.size + len(file.data), self.count + 1
        if self.size > limits.MANUSCRIPT_BYTES:
            raise InputError(f"its files are beyond the limit of {limits.MANUSCRIPT_BYTES} bytes.")
        if self.count > limits.MANUSCRIPT_FILES:
            raise InputError(f"it reads files beyond the limit of {limits.MANUSCRIPT_FILES}.")
        if "inputenc" in file.text and (declared := _INPUT_ENCODING.search(file.text)):
            self.code_page = _code_page(declared[1])
        if file.is_unicode or not self.code_page:
            # A code page is not guessed: a letter of it makes only its own equation unreadable.
            return file.text
        return with_line_feeds(file.data.decode(self.code_page, "replace"))


def _code_page(option: str) -> str | None:
    """Python's name for an option of the inputenc package."""
    if not re.fullmatch(r"latin\d+|cp\d+|ansinew|applemac", option):
        return None
    try:
        return codecs.lookup(_CODE_PAGES.get(option, option)).name
    except LookupError:
        return None
