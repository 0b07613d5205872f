"""The variable-scale ground filter of Luo et al. 2019, doi:10.11873/j.issn.1004-0323.2019.2.0243."""

from typing import NamedTuple

import numpy as np

from ....datasets import Terrain
from ....datasets.arrays import Bools, Floats
from ...reuse import reusable
from ..cpu.kernels import in_threads
from .cells import cell_keys, lowest_per_cell
from .quadrics import gaps_to_quadrics, underside_plane

_WINDOWS_M = (2.0, 1.0, 0.5)  # each is also its round's height threshold
_PIT_NEIGHBOURS, _PIT_DEPTH_M = 24, 0.5
_STEEPEST, _STEP_M = 0.8, 0.3  # beyond the plot's own slope
_QUADRIC_GAP_M = 0.15
_GROUND_GAP_M = 0.1
_NODE_M, _MOST_NODES = 0.25, 2_000_000
_IDW_POINTS = 6
_POINTS_PER_BATCH = 1 << 15


class Ground(NamedTuple):
    """``support`` holds the (k, 3) lowest points that the terrain goes through."""

    is_ground: Bools
    heights_m: Floats
    terrain: Terrain
    support: Floats


@reusable
def multiscale_ground(xyz: Floats) -> Ground:
    """The ground of a terrestrial scan. Needs at least one point.

    Beyond the paper, the plot's mean slope is taken out first, and false echoes under the ground and cells
    that hold only crown are set aside.
    """
    # The windows nest, so the lowest points of the finest cells decide every round.
    floor = xyz[lowest_per_cell(xyz, _WINDOWS_M[-1])]
    plane = underside_plane(floor[lowest_per_cell(floor, _WINDOWS_M[1])])
    level = _tilted(floor, -plane)
    level = level[~_pits(level)]
    for window_m in _WINDOWS_M[:-1]:
        level = level[_above_lowest_m(level, window_m) < window_m]
    level = level[~_overhanging(level)]
    for _ in range(2):
        near = np.abs(gaps_to_quadrics(level)) < _QUADRIC_GAP_M
        level = level[near] if near.any() else level
    support = _tilted(level, plane)
    terrain = smoothed_terrain(support, xyz)
    heights_m = heights_above(terrain, xyz)
    return Ground(heights_m < _GROUND_GAP_M, heights_m, terrain, support)


@reusable
def smoothed_terrain(support: Floats, covering: Floats) -> Terrain:
    """Inverse-distance weights, then a Gaussian filter. Both work on what the mean slope leaves over."""
    from scipy.ndimage import gaussian_filter
    from scipy.spatial import KDTree

    # A stray echo far from any ground must not stretch the grid.
    low = np.maximum([covering[:, axis].min() for axis in (0, 1)], support[:, :2].min(axis=0) - 10)
    high = np.minimum([covering[:, axis].max() for axis in (0, 1)], support[:, :2].max(axis=0) + 10)
    cell_m = max(_NODE_M, float(np.sqrt((high - low).prod() / _MOST_NODES)))
    columns, rows = np.ceil((high - low) / cell_m).astype(int) + 1
    nodes = np.indices((rows, columns))[::-1].reshape(2, -1).T * cell_m + low
    plane = underside_plane(support)
    level = _tilted(support, -plane)
    distance_m, near = KDTree(level[:, :2]).query(nodes, range(1, min(_IDW_POINTS, len(level)) + 1))
    weight = 1 / np.maximum(distance_m, 1e-3) ** 2
    z = ((weight * level[near, 2]).sum(axis=1) / weight.sum(axis=1)).reshape(rows, columns)
    z = gaussian_filter(z, 1.0, mode="nearest") + (nodes @ plane).reshape(rows, columns)
    return Terrain(z=z, corner_xy=tuple(low), cell_m=cell_m)


def heights_above(terrain: Terrain, xyz: Floats) -> Floats:
    heights_m = np.empty(len(xyz))

    def measure(start: int, stop: int) -> None:
        heights_m[start:stop] = xyz[start:stop, 2] - terrain.z_at(xyz[start:stop])

    in_threads(measure, len(xyz), _POINTS_PER_BATCH)
    return heights_m


def _tilted(points: Floats, gradient: Floats) -> Floats:
    return np.column_stack([points[:, :2], points[:, 2] + points[:, :2] @ gradient])


def _above_lowest_m(points: Floats, window_m: float) -> Floats:
    cells, cell = np.unique(cell_keys(points, window_m), return_inverse=True)
    lowest = np.full(len(cells), np.inf)
    np.minimum.at(lowest, cell, points[:, 2])
    return np.asarray(points[:, 2] - lowest[cell])


def _pits(level: Floats) -> Bools:
    """Lowest points that fewer than three of their neighbours come near in height."""
    from scipy.spatial import KDTree

    if len(level) <= _PIT_NEIGHBOURS:
        return np.zeros(len(level), bool)
    near = KDTree(level[:, :2]).query(level[:, :2], range(2, _PIT_NEIGHBOURS + 2))[1]
    pits = (level[near, 2] - level[:, 2:] < _PIT_DEPTH_M).sum(axis=1) < 3
    return np.asarray(pits & ~pits.all())


def _overhanging(level: Floats) -> Bools:
    """Lowest points too steeply above others to be ground: crowns over a hole, or beyond the plot's edge."""
    from scipy.spatial import KDTree

    overhanging = np.zeros(len(level), bool)
    for cell_m in (0.5, 2.0, 6.0):
        low = level[lowest_per_cell(level, cell_m)]
        distance_m, near = KDTree(low[:, :2]).query(level[:, :2], range(1, min(25, len(low)) + 1))
        overhanging |= (level[:, 2:] - low[near, 2] > _STEP_M + _STEEPEST * distance_m).any(axis=1)
    return overhanging
