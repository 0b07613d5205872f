"""The variable-scale ground filter of Luo et al. 2019, doi:10.11873/j.issn.1004-0323.2019.2.0243."""

from typing import NamedTuple

import numpy as np

from .....datasets.arrays import Bools, Floats
from ....reuse import reusable
from ..cells import cell_keys, lowest_per_cell, separate_patches
from ..noise.low import TERRESTRIAL_DEPTH_M, low_noise
from .quadrics import gaps_to_quadrics, tilted, underside_plane
from .smoothed import TiledTerrain, smoothed_terrain

_WINDOWS_M = (2.0, 1.0, 0.5)  # each is also its round's height threshold
_PIT_NEIGHBOURS, _PIT_DEPTH_M = 24, 0.5
_STEEPEST, _STEP_M = 0.8, 0.3  # beyond the plot's own slope
_QUADRIC_GAP_M = 0.15
_GROUND_GAP_M = 0.1
# Of the points of the largest. A lesser patch is the fringe of a scan, and may hold nothing but crowns.
_LEAST_PLOT_SHARE = 0.05


class Ground(NamedTuple):
    """``support`` holds the (k, 3) lowest points that the terrain goes through."""

    is_ground: Bools
    heights_m: Floats
    terrain: TiledTerrain
    support: Floats


@reusable
def multiscale_ground(xyz: Floats) -> Ground:
    """The ground of a terrestrial scan. Needs at least one point.

    Beyond the paper, the plot's mean slope is taken out first, and false echoes under the ground and cells
    that hold only crown are set aside.
    """
    is_noise = low_noise(xyz, TERRESTRIAL_DEPTH_M)
    sound = xyz.compress(~is_noise, axis=0) if is_noise.any() else xyz
    # The windows nest, so the lowest points of the finest cells decide every round.
    support = np.vstack([_support(plot[lowest_per_cell(plot, _WINDOWS_M[-1])]) for plot in _plots(sound)])
    terrain = smoothed_terrain(support, xyz)
    heights_m = terrain.heights_m(xyz)
    return Ground(heights_m < _GROUND_GAP_M, heights_m, terrain, support)


def _plots(xyz: Floats) -> list[Floats]:
    """Plots that lie apart have slopes of their own. Lesser patches go with the largest."""
    patches = sorted(separate_patches(xyz), key=len, reverse=True)
    others = [patch for patch in patches[1:] if len(patch) >= _LEAST_PLOT_SHARE * len(patches[0])]
    return (
        [np.delete(xyz, np.concatenate(others), axis=0), *(xyz[patch] for patch in others)]
        if others
        else [xyz]
    )


def _support(floor: Floats) -> Floats:
    plane = underside_plane(floor[lowest_per_cell(floor, _WINDOWS_M[1])])
    level = tilted(floor, -plane)
    level = level[~_pits(level)]
    for window_m in _WINDOWS_M[:-1]:
        level = level[_above_lowest_m(level, window_m) < window_m]
    level = level[~_overhanging(level)]
    for _ in range(2):
        near = np.abs(gaps_to_quadrics(level)) < _QUADRIC_GAP_M
        level = level[near] if near.any() else level
    return tilted(level, plane)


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
