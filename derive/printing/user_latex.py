"""The user's own LaTeX for a symbol. It goes into documents, so only mathematics gets through."""

import re
import string
import unicodedata
from functools import cache
from importlib.resources import files

from derive.printing.markup import (
    ACCENTS,
    BOLD,
    FRACTIONS,
    TEXT,
    WORDS,
    commands,
    parse,
    walk,
    with_braces,
)
from derive.reading.names import GREEK, LETTER_COMMANDS

_LONGEST = 200

# TeX has no command for the Greek letters that look like Latin ones.
LETTERS = {name for name in LETTER_COMMANDS if name.islower() and name != "omicron"} | {
    *["Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Upsilon", "Phi", "Psi", "Omega"]
}
_MATHEMATICS = {
    *(ACCENTS | BOLD | FRACTIONS | WORDS) - commands("begin end"),
    *commands(" ".join(LETTERS)),
    *commands(
        "varpi varkappa varGamma varDelta varTheta varLambda varXi varPi varSigma varUpsilon "
        "varPhi varPsi varOmega hslash imath jmath aleph wp Re Im partial nabla infty prime sqrt "
        "perp parallel top bot ast star dagger ddagger circ bullet odot oplus otimes pm mp cdot "
        "times to rightarrow leftarrow leftrightarrow uparrow downarrow langle rangle lvert rvert "
        "lVert rVert vert Vert mid left right max min exp ln log sin cos tan rm bf it sf cal "
        "displaystyle textstyle scriptstyle scriptscriptstyle quad , ; : ! | { } _ % & #"
    ),
    "\\ ",
}
_CHARACTERS = {"", *string.ascii_letters, *string.digits, *" +-*/=<>()[]|.,;:!?'~"}
# Packages bring more commands that read, write or define than any list could hold.
_NO_MACRO = re.compile(
    r"pdf|lua|xetex|declare|(re)?new|provide|.*(input|include|import|file|write|read|verbatim"
    r"|shell|catcode|csname|package|lst|href|url|graphic)|.*def$",
    re.IGNORECASE,
)
_ESCAPES = {c: "\\" + c for c in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "\N{NO-BREAK SPACE}": "~",
    "–": "--",
    "’": "'",
}
_TEXT_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308", "`'^~\"", strict=True))


def is_macro(tex: str) -> bool:
    """Whether this is one command of the user's own making, which LaTeX itself does not have."""
    if tex in _MATHEMATICS or not re.fullmatch(r"\\[a-zA-Z]{1,60}", tex):
        return False
    return not _NO_MACRO.match(tex[1:]) and tex[1:] not in _latex_commands()


def read_symbol(tex: str) -> str:
    """LaTeX that can stand for a symbol in any formula. Raises ValueError, with the reason."""
    if len(tex) > _LONGEST:
        raise ValueError(f"it is longer than {_LONGEST} characters")
    tex = " ".join(re.sub(r"\A\s*\$(.*)\$\s*\Z", r"\1", tex).split())
    tex = "".join(rf"{{\{GREEK[c]}}}" if GREEK.get(c) in LETTERS else c for c in tex)
    if is_macro(tex):
        return tex
    if not (atoms := parse(tex)):
        raise ValueError("it is empty")
    for atom in walk(atoms):
        if atom.head not in _MATHEMATICS and atom.head not in _CHARACTERS:
            raise ValueError(f"{ascii_only(atom.head)} is not known as mathematics")
        inside = walk(atom.arguments[0]) if atom.head in TEXT else ()
        if any(
            x.sub or x.sup or (x.head not in _CHARACTERS and x.head[1:].isalpha()) for x in inside
        ):
            raise ValueError(f"{atom.head} holds more than text")
    heads = [atom.head for atom in walk(atoms)]
    if heads.count(r"\left") != heads.count(r"\right"):
        raise ValueError(r"its \left and \right do not match")
    tex = with_braces(tex)
    # Without brackets, the square of a + b would read a + b². A switch such as \rm must end too.
    outer = [atom.head for atom in atoms]
    if {"+", "-", "/", r"\pm", r"\mp"} & {*outer} and outer[0] not in ("(", r"\left", r"\langle"):
        return rf"\left({tex}\right)"
    is_switch = any(x in commands("rm bf it sf cal") or x.endswith("style") for x in outer)
    return f"{{{tex}}}" if is_switch else tex


def escape_latex(text: str) -> str:
    """Any text, as LaTeX that pdflatex can set."""
    return "".join(map(_escape_character, re.sub(r"\s+", " ", text, flags=re.ASCII)))


def ascii_only(text: str) -> str:
    """Greek letters by name, and any other character beyond ASCII by its code point."""
    return "".join(c if " " <= c <= "~" else GREEK.get(c, f"u{ord(c):04x}") for c in text)


def _escape_character(c: str) -> str:
    letter, *marks = list(unicodedata.normalize("NFD", c))
    if letter in string.ascii_letters and len(marks) == 1 and marks[0] in _TEXT_ACCENTS:
        return f"\\{_TEXT_ACCENTS[marks[0]]}{{{letter}}}"
    return _ESCAPES.get(c) or ascii_only(c)


@cache
def _latex_commands() -> frozenset[str]:
    lines = files("derive.printing").joinpath("latex_commands.txt").read_text("ascii").splitlines()
    return frozenset(name for line in lines if not line.startswith("#") for name in line.split())
