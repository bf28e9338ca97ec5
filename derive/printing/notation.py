"""The name and the LaTeX of each symbol, in formulas and in sentences alike."""

import re
import warnings
from collections.abc import Mapping

from sympy import Dummy, Symbol, eye

from derive.model.system import System
from derive.printing.letters import choose_substitutes, replace_letters
from derive.printing.markup import (
    BOLD,
    WORDS,
    Atom,
    Atoms,
    parse,
    split_math,
    unparse,
    with_bold,
    with_braces,
    without_bold,
)
from derive.printing.prose import spell_out
from derive.printing.user_latex import LETTERS, ascii_only, escape_latex, is_macro, read_symbol
from derive.reading.names import canonical
from derive.symbols import InternalSymbol

__all__ = ["Notation", "ascii_only", "bare_name", "with_bold", "without_bold"]


class Notation:
    r"""How the symbols of one system are written. Ours give way to the user's.

    Parameters
    ----------
    system
        The problem, with its symbols and its `[latex]` table.
    latex
        More LaTeX for any symbol, by its name.
    macros
        Whether a user's macro such as \Deff may be used. Only the user's document defines it.

    Examples
    --------
    >>> notation = Notation(derive.Problem(["x", "y"], [[2, "k"], ["k", 1]], "y > 0"))
    >>> print(notation.sentence("The solution at $k=0$."))
    The solution at $\kappa=0$.
    """

    def __init__(
        self,
        system: System | None = None,
        latex: Mapping[str | Symbol, str] | None = None,
        macros: bool = True,
    ) -> None:
        self.system = system
        self.own = {*system.coordinates, *system.symbols} if system else set()
        self.taken = [bare_name(x.name) for x in self.own]
        stated = {**(system.latex if system else {}), **(latex or {})}
        given = {canonical(str(x)): _checked_latex(str(x), tex) for x, tex in stated.items()}
        self.given = {name: tex for name, tex in given.items() if macros or not is_macro(tex)}

        # What the user's LaTeX looks like is taken too, as the α of Pe = '\alpha' is.
        looks = {name: _spelling(tex) for name, tex in given.items() if not is_macro(tex)}
        names = {canonical(x.name) for x in self.own}
        names |= {look for name, look in looks.items() if look != name}
        self._names = set(map(bare_name, names))
        self._shared = _same_as_ours(system)
        self._substitutes = choose_substitutes(names - self._shared)
        self._ours = {x: tex for x, tex in self.given.items() if bare_name(x) not in self.taken}

    def name(self, x: Symbol) -> str:
        """The name of a symbol in plain text."""
        return self.name_of(x.name, _default_tex(x)) if self._is_ours(x) else x.name

    def name_of(self, name: str, tex: str) -> str:
        """The name in plain text of a symbol or a function of ours."""
        atoms = parse(tex)
        if (spelled := spell_out(self._replace_letters(atoms))) != spell_out(atoms):
            name = _without_arguments(spelled) if name.isidentifier() else spelled
        while bare_name(name) in self.taken and name not in self._shared:
            name += "_check"
        return name

    def former_name(self, x: Symbol) -> str:
        """The name of a symbol before letters were substituted. Users' formulas may hold it."""
        return f"{x.name}_aux" if self._is_ours(x) and bare_name(x.name) in self.taken else x.name

    def tex(self, x: Symbol) -> str:
        """The LaTeX of a symbol."""
        if not self._is_ours(x):
            name = canonical(x.name)
            lower_digits = self.taken.count(bare_name(name)) < 2
            return self.given.get(name) or _name_tex(name, lower_digits)
        name = self.name(x)
        for known in map(canonical, (name, self.former_name(x))):
            if known in self._ours:
                return self._ours[known]
        tex = self.math(_default_tex(x))
        return (
            rf"\check{{{tex}}}"
            if name.startswith(f"{x.name}_check") and "check" not in tex
            else tex
        )

    def math(self, tex: str, given: bool = True) -> str:
        """LaTeX of ours, in free letters, and with the LaTeX that was `given` for our symbols."""
        atoms = parse(tex)
        replaced = self._replace_letters(atoms)
        replaced = self._replace_given(replaced) if given else replaced
        return with_braces(tex) if replaced == atoms else unparse(replaced)

    def sentence(self, sentence: str, given: bool = True) -> str:
        """A sentence of ours, with `math` applied to what stands between dollar signs."""
        parts = split_math(sentence)
        return "".join(
            f"${self.math(part, given)}$" if is_math else part for part, is_math in parts
        )

    @property
    def fallbacks(self) -> dict[str, str]:
        """A definition for each command of the user's that a document may lack."""
        found = {tex: _name_tex(name) for name, tex in self.given.items() if is_macro(tex)}
        used = {x for tex in self.given.values() for x in re.findall(r"\\[a-zA-Z]+", tex)}
        others = {r"\bm": r"\boldsymbol", r"\mathscr": r"\mathcal"}
        return found | {command: tex for command, tex in others.items() if command in used}

    def _is_ours(self, x: Symbol) -> bool:
        return isinstance(x, InternalSymbol | Dummy) and x not in self.own

    def _replace_letters(self, atoms: Atoms) -> Atoms:
        return replace_letters(
            atoms, self._substitutes, lambda atom: bare_name(_atom_name(atom)) in self._names
        )

    def _replace_given(self, atoms: Atoms) -> Atoms:
        """Put in the LaTeX that the user gave for symbols of ours."""

        def replace(atom: Atom) -> Atom:
            head, arguments, sub, sup = atom
            name, sup = _atom_name(atom), sup and self._replace_given(sup)
            if atom.letter and name in self._ours and not (head in BOLD and name in "st"):
                return Atom("", ((Atom(self._ours[name]),),), None, sup)
            if not atom.letter and head not in WORDS:
                arguments = tuple(map(self._replace_given, arguments))
                sub = sub and self._replace_given(sub)
            return Atom(head, arguments, sub, sup)

        return tuple(map(replace, atoms)) if self._ours else atoms


def bare_name(name: str) -> str:
    """A name without its underscores. Formulas may write w_0 as w0, so the two are one name."""
    return canonical(name).replace("_", "")


def _checked_latex(name: str, tex: str) -> str:
    try:
        return read_symbol(str(tex))
    except ValueError as reason:
        warnings.warn(f"the LaTeX for {name} is set as plain text: {reason}.", stacklevel=1)
        return rf"\text{{{escape_latex(str(tex))}}}"


def _same_as_ours(system: System | None) -> set[str]:
    """The user's names that mean what ours do: the D of an isotropic tensor."""
    if system is None or str(D := system.diffusion[0, 0]) != "D":
        return set()
    return {"D"} if system.diffusion == D * eye(len(system.coordinates)) else set()


def _atom_name(atom: Atom) -> str:
    return spell_out([atom._replace(sup=None)])


def _without_arguments(name: str) -> str:
    return re.sub(r"^(\w+)\(.*\)$", r"\1", name)


def _spelling(tex: str) -> str:
    return _without_arguments(spell_out(parse(tex)))


def _default_tex(x: Symbol) -> str:
    """The LaTeX of a symbol of ours. The indices u, u1 and w in its name are coordinates."""
    if tex := getattr(x, "tex", ""):
        return tex
    if found := re.fullmatch(r"([a-zA-Z]+)_((?:[uw]\d*)+)", x.name):
        indices = re.sub(r"\d+", r"_{\g<0>}", found[2])
        return f"{_word_tex(found[1])}_{{{indices}}}"
    return _name_tex(re.sub(r"^([a-zA-Z])(\d+)_", r"\1_\2_", canonical(x.name)))


def _name_tex(name: str, lower_digits: bool = True) -> str:
    """v_C_o becomes v_{C,o}, and D1 becomes D_{1}."""
    stem, *marks = [part for part in name.split("_") if part] or ["unnamed"]
    if lower_digits and not marks and (found := re.fullmatch(r"([a-zA-Z]+)([0-9]+)", stem)):
        stem, *marks = found.groups()
    below = (m if re.fullmatch("[A-Z0-9]+|[a-z][0-9]*", m) else _word_tex(m) for m in marks)
    return _word_tex(stem) + (f"_{{{','.join(below)}}}" if marks else "")


def _word_tex(word: str) -> str:
    if word in LETTERS:
        return "\\" + word
    if re.fullmatch("[a-zA-Z]", word):
        return word
    if (plain := ascii_only(word)).isalnum():
        return rf"\mathrm{{{plain}}}"
    return rf"\text{{{escape_latex(word)}}}"
