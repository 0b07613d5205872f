"""Heights above the nearest ground points."""

import numpy as np

from ....datasets.arrays import Floats
from ...reuse import reusable
from ..neighbours import nearest_neighbours

_POINTS_PER_BATCH = 1_000_000


@reusable
def heights_above_nearest(xyz: Floats, ground: Floats, k: int, *, device: str = "auto") -> Floats:
    """Each z less the mean z of the ``k`` ground points that are nearest seen from above."""
    heights_m, flat_ground = xyz[:, 2].copy(), ground * [1, 1, 0]
    for first in range(0, len(xyz), _POINTS_PER_BATCH):
        batch = slice(first, first + _POINTS_PER_BATCH)
        nearest, _ = nearest_neighbours(flat_ground, k, queries=xyz[batch] * [1, 1, 0], device=device)
        heights_m[batch] -= np.mean(ground[nearest, 2], axis=1)
    return heights_m
