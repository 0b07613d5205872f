"""The first and last step of every crowns method: from a cloud to its vegetation, and from segments to trees."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ...datasets import PointCloud, Terrain, Trees, UnsuitableCloudError
from ...datasets.arrays import Bools, Floats, Ints
from ...datasets.types.tree_tables import trees_from_points
from ..geometry import count_neighbours
from ..geometry.ground import cloth_ground, heights_above_ground
from ..geometry.ground.cells import cell_keys
from ..geometry.ordering import distinct_points, starts_of_runs

Ground = Literal["auto", "cloth", "class"]
Isolated = Literal["keep", "drop", "drop_scaled"]

_FEWEST_NEIGHBOURS, _NEIGHBOUR_RADIUS_M = 5, 1.0
_DENSE_POINTS_PER_M2 = 25.0
_DENSITY_CELL_M = 2.0


@dataclass(frozen=True, kw_only=True, eq=False)
class Canopy:
    """The vegetation of a cloud.

    Attributes:
        indices: (m,) its rows in the cloud, sorted by x, y and height, so that file order decides no tie.
            Points at one position count once.
        repeats: (2, k) the rows that were left out so, and for each its position in ``indices``.
        points: (m, 3) their x, y and height above the ground.
        heights_m: (n,) of every point of the cloud.
        terrain: None if the cloud came normalized, or is empty.
        ground_source: "normalized", "class" or "cloth".
    """

    cloud: PointCloud
    indices: Ints
    repeats: Ints
    points: Floats
    heights_m: Floats
    terrain: Terrain | None
    ground_source: str

    def trees(self, segment: Ints, **notes: str | float) -> Trees:
        """The result, from a number per vegetation point: 0 or more names a tree, negative is none."""
        per_point = np.zeros(len(self.cloud), np.int64)
        per_point[self.indices] = np.maximum(np.asarray(segment, dtype=np.int64) + 1, 0)
        per_point[self.repeats[0]] = per_point[self.indices[self.repeats[1]]]
        trees = trees_from_points(self.cloud.xyz, self.heights_m, per_point)
        return replace(trees, terrain=self.terrain, notes={"ground": self.ground_source, **notes})


def canopy_points(
    cloud: PointCloud, *, ground: Ground, min_height_m: float, device: str, isolated: Isolated = "keep"
) -> Canopy:
    """The points that are neither ground nor flagged as noise, and at least ``min_height_m`` high.

    Args:
        isolated: "drop" also leaves out points with under 5 neighbours in 1 m (Li et al. 2021). That erases
            much of a sparse scan, so "drop_scaled" widens the radius below 25 points/m2, as the spacing grows.
    """
    usable = ~_flag(cloud, "noise")
    is_ground, source = _ground_points(cloud, usable, ground)
    heights_m, terrain = cloud.xyz[:, 2], None
    if is_ground.any():
        heights_m, terrain = heights_above_ground(cloud.xyz, is_ground)
    indices = np.flatnonzero(usable & ~is_ground & (heights_m >= min_height_m))
    if isolated != "keep" and len(indices):
        others = distinct_points(cloud.xyz[usable])
        radius_m = _NEIGHBOUR_RADIUS_M * (_relative_spacing(others) if isolated == "drop_scaled" else 1.0)
        neighbours = count_neighbours(others, radius_m, queries=cloud.xyz[indices], device=device) - 1
        indices = indices[neighbours >= _FEWEST_NEIGHBOURS]
    indices = indices[np.lexsort(cloud.xyz[indices].T[::-1])]
    first = starts_of_runs(cloud.xyz[indices])
    repeats = np.stack([indices[~first], np.cumsum(first)[~first] - 1])
    indices = indices[first]
    points = np.column_stack([cloud.xyz[indices, :2], heights_m[indices]])
    return Canopy(
        cloud=cloud,
        indices=indices,
        repeats=repeats,
        points=points,
        heights_m=heights_m,
        terrain=terrain,
        ground_source=source,
    )


def points_per_m2(xy: Floats) -> float:
    """The median density of the occupied 2 m cells. Needs at least one point."""
    counts = np.unique(cell_keys(xy, _DENSITY_CELL_M), return_counts=True)[1]
    return float(np.median(counts)) / _DENSITY_CELL_M**2


def _ground_points(cloud: PointCloud, usable: Bools, ground: Ground) -> tuple[Bools, str]:
    is_ground = np.zeros(len(cloud), bool)
    if cloud.normalized:
        return is_ground, "normalized"
    classified = _flag(cloud, "ground") & usable
    if ground != "cloth" and classified.any():
        return classified, "class"
    if ground == "class":
        raise UnsuitableCloudError(
            "No point is classified as ground. Use method.ground=cloth, or read.normalized=true if z is "
            "already the height above ground."
        )
    is_ground[usable] = cloth_ground(cloud.xyz[usable])
    return is_ground, "cloth"


def _flag(cloud: PointCloud, name: str) -> Bools:
    values = cloud.fields.get(name)
    return values if values is not None and values.dtype == bool else np.zeros(len(cloud), bool)


def _relative_spacing(xy: Floats) -> float:
    return max(1.0, float(np.sqrt(_DENSE_POINTS_PER_M2 / points_per_m2(xy))))
