"""Describes each point of a tree by its local shape and its place among the shortest paths.

No feature has a unit: lengths are divided by the point spacing or by the size of the tree.
"""

from dataclasses import dataclass

import numpy as np

from ...datasets.arrays import Floats, Ints
from ..geometry import LocalShape
from ..geometry.cpu.kernels import in_threads
from ..geometry.cpu.moments import covariance_of_neighbours
from ..geometry.cpu.search import axes_of_covariance
from .feature_kernels import mean_alignment, mean_of_nearest
from .path_features import PATH_FEATURES, Paths, path_features
from .working_cloud import NEIGHBOURS, WIDE_NEIGHBOURS, WORKING_POINTS, WorkingCloud

_NEAREST = (7, NEIGHBOURS, WIDE_NEIGHBOURS)
_ROWS_PER_BATCH = 8192
_SCALES = (*(f"nearest{k}" for k in _NEAREST), "coarse0", "coarse1", "coarse2")
_SHAPE = ("linearity", "sphericity", "verticality", "direction_z", "along_path", "across_path", "extent")

FEATURES = (
    *(f"{scale}_{name}" for scale in _SCALES for name in _SHAPE),
    *PATH_FEATURES,
    "normals_agree",
    "directions_agree",
    "off_plane",
    "off_axis",
    "mean_linearity",
    "mean_sphericity",
    "thickness",
    "reach",
    "reach_in_spacings",
    "reach_to_neighbours",
    "crowding",
    "height",
)


@dataclass(frozen=True, eq=False)
class Description:
    """``features`` has a row for each node of ``cloud``, and the columns FEATURES, each contiguous."""

    cloud: WorkingCloud
    paths: Paths
    features: Floats


def point_features(xyz: Floats, *, device: str) -> Floats:
    """(n, len(FEATURES)) finite float32. Many are skewed: rank or log them for a network."""
    tree = describe(xyz, WORKING_POINTS, device)
    return np.ascontiguousarray(tree.features)[tree.cloud.node_of_point]


def describe(xyz: Floats, most_nodes: int, device: str) -> Description:
    cloud = WorkingCloud.of(xyz, most_nodes, device)
    dense = Paths.of(cloud, power=3)
    along_paths, heading = path_features(cloud, Paths.of(cloud, power=1), dense)
    fine = [_shape_of(cloud.nodes, cloud.wide_neighbours[:, :k]) for k in _NEAREST]
    columns = []
    for shape in (*fine, *_coarse_shapes(cloud)):
        columns += _shape_features(shape, heading, cloud)
    columns += [*along_paths, *_agreement(cloud, fine[1]), *_density_and_height(cloud)]
    return Description(cloud, dense, np.array(columns, dtype=np.float32).T)


def _shape_of(points: Floats, neighbours: Ints) -> LocalShape:
    """As ``local_shape``, without searching again for neighbours that are known."""
    xyz, axes = np.ascontiguousarray(points.T), np.empty((3, len(points), 3), np.float32)

    def fill(start: int, stop: int) -> None:
        covariance = np.empty((stop - start, 3, 3))
        covariance_of_neighbours(xyz, np.ascontiguousarray(neighbours[start:stop]), covariance)
        axes[:, start:stop] = axes_of_covariance(covariance)

    in_threads(fill, len(points), _ROWS_PER_BATCH)
    return LocalShape(*axes)


def _coarse_shapes(cloud: WorkingCloud) -> list[LocalShape]:
    shapes = []
    for (points, rows), neighbours in zip(cloud.coarse, cloud.coarse_neighbours, strict=True):
        shape = _shape_of(points, neighbours)
        axes = (shape.eigenvalues, shape.normals, shape.directions)
        shapes.append(LocalShape(*(each.take(rows, axis=0) for each in axes)))
    return shapes


def _shape_features(shape: LocalShape, heading: Floats, cloud: WorkingCloud) -> list[Floats]:
    return [
        shape.linearity,
        shape.sphericity,
        shape.verticality,
        shape.directions[:, 2],
        _alignment(shape.directions, heading),
        _alignment(shape.normals, heading),
        np.sqrt(shape.eigenvalues[:, 0]) / cloud.reach_m,
    ]


def _agreement(cloud: WorkingCloud, shape: LocalShape) -> list[Floats]:
    """How well a node fits the shape around it, and how well its neighbours' shapes agree."""
    others, agreements = cloud.neighbours[:, 1::2].copy(), np.empty((2, len(cloud.nodes)), np.float32)
    for axes, agreement in zip((shape.normals, shape.directions), agreements, strict=True):
        mean_alignment(axes, others, agreement)
    centres = np.empty((3, len(cloud.nodes)))
    for axis, centre in zip(cloud.nodes.T.copy(), centres, strict=True):
        mean_of_nearest(axis, cloud.neighbours, NEIGHBOURS, centre)
    offset = (cloud.nodes - centres.T) / cloud.reach_m[:, None]
    return [
        *agreements,
        _alignment(offset, shape.normals),
        np.linalg.norm(np.cross(offset, shape.directions), axis=1),
        cloud.around(shape.linearity),
        cloud.around(shape.sphericity),
        np.sqrt(shape.eigenvalues[:, 2]) / cloud.size_m,
    ]


def _density_and_height(cloud: WorkingCloud) -> list[Floats]:
    return [
        cloud.reach_m / cloud.size_m,
        cloud.reach_m / cloud.spacing_m,
        cloud.reach_m / cloud.around(cloud.reach_m),
        cloud.distances_m[:, 4] / cloud.reach_m,
        (cloud.nodes[:, 2] - cloud.nodes[cloud.root, 2]) / cloud.size_m,
    ]


def _alignment(first: Floats, second: Floats) -> Floats:
    alignment: Floats = np.abs(sum(first[:, axis] * second[:, axis] for axis in range(3)))
    return alignment
