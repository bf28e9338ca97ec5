"""Time, the Laplace variable, and the symbols that derivations bring in.

Symbols that reach users carry no SymPy assumptions, so that `Symbol("t")` is our t and a
substitution never silently misses. What is known about them is stated in conditions.
"""

from __future__ import annotations

from typing import Any

from sympy import Function, Symbol

t = Symbol("t")
s = Symbol("s")


class InternalSymbol(Symbol):
    """A symbol of a derivation's own, never equal to a user's symbol of the same name."""

    __slots__ = ("tex",)
    tex: str

    def __new__(cls, name: str, tex: str = "", **assumptions: bool) -> InternalSymbol:
        symbol = Symbol.__xnew__(cls, name, **assumptions)
        symbol.tex = tex
        return symbol

    def __getnewargs_ex__(self) -> tuple[tuple[str, str], dict[str, bool]]:
        return (self.name, self.tex), self._assumptions_orig

    def _hashable_content(self) -> tuple[Any, ...]:
        return (*super()._hashable_content(), self.tex)


def unknown_function(name: str, tex: str = "") -> Any:
    """An undetermined function, which is printed without its arguments."""
    return Function(name, tex=tex or name)
