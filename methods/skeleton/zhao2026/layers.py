"""Horizontal layers, their clusters, and what is measured on each cluster."""

from typing import NamedTuple

import numpy as np

from ....datasets import UnsuitableCloudError
from ....datasets.arrays import Bools, Floats, Ints
from ...geometry import cluster_by_distance
from ...geometry.groups import group_shape

FEWEST_POINTS = 3  # two bisectors need three points
_CLEAR_LINEARITY = 0.7


class Clusters(NamedTuple):
    """Points sorted by cluster, and clusters sorted by layer."""

    points: Floats
    of_point: Ints
    starts: Ints
    layer: Ints
    is_trunk: Bools
    bottom_z: float
    layer_m: float
    distance_m: float

    @property
    def middle_z(self) -> Floats:
        return self.bottom_z + (self.layer + 0.5) * self.layer_m


def cluster_layers(points: Floats, layers: int, distance_m: float) -> Clusters:
    """Eq. 2 and 3."""
    bottom_z, layer_m = float(points[:, 2].min()), float(np.ptp(points[:, 2])) / layers
    layer = np.minimum((points[:, 2] - bottom_z) / (layer_m or 1), layers - 1).astype(np.int64)
    clusters = _clusters(points, layer, np.zeros(len(points), bool), bottom_z, layer_m, distance_m)
    if len(np.unique(clusters.layer)) < 2:
        raise UnsuitableCloudError(
            f"zhao2026 needs clusters of {FEWEST_POINTS} points in two layers or more, and this cloud is too "
            f"sparse or too flat for {layers} layers. Lower method.layers, raise method.layer_m or "
            "method.cluster_m, or check read.up."
        )
    return clusters


def separate_trunk(clusters: Clusters, trunk: Bools) -> Clusters:
    """Clusters again, with the trunk's points as one cluster of their own in each layer."""
    layer = clusters.layer[clusters.of_point]
    return _clusters(clusters.points, layer, trunk, clusters.bottom_z, clusters.layer_m, clusters.distance_m)


def _clusters(
    points: Floats, layer: Ints, trunk: Bools, bottom_z: float, layer_m: float, distance_m: float
) -> Clusters:
    # With the layers pulled apart, one pass clusters them all.
    apart = points + np.outer(layer, [0, 0, 2 * distance_m])
    labels = layer.copy()
    labels[~trunk] = layer.max() + 1 + cluster_by_distance(apart[~trunk], distance_m)
    rows = np.lexsort((labels, layer))
    rows = rows[np.bincount(labels)[labels[rows]] >= FEWEST_POINTS]
    first = np.diff(labels[rows], prepend=-1) != 0
    starts = np.append(np.flatnonzero(first), len(rows))
    heads, of_point = rows[first], np.cumsum(first) - 1
    return Clusters(points[rows], of_point, starts, layer[heads], trunk[heads], bottom_z, layer_m, distance_m)


def directions_and_radii(clusters: Clusters, nodes: Floats) -> tuple[Floats, Floats]:
    """Each cluster's main direction (eq. 7), NaN where it has none, and its radius about that axis."""
    offsets = clusters.points - nodes[clusters.of_point]
    out_m = np.hypot(offsets[:, 0], offsets[:, 1])
    bark_m = _quantiles(out_m, clusters.of_point, 0.25)
    # Side branches within the layer belong to the cluster, and would turn its direction sideways.
    near = out_m <= bark_m[clusters.of_point] + clusters.layer_m / 4
    offsets, of_point = offsets[near], clusters.of_point[near]
    shape = group_shape(offsets, of_point).shape
    # A slice that is wider than high has its greatest spread across the wood.
    clear = (shape.linearity >= _CLEAR_LINEARITY) & (2 * bark_m < clusters.layer_m)
    axes = np.where(clear[:, None], shape.directions, [0.0, 0.0, 1.0])
    radii_m = _quantiles(np.linalg.norm(np.cross(offsets, axes[of_point]), axis=1), of_point, 0.5)
    return np.where(clear[:, None], axes, np.nan), radii_m


def main_directions(clusters: Clusters) -> Floats:
    """Eq. 7 on each whole cluster; NaN where it is not clearly elongated."""
    shape = group_shape(clusters.points, clusters.of_point).shape
    return np.where(shape.linearity[:, None] >= _CLEAR_LINEARITY, shape.directions, np.nan)


def _quantiles(values: Floats, groups: Ints, share: float) -> Floats:
    counts = np.bincount(groups)
    rows = np.cumsum(counts) - counts + (share * counts).astype(np.int64)
    quantiles: Floats = values[np.lexsort((values, groups))[rows]]
    return quantiles
