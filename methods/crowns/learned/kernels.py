"""Compiled steps: gathering votes round leaders, and sums by segment."""

import math

import numpy as np

from ....datasets.arrays import Floats, Ints
from ...geometry.cpu.kernels import int64, kernel, step

# A tree of half the height counts as about one crown radius away, so that one can stand under another.
_RADII_PER_LOG_HEIGHT = 1.5
# A pair's radius is their geometric mean, but at most this much of the follower's, which bounds the search.
_MOST_OWN_RADII = 1.4
_BUCKET_M = 2.0
_PLACES_AT_ONCE = 256


@step
def _bucket(row: int, column: int, bits: int) -> int:
    return (row * 7919 + column) & ((1 << bits) - 1)


@step
def _bucket_at(x: float, y: float, bits: int) -> int:
    return _bucket(math.floor(x / _BUCKET_M), math.floor(y / _BUCKET_M), bits)


@step
def _buckets_between(low_m: float, high_m: float) -> range:
    return range(math.floor(low_m / _BUCKET_M), math.floor(high_m / _BUCKET_M) + 1)


@kernel
def follow_leaders(places: Floats, order: Ints, leaders: int, reach: float) -> Ints:
    """The leader of each place: the nearest within ``reach`` crown radii, of those that came before it.

    Args:
        places: (n, 4) x, y, crown radius and the logarithm of the tree's height.
        order: In which the places take their turn. One that finds no leader becomes one.
        leaders: If not negative, the first so many lead, and the others follow or get -1.
    """
    leader, bits = np.full(len(places), -1, np.int32), int(math.log2(len(places) / 4 + 1)) + 1
    # Buckets are hashed, so that memory follows the places and not their extent. Each has a run of slots,
    # one for each of its places, and its leaders fill those from its start to its stop.
    runs, slots = np.zeros((1 << bits, 2), np.int32), 0
    for own in range(len(places)):
        runs[_bucket_at(places[own, 0], places[own, 1], bits), 1] += 1
    for bucket in range(len(runs)):
        size = runs[bucket, 1]
        runs[bucket, 0] = runs[bucket, 1] = slots
        slots += size
    led, led_row, block = np.empty((slots, 4)), np.empty(slots, np.int32), np.empty((_PLACES_AT_ONCE, 4))
    for turn in range(len(order)):
        if turn % _PLACES_AT_ONCE == 0:  # fetched together, they wait for memory together
            for ahead in range(min(_PLACES_AT_ONCE, len(order) - turn)):
                for axis in range(4):
                    block[ahead, axis] = places[order[turn + ahead], axis]
        own = turn % _PLACES_AT_ONCE
        x, y, radius_m, level = block[own, 0], block[own, 1], block[own, 2], block[own, 3]
        nearest, chosen = reach**2, -1
        widest_m = _MOST_OWN_RADII * radius_m
        far_m = reach * widest_m
        if turn >= leaders:
            for row in _buckets_between(x - far_m, x + far_m):
                for column in _buckets_between(y - far_m, y + far_m):
                    bucket = _bucket(row, column, bits)
                    for other in range(np.uintp(runs[bucket, 0]), np.uintp(runs[bucket, 1])):
                        level_m2 = (led[other, 0] - x) ** 2 + (led[other, 1] - y) ** 2
                        apart = level_m2 / min(radius_m * led[other, 2], widest_m**2)
                        apart += (_RADII_PER_LOG_HEIGHT * (led[other, 3] - level)) ** 2
                        if apart < nearest:
                            nearest, chosen = apart, int64(other)
        if chosen < 0 and (leaders < 0 or turn < leaders):
            bucket = _bucket_at(x, y, bits)
            chosen = int64(runs[bucket, 1])
            runs[bucket, 1] += 1
            led[chosen, 0], led[chosen, 1], led[chosen, 2], led[chosen, 3] = x, y, radius_m, level
            led_row[chosen] = order[turn]
        if chosen >= 0:
            leader[order[turn]] = led_row[chosen]
    return leader


@kernel
def seed_totals(
    points: Floats,
    places: Floats,
    certainty: Floats,
    in_tree: Floats,
    exposure: Floats,
    points_per_m2: Floats,
    weights: Floats,
    seed: Ints,
    count: int,
    columns: int,
) -> Floats:
    """The sums that describe each seed, and last its greatest height."""
    totals = np.zeros((count, columns))
    for row in range(len(seed)):
        x, y, height_m, weight = points[row, 0], points[row, 1], points[row, 3], weights[row]
        vote_x, vote_y, radius_m, level = places[row, 0], places[row, 1], places[row, 2], places[row, 3]
        terms = (
            weight, weight * vote_x, weight * vote_y, weight * radius_m, weight * level,
            weight * (vote_x**2 + vote_y**2), weight * level**2,
            1.0, x, y, x * x, y * y, x * y, height_m, height_m**2,
            np.float64(certainty[row]), np.float64(in_tree[row]), np.float64(exposure[row]),
            np.float64(points_per_m2[row]),
        )  # fmt: skip
        for column in range(len(terms)):
            totals[seed[row], column] += terms[column]
        totals[seed[row], -1] = max(totals[seed[row], -1], height_m)
    return totals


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
