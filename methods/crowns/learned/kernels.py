"""Compiled steps: gathering votes round leaders, and sums by segment."""

import numpy as np

from ....datasets.arrays import Floats, Ints
from ...geometry.cpu.kernels import kernel, step

# A tree of half the height counts as about one crown radius away, so that one can stand under another.
_RADII_PER_LOG_HEIGHT = 1.5
# A pair's radius is their geometric mean, but at most this much of the follower's, which bounds the search.
_MOST_OWN_RADII = 1.4
_BUCKET_M = 2.0


@step
def _bucket(row: int, column: int, buckets: int) -> int:
    return (row * 7919 + column) % buckets


@kernel
def follow_leaders(places: Floats, order: Ints, leaders: int, reach: float) -> Ints:
    """The leader of each place: the nearest within ``reach`` crown radii, of those that came before it.

    Args:
        places: (n, 4) x, y, crown radius and the logarithm of the tree's height.
        order: In which the places take their turn. One that finds no leader becomes one.
        leaders: If not negative, the first so many lead, and the others follow or get -1.
    """
    leader = np.full(len(places), -1)
    # Buckets are hashed, so that memory follows the places and not their extent.
    first, after = np.full(2 * len(places) + 1, -1), np.full(len(places), -1)
    for turn in range(len(order)):
        own = order[turn]
        x, y, radius_m = places[own, 0], places[own, 1], places[own, 2]
        nearest = reach**2
        widest_m = _MOST_OWN_RADII * radius_m
        far_m = reach * widest_m
        if turn >= leaders:
            for row in range(int((x - far_m) // _BUCKET_M), int((x + far_m) // _BUCKET_M) + 1):
                for column in range(int((y - far_m) // _BUCKET_M), int((y + far_m) // _BUCKET_M) + 1):
                    other = first[_bucket(row, column, len(first))]
                    while other >= 0:
                        level_m2 = (places[other, 0] - x) ** 2 + (places[other, 1] - y) ** 2
                        apart = level_m2 / min(radius_m * places[other, 2], widest_m**2)
                        apart += (_RADII_PER_LOG_HEIGHT * (places[other, 3] - places[own, 3])) ** 2
                        if apart < nearest:
                            nearest, leader[own] = apart, other
                        other = after[other]
        if leader[own] < 0 and (leaders < 0 or turn < leaders):
            bucket = _bucket(int(x // _BUCKET_M), int(y // _BUCKET_M), len(first))
            leader[own], after[own], first[bucket] = own, first[bucket], own
    return leader


@kernel
def totals_by_segment(values: Floats, segment: Ints, count: int, summed: int) -> Floats:
    """(count, columns): the sum of the first ``summed`` columns, and the greatest of the others."""
    totals = np.zeros((count, values.shape[1]))
    totals[:, summed:] = -np.inf
    for row in range(len(values)):
        for column in range(summed):
            totals[segment[row], column] += values[row, column]
        for column in range(summed, values.shape[1]):
            totals[segment[row], column] = max(totals[segment[row], column], values[row, column])
    return totals
