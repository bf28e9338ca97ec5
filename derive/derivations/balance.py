"""The balance law for any push and any tensor, from which all moments follow."""

from functools import cache

from sympy import Expr, symbols
from sympy import ImmutableMatrix as Matrix

from derive.derivations.no_flux import (
    general_law,
    green_identity,
)
from derive.derivations.statement import statement
from derive.model.predicates import has_constant_diffusion, has_walls, is_conormal
from derive.model.system import System
from derive.results.step import Step, Steps
from derive.symbols import InternalSymbol, unknown_function

_TOPIC = "The balance law"
_RATE = InternalSymbol("d<g>/dt", r"\partial_t\langle g\rangle")
_BULK = InternalSymbol("<calL g>", r"\langle\mathcal{L}g\rangle")
_GENERATOR = (
    InternalSymbol("calL g", r"\mathcal{L}g"),
    InternalSymbol("b.grad g + div(D grad g)", r"𝐛^\top\nabla g + \nabla\cdot(𝐃\nabla g)"),
)


def opening_steps(system: System) -> tuple[Step, ...]:
    """The balance law in the form that a system needs, and the statement of its problem."""
    if not has_walls(system):
        return (*_law_without_walls(), *statement(system))
    is_papers = is_conormal(system) and has_constant_diffusion(system)
    return (*(general_law().steps if is_papers else _law_for_any_push()), *statement(system))


@cache
def _law_without_walls() -> tuple[Step, ...]:
    steps = Steps(_TOPIC)
    steps.add(
        "free balance",
        r"The density $P$ obeys $\partial_tP=-\nabla\cdot 𝐉$, with the current "
        r"$𝐉=𝐛P-𝐃\nabla P$. Multiply by any smooth $g$ and integrate by parts twice:",
        (_RATE, _BULK),
        _GENERATOR,
        check=_green_identity_for_any_tensor,
    )
    return tuple(steps)


@cache
def _law_for_any_push() -> tuple[Step, ...]:
    steps = Steps(_TOPIC)
    steps.add(
        "paths",
        r"Inside the domain the density $P$ is carried by the current $𝐉=𝐛P-𝐃\nabla P$. A wall "
        r"with the inward unit normal $𝐧$ pushes along a vector $𝐫$, scaled to $𝐧^\top 𝐫=1$. With "
        r"a standard Brownian motion $\mathrm{W}$, paths obey the Itô equation",
        (
            InternalSymbol("dX", "d𝐗"),
            InternalSymbol(
                "(b + div D) dt + sqrt(2 D) dW + r dL",
                r"(𝐛+\nabla\cdot 𝐃)\,dt+\sqrt{2𝐃}\,d\mathrm{W}+𝐫\,dL",
            ),
        ),
    )
    steps.add(
        "oblique balance",
        r"The local time $L$ grows only at the wall, and there at the mean rate $\alpha P$ per "
        r"unit area, where $\alpha=𝐧^\top 𝐃𝐧$. The mean of any smooth $g$ therefore obeys",
        (
            _RATE,
            _BULK
            + InternalSymbol(
                "wall_integral(P alpha r.grad g)", r"\oint\alpha 𝐫^\top\nabla g\,P\,dS"
            ),
        ),
        _GENERATOR,
        check=_green_identity_for_any_tensor,
    )
    steps.add(
        "wall current",
        r"Integrating by parts gives the condition on $P$. The wall carries the current "
        r"$(\alpha 𝐫-𝐃𝐧)P$ along itself, and takes up what arrives. For the conormal push, "
        r"$\alpha 𝐫=𝐃𝐧$, no current enters it. With the divergence along the wall,",
        (
            InternalSymbol("n.J", r"𝐧^\top 𝐉"),
            InternalSymbol("-div_S((alpha r - D n) P)", r"-\nabla_S\cdot[(\alpha 𝐫-𝐃𝐧)P]"),
        ),
    )
    return tuple(steps)


def _green_identity_for_any_tensor() -> Expr:
    x = symbols("x_1:3")
    D = Matrix(2, 2, lambda i, j: unknown_function(f"D_{min(i, j)}{max(i, j)}")(*x))
    return green_identity(D, x)
