"""What makes a problem ill posed, checked as far as its known values allow."""

from __future__ import annotations

from typing import TYPE_CHECKING

import mpmath
from sympy import (
    Expr,
    ImmutableMatrix,
    S,
    cancel,
    denom,
    numer,
    postorder_traversal,
    simplify,
    together,
)

from derive.errors import InputError
from derive.problems.entries import shown
from derive.problems.walls import flat_normal, gradient
from derive.reading.limits import check_power
from derive.symbols import Local

if TYPE_CHECKING:
    from derive.problems.problem import Problem


def validate(problem: Problem) -> None:
    _check_names(problem)
    _check_values(problem)
    _check_diffusion(problem)
    _check_walls(problem)
    if problem.start is not None:
        _check_start(problem, problem.start)
    if problem.tangent is not None:
        _check_tangent(problem, problem.tangent)


def _check_names(problem: Problem) -> None:
    names = [x.name for x in (*problem.coordinates, *problem.symbols) if not isinstance(x, Local)]
    for name in names:
        if name in ("t", "s"):
            meaning = "time, on which nothing may depend" if name == "t" else "the Laplace variable"
            raise InputError(f"the name {name} is kept for {meaning}. Choose another.")
        if names.count(name) > 1:
            raise InputError(f"two different symbols or coordinates are both named {name}.")


def _check_values(problem: Problem) -> None:
    given = {
        "diffusion": problem.diffusion,
        "drift": problem.drift,
        "walls": problem.levels,
        "tangent": problem.tangent or (),
        "start": problem.start or (),
    }
    for key, entries in given.items():
        for formula in set(entries):
            _check_powers(problem, formula, key)
            value = formula.xreplace(problem.parameters)
            if value.has(S.NaN, S.ComplexInfinity) or (value.is_number and not value.is_real):
                raise InputError(
                    f"{key}: {formula} is not a finite real number.{_now(problem, formula)}"
                )
    for x, value in problem.parameters.items():
        if any(getattr(value, f"is_{fact}") is (not so) for fact, so in x.assumptions0.items()):
            raise InputError(f"{x} = {shown(value)} contradicts what was assumed of the symbol.")


def _check_powers(problem: Problem, formula: Expr, key: str) -> None:
    """The limits on a formula hold also when its values are put in."""
    for power in postorder_traversal(formula):
        if power.is_Pow and power.exp.free_symbols & set(problem.parameters):
            try:
                check_power(*(x.xreplace(problem.parameters) for x in power.args))
            except InputError as error:
                raise InputError(f"{key}: in {power}, {error}.{_now(problem, power)}") from None


def _check_diffusion(problem: Problem) -> None:
    D = problem.diffusion
    for D_ij in D.values():
        if D_ij.free_symbols & set(problem.coordinates):
            raise InputError(f"diffusion depends on position, in {D_ij}. It must be constant.")
    for i, j in D.todok():
        if D[i, j] != D[j, i] and simplify(D[i, j] - D[j, i]) != 0:
            raise InputError(
                f"diffusion is not symmetric: row {i + 1}, column {j + 1} is {shown(D[i, j])}, "
                f"but row {j + 1}, column {i + 1} is {shown(D[j, i])}."
            )
    known = D.xreplace(problem.parameters)
    for i in range(D.rows):
        if known[i, i].is_positive is False:
            raise InputError(
                f"diffusion is not positive definite: its diagonal entry {shown(D[i, i])} "
                f"must be above 0.{_now(problem, D[i, i])}"
            )
    if not known.is_diagonal() and _surely_indefinite(known):
        raise InputError(
            f"diffusion = {D.tolist()} is not positive definite{_eigenvalues(known)}. "
            f"Keep the off-diagonal entries smaller, D_ij^2 below D_ii*D_jj at the least."
            f"{_now(problem, D)}"
        )


def _surely_indefinite(D: ImmutableMatrix) -> bool:
    """Whether Gaussian elimination meets a pivot that is not positive."""
    rows = D.tolist()
    while rows:
        (pivot, *top), *rest = rows
        if pivot.is_positive is False:
            return True
        rows = [
            [(x - row[0] * y / pivot).cancel() for x, y in zip(row[1:], top, strict=True)]
            if row[0] != 0
            else row[1:]
            for row in rest
        ]
    return False


def _eigenvalues(D: ImmutableMatrix) -> str:
    if D.free_symbols:
        return ""
    values = mpmath.eigsy(mpmath.matrix(D.evalf().tolist()), eigvals_only=True)
    return f" (eigenvalues {', '.join(f'{float(x):.6g}' for x in reversed(list(values)))})"


def _check_walls(problem: Problem) -> None:
    if not problem.walls:
        raise InputError("walls is empty. Give at least one inequality, such as y > 0.")
    for wall, phi in zip(problem.walls, problem.levels, strict=True):
        normal = flat_normal(phi.xreplace(problem.parameters), problem.coordinates)
        if normal is not None and normal.is_zero_matrix:
            raise InputError(
                f"walls: {wall} does not depend on the coordinates "
                f"{', '.join(map(str, problem.coordinates))}.{_now(problem, phi)}"
            )


def _check_start(problem: Problem, start: ImmutableMatrix) -> None:
    if start.free_symbols & set(problem.coordinates):
        raise InputError(f"start = {list(start)} must be a point, with no coordinate in it.")
    at_start = dict(zip(problem.coordinates, start, strict=True))
    for wall, phi in zip(problem.walls, problem.levels, strict=True):
        height = phi.xreplace(at_start).xreplace(problem.parameters)
        if height.is_negative or (height.is_number and not height.is_real):
            raise InputError(
                f"start = [{', '.join(map(shown, start))}] is outside the domain: "
                f"it breaks {wall}.{_now(problem, phi.xreplace(at_start))}"
            )


def _check_tangent(problem: Problem, tangent: ImmutableMatrix) -> None:
    if tangent.xreplace(problem.parameters).is_zero_matrix:
        raise InputError("tangent is the zero vector. Give a direction along the wall.")
    for wall, phi in zip(problem.walls, problem.levels, strict=True):
        across = simplify(tangent.dot(gradient(phi, problem.coordinates)))
        # A multiple of φ vanishes on the wall, which is all that is asked.
        remainder = denom(cancel(numer(together(across)) / numer(together(phi))))
        if remainder.free_symbols & set(problem.coordinates):
            raise InputError(
                f"tangent = {list(tangent)} is not tangent to the wall {wall}: "
                f"its product with the wall's normal is {across}, not 0."
            )


def _now(problem: Problem, formula: Expr) -> str:
    used = sorted(formula.free_symbols & set(problem.parameters), key=str)
    values = ", ".join(f"{x} = {shown(problem.parameters[x])}" for x in used)
    return f" Now {values}." if used else ""
