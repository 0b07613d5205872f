"""Segments of points that lie close and face alike, and the vote on which of them are wood."""

import numpy as np
from scipy.sparse import csr_array

from ...datasets.arrays import Bools, Floats, Ints
from ..geometry import connected_components
from ..geometry.groups import group_shape

# Section 3.3 of Lu et al. 2022.
_LINEARITY_THRESHOLDS = np.arange(55, 96, 2) / 100
_SIZE_THRESHOLDS = np.arange(80, 201, 2)


def similar_segments(
    neighbours: Ints, distances_m: Floats, max_edge_m: float, verticality: Floats, tolerance: float
) -> Ints:
    """A segment number for each point, by equation 3. An edge stays if it passes from either end."""
    keep = np.abs(verticality[neighbours] - verticality[:, None]) < tolerance
    keep &= distances_m < distances_m.mean(axis=1, keepdims=True)
    keep &= distances_m <= max_edge_m
    offsets = np.concatenate([[0], keep.sum(axis=1).cumsum()])
    edges = csr_array((np.ones(offsets[-1]), neighbours[keep], offsets), shape=(len(keep), len(keep)))
    return connected_components(edges)


def vote_for_wood(points: Floats, segments: Ints) -> Bools:
    """Whether each point's segment exceeds both thresholds for most pairs of linearity and size threshold."""
    sizes, _, shape = group_shape(points, segments)
    votes = np.searchsorted(_LINEARITY_THRESHOLDS, shape.linearity) * np.searchsorted(_SIZE_THRESHOLDS, sizes)
    wood: Bools = 2 * votes > len(_LINEARITY_THRESHOLDS) * len(_SIZE_THRESHOLDS)
    return wood[segments]
