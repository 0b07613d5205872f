"""Parts a cloud into plants that do not touch, so that each is described at its own size."""

import numpy as np

from ....datasets.arrays import Floats, Ints
from ...geometry import cluster_by_distance, voxel_thin
from .nodes import FEWEST_NODES, nearest

# Shares of the cloud's height.
_CELL, _GAP = 0.015, 0.06
# A lower group is a loose leaf, unless it stands this far from any higher one.
_LOWEST_PLANT, _LONE_GAP = 0.25, 0.35
# Of the points of the largest group. Fewer are strays.
_LEAST_POINT_SHARE = 0.02


def separate_plants(xyz_m: Floats) -> list[Ints]:
    """The rows of each plant, as seen from above. Loose pieces go to the nearest."""
    height_m = np.ptp(np.quantile(xyz_m[:, 2], [0.001, 0.999])) if len(xyz_m) else 0.0
    if not height_m:
        return [np.arange(len(xyz_m))]
    plan = ((xyz_m - np.quantile(xyz_m, 0.5, axis=0, method="lower")) / height_m * (1, 1, 0)).round(7)
    cells, cell_of_point = voxel_thin(plan, _CELL)
    group, wider = cluster_by_distance(cells, _GAP), cluster_by_distance(cells, _LONE_GAP)
    counts = np.bincount(group[cell_of_point])
    ends_m = np.full((2, len(counts)), -np.inf)
    for end_m, sign in zip(ends_m, (1, -1), strict=True):
        np.maximum.at(end_m, group[cell_of_point], sign * xyz_m[:, 2])
    heights = ends_m.sum(axis=0) / height_m
    heights[counts < max(_LEAST_POINT_SHARE * counts.max(), 2 * FEWEST_NODES)] = 0
    highest_near = np.zeros(wider.max() + 1)
    np.maximum.at(highest_near, wider, heights[group])
    standing = np.flatnonzero(
        (heights[group] >= np.minimum(_LOWEST_PLANT, highest_near[wider])) & (heights[group] > 0)
    )
    if not len(standing):
        return [np.arange(len(xyz_m))]
    plant = group[standing[nearest(cells[standing], cells)[0]]][cell_of_point]
    order = np.argsort(plant, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(plant[order])) + 1)
