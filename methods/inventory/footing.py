"""The first step of every inventory method: what the trees of a cloud stand on."""

from dataclasses import dataclass

import numpy as np

from ...datasets import PointCloud, Terrain, UnsuitableCloudError
from ...datasets.arrays import Bools, Floats
from ..crowns.canopy import _flag
from ..geometry import count_neighbours
from ..geometry.ground.cells import cell_keys, lowest_per_cell
from ..geometry.ground.multiscale import Ground, heights_above, multiscale_ground, smoothed_terrain

_NEEDED_POINTS_PER_M2 = 250
_SMALLEST_PLOT_M2 = 25
_GROUND_GAP_M = 0.1
_SECTION_M = 2.5
_FEWEST_GROUND_CELLS, _AMPLE_GROUND_CELLS = 12, 60
_STRIP_SPREAD_M, _LEAST_GROUND_COVER = 0.3, 0.15
_WIDEST_TREE_M, _WIDEST_STEM_M = 40.0, 4.0


@dataclass(frozen=True, kw_only=True, eq=False)
class Footing:
    """The ground under a cloud.

    Attributes:
        heights_m: (n,) vertical height of every point above the ground.
        is_ground: (n,) ground points, and whatever lies under them.
        is_vegetation: (n,) neither ground nor flagged as noise.
        terrain: None for a normalised cloud, or one without ground.
        source: "filter", "class", "normalized", or "lowest_point" for a cloud without ground.
        level_z: The ground's z where there is no terrain.
        is_section: The cloud is a short piece of stem, which says nothing of the tree's height.
    """

    heights_m: Floats
    is_ground: Bools
    is_vegetation: Bools
    terrain: Terrain | None
    source: str
    level_z: float = 0.0
    is_section: bool = False

    def z_at(self, xy: Floats) -> Floats:
        """The ground's z at (m, 2) positions, with or without a terrain."""
        return np.full(len(xy), self.level_z) if self.terrain is None else self.terrain.z_at(xy)


def footing_of(cloud: PointCloud, *, device: str) -> Footing:
    """Finds the ground, unless the cloud is normalised or has a ``ground`` field.

    Raises:
        UnsuitableCloudError: The cloud is empty, or too sparse to show stems.
    """
    usable = ~_flag(cloud, "noise")
    xyz = cloud.xyz if usable.all() else cloud.xyz[usable]
    _require_density(xyz)
    classified = _flag(cloud, "ground") & usable
    terrain, level_z = None, 0.0
    if cloud.normalized:
        source = "normalized"
    elif classified.any():
        ground = cloud.xyz[classified]
        source, terrain = "class", smoothed_terrain(ground[lowest_per_cell(ground, 0.5)], xyz)
    elif _is_real_ground(found := multiscale_ground(xyz), xyz):
        source, terrain = "filter", found.terrain
    else:
        source, level_z = "lowest_point", _lowest_z(xyz, device)

    if source == "filter" and usable.all():
        heights_m = found.heights_m
    else:
        heights_m = cloud.xyz[:, 2] - level_z if terrain is None else heights_above(terrain, cloud.xyz)
    is_ground = classified
    if source in ("normalized", "filter"):
        is_ground = classified | (usable & (heights_m < _GROUND_GAP_M))
    return Footing(
        heights_m=heights_m,
        is_ground=is_ground,
        is_vegetation=usable & ~is_ground,
        terrain=terrain,
        source=source,
        level_z=level_z,
        is_section=terrain is None and bool(np.ptp(xyz[:, 2]) < _SECTION_M),
    )


def _require_density(xyz: Floats) -> None:
    if not len(xyz):
        raise UnsuitableCloudError("The cloud has no points, or only points flagged as noise.")
    counts = np.sort(np.unique(cell_keys(xyz, 1.0), return_counts=True)[1])
    # The square metre of the median point: the thin fringe of a terrestrial scan does not count.
    density = counts[np.searchsorted(np.cumsum(counts), len(xyz) / 2)]
    if len(counts) >= _SMALLEST_PLOT_M2 and density < _NEEDED_POINTS_PER_M2:
        raise UnsuitableCloudError(
            f"The cloud has about {density} points/m2, and measuring stems needs at least "
            f"{_NEEDED_POINTS_PER_M2} points/m2. For an airborne scan use task=crowns; otherwise check read.units."
        )


def _is_real_ground(found: Ground, xyz: Floats) -> bool:
    """Under a lone tree the filter finds only the stem's foot, or the underside of the crown."""
    if len(found.support) < _FEWEST_GROUND_CELLS:
        return False
    width_m = np.ptp(found.support[:, :2], axis=0).max()
    if width_m > _WIDEST_TREE_M:
        return True
    if width_m < _WIDEST_STEM_M and np.ptp(xyz[:, 2]) < _SECTION_M and _is_hollow(xyz):
        return False
    if len(found.support) < _AMPLE_GROUND_CELLS:
        # The underside of a leaning stem is a strip; that of a few low boughs covers little of the cloud.
        is_strip = np.linalg.eigvalsh(np.cov(found.support[:, :2].T))[0] < _STRIP_SPREAD_M**2
        if is_strip or len(found.support) < _LEAST_GROUND_COVER * len(np.unique(cell_keys(xyz, 0.5))):
            return False
    # A stem hangs below the underside of its crown as an unbroken column, and false echoes do not.
    depths_m = -found.heights_m[found.heights_m < -0.3]
    layers = np.bincount((depths_m[depths_m < 0.8] / 0.1).astype(int), minlength=8)[3:8]
    return bool(layers.min() < max(5, 2e-4 * len(xyz)))


def _is_hollow(xyz: Floats) -> bool:
    """A cut through a wide stem has a flat underside too, but leaves most of its box empty."""
    cell_m = 0.1
    return bool(len(np.unique(cell_keys(xyz, cell_m))) * cell_m**2 < 0.5 * np.ptp(xyz[:, :2], axis=0).prod())


def _lowest_z(xyz: Floats, device: str) -> float:
    """The lowest point that is not a stray."""
    low = xyz[xyz[:, 2] <= np.quantile(xyz[:, 2], 0.02)]
    accompanied = count_neighbours(low, 0.2, device=device) >= 4
    return float((low[accompanied] if accompanied.any() else low)[:, 2].min())
