"""A closed form is returned only if the numerical inversion bears it out."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from sympy import Expr, Heaviside, Rational, S

from derive.errors import InputError
from derive.inversion.closed_form import Derivation, NoClosedForm, closed_form
from derive.inversion.delays import DelaysNotListed, split_delays
from derive.inversion.polynomials import coefficients
from derive.symbols import t
from derive.timeout import run_with_timeout
from numerics.evaluation.precise import number
from numerics.laplace.arithmetic import precision
from numerics.laplace.far_field import constant_decades
from numerics.laplace.parts import parts_of
from numerics.laplace.values import Value, value_at

SECONDS_TO_FIND = 3
SECONDS_TO_CHECK = 10
SECONDS_PER_POINT = 2
DIGITS = 15
FEWEST_POINTS = 3


def confirmed_closed_form(F: Expr, known: Sequence[Value]) -> Derivation | None:
    """Return the closed form, if there is one that matches `known` values and some chosen here."""
    try:
        found = run_with_timeout(SECONDS_TO_FIND, lambda: closed_form(F), None)
    except NoClosedForm:
        return None
    if found and run_with_timeout(SECONDS_TO_CHECK, lambda: is_inverse(found[0], F, known), False):
        return found
    return None


def is_inverse(f: Expr, F: Expr, known: Sequence[Value] = ()) -> bool:
    """Return whether f agrees with the numerical inverse of F wherever both can be evaluated."""
    jobs = [partial(_agrees, f, value) for value in known[:: 1 + len(known) // 8]]
    jobs += [partial(_agrees_at, f, F, time) for time in _trial_times(f, F)]
    verdicts = [run_with_timeout(SECONDS_PER_POINT, job, None) for job in jobs]
    return False not in verdicts and verdicts.count(True) >= FEWEST_POINTS


def _trial_times(f: Expr, F: Expr) -> list[Expr]:
    """Unremarkable times on every scale that F's constants suggest, and around each delay."""
    decades = max(1, constant_decades(F))
    scales = sorted({round(decades * j / 3) for j in range(-3, 4)}, key=abs)
    lines = (coefficients(step.args[0], t) for step in f.atoms(Heaviside))
    delays = {-line[1] / line[0] for line in lines if line and len(line) == 2}
    with suppress(DelaysNotListed):
        delays |= split_delays(F).keys()
    return [
        *(Rational(73, 97) * S(10) ** j for j in scales),
        *(d * Rational(n, 89) for d in sorted(delays) if d > 0 for n in (83, 101, 277)),
    ]


def _agrees_at(f: Expr, F: Expr, time: Expr) -> bool | None:
    return _agrees(f, value_at(parts_of(F, time), time, DIGITS))


def _agrees(f: Expr, value: Value) -> bool | None:
    """None if either side has no number to compare."""
    if not value.converged or value.t == 0:
        return None
    try:
        candidate = number(f, {t: value.t}, 2 * DIGITS)
    except InputError:
        return None
    with precision(2 * DIGITS) as ctx:
        miss = abs(ctx.convert(candidate) - value.value)
        if candidate == 0 and 0 < abs(value.value) < ctx.mpf(10) ** -2000:
            return None  # It cancels beyond the digits that evaluation goes to.
        return bool(miss <= value.error + abs(ctx.mpf(value.value)) / 10**DIGITS)
