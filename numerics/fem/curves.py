"""The curves that a mesh must follow: walls, and the seams at which a formula has a kink."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy import ndarray
from sympy import (
    Abs,
    Expr,
    Heaviside,
    Max,
    Min,
    Pow,
    S,
    Symbol,
    factor_list,
    postorder_traversal,
    sign,
)
from sympy.core.relational import Relational

from numerics.fem.reduction import Function, Reduction


@dataclass(frozen=True, eq=False)
class Curve:
    """The zeros of a function, which is smooth between the curves that come before it."""

    function: Function
    is_straight: bool
    wall: int | None

    def level(self, z: ndarray) -> ndarray:
        """The function's values. Where it is undefined, that counts as outside."""
        return np.nan_to_num(self.function(z)[..., 0], nan=-1e100, posinf=1e100, neginf=-1e100)

    def project(self, z: ndarray, chord: ndarray) -> ndarray:
        """The points of the curve that lie across from the points z of its chords."""
        if self.is_straight:
            return z
        across = chord[..., ::-1] * [1, -1]
        s = np.zeros((*z.shape[:-1], 1))
        for _ in range(6):
            below, level, above = self.level(z + np.array([s - 1e-3, s, s + 1e-3]) * across)
            step = np.divide(
                2e-3 * level, above - below, np.zeros_like(level), where=above != below
            )
            s = s - np.clip(step, -0.2, 0.2)[..., None]
            if abs(step).max(initial=0) < 1e-10:
                break
        return z + s * across


def find_curves(reduction: Reduction, observed: Sequence[Expr]) -> list[Curve]:
    """The walls, each after its own seams, and then the seams of all other formulas."""
    system, x = reduction.system, reduction.system.coordinates
    found: list[tuple[Expr, int | None]] = []
    # Flat walls come last, as one that only touches a curved wall then needs no cut.
    for wall, phi in sorted(enumerate(system.levels), key=lambda w: system.boundary[w[0]].is_flat):
        found += [(seam, None) for seam in _seams([phi], x)]
        found += [(factor, wall) for factor in _smooth_factors(phi, x)]
    pushes = [f for wall in system.boundary if not isinstance(wall.push, str) for f in wall.push]
    others = [*system.drift, *system.diffusion, *pushes, *observed]
    found += [(seam, None) for seam in _seams(others, x)]
    return [
        Curve(reduction.function([f]), _is_linear(f, x), wall) for f, wall in dict.fromkeys(found)
    ]


def _seams(formulas: Iterable[Expr], x: Sequence[Symbol]) -> Iterator[Expr]:
    """Functions that vanish where a formula changes from one case to another, innermost first."""
    for part in (part for formula in formulas for part in postorder_traversal(formula)):
        switches = []
        if isinstance(part, Abs | sign | Heaviside):
            switches = [part.args[0]]
        elif isinstance(part, Max | Min):
            switches = [a - b for a, b in combinations(part.args, 2)]
        elif isinstance(part, Relational):
            switches = [part.lhs - part.rhs]
        elif isinstance(part, Pow) and part.base.is_Pow and part.base.exp.is_even:
            switches = [part.base.base]  # The root of a square is an absolute value.
        for switch in switches:
            yield from _smooth_factors(switch, x)


def _smooth_factors(f: Expr, x: Sequence[Symbol]) -> list[Expr]:
    """Functions whose zeros include those of f, and whose gradients are more likely regular."""
    roots = [p for p in f.atoms(Pow) if p.exp == S.Half and p.has(*x)]
    if len(roots) == 1:
        # In y < sqrt(1 − x²) the slope is infinite where the root ends, but the circle is smooth.
        rest, term = f.as_independent(*roots[0].free_symbols, as_Add=True)
        if (term / roots[0]).is_number and rest.has(*x):
            real = {x_i: Symbol(x_i.name, real=True) for x_i in x}
            if not roots[0].base.xreplace(real).is_nonnegative:
                f = rest**2 - term**2
    if f.has(Max, Min) or not f.is_polynomial(*x):
        return [f] if f.has(*x) else []
    factors = [factor for factor, power in factor_list(f, *x)[1] for _ in range(power)]
    return [f] if len(factors) == 1 else list(dict.fromkeys(factors))


def _is_linear(f: Expr, x: Sequence[Symbol]) -> bool:
    return not f.has(Max, Min) and bool(f.is_polynomial(*x)) and f.as_poly(*x).total_degree() == 1
