"""The diffusion tensor and the mobility must be symmetric and positive definite."""

from math import isfinite, sqrt
from operator import mul

import mpmath
from sympy import ImmutableMatrix, count_ops, simplify

from derive.errors import InputError
from derive.model.system import System
from derive.model.validation.sampling import Sampler, describe_point, float_function
from derive.model.validation.values import current_values, is_known
from derive.reading.entries import format_value

_LARGEST_REST, _LONGEST_PIVOT = 6, 8


def check_tensors(system: System) -> None:
    for key, tensor in (("diffusion", system.diffusion), ("mobility", system.mobility)):
        if tensor is not None:
            _check_tensor(system, key, tensor)
            if tensor.has(*system.coordinates) and is_known(system, tensor, *system.levels):
                _check_at_samples(system, key, tensor)


def _check_tensor(system: System, key: str, D: ImmutableMatrix) -> None:
    for i, j in D.todok():
        if D[i, j] != D[j, i] and simplify(D[i, j] - D[j, i]) != 0:
            raise InputError(
                f"{key} is not symmetric: row {i + 1}, column {j + 1} is "
                f"{format_value(D[i, j])}, "
                f"but row {j + 1}, column {i + 1} is {format_value(D[j, i])}."
            )
    known = D.xreplace(system.parameters)
    for i in range(D.rows):
        if known[i, i].is_positive is False:
            raise InputError(
                f"{key} is not positive definite: its diagonal entry {format_value(D[i, i])} "
                f"must be above 0.{current_values(system, D[i, i])}"
            )
    if not known.is_diagonal() and is_indefinite(known):
        raise InputError(
            f"{key} = {D.tolist()} is not positive definite{_eigenvalues(known)}. "
            f"Keep the off-diagonal entries smaller, D_ij^2 below D_ii*D_jj at the least."
            f"{current_values(system, D)}"
        )


def _check_at_samples(system: System, key: str, D: ImmutableMatrix) -> None:
    """A tensor that varies may vanish on a wall, but is nowhere negative inside."""
    entries = float_function(D, system)
    for x in Sampler(system, system.boundary).inside():
        if all(map(isfinite, values := entries(x))):
            rows = [values[i : i + D.rows] for i in range(0, len(values), D.rows)]
            spectrum = mpmath.eigsy(mpmath.matrix(rows), eigvals_only=True)
            if min(spectrum) < -1e-9 * max(map(abs, spectrum)):
                raise InputError(
                    f"{key} is not positive definite at {describe_point(system, x)}, inside the "
                    f"domain: it has the eigenvalue {float(min(spectrum)):.6g} there."
                    + current_values(system, D)
                )


def is_indefinite(D: ImmutableMatrix) -> bool:
    """Whether Gaussian elimination meets a pivot that is not positive.

    Symbols that leave the sign of a pivot open end the search in all but small matrices, as each
    further pivot is longer.
    """
    if not D.free_symbols and _is_clearly_definite(D):
        return False
    rows = D.tolist()
    while rows:
        (pivot, *top), *rest = rows
        if pivot.is_positive is False:
            return True
        if pivot.free_symbols and (len(rest) > _LARGEST_REST or count_ops(pivot) > _LONGEST_PIVOT):
            return False
        rows = [
            [(x - row[0] * y / pivot).cancel() for x, y in zip(row[1:], top, strict=True)]
            if row[0] != 0
            else row[1:]
            for row in rest
        ]
    return False


def _is_clearly_definite(D: ImmutableMatrix) -> bool:
    """Whether Cholesky's method succeeds in doubles, with a margin far above its rounding."""
    factor: list[list[float]] = []
    for i, entries in enumerate(D.tolist()):
        row: list[float] = []
        for x, above in zip(entries, factor, strict=False):
            row.append((float(x) - sum(map(mul, row, above))) / above[-1])
        pivot = float(entries[i]) * (1 - 1e-8) - sum(map(mul, row, row))
        if not 1e-200 < pivot < 1e200:
            return False
        factor.append([*row, sqrt(pivot)])
    return True


def _eigenvalues(D: ImmutableMatrix) -> str:
    if D.free_symbols:
        return ""
    values = mpmath.eigsy(mpmath.matrix(D.evalf().tolist()), eigvals_only=True)
    return f" (eigenvalues {', '.join(f'{float(x):.6g}' for x in reversed(list(values)))})"
