"""Turns ground points into a terrain, and a terrain into heights."""

import numpy as np

from ....datasets import Terrain
from ....datasets.arrays import Bools, Floats
from ...reuse import reusable
from .cells import (
    MOST_BOX_PER_COVERED,
    cell_keys,
    covered_area_m2,
    lowest_per_cell,
    plan_box,
    separate_patches,
)
from .grid_kernels import bilinear_heights
from .triangle_kernel import linear_heights
from .triangles import delaunay_triangles

_CELL_M = 0.5
_MOST_NODES, _COARSE_NODES = 16_000_000, 100_000
_WALK_CELL_M = 2.0
_GROUND_SPACING_M = 1.0
_SLOPE_POINTS, _SLOPE_REACH_M = 12, 3.0


@reusable
def heights_above_ground(xyz: Floats, is_ground: Bools) -> tuple[Floats, Terrain]:
    """The height of every point, and the terrain of the largest connected part of the cloud.

    Needs at least one ground point. A part with none of its own takes the level of the nearest.
    """
    from scipy.spatial import KDTree

    heights_m, terrains = np.full(len(xyz), np.nan), []
    for patch in separate_patches(xyz):
        points = xyz if len(patch) == len(xyz) else xyz.take(patch, axis=0)
        ground = points.compress(is_ground[patch], axis=0)
        if len(ground):
            ground_z, terrain = _ground_under(points, ground)
            heights_m[patch] = points[:, 2] - ground_z
            terrains.append((len(patch), terrain))
    if (stray := np.isnan(heights_m)).any():
        ground = xyz[is_ground]
        ground = ground[lowest_per_cell(ground, _GROUND_SPACING_M)]
        heights_m[stray] = xyz[stray, 2] - ground[KDTree(ground[:, :2]).query(xyz[stray, :2])[1], 2]
    return heights_m, max(terrains, key=lambda sized: sized[0])[1]


def _ground_under(points: Floats, ground: Floats) -> tuple[Floats, Terrain]:
    """The ground's z at each point, and a grid of it. The grid is coarse where its box is vast or mostly empty."""
    corner, far_corner = plan_box(points)
    span_m = far_corner - corner
    surface = _Surface(ground[lowest_per_cell(ground, _GROUND_SPACING_M)] - [*corner, 0])
    is_fine = span_m.prod() <= min(MOST_BOX_PER_COVERED * covered_area_m2(points), _MOST_NODES * _CELL_M**2)
    cell_m = _CELL_M if is_fine else max(_CELL_M, float(np.sqrt(span_m.prod() / _COARSE_NODES)))
    columns, rows = np.ceil(span_m / cell_m).astype(int) + 1
    nodes = np.empty((rows, columns, 2))
    nodes[..., 0], nodes[..., 1] = np.arange(columns) * cell_m, np.arange(rows)[:, None] * cell_m
    nodes[1::2] = nodes[1::2, ::-1]  # to and fro, or the walk would cross the whole cloud after each row
    z = surface.z_at(nodes.reshape(-1, 2)).reshape(rows, columns)
    z[1::2] = z[1::2, ::-1]
    terrain = Terrain(z=z, corner_xy=tuple(corner), cell_m=cell_m)
    if is_fine:
        return bilinear_heights(terrain.z, terrain.corner_xy, cell_m, points), terrain
    order, ground_z = np.argsort(cell_keys(points, _WALK_CELL_M)), np.empty(len(points))
    ground_z[order] = surface.z_at(points[order, :2] - corner)
    return ground_z, terrain


class _Surface:
    """Linear between ground points. Beyond the outermost their slope goes on for 3 m, and then the level holds."""

    def __init__(self, ground: Floats) -> None:
        self.ground, self.triangles = ground, delaunay_triangles(ground)

    def z_at(self, xy: Floats) -> Floats:
        """Quick if each position is near the one before."""
        z = np.full(len(xy), np.nan)
        if self.triangles is not None:
            z = linear_heights(self.ground, *self.triangles, np.ascontiguousarray(xy))
        if (outside := np.isnan(z)).any():
            z[outside] = _extrapolated(self.ground, xy[outside])
        return z


def _extrapolated(ground: Floats, xy: Floats) -> Floats:
    from scipy.spatial import KDTree

    search = KDTree(ground[:, :2], balanced_tree=False)
    distance_m, nearest = search.query(xy)
    rim, row = np.unique(nearest, return_inverse=True)
    around = ground[search.query(ground[rim, :2], range(1, min(_SLOPE_POINTS, len(ground)) + 1))[1]]
    around -= around.mean(axis=1, keepdims=True)
    moments = np.einsum("nki,nkj->nij", around, around)
    # The added diagonal keeps the ground level across a line of points.
    gradient = np.linalg.solve(moments[:, :2, :2] + 0.5 * np.eye(2), moments[:, :2, 2:])[row, :, 0]
    rise_m = (gradient * (xy - ground[nearest, :2])).sum(axis=1)
    return np.asarray(ground[nearest, 2] + rise_m * _SLOPE_REACH_M / np.maximum(distance_m, _SLOPE_REACH_M))
