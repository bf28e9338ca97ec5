"""The Talbot route: a closed form against the numerical inverse of a transform."""

from collections.abc import Iterable, Sequence
from typing import Any, Literal

from sympy import Expr

from derive.symbols import t
from numerics.evaluation.balls import context
from numerics.evaluation.precise import Values, number
from numerics.laplace.inversion import invert_at
from numerics.verification.verdicts import Check

DIGITS = 15

Case = tuple[Expr, Expr, Values, Sequence[Expr]]


def talbot_check(
    id: str, cases: Iterable[Case], what: str, arithmetic: Literal["arb", "mpmath"] = "arb"
) -> Check:
    """Each case is a transform, its supposed inverse, the parameters' values, and times."""
    ctx, misses, unconverged = context(2 * DIGITS), [], []
    for transform, formula, point, times in cases:
        for value in invert_at(
            transform.xreplace(point), list(times), DIGITS, arithmetic=arithmetic
        ):
            if not value.converged:
                unconverged.append(value)
                continue
            exact = ctx.convert(number(formula, {**point, t: value.t}, 2 * DIGITS))
            size: Any = max(abs(exact), abs(value.value), value.error * 10**DIGITS)
            misses.append(abs(exact - value.value) / size if size else ctx.zero)

    digits = float(-ctx.log10(max([*misses, ctx.mpf(10) ** -DIGITS])))
    detail = f"{what}: {digits:.1f} digits at the worst of {len(misses)} points"
    if digits < DIGITS - 2:
        return Check(id, "talbot", "fail", detail, digits)
    if unconverged:
        reason = f"{what}: the inversion did not converge at t = {float(unconverged[0].t):.3g}"
        return Check(id, "talbot", "inconclusive", reason)
    return Check(id, "talbot", "pass", detail, digits)
