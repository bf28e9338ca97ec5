"""The corners of a plane domain, and how singular the density is at each."""

from dataclasses import dataclass

import numpy as np
from numpy import ndarray

from derive.errors import InputError
from numerics.fem.mesh import LOCAL_EDGES, Mesh
from numerics.fem.reduction import Reduction


@dataclass(frozen=True)
class Corner:
    """A vertex of the mesh. At a distance r from it, the density goes as r^(−exponent)."""

    vertex: int
    exponent: float

    @property
    def is_singular(self) -> bool:
        return self.exponent > 0.01

    def cell_size(self, mesh: Mesh) -> float:
        return float(mesh.sizes[(mesh.cells == self.vertex).any(axis=1)].max())


def find_corners(reduction: Reduction, mesh: Mesh) -> list[Corner]:
    """Where walls meet, or one has a kink. The exponent is Varadhan and Williams's α."""
    if mesh.dimension == 1:
        return []
    wall_of = np.array([-1 if curve.wall is None else curve.wall for curve in mesh.curves] + [-1])
    cells, facing = np.nonzero(wall_of[mesh.labels] >= 0)
    edges, walls = mesh.cell_edges[cells, facing], wall_of[mesh.labels[cells, facing]]
    # Cells run counterclockwise, so each edge has the domain on its left.
    tails, heads = mesh.cells[cells[:, None], LOCAL_EDGES[2][facing]].T
    vertices, leaving, arriving = np.intersect1d(tails, heads, return_indices=True)
    near = [
        mesh.along_edges(edges[i], np.where(mesh.edges[edges[i], 0] == vertices, 1e-4, 1 - 1e-4))
        for i in (leaving, arriving)
    ]
    u, v = (z - mesh.points[vertices] for z in near)
    is_corner = (abs(_angle(u, v) - np.pi) > 1e-2) | (walls[leaving] != walls[arriving])
    return [
        Corner(vertex, _exponent(reduction, mesh.points[vertex], u[i], v[i], *walls[pair]))
        for i, vertex in enumerate(vertices)
        if is_corner[i]
        for pair in [[leaving[i], arriving[i]]]
    ]


def _exponent(
    reduction: Reduction, z: ndarray, u: ndarray, v: ndarray, first: int, second: int
) -> float:
    """The angles by which two pushes lean toward a corner, over the angle of the corner.

    The walls leave it along u and v. Angles are taken where the diffusion is isotropic.
    """
    root = np.linalg.cholesky(reduction.D(z + (u + v) / 2 + 1e-3 * _left(u))[:2, :2])
    leanings = []
    for wall, along, sense in ((first, u, 1), (second, v, -1)):
        n = sense * _left(along) / np.linalg.norm(along)
        r, t = np.linalg.solve(root, np.c_[reduction.push(wall, z + along, n)[:2], along]).T
        leanings.append(np.arctan2(-r @ t, sense * r @ _left(t)))
    exponent = float(sum(leanings) / _angle(*np.linalg.solve(root, np.c_[u, v]).T))
    if exponent > 0.999:
        raise InputError(
            f"{reduction.system.name}: at the corner {reduction.place(z)} the pushes lean so far "
            "inward that no combination of them leads out of it."
        )
    return exponent


def _left(u: ndarray) -> ndarray:
    return u[..., ::-1] * [-1, 1]


def _angle(u: ndarray, v: ndarray) -> ndarray:
    """Counterclockwise from u to v."""
    return np.arctan2((_left(u) * v).sum(axis=-1), (u * v).sum(axis=-1)) % (2 * np.pi)
