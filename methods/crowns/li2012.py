"""Region growing from the top down."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field, NonNegativeFloat

from ...datasets import PointCloud, Trees
from ...datasets.arrays import Floats, Ints
from ..method import Method
from .canopy import Ground, canopy_points, points_per_m2

Distance = Annotated[float, Field(ge=0, le=20)]

_POINTS_PER_CELL = 4


@dataclass(frozen=True, kw_only=True)
class Li2012(Method):
    """Li, Guo, Jakubowski and Kelly 2012, doi:10.14358/PERS.78.1.75: the spacing rules, with no test of shape.

    The paper grows one tree at a time. Going down, a point joins the tree if, seen from above, it is no
    farther from it than from the points already turned away; a local maximum must also be within the spacing
    threshold. So each point follows its nearest higher point, unless that is beyond both the search radius
    and the threshold, and one pass finds all the trees.

    Attributes:
        search_radius_m: A local maximum has no higher point this near (R).
        spacing_m: The threshold (dt). It has an effect only where it exceeds ``search_radius_m``.
        tall_spacing_m: The same for points higher than ``tall_height_m``.
        tall_height_m: Where that threshold begins to hold.
        min_height_m: Lower points belong to no tree.
        ground: "class" uses the file's ground class, "cloth" finds the ground, "auto" prefers the class.
    """

    search_radius_m: Distance = 2.0
    spacing_m: Distance = 1.5
    tall_spacing_m: Distance = 2.0
    tall_height_m: NonNegativeFloat = 15.0
    min_height_m: NonNegativeFloat = 1.0
    ground: Ground = "auto"

    def predict(self, cloud: PointCloud) -> Trees:
        canopy = canopy_points(cloud, ground=self.ground, min_height_m=self.min_height_m, device="cpu")
        return canopy.trees(self._grow(canopy.points))

    def _grow(self, points: Floats) -> Ints:
        from .li2012_kernel import grow_downwards

        segment = np.zeros(len(points), np.int64)
        if len(points):
            order = np.argsort(-points[:, 2], kind="stable")
            spacing_m = np.where(points[order, 2] > self.tall_height_m, self.tall_spacing_m, self.spacing_m)
            cell_m = float(np.sqrt(_POINTS_PER_CELL / points_per_m2(points)))
            xy = np.ascontiguousarray(points[order, :2])
            segment[order] = grow_downwards(xy, np.maximum(spacing_m, self.search_radius_m), cell_m)
        return segment
