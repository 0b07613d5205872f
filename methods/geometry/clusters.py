"""Clusters of points that lie close together."""

import numpy as np

from ...datasets.arrays import Floats, Ints
from .checks import as_length, as_points
from .cpu.linkage import cluster_roots


def cluster_by_distance(points: Floats, radius_m: float) -> Ints:
    """(n,) int32 labels, equal for points joined by a chain of steps of at most ``radius_m`` (single linkage).

    Clusters are numbered from 0 in the order of their first points.
    """
    points, radius_m = as_points(points), as_length(radius_m, "radius_m")
    if len(points) == 0:
        return np.empty(0, np.int32)
    roots = cluster_roots(points, radius_m)
    labels: Ints = np.cumsum(roots == np.arange(len(points)), dtype=np.int32)[roots] - 1
    return labels
