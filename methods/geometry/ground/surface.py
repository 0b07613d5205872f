"""Turns ground points into a terrain, and a terrain into heights."""

import numpy as np

from ....datasets import Terrain
from ....datasets.arrays import Bools, Floats
from ...reuse import reusable
from .cells import lowest_per_cell, separate_patches

_CELL_M = 0.5
_MOST_NODES = 16_000_000
_GROUND_SPACING_M = 1.0
_SLOPE_POINTS, _SLOPE_REACH_M = 12, 3.0


@reusable
def heights_above_ground(xyz: Floats, is_ground: Bools) -> tuple[Floats, Terrain]:
    """The height of every point, and the terrain of the largest connected part of the cloud.

    Needs at least one ground point. A part with none of its own takes the level of the nearest.
    """
    from scipy.spatial import KDTree

    ground = xyz[is_ground]
    heights_m, terrains = np.full(len(xyz), np.nan), []
    for patch in separate_patches(xyz):
        if is_ground[patch].any():
            points = xyz[patch]
            terrain = terrain_through(points[is_ground[patch]], points)
            heights_m[patch] = points[:, 2] - terrain.z_at(points)
            terrains.append((len(patch), terrain))
    if (stray := np.isnan(heights_m)).any():
        ground = ground[lowest_per_cell(ground, _GROUND_SPACING_M)]
        heights_m[stray] = xyz[stray, 2] - ground[KDTree(ground[:, :2]).query(xyz[stray, :2])[1], 2]
    return heights_m, max(terrains, key=lambda sized: sized[0])[1]


@reusable
def terrain_through(ground: Floats, covering: Floats, cell_m: float = _CELL_M) -> Terrain:
    """A grid under all of ``covering``, linear between the lowest ground points of each square metre.

    Beyond the outermost ground points their slope goes on for 3 m, and then the level holds.
    """
    from scipy.interpolate import LinearNDInterpolator
    from scipy.spatial import QhullError

    corner, span_m = covering[:, :2].min(axis=0), np.ptp(covering[:, :2], axis=0)
    cell_m = max(cell_m, float(np.sqrt(span_m.prod() / _MOST_NODES)))
    columns, rows = np.ceil(span_m / cell_m).astype(int) + 1
    nodes = np.indices((rows, columns))[::-1].reshape(2, -1).T * cell_m
    ground = ground[lowest_per_cell(ground, _GROUND_SPACING_M)] - [*corner, 0]
    try:
        z = LinearNDInterpolator(ground[:, :2], ground[:, 2])(nodes)
    except QhullError:  # fewer than three points, or all in a line
        z = np.full(len(nodes), np.nan)
    outside = np.isnan(z)
    z[outside] = _extrapolated(ground, nodes[outside])
    return Terrain(z=z.reshape(rows, columns), corner_xy=tuple(corner), cell_m=cell_m)


def _extrapolated(ground: Floats, xy: Floats) -> Floats:
    from scipy.spatial import KDTree

    search = KDTree(ground[:, :2])
    distance_m, nearest = search.query(xy)
    rim, row = np.unique(nearest, return_inverse=True)
    around = ground[search.query(ground[rim, :2], range(1, min(_SLOPE_POINTS, len(ground)) + 1))[1]]
    around -= around.mean(axis=1, keepdims=True)
    moments = np.einsum("nki,nkj->nij", around, around)
    # The added diagonal keeps the ground level across a line of points.
    gradient = np.linalg.solve(moments[:, :2, :2] + 0.5 * np.eye(2), moments[:, :2, 2:])[row, :, 0]
    rise_m = (gradient * (xy - ground[nearest, :2])).sum(axis=1)
    return np.asarray(ground[nearest, 2] + rise_m * _SLOPE_REACH_M / np.maximum(distance_m, _SLOPE_REACH_M))
