"""The method: its parameters and its steps."""

from dataclasses import dataclass
from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field, NonNegativeFloat

from ....datasets import PointCloud, Trees
from ....datasets._arrays import Floats, Ints
from ..._method import Method
from ...geometry import voxel_thin
from .._canopy import Ground, _flag, canopy_points
from ._climbing import climb
from ._scale import local_bandwidths_m
from ._tidying import (
    attach_loose_points,
    drop_fragments,
    merge_flanks,
    return_overhangs,
)

# In a normalized cloud, what lies lower cannot be told from the ground.
_GROUND_M = 0.1
# Echoes from one spot count once, or they would pull the modes towards it.
_SPOT_M = 0.05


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

    _needs_warm_up: ClassVar[bool] = True

    def predict(self, cloud: PointCloud) -> Trees:
        lowest_m = min(_GROUND_M, self.min_height_m)
        canopy = canopy_points(cloud, ground=self.ground, min_height_m=lowest_m, device=self.device)
        vegetation = ~_flag(cloud, "ground")[canopy.indices] | (canopy.ground_source == "cloth")
        crown = np.full(len(canopy.points), -1)
        crown[vegetation] = self._crowns(canopy.points[vegetation])
        return canopy.trees(crown)

    def _crowns(self, points: Floats) -> Ints:
        crown = np.full(len(points), -1)
        is_high = points[:, 2] >= self.min_height_m
        if not is_high.any():
            return crown
        high, spot = voxel_thin(points[is_high], _SPOT_M)
        bandwidths_m = self.crown_scale * local_bandwidths_m(high, self.stand_radius_m)
        modes, basin = climb(high, bandwidths_m, self.device)
        basin = return_overhangs(high, basin, modes, self.device)
        basin = merge_flanks(high, basin, modes, self.device)
        crown[is_high] = drop_fragments(high, basin, modes)[spot]
        return attach_loose_points(points, crown, self.device)
