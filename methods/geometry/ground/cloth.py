"""Cloth simulation, after Zhang et al. 2016 (doi:10.3390/rs8060501)."""

import numpy as np

from ....datasets import Terrain
from ....datasets.arrays import Bools, Floats
from ...reuse import reusable
from .cells import lowest_per_cell, tiles
from .cloth_kernel import lay_on_slopes, settled_cloth
from .noise.low import low_noise
from .surface import heights_above_ground

# The paper's, for terrain with slopes.
_CELL_M = 1.0
_RIGIDNESS = 2
_THRESHOLD_M = 0.5
_SLOPE_STEP_M = 0.3
# How far gravity moves a particle from rest in one step, and the share of its speed that it loses in one.
_PULL_M, _DAMPING = 0.01, 0.1
_AT_REST_M, _MOST_STEPS = 0.002, 500
_TILE_M, _MARGIN_M = 80.0, 10.0
_TREND_CELL_M = 5.0


@reusable
def cloth_ground(xyz: Floats) -> Bools:
    """Which points are ground: those within 0.5 m of a cloth pressed against the cloud from below.

    Beyond the paper, low noise is set aside, and the cloth meets only the lowest point of each cell, tile by
    tile, with the tile's slope taken out. Its cost and result then depend neither on the order of the points
    nor on how far the cloud reaches.
    """
    if not len(xyz):
        return np.zeros(0, bool)
    sound = np.flatnonzero(~low_noise(xyz))
    floor = sound[lowest_per_cell(xyz.take(sound, axis=0), _CELL_M)]
    lows, touched = xyz[floor], np.zeros(len(xyz), bool)
    for own, near in tiles(lows, _TILE_M, _MARGIN_M):
        gap_m = _gaps_to_cloth(_levelled(lows[near]))
        touched[floor[own]] = gap_m[np.searchsorted(near, own)] < _THRESHOLD_M
    if not touched.any():
        touched[floor[lows[:, 2].argmin()]] = True
    return np.asarray((np.abs(heights_above_ground(xyz, touched)[0]) < _THRESHOLD_M) | touched)


def _levelled(floor: Floats) -> Floats:
    """The points less a plane fitted to their underside. A cloth bridges steep ground instead of following it."""
    floor = floor - floor.min(axis=0)
    design = np.column_stack([floor[:, :2], np.ones(len(floor))])
    level: Floats = floor.copy()
    for _ in range(2):
        low = lowest_per_cell(level, _TREND_CELL_M)
        if len(low) < 4:
            break
        weight = np.ones(len(low))
        for _ in range(10):
            plane = np.linalg.lstsq(design[low] * weight[:, None], floor[low, 2] * weight, rcond=None)[0]
            weight = 1 / np.sqrt(np.maximum(np.abs(floor[low, 2] - design[low] @ plane), 0.3))
        level[:, 2] = floor[:, 2] - design @ plane
    return level


def _gaps_to_cloth(floor: Floats) -> Floats:
    """Each particle can rise as far as the point that is nearest to it, seen from above."""
    from scipy.spatial import KDTree

    columns, rows = np.ceil(floor[:, :2].max(axis=0) / _CELL_M).astype(int) + 1
    particles = np.indices((rows, columns))[::-1].reshape(2, -1).T * _CELL_M
    floor_z = floor[KDTree(floor[:, :2], balanced_tree=False).query(particles)[1], 2].reshape(rows, columns)
    z, movable = settled_cloth(floor_z, _RIGIDNESS, _PULL_M, _DAMPING, _AT_REST_M, _MOST_STEPS)
    lay_on_slopes(z, movable, floor_z, _SLOPE_STEP_M)
    return np.asarray(np.abs(floor[:, 2] - Terrain(z=z, corner_xy=(0, 0), cell_m=_CELL_M).z_at(floor)))
