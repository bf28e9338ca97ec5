"""Meshes of intervals or triangles, whose facets know the curve that they lie on."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy import ndarray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from numerics.fem.curves import Curve

NONE = -1
# The two vertices of each edge of a cell, by dimension. Edge i of a triangle faces vertex i.
LOCAL_EDGES = {1: np.array([[0, 1]]), 2: np.array([[1, 2], [2, 0], [0, 1]])}


@dataclass(frozen=True, eq=False)
class Mesh:
    """`labels[c, i]` is the index in `curves` of the facet that faces vertex i of cell c, or NONE.

    The sides of the window come first: low z₀, high z₀, low z₁, high z₁. In a periodic mesh
    the first two are one line.
    """

    points: ndarray
    cells: ndarray
    labels: ndarray
    curves: tuple[Curve, ...]
    is_periodic: bool

    @property
    def dimension(self) -> int:
        return self.points.shape[1]

    @cached_property
    def _edge_table(self) -> tuple[ndarray, ndarray]:
        keys = _edge_keys(self.cells[:, LOCAL_EDGES[self.dimension]])
        unique, index = np.unique(keys, return_inverse=True)
        return np.column_stack(np.divmod(unique, 2**31)), index.reshape(keys.shape)

    @property
    def edges(self) -> ndarray:
        """The two vertices of each edge."""
        return self._edge_table[0]

    @property
    def cell_edges(self) -> ndarray:
        """The edges of each cell."""
        return self._edge_table[1]

    @property
    def cell_facets(self) -> ndarray:
        """For each cell the facet that faces each vertex: a point on a line, or else an edge."""
        return self.cells[:, ::-1] if self.dimension == 1 else self.cell_edges

    @property
    def is_curved(self) -> ndarray:
        """For each label, NONE included, whether its facets are curved."""
        return np.array([not curve.is_straight for curve in self.curves] + [False])

    @property
    def is_wall(self) -> ndarray:
        """For each label, NONE included, whether its facets lie on a wall."""
        return np.array([curve.wall is not None for curve in self.curves] + [False])

    @cached_property
    def edge_labels(self) -> ndarray:
        labels = np.full(len(self.edges), NONE)
        if self.dimension == 2:
            labels[self.cell_edges] = self.labels
        return labels

    @cached_property
    def lengths(self) -> ndarray:
        """The length of each edge."""
        return np.linalg.norm(np.diff(self.points[self.edges], axis=1)[:, 0], axis=1)

    @cached_property
    def sizes(self) -> ndarray:
        """The length of each cell's longest edge."""
        return self.lengths[self.cell_edges].max(axis=1)

    @cached_property
    def centres(self) -> ndarray:
        return self.points[self.cells].mean(axis=1)

    @cached_property
    def midpoints(self) -> ndarray:
        """The middle of each edge, on its curve."""
        return self.along_edges(np.arange(len(self.edges)), 0.5)

    @cached_property
    def twins(self) -> ndarray:
        """Two rows of facets that the period makes one."""
        sides = [np.nonzero((self.labels == side) & self.is_periodic) for side in (0, 1)]
        facets = [self.cell_facets[side] for side in sides]
        if self.dimension == 2:
            facets = [f[self.points[self.edges[f], 1].sum(axis=1).argsort()] for f in facets]
        return np.array(facets)

    def along_edges(self, edges: ndarray, share: ndarray | float) -> ndarray:
        """The points at a share of the way along edges, on their curves."""
        first, second = self.points[self.edges[edges].T]
        z = first + np.asarray(share)[..., None] * (second - first)
        for label, curve in enumerate(self.curves):
            if not curve.is_straight and (on := self.edge_labels[edges] == label).any():
                z[on] = curve.project(z[on], (second - first)[on])
        return z

    def cut_at_period(self) -> Mesh:
        """The same mesh with the two sides of its period apart."""
        return replace(self, is_periodic=False)

    def keep(self, cells: ndarray) -> Mesh:
        """The mesh of some of the cells."""
        used, index = np.unique(self.cells[cells], return_inverse=True)
        kept = index.reshape(-1, self.dimension + 1)
        return replace(self, points=self.points[used], cells=kept, labels=self.labels[cells])

    def split(self, edges: ndarray, points: ndarray) -> tuple[Mesh, ndarray]:
        """Put a vertex into each of the sorted edges. Also gives the parent of each new cell."""
        cells, labels, parents = self.cells, self.labels, np.arange(len(self.cells))
        keys = np.append(_edge_keys(self.edges[edges]), 2**62)
        lengths, local = np.append(self.lengths[edges], 0), LOCAL_EDGES[self.dimension]
        for _ in local:
            own = _edge_keys(cells[:, local])
            index = np.searchsorted(keys, own)
            length = np.where(keys[index] == own, lengths[index], 0)
            rows = np.flatnonzero(length.any(axis=1))
            longest = length[rows].argmax(axis=1)
            (a, b), copies = local[longest].T, len(cells) + np.arange(len(rows))
            cells, labels, parents = (
                np.concatenate([x, x[rows]]) for x in (cells, labels, parents)
            )
            cells[rows, b] = cells[copies, a] = len(self.points) + index[rows, longest]
            labels[rows, a] = labels[copies, b] = NONE
        points = np.concatenate([self.points, points])
        return replace(self, points=points, cells=cells, labels=labels), parents

    def bisect(self, cells: ndarray) -> tuple[Mesh, ndarray]:
        """Halve the longest edge of the cells, and as many others as keep the angles large."""
        choice = self.lengths[self.cell_edges].argmax(axis=1)
        longest = self.cell_edges[np.arange(len(self.cells)), choice]
        marked, count = np.zeros(len(self.edges), bool), 0
        marked[longest[cells]] = True
        while count < (count := marked.sum()):
            if self.dimension == 2:
                marked[self.twins] = marked[self.twins].any(axis=0)
            marked[longest[marked[self.cell_edges].any(axis=1)]] = True
        edges = np.flatnonzero(marked)
        return self.split(edges, self.along_edges(edges, 0.5))

    def bent_edges(self) -> ndarray:
        """Which edges of each triangle curve so much that the triangle might fold over."""
        sag = np.linalg.norm(self.midpoints - self.points[self.edges].mean(axis=1), axis=1)
        sides = self.lengths[self.cell_edges]
        (u, v), (p, q) = np.diff(self.points[self.cells], axis=1).transpose(1, 2, 0)
        # The sine of the smaller angle at the ends of each edge, against its tangent's slope.
        sine = (u * q - v * p)[:, None] / (sides * np.maximum(*sides[:, LOCAL_EDGES[2]].T).T)
        return 4 * sag[self.cell_edges] / sides >= 0.5 * sine

    def pieces(self) -> ndarray:
        """For each cell, the number of the connected piece that it belongs to."""
        facets, count = self.cell_facets, len(self.cells)
        heads = np.concatenate(
            [np.repeat(np.arange(count), facets.shape[1]), count + self.twins[0]]
        )
        tails = count + np.concatenate([facets.ravel(), self.twins[1]])
        graph = coo_array((np.ones(len(heads)), (heads, tails)), (tails.max() + 1,) * 2)
        return connected_components(graph, directed=False)[1][:count]


def box_mesh(low: ndarray, high: ndarray, is_periodic: bool) -> Mesh:
    """A coarse mesh of a window, in cells that are nearly square."""
    k, widths = len(low), high - low
    counts = np.clip(np.round(3 * widths / widths.min()), 1, 200).astype(int) if k == 2 else [16]
    axes = [np.linspace(a, b, n + 1) for a, b, n in zip(low, high, counts, strict=True)]
    points = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, k)
    index = np.arange(len(points)).reshape([len(axis) for axis in axes])
    if k == 1:
        cells = np.column_stack([index[:-1], index[1:]])
    else:
        a, b, c, d = index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]
        cells = np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3)
    labels = np.full(cells.shape, NONE)
    for side, end in enumerate(np.column_stack([low, high]).ravel()):
        on_side = points[cells, side // 2] == end
        labels[~on_side & (on_side.sum(axis=1, keepdims=True) == k)] = side
    sides = (Curve(np.zeros_like, True, None),) * (2 * k)
    return Mesh(points, cells, labels, sides, is_periodic)


def _edge_keys(ends: ndarray) -> ndarray:
    return ends.min(axis=-1).astype(np.int64) * 2**31 + ends.max(axis=-1)
