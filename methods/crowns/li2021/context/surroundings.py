"""Sixteen features of a segment's place in the canopy. They do not depend on how the rest is segmented."""

import numpy as np

from .....datasets.arrays import Floats, Ints
from ....geometry.ground.cells import cells_around, occupied_cells
from ..stand import Segment, Stand

CONTEXT_FEATURES = (
    "top_height_m",
    "top_over_stand",
    "exposed_share",
    "rim_contact",
    "rim_over_top",
    "neighbours_over_top",
    "highest_neighbour_over_top",
    "rising_rim_share",
    "fine_peaks",
    "medium_peaks",
    "coarse_peaks",
    "second_peak_over_top",
    "area_in_fine_basins",
    "area_in_medium_basins",
    "main_basin_iou",
    "top_off_centre",
)

_SMALLEST_CELL_M, _CELL_SPACINGS = 0.5, 1.5
# Standard deviations of the filters under which the peaks are counted.
_SMOOTHINGS_M = (0.5, 1.0, 1.8)
_STAND_M = 30.0


class Surroundings:
    """A height model on the occupied cells only. Each array has one more entry, last, for an empty neighbour."""

    def __init__(self, stand: Stand) -> None:
        cell_m = max(_SMALLEST_CELL_M, _CELL_SPACINGS * stand.spacing_m)
        xy = stand.points[:, :2] - stand.points[:, :2].min(axis=0)
        keys, self._cell = occupied_cells(xy, cell_m)
        self._around = np.stack(list(cells_around(keys, 1)), axis=1)
        self._heights_m = stand.points[:, 3]
        self._top_m = np.zeros(len(keys) + 1)
        np.maximum.at(self._top_m, self._cell, self._heights_m)
        self._xy = cell_m * np.column_stack([keys >> 32, keys & 0xFFFFFFFF])

        self._surfaces_m, surface_m, passes = [], self._top_m, 0
        for smoothing_m in _SMOOTHINGS_M:
            # Each mean over 3 x 3 cells adds a variance of two thirds of a cell squared.
            while passes < max(1, round(1.5 * (smoothing_m / cell_m) ** 2)):
                surface_m, passes = np.r_[surface_m[self._around].mean(axis=1), 0], passes + 1
            self._surfaces_m.append(surface_m)
        self._peak_of = [self._climbed(surface_m) for surface_m in self._surfaces_m]
        self._basin_cells = np.bincount(self._peak_of[1])

        self._stand = occupied_cells(self._xy, _STAND_M)[1]
        cells = np.bincount(self._stand)
        self._stand_height_m = np.bincount(self._stand, self._top_m[:-1]) / cells
        # The size of the basin in which a cell lies, on average: many tiny basins do not pull that down.
        self._usual_cells = [
            np.bincount(self._stand, np.bincount(peak)[peak]) / cells for peak in self._peak_of[:2]
        ]

    def features(self, segment: Segment) -> Floats:
        cell_of_point, heights_m = self._cell[segment.rows], self._heights_m[segment.rows]
        cells = np.unique(cell_of_point)
        exposed = np.unique(cell_of_point[heights_m == self._top_m[cell_of_point]])
        top_m, top = max(heights_m.max(), 0.1), cell_of_point[heights_m.argmax()]

        is_outside = ~np.isin(self._around[cells], cells, kind="table")
        inner, outer = cells[np.nonzero(is_outside)[0]], self._around[cells][is_outside]
        smooth_m, touched = self._surfaces_m[0], outer >= 0
        peaks = [exposed[peak[exposed] == exposed] for peak in self._peak_of]
        peaks_m = np.sort(np.r_[0, 0, smooth_m[peaks[0]]])
        basins, shared = np.unique(self._peak_of[1][cells], return_counts=True)
        stand = self._stand[top]
        off_centre_m = np.linalg.norm(self._xy[top] - self._xy[cells].mean(axis=0))
        return np.array(
            [
                top_m,
                top_m / max(self._stand_height_m[stand], 0.1),
                len(exposed) / len(cells),
                touched.mean(),
                smooth_m[inner].mean() / top_m,
                self._top_m[outer].sum() / max(touched.sum(), 1) / top_m,
                smooth_m[outer].max() / top_m,
                (smooth_m[outer] > smooth_m[inner]).mean(),
                *map(len, peaks),
                peaks_m[-2] / top_m,
                *(len(cells) / usual[stand] for usual in self._usual_cells),
                (shared / (len(cells) + self._basin_cells[basins] - shared)).max(),
                off_centre_m / max(segment.radius_m, _SMALLEST_CELL_M),
            ]
        )

    def _climbed(self, surface_m: Floats) -> Ints:
        """The peak that the steepest path from each cell leads to."""
        own = np.arange(len(self._around))
        peak = self._around[own, surface_m[self._around].argmax(axis=1)]
        peak = np.where(surface_m[peak] > surface_m[own], peak, own)
        while (peak != peak[peak]).any():
            peak = peak[peak]
        return peak
