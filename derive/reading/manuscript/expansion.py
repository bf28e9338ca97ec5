r"""A manuscript as one text, with its macros expanded and its \input files read in."""

from bisect import bisect_right
from dataclasses import dataclass
from pathlib import Path

from derive.errors import InputError
from derive.reading import limits
from derive.reading.manuscript.files import Files, Place, Token
from derive.reading.manuscript.macros import (
    DEFINITIONS,
    FROZEN,
    Input,
    Macro,
    Malformed,
    builtin,
    read_definition,
    text_of,
)

# TeX takes their arguments before it expands them: \frac\a\b is a quotient, whatever \a holds.
_BUILTIN = {
    **{rf"\{x}frac": builtin(r"\frac{#1}{#2}", 2) for x in ("", "d", "t")},
    **{rf"\{x}": builtin(rf"\{x}{{#1}}", 1) for x in ("sqrt", "hat", "tilde", "bar", "dot", "vec")},
    r"\ensuremath": builtin("#1", 1),
    r"\xspace": builtin(""),
    r"\protect": builtin(""),
    r"\relax": builtin(""),
}
_INPUTS = (r"\input", r"\include", r"\subfile")
_END_OF_FILE = "\0end"


@dataclass(frozen=True)
class Source:
    """`places` says where the text from each of the `offsets` on was written.

    `skipped` names the files that were not read.
    """

    text: str
    offsets: list[int]
    places: list[Place]
    skipped: tuple[str, ...]

    def place(self, offset: int) -> Place:
        return self.places[bisect_right(self.offsets, offset) - 1]


def expand_manuscript(path: Path) -> Source:
    """Read a manuscript, and follow its macros and its inputs."""
    expander = _Expander(Files(path))
    pieces, offsets, size = [""], [0], 0
    places = [Place(path.name, 1)]
    for token in expander.run():
        # Words meet only where a macro ends, and stay two words.
        is_joined = pieces[-1][-1:].isalnum() and token.text[0].isalpha()
        pieces.append(f" {token.text}" if is_joined else token.text)
        if token.place != places[-1]:
            offsets.append(size)
            places.append(token.place)
        size += len(pieces[-1])
    return Source("".join(pieces), offsets, places, tuple(expander.skipped))


class _Expander:
    def __init__(self, files: Files) -> None:
        self.files, self.source = files, Input()
        self.macros = dict(_BUILTIN)
        self.flags = {r"\iftrue": True, r"\iffalse": False, r"\ifmmode": True}
        # For each open conditional, whether we know which branch TeX takes.
        self.conditionals: list[bool] = []
        # For each open group, the macros that it has redefined.
        self.groups: list[dict[str, Macro]] = []
        self.open_files: list[str] = []
        self.skipped: list[str] = []

    def run(self) -> list[Token]:
        found, source = [], self.source
        self.open(self.files.main)
        while source.stack:
            token = source.stack.pop()
            if token.text == _END_OF_FILE:
                del self.open_files[-1:]
                continue
            if token.text[0] == "\\" and token.depth != FROZEN:
                source.taken = []
                try:
                    if self.obey(token):
                        continue
                except Malformed:
                    source.push(source.taken)
            if token.text in ("{", r"\begingroup", r"\begin"):
                self.groups.append({})
            elif token.text in ("}", r"\endgroup", r"\end") and self.groups:
                self.macros |= self.groups.pop()
            found.append(token)
        return found

    def obey(self, token: Token) -> bool:
        """Carry out a command, if it is one that we act on."""
        name, source = token.text, self.source
        if name in (r"\begin", r"\end"):
            name += f"{{{text_of(source.argument())}}}"
            if name not in self.macros:
                raise Malformed
        if name in self.macros:
            self.call(name, token)
        elif name in DEFINITIONS:
            for defined, macro in read_definition(name, source).items():
                if name != r"\providecommand" or defined not in self.macros:
                    self.define(defined, macro)
        elif name == r"\let":
            defined = text_of(source.argument())
            source.skip("=")
            other = [x._replace(depth=FROZEN) for x in source.argument()]
            self.define(defined, self.macros.get(text_of(other), Macro(other)))
        elif name in _INPUTS:
            self.include(token)
        else:
            return self.branch(name)
        return True

    def call(self, name: str, token: Token) -> None:
        if token.depth >= limits.MACRO_DEPTH:
            raise InputError(
                f"line {token.place.line} of {token.place.file}: the macro {name} calls itself, or "
                f"macros nest beyond the limit of {limits.MACRO_DEPTH}."
            )
        macro = self.macros[name]
        if macro is _BUILTIN[r"\sqrt"] and self.source.skip("["):
            raise Malformed
        if macro.ends and name not in _BUILTIN:
            self.source.skip("*")  # As in \abs*{x}, which only sizes the bars.
        self.source.push(macro.expand(token, self.source))

    def define(self, name: str, macro: Macro) -> None:
        if not name.startswith("\\"):
            raise Malformed
        tests = (x.text for x in macro.body if _is_conditional(x.text) or x.text == r"\ifthenelse")
        if any(test not in self.flags for test in tests) or any(x.text == "@" for x in macro.body):
            # We cannot tell what it does, so an equation that uses it must not be read.
            macro = builtin(rf"\unexpanded{name[1:]}" if name[1:].isalpha() else name)
        if self.groups and name in self.macros:
            self.groups[-1].setdefault(name, self.macros[name])
        self.macros[name] = macro

    def include(self, token: Token) -> None:
        if self.source.skip("{"):
            name = text_of(self.source.until("}"))
        else:
            name = ""
            while not (piece := self.source.take().text).isspace() or not name.strip():
                name += piece
        path = self.files.find(name := name.strip().strip('"'))
        if isinstance(path, Path) and self.files.name_of(path) in self.open_files:
            path = "it includes itself"
        if isinstance(path, Path):
            self.open(path)
        else:
            place = f"line {token.place.line} of {token.place.file}"
            self.skipped.append(f"{name[:200]} ({place}) was not read: {path}.")

    def open(self, path: Path) -> None:
        self.open_files.append(name := self.files.name_of(path))
        end = Token(_END_OF_FILE, Place(name, 1))
        self.source.stack += [end, end._replace(text="\n"), *reversed(self.files.tokens(path))]

    def branch(self, name: str) -> bool:
        r"""Follow \iffalse, \ifmmode and the flags of \newif. Of others, both branches are read."""
        setting = next((word for word in ("true", "false") if name.endswith(word)), None)
        if name == r"\newif":
            self.flags[text_of(self.source.argument())] = False
        elif setting and (flag := rf"\if{name[1:].removesuffix(setting)}") in self.flags:
            self.flags[flag] = setting == "true"
        elif name in self.flags:
            if self.flags[name] or self.skip_branch() == r"\else":
                self.conditionals.append(True)
        elif _is_conditional(name):
            self.conditionals.append(False)
            return False
        elif name == r"\else" and self.conditionals[-1:] == [True]:
            self.skip_branch()
            self.conditionals.pop()
        else:
            return name == r"\fi" and bool(self.conditionals) and self.conditionals.pop()
        return True

    def skip_branch(self) -> str:
        depth = 0
        while (text := self.source.take().text) not in (r"\else", r"\fi") or depth:
            depth += _is_conditional(text) - (text == r"\fi")
        return text


def _is_conditional(name: str) -> bool:
    return name.startswith(r"\if") and name not in (r"\iff", r"\ifthenelse")
