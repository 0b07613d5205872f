"""Describes nodes by local shape, by their slice of the paths, and by what ``stalk_tracing`` makes of them.

No feature has a unit or depends on the compass. Each function gives columns by name, for the rows asked for.
"""

import numpy as np

from ....datasets import UnsuitableCloudError
from ....datasets.arrays import Floats, Ints
from ...geometry import local_shape, nearest_neighbours, voxel_thin
from ...geometry.groups import group_shape
from ..stalk_tracing.axis import place_on_axis
from ..stalk_tracing.method import VOXELS_PER_PLANT, trace_stalk
from .nodes import Nodes, nearest
from .routes import Routes

Columns = dict[str, Floats]

# Each scale is a voxel size in steps, or 0 for the nodes themselves, and a number of neighbours.
SCALES = ((0, 10), (0, 24), (2, 20), (4, 20), (9, 16))
SHAPE = (
    "long",
    "wide",
    "thick",
    "normal_z",
    "direction_z",
    "along",
    "across",
    "off_plane",
    "off_side",
    "off_end",
)
SLICE = (
    "wide",
    "thick",
    "offset",
    "ring",
    "girth",
    "load",
    "depth",
    "rise",
    "heading_z",
    "flare",
    "widest_ahead",
)
PATH = ("height", "step", "reach", "crowding", "distance", "straightness", "heading_z", "foot_z", "from_foot")
NORMALS = ("agree", "order", "agree_wider", "order_wider")
TRACED = ("valid", "stalk", "off_axis", "off_axis_in_radii", "past_end", "past_head", "may_bear_ears")

# Keeps a logarithm finite, and is far below any voxel.
_TINY = 3e-4
_TRACED_NODES = 15_000


def shape_features(nodes: Nodes, rows: Ints, heading: Floats) -> tuple[Columns, Floats]:
    """Also the direction in which the organ runs, at the middle scale."""
    columns: Columns = {}
    at, directions = nodes.xyz[rows], []
    for level, (voxel, k) in enumerate(SCALES):
        points, queries, of_row = nodes.xyz, at, np.arange(len(rows))
        if voxel:
            points, of_node = voxel_thin(nodes.xyz, voxel * nodes.step)
            used, of_row = np.unique(of_node[rows], return_inverse=True)
            queries = points[used]
        shape = local_shape(points, k=k, queries=queries, device="cpu")
        around = nearest_neighbours(points, k, queries=queries, device="cpu")[0]
        offset = at - np.column_stack([axis[around].mean(axis=1) for axis in points.T])[of_row]
        spreads = np.sqrt(shape.eigenvalues[of_row]) + _TINY
        normal, direction = shape.normals[of_row], shape.directions[of_row]
        values = (
            np.log(spreads[:, 0] / nodes.step),
            np.log(spreads[:, 1] / spreads[:, 0]),
            np.log(spreads[:, 2] / spreads[:, 1]),
            normal[:, 2],
            direction[:, 2],
            _alignment(direction, heading),
            _alignment(normal, heading),
            _alignment(offset, normal) / spreads[:, 1],
            _alignment(offset, np.cross(normal, direction)) / spreads[:, 1],
            _alignment(offset, direction) / spreads[:, 0],
        )
        columns |= {f"scale{level}_{name}": value for name, value in zip(SHAPE, values, strict=True)}
        directions.append(direction)
    return columns, directions[-2]


def normal_features(nodes: Nodes, rows: Ints) -> Columns:
    """Normals are parallel on a blade, fan out round a stalk, and point everywhere on an ear."""
    normals = local_shape(nodes.xyz, k=nodes.neighbours.shape[1], device="cpu").normals
    own = (normals[:, :, None] * normals[:, None]).reshape(-1, 9)
    around: Floats = own
    values = []
    for wanted in (True, False, True):
        around = np.asarray(sum(around[each] for each in nodes.neighbours.T[1::2]) / 5)
        if wanted:
            values += [_alignment(own[rows], around[rows]), _alignment(around[rows], around[rows])]
    return {f"normals_{name}": value for name, value in zip(NORMALS, values, strict=True)}


def path_features(nodes: Nodes, routes: Routes, rows: Ints, heading: Floats) -> Columns:
    at, foot = nodes.xyz[rows], routes.feet[rows]
    chord, distances = at - nodes.xyz[foot], nodes.distances[rows] + _TINY
    values = (
        at[:, 2],
        np.full(len(rows), np.log(nodes.step)),
        np.log(distances[:, -1] / nodes.step),
        distances[:, 3] / distances[:, -1],
        routes.distance[rows],
        (np.linalg.norm(chord, axis=1) + _TINY) / (routes.distance[rows] - routes.distance[foot] + _TINY),
        heading[:, 2],
        nodes.xyz[foot, 2],
        np.sqrt(np.hypot(chord[:, 0], chord[:, 1])),
    )
    return {f"path_{name}": value for name, value in zip(PATH, values, strict=True)}


def slice_features(nodes: Nodes, routes: Routes, piece: Ints, width: float, headings: Floats) -> Columns:
    """The cross-section of each node's slice, and what grows beyond it. For all nodes."""
    counts = np.bincount(piece)

    def mean(values: Floats) -> Floats:
        return np.asarray((np.bincount(piece, values) / counts)[piece])

    def most(values: Floats) -> Floats:
        largest = np.full(len(counts), -np.inf)
        np.maximum.at(largest, piece, values)
        return largest[piece]

    heading = unit(np.column_stack([mean(axis) for axis in headings.T]))
    across = np.cross(nodes.xyz - np.column_stack([mean(axis) for axis in nodes.xyz.T]), heading)
    wide, thick, _ = (np.sqrt(group_shape(across, piece).shape.eigenvalues) + _TINY)[piece].T
    radial = np.linalg.norm(across, axis=1) + _TINY
    radius = np.sqrt(mean(radial**2))
    entering = (routes.parents < 0) | (piece[routes.parents] != piece)
    values = (
        np.log(wide),
        np.log(thick / wide),
        radial / radius,
        mean(radial) / radius,
        np.log(counts[piece] * nodes.step**2 / (width * radius)),
        np.log(mean(routes.loads * entering) * counts[piece] * nodes.step**2),
        np.sqrt(most(routes.most_ahead(routes.distance))),
        np.sqrt(most(routes.most_ahead(nodes.xyz[:, 2]))),
        heading[:, 2],
        np.log(wide) - routes.mean_behind(np.log(wide), 0.95),
        most(routes.most_ahead(np.log(wide))),
    )
    return dict(zip(SLICE, values, strict=True))


def traced_features(nodes: Nodes, rows: Ints) -> Columns:
    """All 0 where the tracing finds no stalk."""
    points = nodes.xyz
    if len(points) > _TRACED_NODES:
        points = voxel_thin(points, nodes.step * (len(points) / _TRACED_NODES) ** 0.5)[0]
    try:
        stalk, tube, _ = trace_stalk(points * VOXELS_PER_PLANT)
    except UnsuitableCloudError:
        return {f"traced_{name}": np.zeros(len(rows)) for name in TRACED}
    section, distance = place_on_axis(nodes.xyz[rows] * VOXELS_PER_PLANT, tube.centres)
    radii = np.interp(section, np.arange(len(tube.radii)), tube.radii)
    values = (
        np.ones(len(rows)),
        stalk[nearest(points, nodes.xyz[rows])[0]],
        np.log1p(distance),
        np.tanh(distance / radii / 3),
        np.tanh(10 * (section - tube.stalk_sections) / len(tube.radii)),
        section >= tube.head_start,
        np.full(len(rows), tube.may_bear_ears),
    )
    return {f"traced_{name}": value for name, value in zip(TRACED, values, strict=True)}


def unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / (np.linalg.norm(vectors, axis=1, keepdims=True) + 1e-12))


def _alignment(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.abs(np.einsum("ij,ij->i", first, second)))
