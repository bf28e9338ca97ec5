"""The projection scheme's rule for a step that ends beyond one flat wall."""

from functools import lru_cache

from sympy import ImmutableMatrix, Max, expand

from derive.derivations.no_flux import conormal
from derive.fast_algebra import factor
from derive.model.system import System
from derive.results.step import Step, Steps
from derive.symbols import InternalSymbol


@lru_cache(maxsize=4)
def collision(dimer: System) -> tuple[Step, ...]:
    x, D, n, (phi,) = dimer.coordinates, dimer.diffusion, dimer.normals, dimer.levels
    assert n is not None
    marks = [x_i.name.partition("_")[2] for x_i in x]
    trial = ImmutableMatrix([InternalSymbol(f"x_{mark}_trial", f"x_{mark}'") for mark in marks])
    r = ImmutableMatrix([InternalSymbol(f"r_{mark}") for mark in marks])
    gap, Delta_L = InternalSymbol("u_trial", "u'"), InternalSymbol("Delta_L", r"\Delta L")

    def level(at: ImmutableMatrix) -> ImmutableMatrix:
        return phi.xreplace(dict(zip(x, at, strict=True)))

    direction = (conormal(D, n) / n.dot(conormal(D, n))).applyfunc(factor)
    known = dict(zip(r, direction, strict=True))
    after = gap + factor(expand(level(trial + r * Delta_L) - level(trial)))
    needed = -gap / factor(after.subs(known).diff(Delta_L))  # The gap is linear in ΔL.

    steps = Steps("The collision rule")
    steps.add(
        "trial gap", "A free step leads to a trial position, with the gap", (gap, level(trial))
    )
    steps.add(
        "correction",
        "If that gap is negative, the position is moved along the direction of reflection:",
        *zip(x, trial + r * Delta_L, strict=True),
    )
    steps.add(
        "collision direction",
        r"With the gap's own gradient for $𝐧$, the direction $𝐃𝐧/(𝐧^\top 𝐃𝐧)$ has the components",
        *known.items(),
        check=lambda: n.dot(direction) - 1,
    )
    steps.add("contact", "The least correction ends on the wall,", (after, 0))
    steps.add(
        "increment",
        "and a step that ends inside needs none:",
        (Delta_L, Max(0, needed)),
        check=lambda: level(trial + direction * needed.subs(gap, level(trial))),
    )
    return tuple(steps)
