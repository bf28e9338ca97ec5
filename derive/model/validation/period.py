"""A problem with a period must really repeat."""

from random import Random

from sympy import Add, Expr, Rational, expand

from derive.errors import InputError
from derive.model.system import System
from derive.model.validation.values import current_values

_POINTS = 12


def check_period(system: System) -> None:
    if (period := system.period) is None:
        return
    if period.has(*system.coordinates) or period.xreplace(system.parameters).is_zero_matrix:
        raise InputError(f"period = {list(period)} must be a constant vector other than zero.")
    for key, formulas in system.formulas.items():
        for formula in formulas if key not in ("start", "tangent") else ():
            if not _repeats(formula, system):
                raise InputError(
                    f"period = {list(period)} is not a period of {formula}, in {key}."
                    + current_values(system, period)
                )


def _repeats(formula: Expr, system: System) -> bool:
    """Whether a shift by the period cancels, either as it stands or at seeded points."""
    assert system.period is not None
    shift = {x: x + step for x, step in zip(system.coordinates, system.period, strict=True)}
    change = expand((formula.xreplace(shift) - formula).xreplace(system.parameters))
    if change == 0:
        return True
    rng, length = Random(0), system.period.norm().xreplace(system.parameters)
    for _ in range(_POINTS):
        point = {x: length * Rational(rng.randint(-2000, 2000), 997) for x in system.coordinates}
        free = {x: Rational(rng.randint(500, 2000), 997) for x in system.symbols}
        terms = [term.xreplace(point).xreplace(free).evalf(30) for term in Add.make_args(change)]
        if all(x.is_finite for x in terms) and abs(sum(terms)) > 1e-20 * sum(map(abs, terms)):
            return False
    return True
