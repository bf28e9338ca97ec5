"""When the dimer moves against the force, and how that depends on the way its particles collide."""

from functools import lru_cache

from sympy import ImmutableMatrix, Symbol, diag, fraction, symbols

from derive.derivations.half_space.half_line import solve_for
from derive.derivations.no_flux import conormal
from derive.derivations.wedge.long_times import gap_rates
from derive.fast_algebra import factor
from derive.model.system import System
from derive.paper.centre_of_mass import (
    BATHS,
    CENTRE,
    GAP,
    bound_case,
    cm_velocity,
    gamma_A,
    gamma_B,
)
from derive.results.step import Step, Steps
from derive.symbols import InternalSymbol


@lru_cache(maxsize=4)
def mobility(dimer: System) -> tuple[Step, ...]:
    D, b, v = dimer.diffusion, dimer.drift, bound_case(cm_velocity(dimer).formula.value)
    response, positive = fraction(factor(v * sum(b)))
    gap = factor(1 / bound_case(gap_rates(dimer).formula.value[0]))

    p, rate = ImmutableMatrix(symbols("p_A p_B")), Symbol("rate")
    steady = solve_for(GAP.dot(b + p * rate), rate)
    pushed = factor(CENTRE.dot(b + p * steady))

    def along(direction: ImmutableMatrix) -> dict[Symbol, Symbol]:
        return dict(zip(p, direction, strict=True))

    by_forces = diag(1 / gamma_A, 1 / gamma_B) * GAP
    stiff = factor(pushed.subs(along(by_forces)).subs(BATHS))
    friction = ImmutableMatrix([gamma_A, gamma_B])

    steps = Steps("Negative mobility")
    steps.add(
        "steady gap",
        "While the particles stay together, their gap $z$ is exponential, with the mean",
        (InternalSymbol("<z>", r"\langle z\rangle"), gap),
    )
    steps.add(
        "negative mobility",
        r"The mobility is negative when $v_{\mathrm{cm}}$ and $F_A+F_B$ have opposite signs. For "
        "$F_w<0$, that happens exactly when",
        (response, 0, "<"),
        check=lambda: [response / D.trace() - v * sum(b), positive - D.trace()],
    )
    steps.add(
        "any push",
        "Suppose instead that collisions push along some vector $𝐩$. They then occur at the one "
        "rate that keeps the gap steady, whatever the noise, and",
        (InternalSymbol("v_cm"), pushed),
        check=lambda: pushed.subs(along(conormal(D, GAP))) - v,
    )
    steps.add(
        "stiff potential",
        "No flux means that $𝐩$ lies along $𝐃𝐧$. A stiff pair potential exerts equal and opposite "
        r"forces, so its $𝐩$ lies along $(1/\gamma_A,-1/\gamma_B)$. At any temperatures it gives",
        (InternalSymbol("v_cm"), stiff),
        check=lambda: [
            friction.dot(by_forces),
            stiff * sum(friction) - friction.dot(b).subs(BATHS),
        ],
    )
    return tuple(steps)
