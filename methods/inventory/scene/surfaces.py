"""Turns tubes, leaf points and terrain into triangles."""

import numpy as np

from ....datasets import Terrain
from ....datasets.arrays import Floats, Ints
from ....datasets.types.meshes import Mesh
from ...geometry import voxel_thin

_MOST_GROUND_NODES = 256  # along a side
_SMALLEST_SPRAY_M = 0.08
_SPRAY_GROWTH = 1.2
_SPRAY_TILT = 0.8
_SHORTEST_TUBE_M = 1e-4


def tube_mesh(xyz: Floats, parent: Ints, radii_m: tuple[Floats, Floats], nodes: Ints, sides: int) -> Mesh:
    """A tapered tube from the parent of each of ``nodes`` to that node: ``2 * sides`` faces each.

    ``radii_m`` gives, for every node, the radius at which its tube starts and that at which it ends.
    """
    span = xyz - xyz[parent]
    has_length = (parent >= 0) & (np.linalg.norm(span, axis=1) > _SHORTEST_TUBE_M)
    nodes, heading = nodes[has_length[nodes]], _unit(span)
    below, axis = parent[nodes], heading[nodes]
    # A tube that carries on from the last shares its rim, or a bend would leave a wedge open.
    carries_on = has_length[below] & ((heading[below] * axis).sum(axis=1) > 0.5)
    start_axis = np.where(carries_on[:, None], heading[below], axis)
    aside = np.where(np.abs(axis[:, :1]) < 0.8, [1.0, 0.0, 0.0], [0.0, 1.0, 0.0])
    aside = _unit(np.cross(axis, aside))
    rims = [
        _rims(xyz[below], start_axis, aside, radii_m[0][nodes], sides),
        _rims(xyz[nodes], axis, aside, radii_m[1][nodes], sides),
    ]
    this = np.arange(sides)
    after = (this + 1) % sides
    wall = np.concatenate([[this, after, after + sides], [this, after + sides, this + sides]], axis=1).T
    return _repeated(np.concatenate(rims, axis=1), wall)


def foliage_mesh(leaf_xyz: Floats, most_faces: int) -> Mesh:
    """A flat spray in each voxel that holds leaves. Voxels grow until the sprays fit ``most_faces``."""
    if not len(leaf_xyz) or most_faces < 2:
        return Mesh()
    spray_m, corner = _SMALLEST_SPRAY_M, leaf_xyz.min(axis=0)
    while 2 * len(centres := voxel_thin(leaf_xyz - corner, spray_m)[0]) > most_faces:
        spray_m *= _SPRAY_GROWTH
    rng = np.random.default_rng(0)
    normal = _unit(rng.normal([0, 0, 1], _SPRAY_TILT, centres.shape))
    along = _unit(np.cross(normal, rng.normal(size=centres.shape)))
    along, across = 0.9 * spray_m * along, 0.5 * spray_m * np.cross(normal, along)
    corners = (corner + centres)[:, None] + np.stack([along, across, -along, -across], axis=1)
    return _repeated(corners, np.array([[0, 1, 2], [0, 2, 3]]))


def ground_mesh(terrain: Terrain) -> Mesh:
    """The terrain's own grid, or an even choice of its rows and columns if it is large."""
    rows, columns = (
        np.linspace(0, count - 1, min(count, _MOST_GROUND_NODES)).round().astype(int)
        for count in terrain.z.shape
    )
    column, row = np.meshgrid(columns, rows)
    xy = np.column_stack([column.ravel(), row.ravel()]) * terrain.cell_m + terrain.corner_xy
    node = np.arange(row.size).reshape(row.shape)
    a, b, c, d = (n.ravel() for n in (node[:-1, :-1], node[:-1, 1:], node[1:, 1:], node[1:, :-1]))
    faces = np.concatenate([[a, b, c], [a, c, d]], axis=1).T
    return Mesh(np.column_stack([xy, terrain.z[row, column].ravel()]), faces)


def _rims(centre: Floats, axis: Floats, aside: Floats, radius_m: Floats, sides: int) -> Floats:
    second = _unit(np.cross(axis, aside))
    angle = 2 * np.pi * np.arange(sides)[:, None] / sides
    circle = np.cos(angle) * np.cross(second, axis)[:, None] + np.sin(angle) * second[:, None]
    return np.asarray(centre[:, None] + radius_m[:, None, None] * circle)


def _repeated(vertices: Floats, faces: Ints) -> Mesh:
    """(pieces, v, 3) vertices, of which every piece has the same faces."""
    firsts = vertices.shape[1] * np.arange(len(vertices))
    return Mesh(vertices.reshape(-1, 3), (faces + firsts[:, None, None]).reshape(-1, 3))


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=1, keepdims=True).clip(min=1e-12))
