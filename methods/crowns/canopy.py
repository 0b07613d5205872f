"""The first and last step of every crowns method: from a cloud to its vegetation, and from segments to trees."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ...datasets import PointCloud, Terrain, Trees, UnsuitableCloudError
from ...datasets.arrays import Bools, Floats, Ints
from ...datasets.types.screening.classes import usable_and_ground
from ...datasets.types.tree_tables import trees_from_points
from ..geometry import count_neighbours
from ..geometry.ground import cloth_ground, heights_above_ground
from ..geometry.ground.cells import occupied_cells
from ..geometry.ground.density import covered_points_per_m2
from ..geometry.ground.noise.high import high_noise
from ..geometry.ground.noise.low import without_low_noise
from ..geometry.ordering import starts_of_runs
from .plan_order import plan_order

Ground = Literal["auto", "cloth", "class"]
Isolated = Literal["keep", "drop", "drop_scaled"]

_FEWEST_NEIGHBOURS, _NEIGHBOUR_RADIUS_M = 5, 1.0
_DENSE_POINTS_PER_M2 = 25.0
_DENSITY_CELL_M = 2.0
# A crown 5 m wide then has four points.
_LEAST_POINTS_PER_M2 = 0.2
_FEWEST_POINTS_FOR_DENSITY = 100


@dataclass(frozen=True, kw_only=True, eq=False)
class Canopy:
    """The vegetation of a cloud.

    Attributes:
        indices: (m,) its rows in the cloud, sorted by x, y and height, so that file order decides no tie.
            Points at one position count once.
        repeats: (2, k) the rows that were left out so, and for each its position in ``indices``.
        points: (m, 3) their x, y and height above the ground.
        heights_m: (n,) of every point of the cloud.
        is_ground: (n,) the ground points: of the class or the cloth, or in a normalized cloud of its class, if any.
        is_noise: (n,) what is set aside as a false echo from the air, or for its class or flag.
        terrain: None if the cloud came normalized, or is empty.
        ground_source: "normalized", "class" or "cloth".
    """

    cloud: PointCloud
    indices: Ints
    repeats: Ints
    points: Floats
    heights_m: Floats
    is_ground: Bools
    is_noise: Bools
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
    """The points that are neither ground nor noise, flagged or not, and at least ``min_height_m`` high.

    Args:
        isolated: "drop" also leaves out points with under 5 neighbours in 1 m (Li et al. 2021). That erases
            much of a sparse scan, so "drop_scaled" widens the radius below 25 points/m2, as the spacing grows.

    Raises:
        UnsuitableCloudError: The scan is too sparse to show single trees.
    """
    usable, classified = usable_and_ground(cloud)
    # Sorted first, since every later step is quicker where neighbours in space are near in memory.
    rows = plan_order(cloud.xyz)
    rows = rows[usable[rows]]
    xyz = cloud.xyz.take(rows, axis=0)
    first = starts_of_runs(xyz)
    _require_density(xyz)

    on_ground, source = _ground_points(xyz, classified[rows], cloud.normalized, ground)
    heights_m, terrain = cloud.xyz[:, 2], None
    if on_ground.any():
        heights_m, terrain = _heights_m(cloud.xyz, rows, xyz, on_ground)
    levelled = xyz.copy()
    levelled[:, 2] = heights_m.take(rows)
    if isolated == "keep":
        xyz = levelled  # elevations are needed no more, and would add to the peak of memory
    in_air = high_noise(levelled if first.all() else levelled.compress(first, axis=0))
    in_air = in_air[np.cumsum(first) - 1] & ~on_ground
    kept = np.flatnonzero(~on_ground & ~in_air & (levelled[:, 2] >= min_height_m))
    if isolated != "keep" and len(kept):
        others = xyz.compress(first, axis=0)
        radius_m = _NEIGHBOUR_RADIUS_M * (_relative_spacing(others) if isolated == "drop_scaled" else 1.0)
        neighbours = count_neighbours(others, radius_m, queries=xyz[kept], device=device) - 1
        kept = kept[neighbours >= _FEWEST_NEIGHBOURS]

    is_ground, is_noise = classified & cloud.normalized, ~usable
    is_ground[rows[on_ground]] = is_noise[rows[in_air]] = True
    first = starts_of_runs(xyz.take(kept, axis=0))
    return Canopy(
        cloud=cloud,
        indices=rows[kept[first]],
        repeats=np.stack([rows[kept[~first]], np.cumsum(first)[~first] - 1]),
        points=levelled.take(kept[first], axis=0),
        heights_m=heights_m,
        is_ground=is_ground,
        is_noise=is_noise,
        terrain=terrain,
        ground_source=source,
    )


def points_per_m2(xy: Floats) -> float:
    """The median density of the occupied 2 m cells. Needs at least one point."""
    counts = np.bincount(occupied_cells(xy, _DENSITY_CELL_M)[1])
    return float(np.median(counts)) / _DENSITY_CELL_M**2


def _require_density(xyz: Floats) -> None:
    if (
        len(xyz) >= _FEWEST_POINTS_FOR_DENSITY
        and (density := covered_points_per_m2(xyz)) < _LEAST_POINTS_PER_M2
    ):
        figure = np.format_float_positional(density, precision=2, fractional=False, trim="-")
        raise UnsuitableCloudError(
            f"The cloud has about {figure} points/m2 over the area that it covers, and finding single trees "
            f"needs at least {_LEAST_POINTS_PER_M2} points/m2. Use the scan at its full density, or check read.units."
        )


def _ground_points(xyz: Floats, classified: Bools, normalized: bool, ground: Ground) -> tuple[Bools, str]:
    if normalized:
        return np.zeros(len(xyz), bool), "normalized"
    if ground != "cloth" and classified.any():
        return without_low_noise(xyz, classified), "class"
    if ground == "class":
        raise UnsuitableCloudError(
            "No point is classified as ground. Use method.ground=cloth, or read.normalized=true if z is "
            "already the height above ground."
        )
    return cloth_ground(xyz), "cloth"


def _heights_m(every_xyz: Floats, rows: Ints, xyz: Floats, on_ground: Bools) -> tuple[Floats, Terrain]:
    """Of every point. Those that are not among ``rows`` have no say in the terrain, or in how far it reaches."""
    heights_m = np.full(len(every_xyz), np.nan)
    heights_m[rows], terrain = heights_above_ground(xyz, on_ground)
    if len(others := np.flatnonzero(np.isnan(heights_m))):
        heights_m[others] = every_xyz[others, 2] - terrain.z_at(every_xyz[others])
    return heights_m, terrain


def _relative_spacing(xy: Floats) -> float:
    return max(1.0, float(np.sqrt(_DENSE_POINTS_PER_M2 / points_per_m2(xy))))
