"""The simplest geometric baseline."""

from dataclasses import dataclass

import numpy as np

from ...datasets import PointCloud, PointLabels
from ...datasets.parameters import Fraction
from ..method import Method

_BASE_SHARE_OF_HEIGHT = 0.05


@dataclass(frozen=True, kw_only=True)
class VerticalAxis(Method):
    """A point is stalk if it lies near the vertical through the plant's base.

    The base is the median x and y of the points in the lowest twentieth of the plant's height.

    Attributes:
        radius_share: Stalk lies within this share of the plant's height from the axis. The default was chosen
            while looking at scores on `isu_maize` and the `trackplant3d` sets.
    """

    radius_share: Fraction = 0.05

    def predict(self, cloud: PointCloud) -> PointLabels:
        plan, heights_m = cloud.xyz[:, :2], cloud.xyz[:, 2] - cloud.xyz[:, 2].min()
        base = np.median(plan[heights_m <= _BASE_SHARE_OF_HEIGHT * heights_m.max()], axis=0)
        return PointLabels(np.linalg.norm(plan - base, axis=1) <= self.radius_share * heights_m.max())
