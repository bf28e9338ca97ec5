"""Steps in time by Padé's (5, 6) approximation of the exponential.

It has order 11, and is stable wherever the equation is. A contour integral of the Laplace
transform would be cheaper, but fails without warning at a large Péclet number.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from math import comb, factorial, isclose

import numpy as np
from numpy import ndarray
from scipy.sparse.linalg import SuperLU
from sympy import Poly, Symbol

from numerics.fem.weak_form import WeakForm, factorise

_TOP, _BOTTOM = 5, 6


@dataclass(frozen=True, eq=False)
class Step:
    """The rows of `state` are P and its moments m. `integral` is theirs over all time so far."""

    state: ndarray
    integral: ndarray
    arrives: bool  # Whether the step ends at one of the times.
    leak: float  # The most mass that rounding has lost in a step.


def march(form: WeakForm, start: ndarray, times: ndarray, counts: ndarray) -> Iterator[Step]:
    """Go from each time to the next in its count of equal steps. `start` is MP at t = 0."""
    poles, residues = _partial_fractions()
    load = np.zeros((1 + len(form.B), len(start)))
    load[0], integral, h, leak = start, np.zeros_like(load), 0.0, 0.0
    for span, count in zip(np.diff(times, prepend=0), counts, strict=True):
        if not isclose(h, span / count, rel_tol=1e-13):
            h, factors = span / count, []
            factors += [factorise(pole * form.M + h * form.A) for pole in poles]
        for index in range(count):
            state = np.zeros_like(load)
            for pole, residue, lu in zip(poles, residues, factors, strict=True):
                solution, miss = _resolvent(form, lu, pole, h, load)
                term, leak = 2 * residue * solution, max(leak, miss)
                state, integral = state + term.real, integral + h * (term / pole).real
            load = (form.M @ state.T).T
            yield Step(state, integral, index == count - 1, leak)


def _resolvent(
    form: WeakForm, lu: SuperLU, pole: complex, h: float, load: ndarray
) -> tuple[ndarray, float]:
    """Solve (pM + hA)P = load, and likewise for each m. Also gives the mass that rounding lost.

    That mass is put back, as a covariance would magnify the loss by the square of the mean.
    """
    P = lu.solve(load[0].astype(complex))
    share = pole * (form.mass @ P) / (form.space.one @ load[0])
    rows = [P / share]
    for f, B in zip(load[1:], form.B, strict=True):
        m = lu.solve(source := f + h * (B @ rows[0]))
        rows.append(m + (form.space.one @ source / pole - form.mass @ m) * P / (form.mass @ P))
    return np.array(rows), abs(share - 1)


@cache
def _partial_fractions() -> tuple[ndarray, ndarray]:
    """Poles p above the real axis and residues c, with exp(x) ≈ 2 Re Σ c/(p − x)."""
    x = Symbol("x")
    top, bottom = (
        Poly(sum(comb(n, j) * factorial(_TOP + _BOTTOM - j) * y**j for j in range(n + 1)), x)
        for n, y in ((_TOP, x), (_BOTTOM, -x))
    )
    # The residues are large and nearly cancel, so doubles would lose three digits here.
    poles = [p for p in bottom.nroots(30) if complex(p).imag > 0]
    values = [[f.as_expr().xreplace({x: p}).evalf(25) for p in poles] for f in (top, bottom.diff())]
    above, below = np.array(values, complex)
    return np.array(poles, complex), -above / below
