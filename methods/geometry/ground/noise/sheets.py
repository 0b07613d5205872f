"""Where a cluster lies against the sheet that the lowest points of most cells round it form."""

from typing import NamedTuple

import numpy as np

from .....datasets.arrays import Bools, Floats, Ints
from .sheet_kernel import consensus_planes

FIRM = -1

_SHEET_CELLS, _FEWEST_ON_SHEET, _SHEET_SHARE = 36, 8, 0.4
_ADJACENT_CELLS, _NEAREST_CELLS = 9, 4
# Ground departs further from a plane the wider the cells are.
_TOLERANCE_M, _TOLERANCE_PER_CELL = 0.15, 0.08
# No canopy is this thin, in so many of its cells.
_BARE_M, _BARE_SHARE = 0.3, 0.25
# Loose points this near each other may be one scatter of noise.
_SCATTER_M = 3.5
_TRIALS = 60
_CLUSTERS_PER_BATCH = 20_000


class Floor(NamedTuple):
    """For each cell its lowest point, that point's cluster or ``FIRM``, and its highest z."""

    lows: Floats
    owner: Ints
    tops_z: Floats
    cell_m: float


class Sheets(NamedTuple):
    """One value for each cluster.

    Attributes:
        covers: There is a sheet, the cluster is deep under it, and the ground does not dip there.
        bears: There is a sheet, and the cluster is on it or above it.
        is_bare: The sheet is as thin as only bare ground is.
        depth_m: Of the cluster under the sheet.
        tallest_m: Of what stands on the sheet.
    """

    covers: Bools
    bears: Bools
    is_bare: Bools
    depth_m: Floats
    tallest_m: Floats


def sheets_at(centres: Floats, clusters: Ints, floor: Floor, least_depth_m: float) -> Sheets:
    """Judges the ``clusters`` that have these ``centres``. Depths are NaN if there are too few cells."""
    from scipy.spatial import KDTree

    lows, owner, tops_z, cell_m = floor
    if len(lows) < _FEWEST_ON_SHEET or not len(centres):
        never, unknown = np.zeros(len(centres), bool), np.full(len(centres), np.nan)
        return Sheets(never, never, never, unknown, unknown)
    search, tolerance_m = (
        KDTree(lows[:, :2], balanced_tree=False),
        _TOLERANCE_M + _TOLERANCE_PER_CELL * cell_m,
    )
    deep_m = max(least_depth_m, 2 * tolerance_m)
    triples = np.random.default_rng(0).random((_TRIALS, 3))

    def judge(batch: slice) -> Sheets:
        x, y, z = centres[batch].T[..., None]
        near = search.query(centres[batch, :2], min(_SHEET_CELLS, len(lows)))[1]
        is_other, is_firm = owner[near] != clusters[batch, None], owner[near] == FIRM
        a, b, c = consensus_planes(lows, np.where(is_other, near, -1), triples, tolerance_m).T[..., None]
        sheet_z = a * lows[near, 0] + b * lows[near, 1] + c
        depth_m, depths_m = a * x + b * y + c - z, sheet_z - lows[near, 2]

        # Cells that hold only crown say nothing against a sheet, and those with a point under it do.
        on_sheet = (is_other & (np.abs(depths_m) < tolerance_m)).sum(axis=1)
        beneath = (is_other & (depths_m >= tolerance_m)).sum(axis=1)
        is_sheet = (on_sheet >= np.maximum(_FEWEST_ON_SHEET, _SHEET_SHARE * is_other.sum(axis=1))) & (
            on_sheet > beneath
        )
        # One firm neighbour nearly as deep shows a dip. Loose ones may be noise too, so it takes two.
        deeper_m = depths_m - depth_m
        is_apart = np.hypot(lows[near, 0] - x, lows[near, 1] - y) > _SCATTER_M
        as_deep = is_other & (deeper_m > -least_depth_m) & (is_firm | (is_apart & (deeper_m < least_depth_m)))
        dips = (as_deep * (1 + is_firm))[:, :_ADJACENT_CELLS].sum(axis=1) >= 2
        # Beyond a brow, the plane runs on into the air.
        nearest = is_other & (is_other.cumsum(axis=1) <= _NEAREST_CELLS)
        is_overtopped = (nearest & (lows[near, 2] > z + least_depth_m)).sum(axis=1) >= _NEAREST_CELLS / 2
        is_deep = depth_m[:, 0] > deep_m
        rise_m = tops_z[near] - sheet_z
        is_thin = is_firm & (np.abs(depths_m) < tolerance_m) & (rise_m < _BARE_M + (abs(a) + abs(b)) * cell_m)
        return Sheets(
            covers=is_sheet & is_deep & is_overtopped & ~dips,
            bears=is_sheet & ~is_deep,
            is_bare=is_thin.mean(axis=1) >= _BARE_SHARE,
            depth_m=depth_m[:, 0],
            tallest_m=rise_m.max(axis=1),
        )

    firsts = range(0, len(centres), _CLUSTERS_PER_BATCH)
    batches = [judge(slice(first, first + _CLUSTERS_PER_BATCH)) for first in firsts]
    return Sheets(*map(np.concatenate, zip(*batches, strict=True)))
