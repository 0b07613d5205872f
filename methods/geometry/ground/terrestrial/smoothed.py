"""The fine, smooth terrain under a terrestrial scan."""

from dataclasses import dataclass, field

import numpy as np

from .....datasets import Terrain
from .....datasets.arrays import Floats
from ....reuse import reusable
from ...cpu.kernels import in_threads
from ..cells import MOST_BOX_PER_COVERED, cell_keys, covered_area_m2, members_of, plan_box
from .quadrics import tilted, underside_plane

_NODE_M = 0.25
_MOST_NODES, _COARSE_NODES = 2_000_000, 100_000
_REACH_M = 10.0
_TILE_M, _MARGIN_M = 40.0, 2.0
_IDW_POINTS = 6
_POINTS_PER_BATCH = 1 << 15


@dataclass(frozen=True, eq=False)
class TiledTerrain:
    """One grid under the whole cloud. Where that must be coarse, fine ``tiles``, by their keys, hold the ground."""

    whole: Terrain
    tiles: dict[int, Terrain] = field(default_factory=dict)

    def z_at(self, xy: Floats) -> Floats:
        z = self.whole.z_at(xy)
        if self.tiles:
            keys = cell_keys(xy, _TILE_M)
            for members in members_of(keys):
                if (tile := self.tiles.get(int(keys[members[0]]))) is not None:
                    z[members] = tile.z_at(xy[members])
        return z

    def heights_m(self, xyz: Floats) -> Floats:
        heights_m = np.empty(len(xyz))

        def measure(start: int, stop: int) -> None:
            heights_m[start:stop] = xyz[start:stop, 2] - self.z_at(xyz[start:stop])

        in_threads(measure, len(xyz), _POINTS_PER_BATCH)
        return heights_m


@reusable
def smoothed_terrain(support: Floats, covering: Floats) -> TiledTerrain:
    """Through the points of ``support``, and under as much of ``covering`` as lies within 10 m of their box."""
    from scipy.spatial import KDTree

    (low, high), (support_low, support_high) = plan_box(covering), plan_box(support)
    low, high = np.maximum(low, support_low - _REACH_M), np.minimum(high, support_high + _REACH_M)
    box_m2 = float((high - low).prod())
    if box_m2 <= min(MOST_BOX_PER_COVERED * covered_area_m2(support), _MOST_NODES * _NODE_M**2):
        return TiledTerrain(_grid(support, low, high, _NODE_M))
    tiles, keys, search = {}, cell_keys(support, _TILE_M), KDTree(support[:, :2])
    for members in members_of(keys):
        corner = np.floor(support[members[0], :2] / _TILE_M) * _TILE_M
        near = search.query_ball_point(
            corner + _TILE_M / 2, _TILE_M / 2 + _REACH_M, p=np.inf, return_sorted=True
        )
        tiles[int(keys[members[0]])] = _grid(
            support[near], corner - _MARGIN_M, corner + _TILE_M + _MARGIN_M, _NODE_M
        )
    return TiledTerrain(_grid(support, low, high, max(_NODE_M, np.sqrt(box_m2 / _COARSE_NODES))), tiles)


def _grid(support: Floats, low: Floats, high: Floats, cell_m: float) -> Terrain:
    """Inverse-distance weights, then a Gaussian filter. Both work on what the mean slope leaves over."""
    from scipy.ndimage import gaussian_filter
    from scipy.spatial import KDTree

    columns, rows = np.ceil((high - low) / cell_m).astype(int) + 1
    nodes = np.indices((rows, columns))[::-1].reshape(2, -1).T * cell_m + low
    plane = underside_plane(support)
    level = tilted(support, -plane)
    distance_m, near = KDTree(level[:, :2]).query(nodes, range(1, min(_IDW_POINTS, len(level)) + 1))
    weight = 1 / np.maximum(distance_m, 1e-3) ** 2
    z = ((weight * level[near, 2]).sum(axis=1) / weight.sum(axis=1)).reshape(rows, columns)
    z = gaussian_filter(z, 1.0, mode="nearest") + (nodes @ plane).reshape(rows, columns)
    return Terrain(z=z, corner_xy=tuple(low), cell_m=cell_m)
