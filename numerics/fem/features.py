"""Narrow features of formulas, which the points of a coarse mesh could miss altogether."""

from collections.abc import Callable, Iterable

import numpy as np
from numpy import ndarray
from sympy import (
    Expr,
    Heaviside,
    Piecewise,
    atan,
    atan2,
    cos,
    cosh,
    erf,
    erfc,
    exp,
    sech,
    sign,
    sin,
    tanh,
)

from numerics.fem.mesh import Mesh
from numerics.fem.reduction import Reduction

# Each function, with the range of arguments in which it does something that cannot be guessed.
_ACTIVE = {
    sin: (-np.inf, np.inf),
    cos: (-np.inf, np.inf),
    exp: (-4, 0),
    **dict.fromkeys((tanh, sech, cosh, erf, erfc), (-2, 2)),
}
MOST_CHANGE = 4  # Of an argument across a cell.


def feature_test(reduction: Reduction, formulas: Iterable[Expr]) -> Callable[[Mesh], ndarray]:
    """A function that marks the cells in which a bump, a step or a wave could hide."""
    calls = {call for formula in formulas for call in formula.atoms(*_ACTIVE) if call.free_symbols}
    # An angle or a sign jumps, however small the cell.
    ordered = sorted(
        (c for c in calls if not c.has(atan, atan2, sign, Heaviside, Piecewise)), key=str
    )
    arguments = reduction.function([call.args[0] for call in ordered])
    low, high = np.reshape([_ACTIVE[type(call)] for call in ordered], (-1, 2)).T

    def hides_a_feature(mesh: Mesh) -> ndarray:
        at_points = np.nan_to_num(arguments(mesh.points), posinf=0, neginf=0)
        at_midpoints = np.nan_to_num(arguments(mesh.midpoints), posinf=0, neginf=0)
        samples = np.hstack([at_points[mesh.cells], at_midpoints[mesh.cell_edges]])
        bend = abs(at_midpoints - at_points[mesh.edges].mean(axis=1))[mesh.cell_edges].max(axis=1)
        least, most = samples.min(axis=1), samples.max(axis=1)
        is_active = (least - 2 * bend <= high) & (most + 2 * bend >= low)
        return (is_active & (most - least > MOST_CHANGE)).any(axis=1)

    return hides_a_feature
