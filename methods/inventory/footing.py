"""The first step of every inventory method: what the trees of a cloud stand on."""

from dataclasses import dataclass

import numpy as np

from ...datasets import PointCloud, Terrain, UnsuitableCloudError
from ...datasets.arrays import Bools, Floats
from ...datasets.types.screening.classes import usable_and_ground
from ..geometry import count_neighbours
from ..geometry.ground.cells import cell_keys, lowest_per_cell, occupied_cells
from ..geometry.ground.density import points_in_fullest_cell, points_in_median_cell
from ..geometry.ground.noise.high import high_noise_and_haze
from ..geometry.ground.noise.low import TERRESTRIAL_DEPTH_M, loose_underneath, without_low_noise
from ..geometry.ground.terrestrial.multiscale import Ground, multiscale_ground
from ..geometry.ground.terrestrial.smoothed import TiledTerrain, smoothed_terrain
from .feet import feet_of

_NEEDED_POINTS_PER_M2 = 250
_SMALLEST_PLOT_M2 = 25
# Open ground may be sparse, so long as a stem shows: 5 m of one put this many points in so narrow a cell.
_STEM_CELL_M, _NEEDED_POINTS_PER_STEM = 0.25, 100
_GROUND_GAP_M = 0.1
_SECTION_M = 2.5
_BURIED_M = 1.0
_FEWEST_GROUND_CELLS, _AMPLE_GROUND_CELLS = 12, 60
_STRIP_SPREAD_M, _LEAST_GROUND_COVER = 0.3, 0.15
# The lowest points of ground have this many others so near. The feet of trees that were cut out have not.
_SHEET_POINTS, _SHEET_REACH_M = 10, 1.5
_WIDEST_TREE_M, _WIDEST_STEM_M = 40.0, 4.0


@dataclass(frozen=True, kw_only=True, eq=False)
class Footing:
    """The ground under a cloud.

    Attributes:
        heights_m: (n,) vertical height of every point above the ground.
        is_ground: (n,) ground points, and whatever lies under them.
        is_vegetation: (n,) neither ground nor noise, flagged or not.
        surface: None for a normalised cloud, or one without ground.
        source: "filter", "class", "normalized", or "lowest_point" for a cloud without ground.
        level_z: The ground's z where there is no terrain; the lowest foot's in a cloud without ground.
        feet: (k, 3) in a cloud without ground, the foot of each tree. The nearest sets the ground's level.
        is_section: The cloud is a short piece of stem, which says nothing of the tree's height.
    """

    heights_m: Floats
    is_ground: Bools
    is_vegetation: Bools
    surface: TiledTerrain | None
    source: str
    level_z: float = 0.0
    feet: Floats | None = None
    is_section: bool = False

    @property
    def terrain(self) -> Terrain | None:
        return None if self.surface is None else self.surface.whole

    def z_at(self, xy: Floats) -> Floats:
        """The ground's z at (m, 2) positions, with or without a terrain."""
        return _level_z(xy, self.level_z, self.feet) if self.surface is None else self.surface.z_at(xy)


def footing_of(cloud: PointCloud, *, device: str) -> Footing:
    """Finds the ground, unless the cloud is normalised or has a ground class.

    Raises:
        UnsuitableCloudError: The cloud is empty, or too sparse to show stems.
    """
    usable, classified = usable_and_ground(cloud)
    xyz = cloud.xyz if usable.all() else cloud.xyz[usable]
    _require_density(xyz)
    surface, level_z, feet = None, 0.0, None
    if cloud.normalized:
        source = "normalized"
    elif classified.any():
        ground = cloud.xyz[without_low_noise(cloud.xyz, classified, TERRESTRIAL_DEPTH_M)]
        source, surface = "class", smoothed_terrain(ground[lowest_per_cell(ground, 0.5)], xyz)
    elif _is_real_ground(found := multiscale_ground(xyz), xyz):
        source, surface = "filter", found.terrain
    else:
        usable[usable] = ~loose_underneath(xyz)
        feet = feet_of(cloud.xyz[usable], device)
        source, level_z = "lowest_point", float(feet[0, 2])

    if source == "filter" and usable.all():
        heights_m = found.heights_m
    elif surface is None:
        heights_m = cloud.xyz[:, 2] - _level_z(cloud.xyz, level_z, feet)
    else:
        heights_m = surface.heights_m(cloud.xyz)
    usable[usable] = ~high_noise_and_haze(
        np.column_stack([cloud.xyz[:, :2], heights_m]).compress(usable, axis=0)
    )
    # A low branch may hang under the level of an uphill neighbour's foot.
    depths_m = -heights_m if feet is None else level_z - cloud.xyz[:, 2]
    is_ground = classified | (usable & (depths_m > _BURIED_M))
    if source in ("normalized", "filter"):
        is_ground |= usable & (heights_m < _GROUND_GAP_M)
    return Footing(
        heights_m=heights_m,
        is_ground=is_ground,
        is_vegetation=usable & ~is_ground,
        surface=surface,
        source=source,
        level_z=level_z,
        feet=feet,
        is_section=surface is None and bool(np.ptp(heights_m[usable]) < _SECTION_M),
    )


def may_show_a_stem(xyz: Floats) -> bool:
    """Whether points stand above one another somewhere as they do on bark, however sparse the rest is."""
    return bool(points_in_fullest_cell(xyz, _STEM_CELL_M) >= _NEEDED_POINTS_PER_STEM)


def _level_z(xy: Floats, level_z: float, feet: Floats | None) -> Floats:
    from scipy.spatial import KDTree

    if feet is None or len(feet) == 1:
        return np.full(len(xy), level_z)
    return np.asarray(feet[KDTree(feet[:, :2]).query(xy[:, :2])[1], 2])


def _require_density(xyz: Floats) -> None:
    if not len(xyz):
        raise UnsuitableCloudError(
            "The cloud has no points, or only noise and points that are withheld or no vegetation."
        )
    density = points_in_median_cell(xyz, 1.0)
    if (
        density < _NEEDED_POINTS_PER_M2
        and len(occupied_cells(xyz, 1.0)[0]) >= _SMALLEST_PLOT_M2
        and not may_show_a_stem(xyz)
    ):
        raise UnsuitableCloudError(
            f"The cloud has about {density} points/m2, and measuring stems needs at least "
            f"{_NEEDED_POINTS_PER_M2} points/m2 round them. For an airborne scan use task=crowns; "
            "otherwise check read.units."
        )


def _is_real_ground(found: Ground, xyz: Floats) -> bool:
    """Under a lone tree the filter finds only the stem's foot, or the underside of the crown."""
    if len(found.support) < _FEWEST_GROUND_CELLS:
        return False
    if _are_only_feet(found.support, xyz):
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


def _are_only_feet(support: Floats, xyz: Floats) -> bool:
    """Whether the lowest points lie in scattered spots, under a small part of the cloud."""
    company = count_neighbours(support * [1, 1, 0], _SHEET_REACH_M, device="cpu")
    return bool(
        np.median(company) < _SHEET_POINTS
        and len(support) < _LEAST_GROUND_COVER * len(occupied_cells(xyz, 0.5)[0])
    )


def _is_hollow(xyz: Floats) -> bool:
    """A cut through a wide stem has a flat underside too, but leaves most of its box empty."""
    cell_m = 0.1
    return bool(len(np.unique(cell_keys(xyz, cell_m))) * cell_m**2 < 0.5 * np.ptp(xyz[:, :2], axis=0).prod())
