"""Ears, told from small leaves and scraps of leaves by their shape."""

import numpy as np
from scipy.sparse import csr_array

from ....datasets._arrays import Bools, Floats
from ...geometry import connected_components

# A share of the plant's voxels.
SMALLEST_EAR = 0.008
# The sine of an ear's slope.
STEEP = 0.65
# Thickness over width. One side of an ear is enough to reach this.
BULGING = 0.22


def sort_short_parts(points: Floats, graph: csr_array, short: Bools) -> tuple[Bools, Bools]:
    """The connected parts that are bulky, upright and bulging like an ear, and the others."""
    ears, members = np.zeros(len(points), dtype=bool), np.flatnonzero(short)
    part = connected_components(graph[members][:, members])
    for number in np.flatnonzero(np.bincount(part) >= max(SMALLEST_EAR * len(points), 4)):
        own = members[part == number]
        _, (_, width, thickness), axes = np.linalg.svd(points[own] - points[own].mean(axis=0), False)
        ears[own] = abs(axes[0, 2]) >= STEEP and thickness >= BULGING * width
    return ears, short & ~ears
