"""Step 5: the points of each tree, found within a cylinder along its stem."""

from typing import NamedTuple

import numpy as np

from ....datasets.arrays import Bools, Floats, Ints
from ...geometry import cluster_by_distance, voxel_thin
from .measures import CylinderStem

_SPARSE_POINTS = 3
_CORNER_TO_CORNER = 1.75  # cells


class Influence(NamedTuple):
    radius_m: float
    is_lower: bool


def influences(
    stems: list[CylinderStem], points: Floats, *, storey_gap_m: float, upper_dbhs: float, lower_dbhs: float
) -> list[Influence]:
    """Equation 5, between each stem and its nearest neighbour. A lone tree has no limit."""
    from scipy.spatial import KDTree

    if len(stems) < 2:
        return [Influence(np.inf, False)] * len(stems)
    feet = np.array([stem.xy for stem in stems])
    lengths_m = [np.ptp(points[stem.members, 2]) for stem in stems]
    distances_m, nearest = KDTree(feet).query(feet, [2])
    found = []
    for own, (distance_m, other) in enumerate(zip(distances_m[:, 0], nearest[:, 0], strict=True)):
        if lengths_m[own] - lengths_m[other] > storey_gap_m:
            found.append(Influence(distance_m + upper_dbhs * stems[other].typical_diameter_m, False))
        elif lengths_m[own] - lengths_m[other] < -storey_gap_m:
            found.append(Influence(lower_dbhs * stems[own].typical_diameter_m, True))
        else:
            found.append(Influence(distance_m / 2, False))
    return found


def tree_points(
    stems: list[CylinderStem], zones: list[Influence], points: Floats, cell_m: float
) -> tuple[Ints, list[Ints]]:
    """A tree number from 1 for each point, and each tree's own points, which neighbours may share."""
    owner, gap_m = np.zeros(len(points), np.int32), np.full(len(points), np.inf)
    for number, stem in enumerate(stems, 1):
        owner[stem.members], gap_m[stem.members] = number, -1
    free = np.flatnonzero(owner == 0)
    free = free[np.argsort(points[free, 0], kind="stable")]
    x, y, z = np.ascontiguousarray(points[free].T)
    z_range = np.array([points[:, 2].min(), points[:, 2].max()])
    trees = []
    for number, (stem, zone) in enumerate(zip(stems, zones, strict=True), 1):
        centre = np.mean([cylinder.centre for cylinder in stem.cylinders], axis=0)
        axis = np.mean([cylinder.axis for cylinder in stem.cylinders], axis=0)
        axis /= np.linalg.norm(axis)
        ends = centre[:2] + np.outer(z_range - centre[2], axis[:2] / axis[2])
        low, high = ends.min(axis=0) - zone.radius_m / axis[2], ends.max(axis=0) + zone.radius_m / axis[2]
        first, last = np.searchsorted(x, [low[0], high[0]])
        near = first + np.flatnonzero((y[first:last] >= low[1]) & (y[first:last] <= high[1]))
        offsets = np.column_stack([x[near], y[near], z[near]]) - centre
        off_axis_m = np.sqrt(np.maximum(np.einsum("ij,ij->i", offsets, offsets) - (offsets @ axis) ** 2, 0))
        inside, off_axis_m = free[near[off_axis_m <= zone.radius_m]], off_axis_m[off_axis_m <= zone.radius_m]
        joined = _joined_to_stem(points[stem.members], points[inside], cell_m, drop_sparse=zone.is_lower)
        trees.append(np.concatenate([stem.members, inside[joined]]))
        nearer = joined & (off_axis_m < gap_m[inside])
        owner[inside[nearer]], gap_m[inside[nearer]] = number, off_axis_m[nearer]
    return owner, trees


def _joined_to_stem(stem: Floats, others: Floats, cell_m: float, *, drop_sparse: bool) -> Bools:
    """Which of ``others`` are in the set of touching cells whose box overlaps the stem's most."""
    centroids, cell = voxel_thin(np.vstack([stem, others]), cell_m)
    cells = np.floor(centroids / cell_m)
    kept = np.bincount(cell) >= (_SPARSE_POINTS if drop_sparse else 1)
    kept[cell[: len(stem)]] = True
    part = np.full(len(cells), -1)
    part[kept] = cluster_by_distance(cells[kept], _CORNER_TO_CORNER)
    stem_low, stem_high = np.floor(stem.min(axis=0) / cell_m), np.floor(stem.max(axis=0) / cell_m)
    order = np.argsort(part)
    starts = np.searchsorted(part[order], np.arange(part.max() + 1))
    low = np.maximum(np.minimum.reduceat(cells[order], starts), stem_low)
    high = np.minimum(np.maximum.reduceat(cells[order], starts), stem_high)
    return np.asarray(part[cell[len(stem) :]] == np.maximum(high - low + 1, 0).prod(axis=1).argmax())
