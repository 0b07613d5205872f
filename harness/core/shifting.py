"""Moves clouds and results from one origin to another."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...datasets import PointCloud, Result, Skeleton, Stalks, Terrain, Trees
from ...datasets.arrays import Floats

if TYPE_CHECKING:
    import pandas as pd

# Up to here, float32 still tells positions 0.1 mm apart.
_FARTHEST_FROM_ORIGIN_M = 1000.0


def near_the_origin(cloud: PointCloud) -> PointCloud:
    """A cloud that was read has an origin of its own. One made as ``PointCloud(xyz)`` may be in map coordinates."""
    if any(cloud.frame.origin_m) or not len(cloud):
        return cloud
    if np.abs(np.median(cloud.xyz, axis=0)).max() <= _FARTHEST_FROM_ORIGIN_M:
        return cloud
    near = PointCloud.from_coordinates(cloud.xyz, normalized=cloud.normalized)
    return replace(cloud, xyz=near.xyz, frame=replace(cloud.frame, origin_m=near.frame.origin_m))


def shifted(result: Result, offset_m: Floats) -> Result:
    """The result for the cloud with ``offset_m`` added to each point."""
    if isinstance(result, Skeleton):
        twigs = result.unscored and replace(result.unscored, xyz=result.unscored.xyz + offset_m)
        return replace(result, xyz=result.xyz + offset_m, unscored=twigs)
    if isinstance(result, Stalks):
        return replace(result, table=_shifted_table(result.table, offset_m))
    if not isinstance(result, Trees) or not offset_m.any():
        return result
    outlines, area, curves, terrain = (
        result.outlines,
        result.surveyed_area,
        result.stem_curves,
        result.terrain,
    )
    return replace(
        result,
        table=_shifted_table(result.table, offset_m),
        outlines=None if outlines is None else tuple(each + offset_m[:2] for each in outlines),
        surveyed_area=None if area is None else area + offset_m[:2],
        stem_curves=None if curves is None else _shifted_table(curves, offset_m),
        terrain=None if terrain is None else _shifted_terrain(terrain, offset_m),
    )


def _shifted_table(table: "pd.DataFrame", offset_m: Floats) -> "pd.DataFrame":
    return table.assign(
        **{axis: table[axis] + by for axis, by in zip("xyz", offset_m, strict=True) if axis in table}
    )


def _shifted_terrain(terrain: Terrain, offset_m: Floats) -> Terrain:
    x, y = terrain.corner_xy + offset_m[:2]
    return replace(terrain, z=terrain.z + offset_m[2], corner_xy=(x, y))
