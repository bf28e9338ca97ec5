"""What makes a problem ill posed, checked as far as its known values allow."""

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

from derive.calculus import gradient
from derive.errors import InputError
from derive.model.system import System
from derive.reading.entries import format_value
from derive.reading.limits import check_power
from derive.symbols import InternalSymbol


def validate(system: System) -> None:
    _check_names(system)
    _check_values(system)
    _check_diffusion(system)
    _check_walls(system)
    if system.start is not None:
        _check_start(system, system.start)
    if system.tangent is not None:
        _check_tangent(system, system.tangent)


def _check_names(system: System) -> None:
    names = [
        x.name for x in (*system.coordinates, *system.symbols) if not isinstance(x, InternalSymbol)
    ]
    for name in names:
        if name in ("t", "s"):
            meaning = "time, on which nothing may depend" if name == "t" else "the Laplace variable"
            raise InputError(f"the name {name} is kept for {meaning}. Choose another.")
        if names.count(name) > 1:
            raise InputError(f"two different symbols or coordinates are both named {name}.")


def _check_values(system: System) -> None:
    given = {
        "diffusion": system.diffusion,
        "drift": system.drift,
        "walls": system.levels,
        "tangent": system.tangent or (),
        "start": system.start or (),
    }
    for key, entries in given.items():
        for formula in set(entries):
            _check_powers(system, formula, key)
            value = formula.xreplace(system.parameters)
            if value.has(S.NaN, S.ComplexInfinity) or (value.is_number and not value.is_real):
                raise InputError(
                    f"{key}: {formula} is not a finite real number."
                    + _current_values(system, formula)
                )
    for x, value in system.parameters.items():
        if any(getattr(value, f"is_{fact}") is (not so) for fact, so in x.assumptions0.items()):
            raise InputError(
                f"{x} = {format_value(value)} contradicts what was assumed of the symbol."
            )


def _check_powers(system: System, formula: Expr, key: str) -> None:
    """The limits on a formula hold also when its values are put in."""
    for power in postorder_traversal(formula):
        if power.is_Pow and power.exp.free_symbols & set(system.parameters):
            try:
                check_power(*(x.xreplace(system.parameters) for x in power.args))
            except InputError as error:
                raise InputError(
                    f"{key}: in {power}, {error}.{_current_values(system, power)}"
                ) from None


def _check_diffusion(system: System) -> None:
    D = system.diffusion
    for D_ij in D.values():
        if D_ij.free_symbols & set(system.coordinates):
            raise InputError(f"diffusion depends on position, in {D_ij}. It must be constant.")
    for i, j in D.todok():
        if D[i, j] != D[j, i] and simplify(D[i, j] - D[j, i]) != 0:
            raise InputError(
                f"diffusion is not symmetric: row {i + 1}, column {j + 1} is "
                f"{format_value(D[i, j])}, "
                f"but row {j + 1}, column {i + 1} is {format_value(D[j, i])}."
            )
    known = D.xreplace(system.parameters)
    for i in range(D.rows):
        if known[i, i].is_positive is False:
            raise InputError(
                f"diffusion is not positive definite: its diagonal entry {format_value(D[i, i])} "
                f"must be above 0.{_current_values(system, D[i, i])}"
            )
    if not known.is_diagonal() and _surely_indefinite(known):
        raise InputError(
            f"diffusion = {D.tolist()} is not positive definite{_eigenvalues(known)}. "
            f"Keep the off-diagonal entries smaller, D_ij^2 below D_ii*D_jj at the least."
            f"{_current_values(system, D)}"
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


def _check_walls(system: System) -> None:
    if not system.walls:
        raise InputError("walls is empty. Give at least one inequality, such as y > 0.")
    for wall in system.boundary:
        if wall.normal.xreplace(system.parameters).is_zero_matrix:
            raise InputError(
                f"walls: {wall} does not depend on the coordinates "
                f"{', '.join(map(str, system.coordinates))}.{_current_values(system, wall.level)}"
            )


def _check_start(system: System, start: ImmutableMatrix) -> None:
    if start.free_symbols & set(system.coordinates):
        raise InputError(f"start = {list(start)} must be a point, with no coordinate in it.")
    at_start = dict(zip(system.coordinates, start, strict=True))
    for wall, phi in zip(system.walls, system.levels, strict=True):
        height = phi.xreplace(at_start).xreplace(system.parameters)
        if height.is_negative or (height.is_number and not height.is_real):
            raise InputError(
                f"start = [{', '.join(map(format_value, start))}] is outside the domain: "
                f"it breaks {wall}.{_current_values(system, phi.xreplace(at_start))}"
            )


def _check_tangent(system: System, tangent: ImmutableMatrix) -> None:
    if tangent.xreplace(system.parameters).is_zero_matrix:
        raise InputError("tangent is the zero vector. Give a direction along the wall.")
    for wall, phi in zip(system.walls, system.levels, strict=True):
        across = simplify(tangent.dot(gradient(phi, system.coordinates)))
        # A multiple of φ vanishes on the wall, which is all that is asked.
        remainder = denom(cancel(numer(together(across)) / numer(together(phi))))
        if remainder.free_symbols & set(system.coordinates):
            raise InputError(
                f"tangent = {list(tangent)} is not tangent to the wall {wall}: "
                f"its product with the wall's normal is {across}, not 0."
            )


def _current_values(system: System, formula: Expr) -> str:
    used = sorted(formula.free_symbols & set(system.parameters), key=str)
    values = ", ".join(f"{x} = {format_value(system.parameters[x])}" for x in used)
    return f" Now {values}." if used else ""
