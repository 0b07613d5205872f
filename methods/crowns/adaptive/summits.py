"""Summits of the canopy's surface. In a closed canopy they tell trees apart that share one mode of density."""

import numpy as np

from ....datasets.arrays import Bools, Floats, Ints
from ...geometry import nearest_neighbours
from ...geometry.ground.cells import members_of, tiles
from .height_model import grid_cells, height_model
from .tidying import highest_points

_CELL_M = 0.25
# So fine a grid is made tile by tile, to bound the memory.
_TILE_M, _MARGIN_M = 250.0, 15.0
_SMOOTHING_M, _SMOOTHING_SPACINGS = 0.4, 1.0
_RUNG, _BLENDING_M = 1.4, 2.0
_REACH_M, _REACH_SPACINGS, _REACH_POINTS = 0.4, 1.5, 16
# A summit further below the highest point of its segment is the tip of a branch.
_DEEPEST_M = 1.0
_APART_M = 1.5
_RIVALS = 8
_FEWEST_POINTS = 12


def find_summits(points: Floats, spacings_m: Floats, crown_scale: float, device: str) -> Ints:
    """The highest point at each local maximum of the smoothed surface, highest maximum first."""
    found = []
    for own, around in tiles(points, _TILE_M, _MARGIN_M):
        peaks = _peaks(points[around], spacings_m[around], crown_scale)
        summits = around[_highest_at(peaks, points[around], spacings_m[around], device)]
        is_own = np.isin(summits, own)
        found.append((summits[is_own], peaks[is_own, 2]))
    summits, heights_m = map(np.concatenate, zip(*found, strict=True))
    return np.asarray(summits[np.argsort(-heights_m, kind="stable")])


def split_at_summits(
    points: Floats, crown: Ints, summits: Ints, is_closed: Bools, device: str
) -> tuple[Ints, Ints]:
    """The crown of each point, and the summits that are left: at most one for each crown.

    Args:
        is_closed: Per point. Only there does a second summit start a tree, since a crown in the open has many.
    """
    summits = summits[crown[summits] >= 0]
    top_m = points[highest_points(points, crown)[crown[summits]], 2]
    summits = summits[top_m - points[summits, 2] <= _DEEPEST_M]
    if not len(summits):
        return crown, summits
    summits = summits[_stand_apart(points[summits], crown[summits], is_closed[summits], device)]

    members = dict(zip(np.unique(crown), members_of(crown), strict=True))
    divided, unused, kept = crown.copy(), crown.max() + 1, np.ones(len(summits), bool)
    for rivals in members_of(crown[summits]):
        if len(rivals) == 1:
            continue
        shared = members[crown[summits[rivals[0]]]]
        distances_m = np.linalg.norm(points[shared, None, :2] - points[summits[rivals], :2], axis=2)
        sizes = np.bincount(distances_m.argmin(axis=1), minlength=len(rivals))
        kept[rivals[1:]] = sizes[1:] >= _FEWEST_POINTS
        divided[shared] = unused + distances_m[:, kept[rivals]].argmin(axis=1)
        unused += len(rivals)
    return divided, summits[kept]


def _peaks(points: Floats, spacings_m: Floats, crown_scale: float) -> Floats:
    """The x, y and smoothed height of each local maximum. A plateau has one."""
    from scipy.ndimage import label, maximum_filter

    cells, corner = grid_cells(points, _CELL_M)
    surface_m, spacing_m, covered = height_model(points[:, 2], spacings_m, cells, _CELL_M, len(points))
    widths_m = crown_scale * np.maximum(_SMOOTHING_M, _SMOOTHING_SPACINGS * spacing_m)
    smooth_m = _smoothed(surface_m * covered, widths_m / _CELL_M)
    plateau = label(covered & (smooth_m == maximum_filter(smooth_m, 3)), np.ones((3, 3)))[0]
    peaks = np.argwhere(plateau)[np.unique(plateau[plateau > 0], return_index=True)[1]]
    return np.column_stack([(corner + peaks + 0.5) * _CELL_M, smooth_m[tuple(peaks.T)]])


def _highest_at(peaks: Floats, points: Floats, spacings_m: Floats, device: str) -> Ints:
    plan = [1, 1, 0]
    near, distances_m = nearest_neighbours(points * plan, _REACH_POINTS, queries=peaks * plan, device=device)
    reach_m = np.maximum(distances_m[:, :1], np.maximum(_REACH_M, _REACH_SPACINGS * spacings_m[near[:, :1]]))
    heights_m = np.where(distances_m <= reach_m, points[near, 2], -np.inf)
    return np.asarray(near[np.arange(len(near)), heights_m.argmax(axis=1)])


def _smoothed(grid: Floats, widths: Floats) -> Floats:
    """A Gaussian filter whose width, in cells, changes gradually: a blend of filters of a few fixed widths."""
    from scipy.ndimage import gaussian_filter

    rungs = gaussian_filter(np.log(widths / widths.min()) / np.log(_RUNG), _BLENDING_M / _CELL_M)
    blend = np.zeros_like(grid)
    for rung in range(int(np.ceil(rungs.max())) + 1):
        blend += np.maximum(1 - np.abs(rungs - rung), 0) * gaussian_filter(grid, widths.min() * _RUNG**rung)
    return blend


def _stand_apart(summits: Floats, crown: Ints, is_closed: Bools, device: str) -> Bools:
    """The first summit of each crown counts, and a later one if none that counts is near."""
    near, distances_m = nearest_neighbours(summits * [1, 1, 0], _RIVALS, device=device)
    counts = np.zeros(len(summits), bool)
    counts[np.unique(crown, return_index=True)[1]] = True
    for later in np.flatnonzero(is_closed & ~counts):
        counts[later] = not (counts[near[later]] & (distances_m[later] < _APART_M)).any()
    return counts
