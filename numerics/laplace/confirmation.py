"""A closed form is returned only if the numerical inversion bears it out."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from sympy import Expr, Float, Heaviside, Rational, S, solve
from sympy.core.evalf import PrecisionExhausted

from derive.inversion.closed_form import Derivation, NoClosedForm, closed_form
from derive.inversion.delays import Endless, split_delays
from derive.symbols import t
from derive.timeout import run_with_timeout
from numerics.laplace.arithmetic import BREAKDOWNS
from numerics.laplace.far_field import spread
from numerics.laplace.parts import parts_of
from numerics.laplace.values import Value, value_at

SECONDS_TO_FIND = 5
SECONDS_TO_CHECK = 20
SECONDS_PER_POINT = 3
DIGITS = 15
FEWEST_POINTS = 3


def confirmed_closed_form(F: Expr, known: Sequence[Value]) -> Derivation | None:
    """The closed form, if there is one that matches `known` values and some chosen here."""
    try:
        found = run_with_timeout(SECONDS_TO_FIND, lambda: closed_form(F), None)
    except NoClosedForm:
        return None
    if found and run_with_timeout(SECONDS_TO_CHECK, lambda: is_inverse(found[0], F, known), False):
        return found
    return None


def is_inverse(f: Expr, F: Expr, known: Sequence[Value] = ()) -> bool:
    """Whether f agrees with the numerical inverse of F wherever both can be evaluated."""
    jobs = [partial(_agrees, f, value) for value in known[:: 1 + len(known) // 8]]
    jobs += [partial(_agrees_at, f, F, time) for time in _trial_times(f, F)]
    verdicts = [run_with_timeout(SECONDS_PER_POINT, job, None) for job in jobs]
    return False not in verdicts and verdicts.count(True) >= FEWEST_POINTS


def _trial_times(f: Expr, F: Expr) -> list[Expr]:
    """Unremarkable times on every scale that F's constants suggest, and around each delay."""
    decades = max(1, spread(F))
    scales = sorted({round(decades * j / 3) for j in range(-3, 4)}, key=abs)
    delays = {d for step in f.atoms(Heaviside) for d in solve(step.args[0], t)}
    with suppress(Endless):
        delays |= split_delays(F).keys() - {0}
    return [
        *(Rational(73, 97) * S(10) ** j for j in scales),
        *(d * Rational(n, 89) for d in sorted(delays) for n in (83, 101, 277)),
    ]


def _agrees_at(f: Expr, F: Expr, time: Expr) -> bool | None:
    return _agrees(f, value_at(parts_of(F, time), time, DIGITS))


def _agrees(f: Expr, value: Value) -> bool | None:
    """None if either side has no number to compare."""
    if not value.converged or value.t == 0:
        return None
    number, error = Float(value.value, 400), Float(value.error, 15)
    for digits in 40, 300:  # SymPy loses digits in a function of a large argument, and won't say.
        try:
            candidate = f.xreplace({t: value.t}).evalf(digits, maxn=3 * digits, strict=True)
        except (PrecisionExhausted, ValueError, *BREAKDOWNS):
            verdict = None
        else:
            miss = abs((candidate - number).evalf(DIGITS))
            verdict = bool(miss.is_comparable and miss <= error + abs(number) / 10**DIGITS)
        if verdict:
            break
    return verdict
