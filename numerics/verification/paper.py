"""The dimers of the paper's figure, and each printed formula paired with ours."""

from functools import cache

from sympy import Expr
from sympy import ImmutableMatrix as Matrix

from derive.derivations.half_space.distance import c
from derive.derivations.no_flux import general_law
from derive.paper import printed
from derive.problems.dimer import Dimer
from derive.problems.problem import Problem
from derive.symbols import s, t
from numerics.verification.proofs.identity import Identity
from numerics.verification.proofs.limits import EPSILON

_DISPLACEMENTS = ("14", "15")
_DIFFERENCE = "the paper's formula minus ours"


@cache
def symbolic_dimer() -> Problem:
    """The dimer, for its formulas."""
    return Dimer()


@cache
def figure_dimers() -> tuple[Problem, ...]:
    """The dimers of Figure 1."""
    return tuple(Dimer(D_A=D_A, D_B=D_B, **printed.FORCES) for D_A, D_B in printed.CURVES)


def against_derived(number: str, claim: Expr) -> Identity:
    """The statement that a formula for an equation of the paper is the one that we derive."""
    law, dimer = general_law(), symbolic_dimer()
    general = {
        "1": law.v_B,
        "6": law.reflection,
        "8": Matrix([law.bulk_drift, law.v_B]),
        "9": law.bulk_drift + law.v_B,
    }
    if number in general:
        return Identity(_DIFFERENCE, general[number], claim)
    result = dimer.result("A10" if number == "A7" else number)
    derived = result.expr * t if number in _DISPLACEMENTS else result.expr
    where = (*dimer.conditions, *result.conditions, *(x > 0 for x in (t, s) if derived.has(x)))
    if number == "A7":  # It is imposed, so what can be checked is that the solution obeys it.
        where += (printed.w > printed.w_0,)
        return Identity(
            _DIFFERENCE, derived, claim, where, {printed.x_A: printed.x_A + 1 / EPSILON}
        )
    if (
        number == "12"
    ):  # We take the tensor as given, so it is held against the noise of Eq. 10 too.
        from_noise = printed.NOISE * printed.NOISE.T / 2
        name = f"{_DIFFERENCE}, and minus σσᵀ/2 for the noise σ of Eq. 10,"
        return Identity(name, derived.row_join(from_noise), claim.row_join(claim), where)
    if number == "13":  # It is a formula in c(t), whatever that is.
        derived = result.formula.value.xreplace({c: printed.c})
    return Identity(_DIFFERENCE, derived, claim, where)
