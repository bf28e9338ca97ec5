"""The name and the LaTeX of each symbol, and plain text made safe for LaTeX."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Any

from sympy import Symbol

from derive.model.system import System
from derive.reading.names import GREEK, canonical
from derive.symbols import InternalSymbol

# TeX has no command for the Greek letters that look like Latin ones.
_COMMANDS = {name for name in GREEK.values() if name.islower() and name != "omicron"} | {
    *["Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Upsilon", "Phi", "Psi", "Omega"],
    *["varepsilon", "varphi", "vartheta", "varrho"],
}
_ESCAPES = {c: "\\" + c for c in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}


class Notation:
    """How symbols are written for one system. Ours give way to the user's of the same name."""

    def __init__(self, system: System | None = None, latex: Mapping[Any, str] | None = None):
        own = (*system.coordinates, *system.symbols) if system else ()
        given = {**(system.latex if system else {}), **(latex or {})}
        self.given = {canonical(str(name)): code for name, code in given.items()}
        self.own = own
        self.taken = [bare_name(x.name) for x in own]

    def name(self, x: Symbol) -> str:
        clashes = (
            isinstance(x, InternalSymbol) and x not in self.own and bare_name(x.name) in self.taken
        )
        return f"{x.name}_aux" if clashes else x.name

    def tex(self, x: Symbol) -> str:
        name = canonical(self.name(x))
        if name in self.given:
            return self.given[name]
        if isinstance(x, InternalSymbol) and x.tex:
            return with_bold(x.tex)
        return _tex(name, lower_digits=self.taken.count(bare_name(name)) < 2)


def with_bold(tex: str) -> str:
    return re.sub("[𝐀-𝐳]", lambda m: rf"\mathbf{{{without_bold(m[0])}}}", tex)


def without_bold(text: str) -> str:
    return re.sub("[𝐀-𝐳]+", lambda m: unicodedata.normalize("NFKC", m[0]), text)


def escape_latex(text: str) -> str:
    """Any text, as LaTeX that pdflatex can set."""
    return "".join(_ESCAPES.get(c, c) for c in ascii_only(" ".join(text.split())))


def ascii_only(text: str) -> str:
    """Greek letters by name, and any other character beyond ASCII by its code point."""
    return "".join(c if " " <= c <= "~" else GREEK.get(c, f"u{ord(c):04x}") for c in text)


def bare_name(name: str) -> str:
    return canonical(name).replace("_", "")


def _tex(name: str, lower_digits: bool) -> str:
    """v_C_o becomes v_{C,o}, and D1 becomes D_{1}."""
    stem, *marks = [part for part in name.split("_") if part] or ["unnamed"]
    if lower_digits and not marks and (found := re.fullmatch(r"([a-zA-Z]+)([0-9]+)", stem)):
        stem, *marks = found.groups()
    below = ",".join(m if re.fullmatch("[A-Z0-9]+|[a-z][0-9]*", m) else _word(m) for m in marks)
    return _word(stem) + (f"_{{{below}}}" if below else "")


def _word(word: str) -> str:
    if word in _COMMANDS:
        return "\\" + word
    if re.fullmatch("[a-zA-Z]", word):
        return word
    if (plain := ascii_only(word)).isalnum():
        return rf"\mathrm{{{plain}}}"
    return rf"\text{{{escape_latex(word)}}}"
