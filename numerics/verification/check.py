"""A user's formula, against our derived result or against the equations that define it."""

from dataclasses import dataclass, replace

from sympy.logic.boolalg import Boolean

from derive.errors import InputError, NoSuchResult
from derive.model.predicates import is_conormal, is_dimer
from derive.paper.numbering import NUMBERS
from derive.problems.dimer import F_A, F_B, Dimer, x_A0, x_B0
from derive.problems.problem import Problem, problem_of
from derive.results.result import Result
from numerics.comparison import check as by_derivation
from numerics.comparison.check import Comparison
from numerics.comparison.claim import RESULT_OF_EQUATION, read_claim
from numerics.comparison.conclusion import distinct_texts
from numerics.verification.certificates.catalogue import Certifier, certificate_for, unmet_needs
from numerics.verification.certificates.dimer import f_A, f_B, gamma_A, gamma_B
from numerics.verification.proofs.judge import Judgement

_BOUND = (F_A < F_B, x_A0 > x_B0)
# What the paper assumes for those of its equations that are results.
_ASSUMED: dict[str, tuple[Boolean, ...]] = {
    "14": _BOUND,
    "15": (f_A / gamma_A < f_B / gamma_B,),
    "A13": _BOUND,
    "A14": _BOUND,
}


@dataclass(frozen=True)
class Certification(Comparison):
    """A `Comparison` with the equations of a result.

    `equation` names the one that fails. `claimed` is then its side that holds the formula, and
    `derived` is its other side, both at the counterexample.
    """

    equation: str | None = None
    _words_before_derived = "that equation asks for"


def check(
    result: Result | str,
    formula: object,
    assume: object = (),
    problem: Problem | None = None,
    *,
    via: str = "derivation",
) -> Comparison:
    """Check a formula for a result, for all values of the symbols that assumptions allow.

    Parameters
    ----------
    result
        A result, or its name.
    formula
        Plain text, LaTeX, Mathematica or SymPy; a list for a vector or a matrix.
    assume
        A condition or a list of them, such as "F_w < 0".
    problem
        The problem that a name refers to; by default the dimer. Its parameters stay symbolic.
    via
        "derivation" compares the formula with the one that we derive. "equations" derives nothing,
        and tests the formula against the equations that define the result. That also works for a
        `steady_density` that we cannot derive.

    Returns
    -------
    Comparison
        The verdict, with its conditions and any counterexample.

    Examples
    --------
    >>> print(numerics.check("cm_velocity", "(F_A + F_B)/2", assume="F_A > F_B"))
    equal: proved
    Holds for D_A > 0, D_B > 0, F_A > F_B.
    Read as: F_A/2 + F_B/2
    >>> floor = derive.Problem("y", 1, "y > 0", drift=[-2])
    >>> numerics.check("steady_density", "exp(-y)", problem=floor, via="equations").equation
    'the Fokker-Planck equation'
    """
    if via == "derivation":
        return by_derivation.check(result, formula, assume, problem)
    if via != "equations":
        raise InputError(f"via = {via} is not known. Choose derivation or equations.")
    if isinstance(result, Result):
        return _check_equations(problem_of(result), result.name, formula, assume)
    return _check_equations(problem or Dimer(), result, formula, assume)


def _check_equations(problem: Problem, name: str, formula: object, assume: object) -> Comparison:
    name, stated = _result_behind(problem, name)
    claim = read_claim(problem, name, formula, assume)
    if (certificate := certificate_for(problem, name)) is None:
        raise NoSuchResult(
            f"{problem.name}: the equations of {name} need {unmet_needs(problem, name)}."
        )
    found = Certifier(problem).certify(certificate, claim.expr, [*stated, *claim.conditions])
    if found.is_empty:
        raise InputError("no values meet both the assumptions and the problem's conditions.")
    conditions = (*problem.conditions, *certificate.given, *stated, *claim.assumptions)
    text, notes = claim.vocabulary.text, [*claim.notes, *_sentences(found)]
    if found.undefined and not found.fault:
        places = " or ".join(dict.fromkeys(map(text, found.undefined)))
        notes.append(f"The formula has no value where {places}; the result has.")
    outcome = Certification(
        "equal" if found.verdict == "pass" else "undecided",
        proved=found.verdict == "pass" and found.digits is None,
        notes=tuple(notes),
        conditions=tuple(dict.fromkeys(map(text, conditions))),
        reading=claim.reading,
        digits=found.digits or Comparison.digits,
    )
    if not found.fault:
        return outcome
    equation, sample = found.fault
    claimed, derived = distinct_texts(sample)
    return replace(
        outcome,
        verdict="different",
        counterexample={text(x): float(value) for x, value in sample.point.items()},
        derived=derived,
        claimed=claimed,
        diagnosis=found.diagnosis,
        equation=equation,
    )


def _result_behind(problem: Problem, name: str) -> tuple[str, tuple[Boolean, ...]]:
    """The result that a name stands for, and the conditions that come with that name."""
    if (number := name.upper()) not in NUMBERS:
        return name, ()
    if not (is_dimer(problem) and is_conormal(problem)):
        raise NoSuchResult(f"{name} is an equation of the paper, and needs its dimer and its push.")
    if number not in RESULT_OF_EQUATION:
        raise NoSuchResult(
            f"Eq. {number} is a definition or a step of the derivation, and has no equations of "
            f"its own. Of the paper's numbers, {', '.join(RESULT_OF_EQUATION)} have. "
            "Leave out --via equations."
        )
    return RESULT_OF_EQUATION[number], _ASSUMED.get(number, ())


def _sentences(found: Judgement) -> list[str]:
    """What was proved and what was tested, or why nothing was settled."""
    if found.fault:
        return []
    text = str(found)
    return [f"{text[0].upper()}{text[1:]}."]
