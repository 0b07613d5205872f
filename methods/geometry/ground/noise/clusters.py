"""Small clusters that a gap parts from the rest of a cloud, at its top or at its bottom."""

from dataclasses import dataclass

import numpy as np

from .....datasets.arrays import Bools, Floats, Ints
from ..cells import cells_around, occupied_cells
from .cluster_kernel import peel_small_clusters, sorted_by_cell

CELL_M = 4.0
MOST_POINTS = 200


@dataclass(frozen=True, kw_only=True, eq=False)
class LooseClusters:
    """They may be noise, or a lone echo from the ground, or a small crown on a bare stem.

    Attributes:
        rows: (k,) their points, as rows of the cloud.
        cluster: (k,) the cluster of each, from 0.
        cell: (k,) the cell of each, as a position in ``keys``.
        keys: (c,) of the occupied cells.
        points_per_m2: (c,) round each cell.
        surface_z: (c,) the outermost z of the other points in each cell; infinite if there are none.
    """

    rows: Ints
    cluster: Ints
    cell: Ints
    keys: Ints
    points_per_m2: Floats
    surface_z: Floats

    def mask(self, chosen: Bools, point_count: int) -> Bools:
        """The points of the chosen clusters."""
        mask = np.zeros(point_count, bool)
        mask[self.rows] = chosen[self.cluster]
        return mask

    def each(self, reduction: np.ufunc, values: Floats) -> Floats:
        """``np.minimum`` or ``np.maximum`` of (k,) values over each cluster."""
        reduced = np.empty(self.cluster.max() + 1)
        reduced[self.cluster] = values
        reduction.at(reduced, self.cluster, values)
        return reduced


def loose_clusters(xyz: Floats, *, on_top: bool, least_gap_m: float, gap_spacings: float) -> LooseClusters:
    """Those of up to 200 points. The gap grows with the local spacing of the points, seen from above."""
    keys, cell = occupied_cells(xyz, CELL_M)
    counts = np.bincount(cell)
    around = np.array(list(cells_around(keys, 1)))
    points_per_m2 = (counts[around] * (around >= 0)).sum(axis=0) / (around >= 0).sum(axis=0) / CELL_M**2
    gaps_m = np.maximum(least_gap_m, gap_spacings / np.sqrt(points_per_m2))
    starts, z_sign = np.append(0, np.cumsum(counts)), 1.0 if on_top else -1.0
    points, rows = sorted_by_cell(np.ascontiguousarray(xyz, dtype=np.float64), cell, starts, z_sign)
    cluster, tops = peel_small_clusters(points, starts, keys, CELL_M, gaps_m, MOST_POINTS)
    rows = rows[cluster >= 0]
    return LooseClusters(
        rows=rows,
        cluster=cluster[cluster >= 0],
        cell=cell[rows],
        keys=keys,
        points_per_m2=points_per_m2,
        surface_z=z_sign * tops,
    )
