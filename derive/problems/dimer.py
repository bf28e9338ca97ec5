"""The two particles of Goldfarb and Burov."""

from dataclasses import replace

from sympy import symbols

from derive.model.system import Paper
from derive.paper.numbering import PAPER
from derive.problems.arguments import Scalar, Tensor
from derive.problems.problem import Problem

x_A, x_B, D_A, D_B, F_A, F_B, x_A0, x_B0 = symbols("x_A x_B D_A D_B F_A F_B x_A0 x_B0")

DEFAULTS = {"D_A": 0.5, "D_B": 0.25, "F_A": -1, "F_B": 0.6, "x_A0": 0.5, "x_B0": -0.5}


class Dimer(Problem):
    """Two particles on a line that cannot pass each other. This is the paper's problem.

    Parameters
    ----------
    push, mobility
        As for `Problem`. The paper's equations need the conormal push.
    **values
        In place of D_A = 0.5, D_B = 0.25, F_A = -1, F_B = 0.6, x_A0 = 0.5 and x_B0 = -0.5.

    Examples
    --------
    >>> dimer = derive.Dimer(D_A=2, D_B=1, F_A=-1, F_B=1)
    >>> [x.numeric().velocity.expr[0] for x in (dimer, dimer.with_push("normal"))]
    [1/3, 0]
    """

    def __init__(
        self, *, push: Tensor = "conormal", mobility: Tensor | None = None, **values: Scalar
    ) -> None:
        super().__init__(
            coordinates=(x_A, x_B),
            diffusion=[D_A, D_B],
            walls=[x_A > x_B],
            drift=[F_A, F_B],
            tangent=[1, 1],
            start=[x_A0, x_B0],
            parameters={**DEFAULTS, **values},
            name="dimer",
            push=push,
            mobility=mobility,
        )

    def _find_paper(self) -> Paper:
        """The paper's equation numbers belong to its own, conormal, push alone."""
        return PAPER if self.boundary[0].push == "conormal" else replace(PAPER, numbers={})
