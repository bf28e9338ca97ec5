"""LaTeX mathematics as a tree, so that its letters can be replaced and it can be spelled out."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from derive.reading.names import LETTER_COMMANDS


def commands(names: str) -> frozenset[str]:
    """The commands whose names are listed, each with its backslash."""
    return frozenset("\\" + name for name in names.split())


ACCENTS = commands(
    "hat tilde bar check breve dot ddot vec acute grave mathring widehat widetilde overline "
    "underline"
)
BOLD = commands("mathbf boldsymbol bm")
TEXT = commands("text textrm textit textbf textsf texttt textnormal mbox")
# What stands in these is a word, or a letter of another alphabet.
WORDS = TEXT | commands(
    "mathrm operatorname mathit mathsf mathtt mathcal mathscr mathbb mathfrak begin end"
)
FRACTIONS = commands("frac tfrac dfrac")
_ARGUMENTS = dict.fromkeys([*ACCENTS, *BOLD, *WORDS, r"\sqrt"], 1) | dict.fromkeys(FRACTIONS, 2)
_TOKEN = re.compile(r"\\[a-zA-Z]+|\\.|\s+|.", re.DOTALL)
_MATH = re.compile(r"\$((?:\\.|[^$\\])*)\$")


class Atom(NamedTuple):
    """A character, a command with its arguments, or a group, whose `head` is empty."""

    head: str
    arguments: tuple[Atoms, ...] = ()
    sub: Atoms | None = None
    sup: Atoms | None = None

    @property
    def letter(self) -> str | None:
        """The name of the Latin or Greek letter that this is, under any accents and in bold too."""
        if self.head in ACCENTS or self.head in BOLD or not self.head:
            inner = [atom for atom in self.arguments[0] if atom.head != " "]
            return inner[0].letter if len(inner) == 1 else None
        name = self.head.removeprefix("\\")
        return name if name in LETTER_COMMANDS or self.head.isalpha() else None


Atoms = tuple[Atom, ...]


@lru_cache(maxsize=2048)
def parse(tex: str) -> Atoms:
    """The atoms of a formula. Raises ValueError where TeX would stop too."""
    tokens = [" " if token.isspace() else token for token in _TOKEN.findall(with_bold(tex))]
    return _parse_group(["}", *reversed(tokens)], is_whole=True)


def unparse(atoms: Sequence[Atom]) -> str:
    """The LaTeX of atoms."""
    tex = ""
    for head, arguments, sub, sup in atoms:
        if head[:1].isalpha() and re.search(r"\\[a-zA-Z]+\Z", tex):
            tex += " "
        tex += head + "".join(f"{{{unparse(argument)}}}" for argument in arguments)
        for mark, script in (("_", sub), ("^", sup)):
            tex += "" if script is None else f"{mark}{{{unparse(script)}}}"
    return tex


def walk(atoms: Sequence[Atom]) -> Iterator[Atom]:
    """Each atom, and all that stand in its arguments and scripts."""
    for atom in atoms:
        yield atom
        for part in (*atom.arguments, atom.sub or (), atom.sup or ()):
            yield from walk(part)


def split_math(sentence: str) -> list[tuple[str, bool]]:
    """The parts of a sentence, each with whether it stood between dollar signs."""
    return [(part, i % 2 == 1) for i, part in enumerate(_MATH.split(sentence))]


def with_braces(tex: str) -> str:
    r"""LaTeX with the braces that TeX needs and we do not, as in \bar{\mathbf{D}}."""
    tex = with_bold(tex)
    pairs = re.findall(r"(?=(\\[a-zA-Z]+|[_^])\s*(\\[a-zA-Z]+))", tex)
    is_bare = any(a in (*_ARGUMENTS, "_", "^") and b in _ARGUMENTS for a, b in pairs)
    return unparse(parse(tex)) if is_bare else tex


def with_bold(tex: str) -> str:
    r"""Write letters such as 𝐃 as \mathbf{D}."""
    return re.sub("[𝐀-𝐳]", lambda m: rf"\mathbf{{{without_bold(m[0])}}}", tex)


def without_bold(text: str) -> str:
    """Write letters such as 𝐃 as D."""
    return re.sub("[𝐀-𝐳]+", lambda m: unicodedata.normalize("NFKC", m[0]), text)


def _parse_group(stack: list[str], is_whole: bool = False) -> Atoms:
    """Take tokens off the stack, up to the brace that closes the group."""
    atoms: list[Atom] = []
    while stack and stack[-1] != "}":
        if stack[-1] not in ("_", "^"):
            atoms.append(_parse_atom(stack))
            continue
        while atoms and atoms[-1].head == " ":
            atoms.pop()
        base, is_sub = atoms.pop() if atoms else Atom("", ((),)), stack.pop() == "_"
        if (base.sub if is_sub else base.sup) is not None:
            raise ValueError("it has a double subscript or superscript")
        script = _parse_argument(stack)
        atoms.append(base._replace(sub=script) if is_sub else base._replace(sup=script))
    if not stack or is_whole != (len(stack) == 1):
        raise ValueError("its braces do not match")
    stack.pop()
    return tuple(atoms)


def _parse_atom(stack: list[str]) -> Atom:
    if (head := stack.pop()) == "{":
        return Atom("", (_parse_group(stack),))
    return Atom(head, tuple(_parse_argument(stack) for _ in range(_ARGUMENTS.get(head, 0))))


def _parse_argument(stack: list[str]) -> Atoms:
    while stack[-1] == " ":
        stack.pop()
    if stack[-1] in ("}", "_", "^"):
        raise ValueError("an argument is missing")
    atom = _parse_atom(stack)
    return (atom,) if atom.head else atom.arguments[0]
