"""Making a mesh follow a curve: refine near it, move vertices onto it, and split edges at it."""

from dataclasses import replace

import numpy as np
from numpy import ndarray

from numerics.fem.curves import Curve
from numerics.fem.mesh import LOCAL_EDGES, NONE, Mesh

MOST_CELLS = 30_000  # To follow the walls, before any equation is solved.
FLATNESS = 0.05  # Of a level in a cell: its departure from a plane, over its range.
SNAP = 0.3137  # The share of an edge by which a vertex may move. No symmetry makes it a tie.
ON_CURVE = 1e-9  # A distance, over the size of the cell.
_ATTEMPTS = 40


class Unresolved(Exception):
    """The mesh cannot follow a curve near the point `z`."""

    def __init__(self, z: ndarray) -> None:
        self.z = z


def follow_curve(mesh: Mesh, curve: Curve) -> Mesh:
    """The mesh with facets along the curve, which is added to its curves."""
    for _ in range(_ATTEMPTS):
        mesh = _resolve(mesh, curve)
        cut, parents = _cut(mesh, curve)
        if mesh.dimension == 1:
            return cut
        folded = parents[cut.bent_edges().any(axis=1)]
        if not len(folded):
            return cut
        worst = mesh.centres[folded[mesh.sizes[folded].argmin()]]
        mesh = mesh.bisect(folded)[0]
    raise Unresolved(worst)


def _resolve(mesh: Mesh, curve: Curve) -> Mesh:
    """Refine until the level is nearly linear in each cell in which it might vanish."""
    smallest = 1e-11 * np.ptp(mesh.points, axis=0).max()
    typical = np.median(abs(curve.level(mesh.points)))
    while not curve.is_straight:
        at_points, at_midpoints = curve.level(mesh.points), curve.level(mesh.midpoints)
        corners = at_points[mesh.cells]
        samples = np.hstack([corners, at_midpoints[mesh.cell_edges]])
        bend = abs(at_midpoints - at_points[mesh.edges].mean(axis=1))[mesh.cell_edges].max(axis=1)
        is_defined = (abs(samples) < 1e100).all(axis=1)
        might_vanish = (samples.min(axis=1) <= 4 * bend) & (samples.max(axis=1) >= -4 * bend)
        rough = might_vanish & is_defined & (bend > FLATNESS * np.ptp(corners, axis=1))
        # A level that stays well away from 0 may have a singular point, as an angle has.
        is_clear = abs(samples).min(axis=1) > 0.1 * np.ptp(samples, axis=1)
        rough &= (
            (mesh.sizes > 1e5 * smallest) | ~is_clear | (abs(samples).min(axis=1) < 1e-3 * typical)
        )
        # A line's curves are points, so a level may jump there; it may not touch 0 and turn back.
        if mesh.dimension == 1:
            rough &= (mesh.sizes > 4 * smallest) | (corners.prod(axis=1) > 0)
        if not rough.any():
            break
        if len(mesh.cells) > MOST_CELLS or mesh.sizes[rough].min() < smallest:
            raise Unresolved(mesh.centres[rough][mesh.sizes[rough].argmin()])
        mesh = mesh.bisect(rough)[0]
    return mesh


def _cut(mesh: Mesh, curve: Curve) -> tuple[Mesh, ndarray]:
    """The mesh with vertices wherever the curve crosses an edge, and each cell's parent."""
    level = curve.level(mesh.points)
    change = np.zeros(len(level))
    differences = abs(np.diff(level[mesh.edges]))
    np.maximum.at(change, mesh.edges, np.where(differences < 1e99, differences, 0))
    side = np.where(abs(level) <= ON_CURVE * change, 0, np.sign(level))
    edges = np.flatnonzero(side[mesh.edges].prod(axis=1) < 0)
    share = _crossings(mesh, curve, edges)
    crossings = mesh.along_edges(edges, share)

    moved, chosen = _snaps(mesh, edges, share)
    points = mesh.points.copy()
    points[moved], side[moved] = crossings[chosen], 0
    left = side[mesh.edges[edges]].prod(axis=1) < 0
    cut, parents = replace(mesh, points=points).split(edges[left], crossings[left])
    return _label(cut, curve, np.append(side, np.zeros(left.sum()))), parents


def _crossings(mesh: Mesh, curve: Curve, edges: ndarray) -> ndarray:
    """The share of each edge at which the level changes sign, by bisection and one secant."""
    low, width = np.zeros(len(edges)), 1.0
    at_low, at_high = curve.level(mesh.points[mesh.edges[edges].T])
    for _ in range(22 if mesh.dimension == 2 else 52):
        width /= 2
        level = curve.level(mesh.along_edges(edges, low + width))
        beyond = np.sign(level) == np.sign(at_low)
        low = low + width * beyond
        at_low, at_high = np.where(beyond, level, at_low), np.where(beyond, at_high, level)
    return low + width * at_low / (at_low - at_high)


def _snaps(mesh: Mesh, edges: ndarray, share: ndarray) -> tuple[ndarray, ndarray]:
    """Vertices to move, each with its nearest crossing. They stay on the curves they are on."""
    vertices = mesh.edges[edges, (share > 0.5).astype(int)]
    share = np.minimum(share, 1 - share)
    allowed = share < SNAP
    for label in range(len(mesh.curves)):
        if mesh.dimension == 1:
            on_curve = mesh.cell_facets[mesh.labels == label]
        else:
            on_curve = mesh.edges[mesh.edge_labels == label]
        allowed &= (mesh.edge_labels[edges] == label) | ~np.isin(vertices, on_curve)
    order = np.flatnonzero(allowed)
    order = order[(share * mesh.lengths[edges])[order].argsort()]
    moved, first = np.unique(vertices[order], return_index=True)
    return moved, order[first]


def _label(mesh: Mesh, curve: Curve, side: ndarray) -> Mesh:
    """Name the facets on the curve. `side` is the sign of its level at each vertex."""
    facets, facing = mesh.cell_facets, side[mesh.cells]
    if mesh.dimension == 1:
        on_curve = side[facets] == 0
    else:
        # Ends on the curve are not enough: the edge may be a chord between two of its arcs.
        above, below = (np.isin(facets, facets[facing == sign]) for sign in (1, -1))
        middle = abs(curve.level(mesh.midpoints))[facets]
        coincides = middle <= ON_CURVE * abs(curve.level(mesh.points))[mesh.cells]
        separates = above & below & (mesh.labels == NONE)
        ends = (facing[:, LOCAL_EDGES[2]] == 0).all(axis=2)
        on_curve = ends & (separates | np.isin(facets, facets[coincides]))
    is_wall = mesh.is_wall[mesh.labels]
    is_side = (mesh.labels >= 0) & (mesh.labels < 2 * mesh.dimension)
    labels = np.where(on_curve & ~is_wall & ~is_side, len(mesh.curves), mesh.labels)
    return replace(mesh, labels=labels, curves=(*mesh.curves, curve))
