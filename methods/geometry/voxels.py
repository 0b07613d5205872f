"""Thinning on a grid of cubes."""

import numpy as np

from ...datasets.arrays import Floats, Ints
from ...datasets.errors import ConfigError
from .checks import LARGEST_COORDINATE_M, as_length, as_points
from .cpu.tree import z_order
from .ordering import starts_of_runs


def voxel_thin(points: Floats, voxel_m: float) -> tuple[Floats, Ints]:
    """The (v, 3) centroids of the occupied voxels, in spatial order, and the (n,) voxel of each point.

    The grid has a corner at (0, 0, 0), so a far outlier moves no other point's voxel.
    """
    points, voxel_m = as_points(points), as_length(voxel_m, "voxel_m", zero_allowed=False)
    if voxel_m < 1 / LARGEST_COORDINATE_M:
        raise ConfigError(f"voxel_m must be at least {1 / LARGEST_COORDINATE_M:g}, not {voxel_m!r}.")
    if len(points) == 0:
        return np.empty((0, 3)), np.empty(0, np.intp)
    cells = np.floor(points / voxel_m)  # These stay floats, which no outlier can overflow.
    order = z_order(cells, 1)[0]
    starts = starts_of_runs(cells.take(order, axis=0))
    voxel_of_point = np.empty(len(points), np.intp)
    voxel_of_point[order] = np.cumsum(starts) - 1
    # Summing offsets from a member keeps the precision at UTM size.
    centroids, counts = points.take(order[starts], axis=0), np.bincount(voxel_of_point)
    for coordinate, centroid in zip(points.T, centroids.T, strict=True):
        centroid += np.bincount(voxel_of_point, coordinate - centroid[voxel_of_point]) / counts
    return centroids, voxel_of_point
