"""The bandwidth that suits each part of a canopy: wide where it is gentle and open, narrow where steep and closed."""

import numpy as np

from ....datasets.arrays import Bools, Floats, Ints
from ...geometry.ground.cells import compact_pieces
from .height_model import grid_cells, height_model

_CELL_M = 0.5
# The highest of many points would make a dense scan look gentler than a sparse one of the same stand.
_POINTS_PER_STEP_DOWN = 4
_UNSCANNED_RADIUS_M = 4.0
_SMOOTHING_M = 0.4
_GENTLEST_SLOPE = 0.7
# How far round a tile the canopy still counts.
_MARGIN_M, _WINDOW_RADII = 10.0, 3

# The bandwidth in a stand of this slope, cover and height, and how its logarithm falls as they rise.
_USUAL_M, _USUAL_SLOPE, _USUAL_COVER, _USUAL_HEIGHT_M = 1.8, 1.5, 0.8, 10.0
_PER_LOG_SLOPE, _PER_COVER, _PER_LOG_HEIGHT = 0.6, 2.6, 0.05
# It rises with the height of the place over that of its stand.
_PER_LOG_DOMINANCE = 0.1
_NARROWEST_M, _WIDEST_M = 1.4, 2.3
_FEWEST_SPACINGS = 2.8


def local_bandwidths_m(points: Floats, spacings_m: Floats, ground: Floats, stand_radius_m: float) -> Floats:
    """One for each of the (n, 3) points, whose z is the height above the ground.

    Args:
        ground: The ground points, which tell a gap from the edge of the scan. Without any, all is a gap.
    """
    bandwidths_m = np.empty(len(points))
    for piece, own in compact_pieces(points, _MARGIN_M + _WINDOW_RADII * stand_radius_m):
        bandwidths_m[piece[own]] = _bandwidths_m(points[piece], spacings_m[piece], ground, stand_radius_m)[
            own
        ]
    return bandwidths_m


def _bandwidths_m(points: Floats, spacings_m: Floats, ground: Floats, stand_radius_m: float) -> Floats:
    from scipy.ndimage import gaussian_filter, grey_closing, maximum_filter

    cells, corner = grid_cells(points, _CELL_M)
    surface_m, _, covered = height_model(points[:, 2], spacings_m, cells, _CELL_M, _POINTS_PER_STEP_DOWN)
    surface_m = gaussian_filter(grey_closing(surface_m, 3), _SMOOTHING_M / _CELL_M)
    slopes = np.hypot(*np.gradient(np.pad(surface_m, 1, mode="edge"), _CELL_M))[1:-1, 1:-1]

    def around(values: Floats | Bools) -> Floats:
        return np.asarray(gaussian_filter(values * 1.0, stand_radius_m / _CELL_M)[tuple(cells.T)])

    canopy = around(covered)
    cover = canopy / around(_scanned(covered, ground, corner)) if len(ground) else canopy
    slope = np.maximum((around(np.sqrt(slopes) * covered) / canopy) ** 2, _GENTLEST_SLOPE)
    height_m = np.maximum(around(surface_m * covered) / canopy, 1.0)
    top_m = np.maximum(maximum_filter(surface_m * covered, 5)[tuple(cells.T)], 1.0)
    bandwidths_m = _USUAL_M * np.exp(
        _PER_LOG_DOMINANCE * np.log(top_m / height_m)
        - _PER_LOG_SLOPE * np.log(slope / _USUAL_SLOPE)
        - _PER_COVER * (cover - _USUAL_COVER)
        - _PER_LOG_HEIGHT * np.log(height_m / _USUAL_HEIGHT_M)
    )
    return np.asarray(
        np.clip(bandwidths_m, np.maximum(_NARROWEST_M, _FEWEST_SPACINGS * spacings_m), _WIDEST_M)
    )


def _scanned(covered: Bools, ground: Floats, corner: Ints) -> Bools:
    """The cells with canopy or ground, and the small holes between them."""
    from scipy.ndimage import distance_transform_edt

    cells = np.floor(ground[:, :2] / _CELL_M).astype(np.int64) - corner
    seen = covered.copy()
    seen[tuple(cells[((cells >= 0) & (cells < seen.shape)).all(axis=1)].T)] = True
    rim = round(_UNSCANNED_RADIUS_M / _CELL_M) + 1
    near = distance_transform_edt(~np.pad(seen, rim), _CELL_M) <= _UNSCANNED_RADIUS_M
    return np.asarray(distance_transform_edt(near, _CELL_M) > _UNSCANNED_RADIUS_M)[rim:-rim, rim:-rim]
