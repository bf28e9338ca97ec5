"""Time, the Laplace variable, and the symbols that derivations bring in.

Symbols that reach users carry no SymPy assumptions, so that `Symbol("t")` is our t and a
substitution never silently misses. What is known about them is stated in conditions.
"""

from sympy import Symbol

t = Symbol("t")
s = Symbol("s")


class Local(Symbol):
    """A symbol of a derivation's own, never equal to a user's symbol of the same name."""

    __slots__ = ()
