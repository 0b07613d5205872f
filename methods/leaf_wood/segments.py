"""Segments of points that lie close and face alike, and the vote on which of them are wood."""

import numpy as np
from scipy.sparse import csr_array

from ...datasets.arrays import Bools, Floats, Ints
from ..geometry import connected_components
from ..geometry.groups import group_shape
from ..reuse import reusable

# Section 3.3 of Lu et al. 2022.
_LINEARITY_THRESHOLDS = np.arange(55, 96, 2) / 100
_SIZE_THRESHOLDS = np.arange(80, 201, 2)


def similar_segments(
    neighbours: Ints, distances_m: Floats, max_edge_m: float, verticality: Floats, tolerance: float
) -> Ints:
    """A segment number for each point, by equation 3. An edge stays if it passes from either end."""
    starts, ends, differences = _short_edges(neighbours, distances_m, max_edge_m, verticality)
    kept, count = np.flatnonzero(differences < tolerance), len(neighbours)
    offsets = np.zeros(count + 1, np.int32 if len(kept) < 2**31 else np.int64)
    np.cumsum(np.bincount(starts[kept], minlength=count), out=offsets[1:])
    return connected_components(csr_array((np.ones(len(kept)), ends[kept], offsets), shape=(count, count)))


@reusable
def _short_edges(
    neighbours: Ints, distances_m: Floats, max_edge_m: float, verticality: Floats
) -> tuple[Ints, Ints, Floats]:
    """The starts, in order, and the ends of the edges that are short enough; and how far their verticality differs."""
    is_short = (distances_m < distances_m.mean(axis=1, keepdims=True)) & (distances_m <= max_edge_m)
    edges = np.flatnonzero(is_short)
    starts, ends = (edges // neighbours.shape[1]).astype(np.int32), neighbours.take(edges)
    return starts, ends, np.abs(verticality[ends] - verticality[starts])


def vote_for_wood(points: Floats, segments: Ints) -> Bools:
    """Whether each point's segment exceeds both thresholds for most pairs of linearity and size threshold."""
    # Most segments are too small to get a vote, so only the others are measured.
    is_large = np.bincount(segments) > _SIZE_THRESHOLDS[0]
    number = np.where(is_large, is_large.cumsum() - 1, -1)[segments]
    sizes, _, shape = group_shape(points, number)
    votes = np.searchsorted(_LINEARITY_THRESHOLDS, shape.linearity) * np.searchsorted(_SIZE_THRESHOLDS, sizes)
    is_wood = 2 * votes > len(_LINEARITY_THRESHOLDS) * len(_SIZE_THRESHOLDS)
    wood: Bools = np.append(is_wood, False)[number]
    return wood
