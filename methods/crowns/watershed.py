"""Marker watershed on a canopy height model."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field, NonNegativeFloat

from ...datasets import PointCloud, Trees, UnsuitableCloudError
from ...datasets.arrays import Floats, Ints
from ..geometry.ground.cells import compact_pieces
from ..method import Method
from .canopy import Ground, canopy_points, points_per_m2

_MOST_CELLS = 100_000_000
_CELLS_TO_ORIGIN = 1 << 30
_FILLED_SPACINGS = 1.5
# Wider than a crown, so that tiles agree on those that they share.
_MARGIN_M = 30.0


@dataclass(frozen=True, kw_only=True)
class Watershed(Method):
    """Floods a smoothed canopy height model from its local maxima. Points take the crown of their cell.

    Attributes:
        cell_m: Of the height model.
        smoothing_m: Standard deviation of the Gaussian filter.
        top_radius_m: A top is the highest cell within this radius,
        top_radius_per_m: plus this much for each metre of its height.
        min_height_m: Lower points belong to no tree.
        ground: "class" uses the file's ground class, "cloth" finds the ground, "auto" prefers the class.
    """

    cell_m: Annotated[float, Field(ge=0.05, le=5)] = 0.5
    smoothing_m: Annotated[float, Field(ge=0, le=10)] = 0.5
    top_radius_m: Annotated[float, Field(ge=0, le=20)] = 1.5
    top_radius_per_m: Annotated[float, Field(ge=0, le=1)] = 0.03
    min_height_m: NonNegativeFloat = 1.0
    ground: Ground = "auto"

    def predict(self, cloud: PointCloud) -> Trees:
        canopy = canopy_points(cloud, ground=self.ground, min_height_m=self.min_height_m, device="cpu")
        top = np.full(len(canopy.points), -1)
        for piece, own in compact_pieces(canopy.points, _MARGIN_M):
            top[piece[own]] = self._top_cells(canopy.points[piece])[own]
        top[top >= 0] = np.unique(top[top >= 0], return_inverse=True)[1]
        return canopy.trees(top)

    def _top_cells(self, points: Floats) -> Ints:
        """For each point a number for the cell of its crown's top, the same in every tile, or -1."""
        from scipy.ndimage import gaussian_filter
        from skimage.segmentation import watershed

        cells = np.floor(points[:, :2] / self.cell_m).astype(np.int64)
        corner = cells.min(axis=0)
        cells -= corner
        heights_m = self._height_model(points, cells)
        covered = np.isfinite(heights_m)
        smooth_m = gaussian_filter(np.where(covered, heights_m, 0), self.smoothing_m / self.cell_m)
        tops = self._tops(np.where(covered, smooth_m, -np.inf))
        crowns = watershed(-smooth_m, tops, mask=covered, connectivity=2)
        column, row = (np.argwhere(tops) + corner + _CELLS_TO_ORIGIN).T
        numbers = np.full(tops.max() + 1, -1)
        numbers[tops[tops > 0]] = column * 2 * _CELLS_TO_ORIGIN + row
        return np.asarray(numbers[crowns[tuple(cells.T)]])

    def _height_model(self, points: Floats, cells: Ints) -> Floats:
        """The highest point of each cell. Gaps between pulses take the nearest; open ground is -inf."""
        from scipy.ndimage import distance_transform_edt

        shape = cells.max(axis=0) + 1
        if shape.prod() > _MOST_CELLS:
            raise UnsuitableCloudError(
                f"The height model would have {shape.prod():,} cells; raise method.cell_m or tile the cloud."
            )
        heights_m = np.full(shape, -np.inf)
        np.maximum.at(heights_m, tuple(cells.T), points[:, 2])
        gap_m, nearest = distance_transform_edt(np.isinf(heights_m), self.cell_m, return_indices=True)
        filled_m = max(self.cell_m, _FILLED_SPACINGS / np.sqrt(points_per_m2(points)))
        return np.where(gap_m <= filled_m, heights_m[tuple(nearest)], -np.inf)

    def _tops(self, heights_m: Floats) -> Ints:
        """A grid with the tops numbered from 1. Of equal heights the lowest x, then y, counts as higher."""
        from scipy.ndimage import minimum_filter

        rank = np.empty(heights_m.shape, np.int32)
        rank.flat[np.argsort(-heights_m, axis=None, kind="stable")] = np.arange(rank.size)
        peaks = np.argwhere((rank == minimum_filter(rank, 3)) & np.isfinite(heights_m))
        tops = np.zeros_like(rank)
        for number, (i, j) in enumerate(peaks, 1):
            radius = (self.top_radius_m + self.top_radius_per_m * heights_m[i, j]) / self.cell_m
            low_i, low_j = max(0, i - int(radius)), max(0, j - int(radius))
            window = rank[low_i : i + int(radius) + 1, low_j : j + int(radius) + 1]
            higher_i, higher_j = np.nonzero(window < rank[i, j])
            if (np.hypot(higher_i + low_i - i, higher_j + low_j - j) > radius).all():
                tops[i, j] = number
        return tops
