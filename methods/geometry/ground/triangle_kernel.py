"""A compiled Delaunay triangulation, and the walk through one."""

import numpy as np

from ....datasets.arrays import Floats, Ints
from ..cpu.kernels import int64, kernel, step

# Of a triangle's area. A position on an edge must be inside whichever way it is rounded.
_SLACK = 1e-12
# The corner at infinity of the triangles that lie outside each side of the hull.
OUTSIDE = -1
# Above the rounding error of the test of a circle, as a share of its terms.
_CIRCLE_ERROR = 1e-15


@step
def _turn(xy: Ints, a: int, b: int, c: int) -> int:
    """Positive if anticlockwise. Exact, since coordinates have 30 bits."""
    return int64(
        (xy[b, 0] - xy[a, 0]) * (xy[c, 1] - xy[a, 1]) - (xy[b, 1] - xy[a, 1]) * (xy[c, 0] - xy[a, 0])
    )


@step
def _must_flip(xy: Ints, new: int, a: int, b: int, far: int) -> bool:
    """Of the side between triangles (new, a, b) and (far, b, a). In doubt it stays, so that flipping ends."""
    if a == OUTSIDE:
        return _turn(xy, new, far, b) > 0
    if b == OUTSIDE:
        return _turn(xy, new, a, far) > 0
    area = _turn(xy, new, a, b)
    if area == 0 or far == OUTSIDE:
        return area == 0
    total = size = 0.0
    for corner, first, second in ((new, a, b), (a, b, new), (b, new, a)):
        lift = float((xy[corner, 0] - xy[far, 0]) ** 2 + (xy[corner, 1] - xy[far, 1]) ** 2)
        term = lift * _turn(xy, far, first, second)
        total, size = total + term, size + abs(term)
    return total > _CIRCLE_ERROR * size


@step
def _holder(xy: Ints, corners: Ints, twins: Ints, new: int, triangle: int) -> int:
    """The triangle that holds a point, or one outside a side that it sees. -1 if it is a corner already."""
    for corner in range(3):
        if corners[3 * triangle + corner] == OUTSIDE:
            triangle = twins[3 * triangle + corner] // 3
            break
    for _ in range(len(corners)):
        a, b, c = (
            int64(corners[3 * triangle]),
            int64(corners[3 * triangle + 1]),
            int64(corners[3 * triangle + 2]),
        )
        if min(a, b, c) == OUTSIDE:
            return triangle
        of_a, of_b, of_c = _turn(xy, new, b, c), _turn(xy, new, c, a), _turn(xy, new, a, b)
        least = min(of_a, of_b, of_c)
        if least >= 0:
            return triangle if (of_a == 0) + (of_b == 0) + (of_c == 0) < 2 else -1
        triangle = twins[3 * triangle + (0 if least == of_a else 1 if least == of_b else 2)] // 3
    return -1


@step
def _put(corners: Ints, twins: Ints, triangle: int, new: int, a: int, b: int, twin: int) -> None:
    corners[3 * triangle], corners[3 * triangle + 1], corners[3 * triangle + 2] = new, a, b
    _join(twins, 3 * triangle, twin)


@step
def _join(twins: Ints, side: int, other: int) -> None:
    twins[side], twins[other] = other, side


@kernel
def insert_points(xy: Ints, corners: Ints, twins: Ints, pending: Ints) -> int:
    """Adds the points from the fourth on to the first four triangles, by Lawson's flips. Returns their number.

    Corner 3 t + i is of triangle t, and side 3 t + i lies opposite it. ``twins`` gives the same side as the
    triangle beyond it has it. Each walk starts where the last one ended.
    """
    count, last = int64(4), int64(0)
    for new in range(3, len(xy)):
        own = _holder(xy, corners, twins, new, last)
        if own < 0:
            continue
        a, b, c = int64(corners[3 * own]), int64(corners[3 * own + 1]), int64(corners[3 * own + 2])
        _put(corners, twins, count, new, c, a, int64(twins[3 * own + 1]))
        _put(corners, twins, count + 1, new, a, b, int64(twins[3 * own + 2]))
        corners[3 * own] = new
        _join(twins, 3 * own + 1, 3 * count + 2)
        _join(twins, 3 * count + 1, 3 * count + 5)
        _join(twins, 3 * count + 4, 3 * own + 2)
        pending[0], pending[1], pending[2] = own, count, count + 1
        count, last, waiting = count + 2, own, 3
        while waiting:
            own = int64(pending[waiting - 1])
            other, side = divmod(int64(twins[3 * own]), 3)
            a, b, far = (
                int64(corners[3 * own + 1]),
                int64(corners[3 * own + 2]),
                int64(corners[3 * other + side]),
            )
            if not _must_flip(xy, new, a, b, far):
                waiting -= 1
                continue
            by_a, by_b = int64(twins[3 * other + (side + 1) % 3]), int64(twins[3 * other + (side + 2) % 3])
            _join(twins, 3 * other + 1, int64(twins[3 * own + 1]))
            _put(corners, twins, own, new, a, far, by_a)
            _put(corners, twins, other, new, far, b, by_b)
            _join(twins, 3 * own + 1, 3 * other + 2)
            pending[waiting] = other
            waiting += 1
    return count


@kernel
def linear_heights(ground: Floats, corners: Ints, neighbours: Ints, xy: Floats) -> Floats:
    """The z at each position, or NaN outside the hull. Each walk starts where the last one ended.

    ``corners`` run anticlockwise, and each of ``neighbours`` lies opposite its corner, as scipy gives them.
    """
    z, triangle = np.full(len(xy), np.nan), 0
    for point in range(len(xy)):
        x, y = xy[point, 0], xy[point, 1]
        for _ in range(len(corners)):
            a, b, c = corners[triangle, 0], corners[triangle, 1], corners[triangle, 2]
            ax, ay, bx, by = ground[a, 0] - x, ground[a, 1] - y, ground[b, 0] - x, ground[b, 1] - y
            cx, cy = ground[c, 0] - x, ground[c, 1] - y
            of_a, of_b, of_c = bx * cy - by * cx, cx * ay - cy * ax, ax * by - ay * bx
            area, least = of_a + of_b + of_c, min(of_a, of_b, of_c)
            if area > 0 and least >= -_SLACK * area:
                rise_m = of_b * (ground[b, 2] - ground[a, 2]) + of_c * (ground[c, 2] - ground[a, 2])
                z[point] = ground[a, 2] + rise_m / area
                break
            beyond = neighbours[triangle, 0 if least == of_a else 1 if least == of_b else 2]
            if beyond < 0:
                break
            triangle = beyond
    return z
