"""The progressive morphological filter of Zhang et al. 2003, doi:10.1109/TGRS.2003.810682."""

import numpy as np

from ....datasets.arrays import Bools, Floats
from ...reuse import reusable
from .cells import compact_pieces
from .noise.low import low_noise

_CELL_M = 0.5
_WINDOWS = (3, 5, 9, 17, 33)  # cells: 2 * 2**k + 1
_SLOPE = 0.3
# As far as the openings reach, one after another.
_MARGIN_M = 32.0
_FIRST_THRESHOLD_M, _LAST_THRESHOLD_M = 0.15, 2.5


@reusable
def morphological_ground(xyz: Floats) -> Bools:
    """Whether each point is ground: never far above the lowest surface as ever wider openings wear it down.

    Unlike the paper, which judges one point a cell, every point is judged against its cell's surface, and low
    noise is set aside.
    """
    is_ground = np.zeros(len(xyz), dtype=bool)
    sound = np.flatnonzero(~low_noise(xyz))
    for piece, own in compact_pieces(xyz[sound], _MARGIN_M):
        is_ground[sound[piece[own]]] = _ground_of_patch(xyz[sound[piece]])[own]
    return is_ground


def _ground_of_patch(xyz: Floats) -> Bools:
    from scipy.ndimage import distance_transform_edt, grey_opening

    column, row = ((xyz[:, :2] - xyz[:, :2].min(axis=0)) / _CELL_M).astype(int).T
    surface = np.full((column.max() + 1, row.max() + 1), np.inf)
    np.minimum.at(surface, (column, row), xyz[:, 2])
    nearest_filled = distance_transform_edt(np.isinf(surface), return_distances=False, return_indices=True)
    # Without a margin, an opening would cut off the uphill edge of a slope.
    margin = _WINDOWS[-1] // 2
    surface = np.pad(surface[tuple(nearest_filled)], margin, mode="edge")

    ceiling = np.full(surface.shape, np.inf)
    for window, growth in zip(_WINDOWS, np.diff(_WINDOWS, prepend=_WINDOWS[0]), strict=True):
        surface = grey_opening(surface, size=window, mode="nearest")
        threshold_m = min(_FIRST_THRESHOLD_M + _SLOPE * growth * _CELL_M, _LAST_THRESHOLD_M)
        ceiling = np.minimum(ceiling, surface + threshold_m)
    return np.asarray(xyz[:, 2] <= ceiling[column + margin, row + margin])
