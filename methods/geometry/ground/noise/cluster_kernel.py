"""The compiled search for small clusters at the top of each cell."""

import math

import numpy as np

from .....datasets.arrays import Floats, Ints
from ...cpu.kernels import int64, kernel, step

_UNSEEN, _LARGE = -1, -2


@kernel
def sorted_by_cell(xyz: Floats, cell: Ints, starts: Ints, z_sign: float) -> tuple[Floats, Ints]:
    """The points cell by cell, and the row that each came from."""
    points, rows, filled = np.empty((len(xyz), 3)), np.empty(len(xyz), np.int64), starts.copy()
    for row in range(len(xyz)):
        place = filled[cell[row]]
        filled[cell[row]] += 1
        rows[place] = row
        points[place, 0], points[place, 1], points[place, 2] = xyz[row, 0], xyz[row, 1], z_sign * xyz[row, 2]
    return points, rows


@kernel
def peel_small_clusters(
    points: Floats, starts: Ints, keys: Ints, cell_m: float, gaps_m: Floats, most_points: int
) -> tuple[Ints, Floats]:
    """Takes clusters off the top of each cell until one is large. Points link within both their cells' gaps.

    Returns the number of each point's small cluster, or a negative one, and the highest z left in each cell.
    """
    cluster, clusters = np.full(len(points), _UNSEEN, np.int32), 0
    tops = np.full(len(keys), -np.inf)
    members, homes = np.empty(most_points + 1, np.int64), np.empty(most_points + 1, np.int64)
    for cell in range(len(keys)):
        while True:
            seed = _highest_left(points, cluster, starts[cell], starts[cell + 1])
            if seed < 0:
                break
            if cluster[seed] == _LARGE:
                tops[cell] = points[seed, 2]
                break
            members[0], homes[0], cluster[seed] = seed, cell, clusters
            count, done, is_small = int64(1), int64(0), True
            while is_small and done < count:
                count, is_small = _gather(
                    points, starts, keys, cell_m, gaps_m, cluster, members, homes, done, count
                )
                done += 1
            if is_small:
                clusters += 1
            else:
                for member in range(count):
                    cluster[members[member]] = _LARGE
    return cluster, tops


@step
def _highest_left(points: Floats, cluster: Ints, start: int, stop: int) -> int:
    best, highest = -1, (-np.inf, 0.0, 0.0)
    for point in range(start, stop):
        if points[point, 2] >= highest[0] and cluster[point] < 0:
            place = (points[point, 2], points[point, 0], points[point, 1])
            if place > highest:
                best, highest = point, place
    return best


@step
def _first_at_least(keys: Ints, key: int) -> int:
    """``np.searchsorted``, which takes seconds to compile."""
    low, high = 0, len(keys)
    while low < high:
        middle = (low + high) >> 1
        if keys[middle] < key:
            low = middle + 1
        else:
            high = middle
    return low


@step
def _gather(
    points: Floats,
    starts: Ints,
    keys: Ints,
    cell_m: float,
    gaps_m: Floats,
    cluster: Ints,
    members: Ints,
    homes: Ints,
    member: int,
    count: int,
) -> tuple[int, bool]:
    """Adds what links to one member. Returns the new count, and whether the cluster may still be small."""
    own, gap_m = members[member], gaps_m[homes[member]]
    x, y, z = points[own, 0], points[own, 1], points[own, 2]
    first_row, last_row = math.floor((y - gap_m) / cell_m), math.floor((y + gap_m) / cell_m)
    for column in range(math.floor((x - gap_m) / cell_m), math.floor((x + gap_m) / cell_m) + 1):
        cell = _first_at_least(keys, (column << 32) + first_row)
        while cell < len(keys) and keys[cell] <= (column << 32) + last_row:
            link_m2 = min(gap_m, gaps_m[cell]) ** 2
            for other in range(starts[cell], starts[cell + 1]):
                apart_m2 = (
                    (points[other, 0] - x) ** 2 + (points[other, 1] - y) ** 2 + (points[other, 2] - z) ** 2
                )
                if apart_m2 > link_m2 or cluster[other] >= 0:
                    continue
                if cluster[other] == _LARGE:
                    return count, False
                members[count], homes[count], cluster[other] = other, cell, cluster[own]
                count += 1
                if count == len(members):
                    return count, False
            cell += 1
    return count, True
