"""Which result an equation is about, told by its left-hand side."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

from derive.model.predicates import is_dimer
from derive.printing.notation import Notation
from derive.problems.problem import Problem
from derive.reading.layout import without_layout
from derive.reading.names import FONT, FONT_SWITCH, GREEK
from derive.reading.words import GROUP
from numerics.comparison.claim import result_shape

# The first spelling of each is the one that we print. A [latex] table may add one more.
SPELLINGS = {
    "reflection": ["r"],
    "v_B": ["v_B"],
    "wall_drift": ["v_B"],
    "wall_density_laplace": [r"\hat c", r"\tilde c(s)", r"\bar c(s)", "c(s)"],
    "wall_density": ["c(t)"],
    "local_time": ["L(t)", "<L>", "<L_t>"],
    "mean": ["<X>", "<x>", "<X_t>"],
    "covariance": [r"\operatorname{Cov} X", r"\Sigma(t)"],
    "density": ["P(X,t)", "p(X,t)"],
    "gap_rates": [r"\lambda"],
    "velocity": ["v", "V", r"v_\infty", "<v>", "v_{eff}"],
    "effective_diffusion": ["D_{eff}", "D^{eff}"],
    "steady_density": [
        f"{P}_{{{mark}}}" for P in "Pp" for mark in (r"\infty", "ss", "st", "steady")
    ],
    "survival": ["S(t)"],
    "local_time_density": ["P_L", "p_L", r"\rho_L", "P(l,t)", "p(l,t)", r"\rho(l,t)"],
    "cm_mean": ["<X_{cm}>", "<x_{cm}>"],
    "cm_variance": [r"\operatorname{Var} X_{cm}", r"\operatorname{Var} x_{cm}", r"\sigma_{cm}^2"],
    "gap_mean": ["<z>", "<x_A-x_B>"],
    "cm_diffusion": ["D_{cm}", "D_{eff}"],
    "cm_velocity": ["v_{cm}", "V_{cm}", "<v_{cm}>"],
    "cm_velocity_two_temperatures": ["v_{cm}", "V_{cm}", "<v_{cm}>"],
}
# Equations of the paper that are no named result of the dimer, and the entry that each gives.
_IN_THE_PAPER = {
    "D_{dimer}": ("12", None),
    r"\hat{\tilde P}(k,w;s)": ("A10", None),
    "u'": ("B2", None),
    r"\Delta L": ("B5", None),
    "r_A": ("B7", 0),
    "r_B": ("B7", 1),
}
_MEAN_OF_VELOCITY = {"velocity": "mean", "cm_velocity": "cm_mean"}
IN_TIME = (
    *("wall_density", "local_time", "mean", "covariance", "density", "survival"),
    *("local_time_density", "cm_mean", "cm_variance", "gap_mean"),
)
_MOST_ENTRIES = 12  # In a direction, for them to have spellings of their own.
_LONGEST = 300

_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in [
        (rf"\\[dt]?(?:frac|fr)\s*({GROUP})\s*({GROUP})", r"\1/\2"),
        (rf"\\(?:expval|ev|braket|avg|overline)\s*({GROUP})", r"<\1>"),
        (r"\\(?:langle|lr)(?![a-zA-Z])|⟨", "<"),
        (r"\\(?:rangle|rl)(?![a-zA-Z])|⟩", ">"),
        (r"\\(?:long)?rightarrow|→", "to"),
        (rf"{FONT}|{FONT_SWITCH}|\\vec|\\wide|[\\{{}}\s&]", ""),
        (r"^E[\[(](.*)[\])]$", r"<\1>"),
        (r"(?i:c\.?o?\.?m\.?)(?=$|[>^()/\]])", "cm"),
        (r"(?i:(var|cov))[\[(](.*)[\])]$", r"\1\2"),
        (r"^(?:var)(?!epsilon|phi|theta|rho)", "Var"),
        (r"^cov", "Cov"),
        (r"^(\w+)\^2(_\w+)", r"\1\2^2"),
        (r"^D(_[^^]+)\^eff|^D\^eff(_.+)", r"D_eff\1\2"),
        (r"^\[(.*)\]_", r"\1_"),
    ]
]
_ARGUMENTS = re.compile(r"\(([\w,;|]+)\)")
_LIMIT = re.compile(r"^lim_tto(infty|∞|0)(?:\^\+)?")
_RATE = re.compile(
    r"^(?:d/dt|partial_t|partial/partialt)(.+)|^(<?)(?:d|partial)(.+)/(?:d|partial)t(>?)$"
)
_PER_TIME = re.compile(r"^1/(2?)t(.+)|(.+)/(2?)t$")


class Quantity(NamedTuple):
    """A result, or the entry of it that has this index."""

    name: str
    entry: int | None = None


@dataclass(frozen=True)
class LeftSide:
    """A left-hand side, without all that does not change its meaning.

    `arguments` are kinds of variables: x for a position, t, s, and l for the local time. The side
    is the quantity over `per_time` times t, if that is not 0.
    """

    key: str
    arguments: str = ""
    is_rate: bool = False
    limit: str | None = None
    per_time: int = 0


class Matcher:
    """The left-hand sides that a problem's results, and their entries, are known by."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.notation = problem, Notation(problem)
        self.coordinates = [_key(self.notation.tex(x)) for x in problem.coordinates]
        self.taken = {*self.coordinates, *(_key(self.notation.tex(x)) for x in problem.symbols)}
        self.table: dict[tuple[str, str], list[Quantity]] = defaultdict(list)
        for spelling, quantity in self._spellings():
            side = self.read(spelling)
            if quantity not in (known := self.table[side.key, side.arguments]):
                known.append(quantity)

    def read(self, text: str) -> LeftSide:
        """Take a left-hand side apart."""
        side = LeftSide(_key(text) if len(text) <= _LONGEST else "")
        if found := _LIMIT.match(side.key):
            side = replace(side, key=side.key[found.end() :], limit="0" if found[1] == "0" else "∞")
        if found := _RATE.match(side.key):
            side = replace(side, key="".join(filter(None, found.groups())), is_rate=True)
        elif found := _PER_TIME.match(side.key):
            per_time = 2 if found[1] or found[4] else 1
            side = replace(side, key=_key(found[2] or found[3]), per_time=per_time)
        elif re.match("<?dot", side.key):
            side = replace(side, key=side.key.replace("dot", "", 1), is_rate=True)
        if found := _ARGUMENTS.search(side.key):
            kinds = self._kinds(
                re.split("[,;|]", found[1]), bool(re.search("bf|bm|bold|vec", text))
            )
            side = replace(side, key=side.key.replace(found[0], "", 1), arguments=kinds)
        return replace(side, key=side.key.replace(",", "").replace("_", ""))

    def match(self, side: LeftSide) -> tuple[LeftSide, list[Quantity]]:
        """The quantities that a side may be, the likeliest first. v(t) is the rate of a mean."""
        if not side.arguments and side.key in {key.replace("_", "") for key in self.taken}:
            return side, []
        if side.is_rate and {*side.arguments} - {"t"}:
            return side, []  # A differential equation for a density, and not its value.
        if found := self.table.get((side.key, side.arguments)):
            return side, found
        found = self.table.get((side.key, ""), []) if "?" not in side.arguments else []
        if "t" not in side.arguments or all(x.name in IN_TIME for x in found):
            return side, found
        means = [x._replace(name=_MEAN_OF_VELOCITY.get(x.name, "")) for x in found]
        is_plain = not side.is_rate and not side.per_time
        means = [x for x in means if x.name in self.problem.results and is_plain]
        return replace(side, is_rate=True), means

    def _kinds(self, arguments: list[str], is_bold: bool) -> str:
        places = [x for x in arguments if x in self.coordinates]
        kinds = {"x" if is_bold or places == self.coordinates else "y"} if places else set()
        usual = {"X": "x", "x": "x", "r": "x", "ell": "l", "L": "l"} | {x: x for x in "tslkw"}
        kinds |= {usual.get(x, "?") for x in arguments if x not in places}
        return "".join(sorted(kinds))

    def _spellings(self) -> Iterator[tuple[str, Quantity]]:
        problem = self.problem
        results = problem.results
        for name in (x for x in SPELLINGS if x in results):
            usual = SPELLINGS[name]
            ours = [self.notation.math(x) for x in usual[:1]]
            given = [self.notation.given[name]] if name in self.notation.given else []
            for spelling in (*given, *ours, *usual):
                yield spelling, Quantity(name)
        for name in results:
            yield from self._entries(name)
        for spelling, quantity in _IN_THE_PAPER.items() if is_dimer(problem) else ():
            yield spelling, Quantity(*quantity)

    def _entries(self, name: str) -> Iterator[tuple[str, Quantity]]:
        """<x> and v_x for a coordinate x, D_{eff,xy}, and [v]_1 by number."""
        shape = result_shape(self.problem, name)
        if not shape or max(shape) > _MOST_ENTRIES or name not in SPELLINGS:
            return
        stem = _key(self.notation.given.get(name) or self.notation.math(SPELLINGS[name][0]))
        stem, bracket, arguments = stem.partition("(")
        in_space = name in ("mean", "velocity", "covariance", "effective_diffusion")
        in_space |= name in ("reflection", "wall_drift") and len(shape) == 1
        for entry, index in enumerate(product(*map(range, shape))):
            labels = [",".join(str(i + 1) for i in index)]
            x = [self.coordinates[i] for i in index] if in_space else []
            labels += [",".join(x)] if x else []
            spellings = [f"{stem}_{label}{bracket}{arguments}" for label in labels]
            spellings += [f"<{x[0]}>"] if name == "mean" else []
            if name == "covariance":
                spellings += [f"Cov {x[0]} {x[1]}"]
                spellings += [f"Var {x[0]}", f"sigma_{x[0]}^2"] if x[0] == x[1] else []
            yield from ((spelling, Quantity(name, entry)) for spelling in spellings)


def _key(text: str) -> str:
    text = "".join(GREEK.get(c, c) for c in without_layout(f"${text}$"))
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text)
    return text
