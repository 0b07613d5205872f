"""The spacing of the points from place to place, since flight lines overlap here and not there."""

import numpy as np

from ....datasets.arrays import Floats
from ...geometry import nearest_neighbours
from ...geometry.ground.cells import cell_keys

_CELL_M = 2.0
_CELLS_AROUND = 121


def local_spacings_m(points: Floats, device: str) -> Floats:
    """For each point, from the median density of the occupied cells round it."""
    _, first, cell, counts = np.unique(
        cell_keys(points, _CELL_M), return_index=True, return_inverse=True, return_counts=True
    )
    near = nearest_neighbours(np.floor(points[first] / _CELL_M) * [1, 1, 0], _CELLS_AROUND, device=device)[0]
    return np.asarray(_CELL_M / np.sqrt(np.median(counts[near], axis=1)))[cell]
