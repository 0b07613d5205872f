"""The method: its parameters and its steps."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field, NonNegativeFloat

from ....datasets import PointCloud, Trees
from ....datasets.arrays import Floats, Ints
from ....datasets.types.screening.classes import usable_and_ground
from ...geometry import voxel_thin
from ...method import Method
from ..canopy import Ground, canopy_points
from ..summit_rows import with_summits
from .climbing import climb
from .scale import local_bandwidths_m
from .spacing import local_spacings_m
from .summits import find_summits, split_at_summits
from .tidying import (
    attach_loose_points,
    drop_covered_fragments,
    drop_fragments,
    highest_points,
    merge_flanks,
    merge_lobes,
    return_overhangs,
)

# In a normalized cloud, what lies lower cannot be told from the ground.
_GROUND_M = 0.1
# Echoes from one spot count once, or they would pull the modes towards it.
_SPOT_M = 0.05
# A narrower bandwidth means a closed canopy.
_CLOSED_BANDWIDTH_M = 2.0


@dataclass(frozen=True, kw_only=True)
class AdaptiveCrowns(Method):
    """Mean shift whose bandwidth follows the slope, cover and height of the canopy round each point.

    Attributes:
        crown_scale: Multiplies every bandwidth. Raise it if crowns are split, and lower it if they are merged.
        stand_radius_m: Standard deviation of the Gaussian window in which the canopy is described.
        min_height_m: Lower points start no tree, but join one that they lie close to.
        ground: "class" uses the file's ground class, "cloth" finds the ground, "auto" prefers the class.
    """

    crown_scale: Annotated[float, Field(ge=0.25, le=4)] = 1.0
    stand_radius_m: Annotated[float, Field(ge=1, le=50)] = 14.0
    min_height_m: NonNegativeFloat = 1.0
    ground: Ground = "auto"
    device: str = "auto"

    def predict(self, cloud: PointCloud) -> Trees:
        lowest_m = min(_GROUND_M, self.min_height_m)
        canopy = canopy_points(cloud, ground=self.ground, min_height_m=lowest_m, device=self.device)
        vegetation = ~canopy.is_ground[canopy.indices]
        high = np.flatnonzero(vegetation & (canopy.points[:, 2] >= self.min_height_m))
        crown = np.full(len(canopy.points), -1)
        if not len(high):
            return canopy.trees(crown)
        crown[high], summits = self._crowns(canopy.points[high], cloud.xyz[usable_and_ground(cloud)[1]])
        crown[vegetation] = attach_loose_points(canopy.points[vegetation], crown[vegetation], self.device)
        return with_summits(canopy.trees(crown), cloud.xyz, canopy.indices[high[summits]])

    def _crowns(self, points: Floats, ground: Floats) -> tuple[Ints, Ints]:
        """The crown of each point, and the points that are the summits of crowns."""
        spots, spot = voxel_thin(points, _SPOT_M)
        spacings_m = local_spacings_m(spots, self.device)
        bandwidths_m = self.crown_scale * local_bandwidths_m(spots, spacings_m, ground, self.stand_radius_m)
        modes, crown = climb(spots, bandwidths_m, self.device)
        crown = return_overhangs(spots, crown, modes, self.device)
        crown = merge_flanks(spots, crown, modes, self.device)
        crown = drop_fragments(spacings_m, crown, modes)
        crown = drop_covered_fragments(spots, spacings_m, crown, self.device)
        crown = merge_lobes(spots, crown, bandwidths_m, self.device)
        summits = find_summits(spots, spacings_m, self.crown_scale, self.device)
        is_closed = bandwidths_m < _CLOSED_BANDWIDTH_M
        crown, summits = split_at_summits(spots, crown, summits, is_closed, self.device)
        return crown[spot], highest_points(points, spot)[summits]
