"""The places at which a drift or a tensor changes its formula."""

from itertools import combinations

from sympy import Abs, Heaviside, Max, Min, Ne, Tuple, sign
from sympy.core.relational import Relational
from sympy.logic.boolalg import Boolean

from derive.model.system import System


def away_from_joints(system: System) -> tuple[Boolean, ...]:
    """Conditions that leave those places out. A density need not have a derivative there."""
    fields = Tuple(system.drift, system.diffusion)
    joints = {f.args[0] for f in fields.atoms(Abs, sign, Heaviside)}
    joints |= {test.lhs - test.rhs for test in fields.atoms(Relational)}
    joints |= {a - b for f in fields.atoms(Max, Min) for a, b in combinations(f.args, 2)}
    return tuple(Ne(g, 0) for g in sorted(joints, key=str) if g.has(*system.coordinates))
