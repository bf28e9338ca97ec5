"""The argument principle, for zeros that no formula gives."""

from itertools import pairwise

from mpmath import MPContext

from numerics.laplace.arithmetic import BREAKDOWNS, Formula, Number

MOST_SAMPLES = 5000
MOST_HALVINGS = 60


class Lost(Exception):
    """The singularities cannot be located."""


def zeros_outside(
    ctx: MPContext, g: Formula, right: Number, height: Number, unit: Number, radius: Number
) -> bool:
    """Whether g has a zero or a cut within `radius`, outside a funnel that opens to the left.

    The funnel's mouth is right ± i·height, and its sides leave from there at 135°.
    """
    corner, slant = ctx.mpc(right, height), ctx.expjpi(0.75)
    side = [corner + slant * unit * 4**j for j in range(int(ctx.log(radius / unit, 4)) + 1)]
    arc = [abs(side[-1]) * ctx.expjpi(j / 8) for j in range(5, 0, -1)]
    upper = [*(ctx.mpc(right, y) for y in ctx.linspace(0, height, 9)), *side, *arc]
    loop = [*upper, abs(side[-1]), *(z.conjugate() for z in reversed(upper))]
    try:
        # cosh(sqrt(s)) turns endlessly on the way out. Divided by exp(sqrt(s)), it does not.
        growth = ctx.log(abs(g(4 * radius) / g(radius))) / ctx.sqrt(radius)
        turn = _turn(ctx, lambda z: g(z) * ctx.exp(-growth * ctx.sqrt(z - right + unit)), loop)
    except BREAKDOWNS:
        raise Lost from None
    return turn is None or abs(turn) > 1


def _turn(ctx: MPContext, g: Formula, path: list[Number]) -> Number | None:
    """The change in the argument of g along the path, or None if it jumps."""
    pending = [(*ends, 0) for ends in pairwise((z, g(z)) for z in path)]
    turn = ctx.zero
    for _ in range(MOST_SAMPLES):
        if not pending:
            return turn
        start, end, halvings = pending.pop()
        z = (start[0] + end[0]) / 2
        middle = (z, g(z))
        steps = [ctx.log(middle[1] / start[1]), ctx.log(end[1] / middle[1])]
        # Whole turns hide between samples, but not from the derivative.
        if max(map(abs, steps)) < 1 and abs(g(z + (end[0] - z) / 10**9) / middle[1] - 1) < 2e-9:
            turn += sum(steps).imag
        elif halvings == MOST_HALVINGS:
            return None
        else:
            pending += [(start, middle, halvings + 1), (middle, end, halvings + 1)]
    raise Lost
