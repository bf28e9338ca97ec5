"""Certificates of the dimer's own observables, which are parts of the vectors and tensors."""

from collections.abc import Iterator
from copy import copy
from functools import partial

from sympy import Expr, symbols
from sympy import ImmutableMatrix as Matrix

from derive.model.system import System
from numerics.verification.certificates import half_space, wedge
from numerics.verification.proofs.cases import Case
from numerics.verification.proofs.identity import Identity

D_A, D_B, F_A, F_B = symbols("D_A D_B F_A F_B")
T_A, T_B, f_A, f_B, gamma_A, gamma_B = symbols("T_A T_B f_A f_B gamma_A gamma_B")
# Boltzmann's constant sets the unit of both temperatures, and so drops out of any velocity.
_BATHS = {D_A: T_A / gamma_A, D_B: T_B / gamma_B, F_A: f_A / gamma_A, F_B: f_B / gamma_B}
BATH_CONDITIONS = tuple(x > 0 for x in (T_A, T_B, gamma_A, gamma_B))


def _centre(value: Matrix) -> Expr:
    """The part of a vector or a tensor that belongs to (x_A + x_B)/2: the mean of its entries."""
    return sum(value) / len(value)


cm_mean = partial(half_space.mean, part=_centre)
cm_variance = partial(half_space.covariance, part=_centre)
gap_mean = partial(half_space.mean, part=lambda x: x[0] - x[1])
cm_velocity = partial(wedge.velocity, part=_centre)
cm_diffusion = partial(wedge.effective_diffusion, part=_centre)


def cm_velocity_two_temperatures(dimer: System, v: Expr, case: Case) -> Iterator[Identity]:
    in_baths = copy(dimer)
    vars(in_baths).update(
        diffusion=dimer.diffusion.xreplace(_BATHS), drift=dimer.drift.xreplace(_BATHS)
    )
    return cm_velocity(in_baths, v.xreplace(_BATHS), case)
