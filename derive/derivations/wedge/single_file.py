"""Particles on a line that collide in pairs. Their long times are short sums over clusters.

If every wall pushes along AN for one diagonal A, a collision conserves Σ x_i/A_i. So the weights
1/A_i take the place of the inverse of NᵀR.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from sympy import Add, Expr, S, Symbol, count_ops
from sympy import ImmutableMatrix as Matrix

from derive.derivations.algebra import shorten
from derive.derivations.wedge.gaps import Definitions, Motion, Wedge
from derive.symbols import InternalSymbol

_MOST_OPERATIONS = 4  # A longer sum gets a name.
_MOST_FACTORED = 30  # Operations. Over one denominator, longer sums grow exponentially.


@dataclass(frozen=True)
class SingleFile(Wedge):
    """A wedge with a diagonal D, whose every gap is a multiple of some x_i - x_j."""

    weights: Matrix

    @cached_property
    def pairs(self) -> list[tuple[int, int]]:
        return [(i, j) for i, j in particles_of_gaps(self.N)]

    def with_values(self, values: Mapping[Symbol, Expr]) -> Self:
        return replace(super().with_values(values), weights=self.weights.xreplace(values))

    def motion(self, closed: Sequence[int]) -> Motion:
        m, b, names = self.weights, self.b, _Names(self.clusters(closed))
        v = list(b)
        for cluster in names.clusters:
            if len({b[i] for i in cluster}) > 1:
                total = names.add("m", cluster, Add(*(m[i] for i in cluster)))
                mean = names.add("v", cluster, Add(*(m[i] * b[i] for i in cluster)) / total)
                v = [mean if i in cluster else v_i for i, v_i in enumerate(v)]
        lag = [m_i * (v_i - b_i) for m_i, v_i, b_i in zip(m, v, b, strict=True)]
        rates = [S.Zero] * self.N.cols
        for k in closed:
            # The particles on one side of a wall owe all of their lag to that wall.
            first = self.pairs[k][0]
            side = next(c for c in self.clusters(set(closed) - {k}) if first in c)
            rates[k] = _compact(Add(*(lag[i] for i in side)) / (m[first] * self.R[first, k]))
        speeds = [_compact(self.N[i, k] * (v[i] - v[j])) for k, (i, j) in enumerate(self.pairs)]
        return Motion(Matrix(rates), Matrix(v), Matrix(speeds), names.definitions)

    def project(self, vectors: Matrix, closed: Sequence[int]) -> Matrix:
        rows, m = vectors.tolist(), self.weights
        for cluster in self.clusters(closed):
            mean = m[cluster, :].T * vectors[cluster, :] / Add(*m[cluster, :])
            rows = [list(map(_compact, mean)) if i in cluster else x for i, x in enumerate(rows)]
        return Matrix(rows)

    def free_diffusion(self, closed: Sequence[int]) -> tuple[Matrix, Definitions]:
        m, names = self.weights, _Names(self.clusters(closed))
        entries: dict[tuple[int, int], Expr] = {}
        for cluster in names.clusters:
            weight = Add(*(m[i] for i in cluster))
            noise = Add(*(m[i] ** 2 * self.D[i, i] for i in cluster))
            total = names.add("m", cluster, weight)
            value = 1 / total if noise == weight else names.add("D", cluster, noise / total**2)
            entries |= {(i, j): value for i in cluster for j in cluster}
        return Matrix(*self.D.shape, lambda i, j: entries.get((i, j), 0)), names.definitions

    def clusters(self, closed: Sequence[int] | set[int]) -> list[list[int]]:
        """The groups of particles that the closed gaps hold together."""
        groups = [[i] for i in range(self.D.rows)]
        for i, j in (self.pairs[k] for k in closed):
            joined = groups[i]
            for particle in list(groups[j]):
                joined.append(particle)
                groups[particle] = joined
        return [sorted(group) for i, group in enumerate(groups) if group[0] == i]


def particles_of_gaps(N: Matrix) -> list[list[int]]:
    """For each column of N, the coordinates that occur in it."""
    found: list[list[int]] = [[] for _ in range(N.cols)]
    for i, k in sorted(N.todok()):
        found[k].append(i)
    return found


def has_only_pair_gaps(N: Matrix) -> bool:
    """Whether every column of N is a multiple of the gradient of some x_i - x_j."""
    gaps = enumerate(particles_of_gaps(N))
    return all(len(pair) == 2 and N[pair[0], k] + N[pair[1], k] == 0 for k, pair in gaps)


class _Names:
    """Shorthands for the long sums over clusters. With several clusters they are numbered."""

    def __init__(self, clusters: list[list[int]]) -> None:
        self.clusters, self.definitions = clusters, Definitions()

    def add(self, letter: str, cluster: list[int], value: Expr) -> Expr:
        value = _compact(value)
        if value.is_number or count_ops(value) <= _MOST_OPERATIONS:
            return value
        mark = f"{self.clusters.index(cluster) + 1}" if len(self.clusters) > 1 else ""
        tex = rf"\bar {letter}" + (f"_{{{mark}}}" if mark else "")
        name = InternalSymbol(f"{letter}_bar{mark}", tex)
        self.definitions[name] = value
        return name


def _compact(expr: Expr) -> Expr:
    return (
        shorten(expr) if len(expr.free_symbols) < 5 and count_ops(expr) < _MOST_FACTORED else expr
    )
