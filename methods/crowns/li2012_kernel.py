"""The compiled pass of Li et al. 2012."""

import math

import numpy as np

from ...datasets.arrays import Floats, Ints
from ...datasets.compiling.kernel import compiled


@compiled(nogil=True)
def grow_downwards(xy: Floats, reach_m: Floats, cell_m: float) -> Ints:
    """A tree number for each point, highest first: that of the nearest earlier point in reach, or a new one.

    Of equally near points the one of the earlier tree counts.
    """
    # Cells are hashed, so that memory does not depend on the extent. A collision only adds candidates.
    buckets = 2 * len(xy) + 1
    latest, previous = np.full(buckets, -1, np.int64), np.empty(len(xy), np.int64)
    tree, trees = np.empty(len(xy), np.int64), 0
    for point in range(len(xy)):
        column, row = math.floor(xy[point, 0] / cell_m), math.floor(xy[point, 1] / cell_m)
        nearest_m2, chosen, ring = reach_m[point] ** 2, trees, 0
        while ring == 0 or ((ring - 1) * cell_m) ** 2 <= nearest_m2:
            for across in range(-ring, ring + 1):
                for along in range(-ring, ring + 1, 1 if abs(across) == ring else 2 * ring):
                    other = latest[((column + across) * 73856093 + row + along) % buckets]
                    while other >= 0:
                        gap_m2 = (xy[other, 0] - xy[point, 0]) ** 2 + (xy[other, 1] - xy[point, 1]) ** 2
                        if gap_m2 < nearest_m2 or (gap_m2 == nearest_m2 and tree[other] < chosen):
                            nearest_m2, chosen = gap_m2, tree[other]
                        other = previous[other]
            ring += 1
        tree[point] = chosen
        trees = max(trees, chosen + 1)
        bucket = (column * 73856093 + row) % buckets
        previous[point], latest[bucket] = latest[bucket], point
    return tree
