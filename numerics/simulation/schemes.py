"""The list of schemes. To add one, write its rule into the kernels and give it a line here."""

from dataclasses import dataclass
from math import inf

from derive.errors import InputError, suggestion
from derive.model.predicates import (
    HALF_SPACE,
    Predicate,
    first_unmet,
    meets,
)
from derive.model.system import System
from numerics.simulation.kernels.free import EXACT, MIRROR, PROJECTION

PAPER_STEP = 0.001


@dataclass(frozen=True)
class Scheme:
    """A way to treat a step that meets a wall."""

    name: str
    rule: int  # Its number in the kernels.
    order: float | None  # The bias shrinks as this power of the step. None if it takes no steps.
    needs: tuple[Predicate, ...] = ()
    step: float | None = None  # The default. None leaves it to a trial run.

    @property
    def share_removed_by_halving(self) -> float:
        """The share of the bias that halving the step removes."""
        return 1 - 2 ** -(self.order or inf)


SCHEMES = [
    Scheme("exact", EXACT, order=None, needs=HALF_SPACE),
    Scheme("mirror", MIRROR, order=1),
    Scheme("projection", PROJECTION, order=0.5, step=PAPER_STEP),
]


def choose_scheme(name: str, problem: System) -> Scheme:
    """The scheme of that name; for "auto", the first whose needs the problem meets."""
    first = next(scheme for scheme in SCHEMES if meets(scheme.needs, problem))
    scheme = first if name == "auto" else scheme_named(name)
    if need := first_unmet(scheme.needs, problem):
        raise InputError(
            f"{problem.name}: the scheme {name} needs {need.description}. Use {first.name}."
        )
    return scheme


def scheme_named(name: str) -> Scheme:
    """Look a scheme up by its name."""
    for scheme in SCHEMES:
        if scheme.name == name:
            return scheme
    known = ["auto", *(scheme.name for scheme in SCHEMES)]
    raise InputError(
        f"scheme = {name} is not one of {', '.join(known)}.{suggestion(str(name), known)}"
    )
