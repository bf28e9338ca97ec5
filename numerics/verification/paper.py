"""The dimers of the paper's figure, and each printed formula paired with ours."""

from typing import Any

from sympy import ImmutableMatrix

from derive.derivations.half_space.distance import c
from derive.derivations.no_flux import general_law
from derive.paper import printed
from derive.problems.dimer import Dimer
from derive.problems.problem import Problem
from derive.symbols import t
from numerics.comparison.compare import Pair, make_pair

DISPLACEMENTS = ("14", "15")


def figure_dimers() -> list[Problem]:
    """The dimers of Figure 1."""
    return [Dimer(D_A=D_A, D_B=D_B, **printed.FORCES) for D_A, D_B in printed.CURVES]


def against_derived(number: str, claim: Any) -> Pair:
    law = general_law()
    general = {
        "1": law.v_B,
        "6": law.reflection,
        "8": ImmutableMatrix([law.bulk_drift, law.v_B]),
        "9": law.bulk_drift + law.v_B,
    }
    if number in general:
        return make_pair(general[number], claim, ())
    result = Dimer().result(number)
    derived = result.expr * t if number in DISPLACEMENTS else result.expr
    # Eq. 13 is a formula in c(t), whatever that is.
    if number == "13":
        derived = result.formula.value.xreplace({c: printed.c})
    return make_pair(derived, claim, [*Dimer().conditions, *result.conditions])
