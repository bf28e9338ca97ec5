"""The two particles of Goldfarb and Burov."""

from typing import Any

from sympy import symbols

from derive.paper.numbering import PAPER
from derive.problems.problem import Problem

x_A, x_B, D_A, D_B, F_A, F_B, x_A0, x_B0 = symbols("x_A x_B D_A D_B F_A F_B x_A0 x_B0")

DEFAULTS = {"D_A": 0.5, "D_B": 0.25, "F_A": -1, "F_B": 0.6, "x_A0": 0.5, "x_B0": -0.5}


class Dimer(Problem):
    """Two particles on a line that cannot pass each other. Keywords replace default values."""

    def __init__(self, **values: Any) -> None:
        super().__init__(
            coordinates=(x_A, x_B),
            diffusion=[D_A, D_B],
            walls=[x_A > x_B],
            drift=[F_A, F_B],
            tangent=[1, 1],
            start=[x_A0, x_B0],
            parameters=DEFAULTS | values,
            name="dimer",
        )
        vars(self).update(paper=PAPER)
