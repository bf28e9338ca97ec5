"""Does it move, and how fast: for the problem's own push, and for the other pushes beside it."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
from sympy import Float, ImmutableMatrix, Symbol

from derive.errors import InputError
from derive.formula import Equation
from derive.model.predicates import has_values
from derive.model.walls import PUSH_WORDS
from derive.printing.display import SCREEN, definitions
from derive.printing.lines import break_lines
from derive.printing.notation import Notation
from derive.printing.printer import Printer
from derive.problems.catalogue import unmet_needs
from derive.problems.problem import Problem
from derive.results.result import Result
from derive.symbols import InternalSymbol
from derive.timeout import run_with_timeout
from numerics.evaluation.precise import evaluate

DIGITS = 5
_ROUGH_DIGITS = 3  # Of the finite elements for another push, which is only there to be compared.
_SECONDS = 10  # Of CPU time for another push.
_SYMBOLS = {
    "velocity": InternalSymbol("v", "𝐯"),
    "effective_diffusion": InternalSymbol("D_eff", r"𝐃_{\mathrm{eff}}"),
    "mean": InternalSymbol("<X>", r"\langle 𝐗\rangle"),
    "covariance": InternalSymbol("Cov(X)", r"\operatorname{Cov}𝐗"),
}


@dataclass(frozen=True)
class Quantity:
    """A vector or a tensor, with its `formula` and its `value` as rows of LaTeX.

    Either may be missing. `remark` says where the value comes from and how far it was rounded, or
    why there is none. `is_zero` is None if that is not known.
    """

    formula: Sequence[str] = ()
    value: Sequence[str] = ()
    remark: str = ""
    is_zero: bool | None = None


@dataclass(frozen=True)
class Transport:
    """What one push leads to. The quantities go by the names of results."""

    push: str
    quantities: dict[str, Quantity] = field(default_factory=dict)
    refusal: str = ""

    def vanishes(self, name: str) -> bool | None:
        """Whether a quantity is zero; None if that is not known."""
        return self.quantities.get(name, Quantity()).is_zero


def compare_pushes(problem: Problem) -> list[Transport]:
    """The transport with the problem's own push, and then with each other push that has a name."""
    stated = {wall.push for wall in problem.boundary}
    word = next((word for word in PUSH_WORDS if stated == {word}), "as stated")
    own = _transport(problem, word, DIGITS)
    # Where nothing gets anywhere, solving again for each push would only confirm it.
    digits = None if own.vanishes("effective_diffusion") else _ROUGH_DIGITS
    others = [
        x for x in PUSH_WORDS if x != word and (x != "mobility" or problem.mobility is not None)
    ]
    return [own, *(_with_push(problem, other, digits) for other in others if problem.boundary)]


def _with_push(problem: Problem, push: str, digits: int | None) -> Transport:
    too_slow = Transport(push, refusal=f"It takes more than {_SECONDS} s. Run with --push {push}.")
    try:
        changed = problem.with_push(push)
        return run_with_timeout(_SECONDS, lambda: _transport(changed, push, digits), too_slow)
    except InputError as error:
        return Transport(push, refusal=str(error))


def _transport(problem: Problem, push: str, digits: int | None) -> Transport:
    """From the formulas where there are any, and else by finite elements to `digits`."""
    tex, names = Printer(Notation(problem, macros=False)), ("velocity", "effective_diffusion")
    derived = [name for name in problem.results if name in ("reflection", *names)]
    quantities = {name: _from_formula(problem.result(name), tex) for name in derived}
    if (missing := [name for name in names if name not in derived]) and digits:
        lack = f"A formula would need {unmet_needs(problem, missing[0])}."
        try:
            quantities = _from_finite_elements(problem, digits, tex) | quantities
        except (InputError, ArithmeticError) as error:
            quantities |= dict.fromkeys(missing, Quantity(remark=f"{lack} {error}"))
    return Transport(push, quantities)


def _from_formula(result: Result, tex: Printer) -> Quantity:
    formula = result.formula
    equations = [Equation(formula.symbol, formula.value), *reversed(definitions(formula))]
    rows = break_lines(equations, tex, SCREEN)
    if formula.value.is_zero_matrix or all(x.is_Integer for x in formula.value):
        return Quantity(rows, is_zero=formula.value.is_zero_matrix)
    # The value may need a parameter that has none, or a point of a curved wall.
    with suppress(InputError, ArithmeticError):
        values = np.array(evaluate(result, DIGITS + 3), dtype=float)
        shown = _typeset(formula.symbol, values, DIGITS, tex)
        return Quantity(rows, shown, f"Rounded to {DIGITS} digits.", not values.any())
    return Quantity(rows)


def _from_finite_elements(problem: Problem, digits: int, tex: Printer) -> dict[str, Quantity]:
    if not has_values(problem):
        raise InputError(f"Finite elements need {has_values.description}.")
    from numerics.fem.solve import solve

    with warnings.catch_warnings(action="ignore"):
        solution = solve(problem, digits=digits)
    found = {}
    for name, symbol in _SYMBOLS.items():
        values, errors = (getattr(solution.steady, name + end) for end in ("", "_error"))
        if np.isfinite(values).all():
            is_noise = (abs(values) <= errors) & (errors > 0)
            values = np.where(is_noise, 0, values)
            remark = f"By finite elements, rounded to {digits} digits."
            if not solution.converged:
                remark = f"By finite elements, which did NOT reach {digits} digits."
            if is_noise.any():
                remark += f" A zero stands for at most {2 * errors[is_noise].max():.2g}."
            found[name] = Quantity(
                (), _typeset(symbol, values, digits, tex), remark, not values.any()
            )
    return found


def _typeset(symbol: Symbol, values: np.ndarray, digits: int, tex: Printer) -> list[str]:
    rounded = np.vectorize(lambda x: Float(f"{x:.{digits}g}"), otypes=[object])(values)
    return break_lines([Equation(symbol, ImmutableMatrix(rounded.tolist()), "≈")], tex, SCREEN)
