"""The bandwidth that suits each part of a canopy: wide where it is gentle and open, narrow where steep and closed."""

import numpy as np

from ....datasets._arrays import Bools, Floats, Ints
from ...geometry._ground.cells import separate_patches
from .._canopy import points_per_m2
from ._height_model import filled, grid_cells

_CELL_M = 0.5
_POINTS_PER_CELL = 3
_SMOOTHING_M = 0.4
_GENTLEST_SLOPE = 0.7

# The bandwidth in a stand of this slope, cover and height, and how its logarithm falls as they rise.
_USUAL_M, _USUAL_SLOPE, _USUAL_COVER, _USUAL_HEIGHT_M = 1.8, 1.5, 0.8, 10.0
_PER_LOG_SLOPE, _PER_COVER, _PER_LOG_HEIGHT = 0.6, 2.6, 0.05
# It rises with the height of the place over that of its stand.
_PER_LOG_DOMINANCE = 0.1
_NARROWEST_M, _WIDEST_M = 1.4, 2.3
_FEWEST_SPACINGS = 2.8


def local_bandwidths_m(points: Floats, stand_radius_m: float) -> Floats:
    """One for each of the (n, 3) points, whose z is the height above the ground."""
    bandwidths_m = np.empty(len(points))
    for patch in separate_patches(points):
        bandwidths_m[patch] = _bandwidths_m(points[patch], stand_radius_m)
    return bandwidths_m


def _bandwidths_m(points: Floats, stand_radius_m: float) -> Floats:
    from scipy.ndimage import gaussian_filter, maximum_filter

    cells = grid_cells(points, _CELL_M)
    spacing_m = points_per_m2(points) ** -0.5
    surface_m, covered = _surface(points[:, 2], cells, spacing_m)
    slopes = np.hypot(*np.gradient(np.pad(surface_m, 1, mode="edge"), _CELL_M))[1:-1, 1:-1]

    def around(values: Floats | float) -> Floats:
        return np.asarray(gaussian_filter(values * covered, stand_radius_m / _CELL_M)[tuple(cells.T)])

    cover = around(1.0)
    slope = np.maximum((around(np.sqrt(slopes)) / cover) ** 2, _GENTLEST_SLOPE)
    height_m = np.maximum(around(surface_m) / cover, 1.0)
    top_m = np.maximum(maximum_filter(surface_m * covered, 5)[tuple(cells.T)], 1.0)
    bandwidths_m = _USUAL_M * np.exp(
        _PER_LOG_DOMINANCE * np.log(top_m / height_m)
        - _PER_LOG_SLOPE * np.log(slope / _USUAL_SLOPE)
        - _PER_COVER * (cover - _USUAL_COVER)
        - _PER_LOG_HEIGHT * np.log(height_m / _USUAL_HEIGHT_M)
    )
    return np.asarray(np.clip(bandwidths_m, max(_NARROWEST_M, _FEWEST_SPACINGS * spacing_m), _WIDEST_M))


def _surface(heights_m: Floats, cells: Ints, spacing_m: float) -> tuple[Floats, Bools]:
    """A smooth height model, which gaps do not pull down, and the cells under canopy."""
    from scipy.ndimage import gaussian_filter, grey_closing

    shape = cells.max(axis=0) + 1
    keys = np.ravel_multi_index(tuple(cells.T), shape)
    order = np.lexsort((-heights_m, keys))
    occupied, starts, counts = np.unique(keys[order], return_index=True, return_counts=True)
    surface_m = np.full(shape, np.nan)
    # The highest of many points would make a dense scan look gentler than a sparse one of the same stand.
    surface_m.flat[occupied] = heights_m[order[starts + (counts - 1) // (_POINTS_PER_CELL + 1)]]
    surface_m, covered = filled(surface_m, _CELL_M, spacing_m)
    return gaussian_filter(grey_closing(surface_m, 3), _SMOOTHING_M / _CELL_M), covered
