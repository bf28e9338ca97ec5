"""One spelling for each name, and what names mean."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache

from sympy import E, Expr, Symbol, pi

from derive.errors import InputError, no_such_symbol

_LETTERS = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "varsigma sigma tau upsilon phi chi psi omega"
)
_SMALL = {chr(ord("α") + i): name for i, name in enumerate(_LETTERS.split())}
GREEK = _SMALL | {c.upper(): name.title() for c, name in _SMALL.items()} | {"ℓ": "ell", "ħ": "hbar"}
LETTER_COMMANDS = {*GREEK.values(), "varepsilon", "varphi", "vartheta", "varrho", "varkappa"}
CONSTANTS = {"e": E, "pi": pi}
NOT_FINITE = {"nan", "inf", "infinity", "infty", "oo", "zoo"}

# Mathematica's \[Alpha] and \[CapitalGamma].
_IN_MATHEMATICA = (
    {name.title(): name for name in _SMALL.values()}
    | {f"Capital{name.title()}": name.title() for name in _SMALL.values()}
    | {f"Curly{name.title()}": f"var{name}" for name in ("epsilon", "phi", "theta", "rho")}
    | {"ScriptL": "ell", "HBar": "hbar", "ExponentialE": "e", "Infinity": "Infinity"}
)
NAMED_CHARACTER = re.compile(rf"\\\[(?:{'|'.join(_IN_MATHEMATICA)})\]")
FONT = (
    r"\\(?:math(?!op)[a-z]+|mathop|text(?!style|color)[a-z]*|operatorname\*?|boldsymbol|bm|pmb|"
    r"[mh]box)(?![a-zA-Z])"
)
FONT_SWITCH = r"\\(?:rm|it|bf|sf|tt|sl|cal|mit|scr|frak|boldmath)(?![a-zA-Z])"
_MARKUP = re.compile(rf"{FONT}|{FONT_SWITCH}|[\\{{}}\s]")


@lru_cache(maxsize=4096)
def canonical(name: str) -> str:
    r"""The one name of D_A, D_{A} and D_\mathrm{A}; or of γ₁, \gamma_1 and gamma_1."""
    name = NAMED_CHARACTER.sub(lambda found: _IN_MATHEMATICA[found[0][2:-1]], name)
    name = re.sub(r"_?([₀-₉]+)", r"_\1", name).replace(r"\_", "_").replace(",", "_")
    name = re.sub(
        r"_([-+])$", lambda x: "_plus" if x[1] == "+" else "_minus", _MARKUP.sub("", name)
    )
    letters = (c if c in GREEK else unicodedata.normalize("NFKC", c) for c in name)
    return "".join(GREEK.get(c, c) for c in letters)


class Names:
    """What each name means. If they are open, a name that is not declared is a new symbol."""

    def __init__(self, declared: Mapping[str, Expr], is_open: bool) -> None:
        self.is_open = is_open
        self.declared = {canonical(name): value for name, value in declared.items()}

    def known(self, name: str) -> Expr | None:
        """What a declared name or a constant means. Where no others exist, D1 will do for D_1."""
        if name in self.declared or self.is_open:
            return self.declared.get(name, CONSTANTS.get(name))
        bare = name.replace("_", "")
        alike = {value for key, value in self.declared.items() if key.replace("_", "") == bare}
        return alike.pop() if len(alike) == 1 else CONSTANTS.get(name)

    def __contains__(self, name: str) -> bool:
        return self.known(name) is not None

    def meaning(self, name: str) -> Expr:
        if (value := self.known(name)) is not None:
            return value
        if name.lower() in NOT_FINITE:
            raise InputError(f"{name} is not a finite number")
        if self.is_open:
            return Symbol(name)
        raise no_such_symbol(name, self.declared)
