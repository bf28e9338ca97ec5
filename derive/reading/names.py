"""One spelling for each name, and what names mean."""

import re
import unicodedata
from collections.abc import Mapping

from sympy import E, Expr, Symbol, pi

from derive.errors import InputError, no_such_symbol

_LETTERS = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "varsigma sigma tau upsilon phi chi psi omega"
)
_SMALL = {chr(ord("α") + i): name for i, name in enumerate(_LETTERS.split())}
GREEK = _SMALL | {c.upper(): name.title() for c, name in _SMALL.items()} | {"ℓ": "ell", "ħ": "hbar"}
LETTER_COMMANDS = {*GREEK.values(), "varepsilon", "varphi", "vartheta", "varrho"}
CONSTANTS = {"e": E, "pi": pi}
NOT_FINITE = {"nan", "inf", "infinity", "infty", "oo", "zoo"}


def canonical(name: str) -> str:
    r"""The one name of D_A, D_{A} and D_\mathrm{A}; or of γ₁, \gamma_1 and gamma_1."""
    name = re.sub(r"_?([₀-₉]+)", r"_\1", name).replace(r"\_", "_").replace(",", "_")
    name = re.sub(r"\\(math[a-z]+|text[a-z]*|operatorname|rm|it)(?![a-zA-Z])|[\\{}\s]", "", name)
    letters = (c if c in GREEK else unicodedata.normalize("NFKC", c) for c in name)
    return "".join(GREEK.get(c, c) for c in letters)


class Names:
    """The meaning of each name: any is a symbol, unless the allowed ones are given."""

    def __init__(self, allowed: Mapping[str, Expr] | None) -> None:
        self.open = allowed is None
        self.allowed = {canonical(name): value for name, value in (allowed or {}).items()}

    def known(self, name: str) -> Expr | None:
        if name in self.allowed:
            return self.allowed[name]
        bare = name.replace("_", "")
        alike = [value for key, value in self.allowed.items() if key.replace("_", "") == bare]
        return alike[0] if len(alike) == 1 else CONSTANTS.get(name)

    def meaning(self, name: str) -> Expr:
        if (value := self.known(name)) is not None:
            return value
        if name.lower() in NOT_FINITE:
            raise InputError(f"{name} is not a finite number")
        if self.open:
            return Symbol(name)
        raise no_such_symbol(name, self.allowed)
