"""The Delaunay triangles of points seen from above."""

from typing import NamedTuple

import numpy as np

from ....datasets.arrays import Floats, Ints
from ..ordering import spatial_order
from .cells import plan_box
from .triangle_kernel import OUTSIDE, insert_points

# Qhull takes over ten times as long and far more memory. A plot has fewer points, and is spared the compiling.
_FEWEST_POINTS_FOR_KERNEL = 20_000
_GRID_BITS = 30
# Every 256th point goes in first, and so on. In one sweep each point would flip many long thin triangles.
_ROUNDS = (256, 16, 1)


class Triangles(NamedTuple):
    """``corners`` run anticlockwise. Each of ``neighbours`` lies opposite its corner, and is -1 on the hull."""

    corners: Ints
    neighbours: Ints


def delaunay_triangles(xy: Floats) -> Triangles | None:
    """None for fewer than three points, or if all are in a line. Further columns are ignored."""
    if len(xy) >= _FEWEST_POINTS_FOR_KERNEL:
        return _by_insertion(xy)
    from scipy.spatial import Delaunay, QhullError

    try:
        found = Delaunay(xy[:, :2])
    except QhullError:
        return None
    return Triangles(found.simplices, found.neighbors)


def _by_insertion(xy: Floats) -> Triangles | None:
    """On a grid of a billionth of the extent, where it is certain on which side of a line a point lies."""
    low, high = plan_box(xy)
    grid = np.rint((xy[:, :2] - low) * (2**_GRID_BITS / ((high - low).max() or 1)))
    order, rounds = spatial_order(np.column_stack([grid, np.zeros(len(grid))])), np.empty(len(xy), np.uint8)
    for number, stride in reversed(list(enumerate(_ROUNDS))):
        rounds[::stride] = number
    order, grid = order[np.argsort(rounds, kind="stable")], grid.astype(np.int64)

    offsets = grid - grid[order[0]]
    second = np.abs(offsets).sum(axis=1).argmax()
    turns = offsets[second, 0] * offsets[:, 1] - offsets[second, 1] * offsets[:, 0]
    third = np.abs(turns).argmax()
    if not turns[third]:
        return None
    # The kernel passes over these three when it meets them again.
    order = np.r_[(order[0], second, third) if turns[third] > 0 else (order[0], third, second), order]

    corners, twins = np.empty((2, 2 * len(order), 3), np.int32)
    corners[:4] = [[0, 1, 2], [OUTSIDE, 2, 1], [OUTSIDE, 0, 2], [OUTSIDE, 1, 0]]
    twins[:4] = [[3, 6, 9], [0, 11, 7], [1, 5, 10], [2, 8, 4]]
    pending = np.empty(len(corners), np.int32)
    count = insert_points(grid.take(order, axis=0), corners.ravel(), twins.ravel(), pending)
    is_inside = np.ones(count, bool)
    is_inside[np.flatnonzero(corners[:count] == OUTSIDE) // 3] = False
    numbers = np.where(is_inside, np.cumsum(is_inside, dtype=np.int32) - 1, -1)
    return Triangles(
        order.astype(np.int32)[corners[:count].compress(is_inside, axis=0)],
        numbers[twins[:count].compress(is_inside, axis=0) // 3],
    )
