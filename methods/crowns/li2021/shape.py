"""The measurements of one segment, compiled. Its points come sorted by x, then y."""

import math

import numpy as np

from ....datasets.arrays import Floats, Ints
from ....datasets.compiling.kernel import compiled

# Table 1 of the paper, in order: Area, C-1, C-2, Ratio-1, Ratio-2, Bias-1 to Bias-4.
FEATURES = (
    "hull_area_m2",
    "width_over_length",
    "eigenvalue_ratio",
    "area_over_height_m",
    "occupied_share",
    "mode_to_centre_m",
    "top_to_third_layer_m",
    "mode_to_centroid_m",
    "axis_verticality",
)


def measure(points: Floats, cells: Ints, cell_m: float, mode: Floats) -> tuple[Floats, float]:
    """The nine features and the crown's radius in metres.

    Args:
        points: (n, 4) x, y, z and height above the ground.
        cells: Each point's square of side ``cell_m`` in a grid seen from above.
    """
    area, width, length, centre_x, centre_y = _outline(_hull(points, mode))
    centroid, covariance, layer_offset_m, height_m = _moments(points, mode)
    (xx, xy, _), (_, yy, _), _ = covariance.tolist()
    middle, spread = (xx + yy) / 2, math.hypot((xx - yy) / 2, xy)
    features = (
        area,
        width / length if length else 0.0,
        max(middle - spread, 0) / (middle + spread) if middle > 0 else 0.0,
        area / height_m if height_m > 0 else 0.0,
        min(_count_distinct(cells) * cell_m**2 / area, 1.0) if area else 1.0,
        math.hypot(centre_x, centre_y),
        layer_offset_m,
        math.hypot(centroid[0], centroid[1]),
        abs(np.linalg.eigh(covariance)[1][2, 2]),
    )
    return np.array(features), length / 2


def overlap(points: Floats, cells: Ints, others: Floats, contact_m: float) -> float:
    """The share of a segment's area, seen from above, whose points lie within ``contact_m`` of ``others``."""
    return float(_count_distinct(cells[_touching(points, others, contact_m)]) / _count_distinct(cells))


@compiled()
def _count_distinct(cells: Ints) -> int:
    """By hashing, as sorting would take longer than all other features together."""
    table, count = np.full(2 * len(cells) + 1, -1), 0
    for cell in cells:
        slot = cell * 2654435761 % len(table)
        while table[slot] != cell and table[slot] >= 0:
            slot = (slot + 1) % len(table)
        count += table[slot] < 0
        table[slot] = cell
    return count


@compiled()
def _hull(points: Floats, origin: Floats) -> Floats:
    """The corners about ``origin``, anticlockwise and with the first repeated (Andrew's monotone chain)."""
    count = len(points)
    corners, size, fixed = np.empty((2 * count, 2)), 0, 1
    for visit in range(2 * count - 1):
        if visit == count:
            fixed = size
        point = visit if visit < count else 2 * count - 2 - visit
        x, y = points[point, 0] - origin[0], points[point, 1] - origin[1]
        while size > fixed:
            ax, ay = corners[size - 2, 0], corners[size - 2, 1]
            if (corners[size - 1, 0] - ax) * (y - ay) > (corners[size - 1, 1] - ay) * (x - ax):
                break
            size -= 1
        corners[size, 0], corners[size, 1] = x, y
        size += 1
    return corners[:size]


@compiled()
def _outline(corners: Floats) -> tuple[float, float, float, float, float]:
    """A hull's area, the width and length of its smallest rectangle, and the x and y of its centre."""
    area = moment_x = moment_y = width = length = 0.0
    smallest = np.inf
    for edge in range(len(corners) - 1):
        ax, ay, bx, by = corners[edge, 0], corners[edge, 1], corners[edge + 1, 0], corners[edge + 1, 1]
        triangle = (ax * by - ay * bx) / 2
        area += triangle
        moment_x += triangle * (ax + bx) / 3
        moment_y += triangle * (ay + by) / 3
        side = math.hypot(bx - ax, by - ay)
        if side > 0:
            back = ahead = across = 0.0
            for corner in range(len(corners)):
                x, y = corners[corner, 0] - ax, corners[corner, 1] - ay
                along = (x * (bx - ax) + y * (by - ay)) / side
                back, ahead = min(back, along), max(ahead, along)
                across = max(across, (y * (bx - ax) - x * (by - ay)) / side)
            if across * (ahead - back) < smallest:
                smallest = across * (ahead - back)
                width, length = min(across, ahead - back), max(across, ahead - back)
    if area < 1e-9:
        return 0.0, 0.0, length, corners[0, 0], corners[0, 1]
    return area, width, length, moment_x / area, moment_y / area


@compiled()
def _moments(points: Floats, origin: Floats) -> tuple[Floats, Floats, float, float]:
    """The centroid about ``origin``, the covariance, the offset between layers one and three, the height."""
    top, bottom, height_m = -np.inf, np.inf, -np.inf
    centroid, covariance, layers = np.zeros(3), np.zeros((3, 3)), np.zeros((4, 3))
    for point in range(len(points)):
        top, bottom = max(top, points[point, 2]), min(bottom, points[point, 2])
        height_m = max(height_m, points[point, 3])
        for axis in range(3):
            centroid[axis] += (points[point, axis] - origin[axis]) / len(points)
    for point in range(len(points)):
        x = points[point, 0] - origin[0] - centroid[0]
        y = points[point, 1] - origin[1] - centroid[1]
        offset = (x, y, points[point, 2] - origin[2] - centroid[2])
        for a in range(3):
            for b in range(3):
                covariance[a, b] += offset[a] * offset[b]
        layer = min(int(4 * (top - points[point, 2]) / (top - bottom)), 3) if top > bottom else 0
        layers[layer, 0] += x
        layers[layer, 1] += y
        layers[layer, 2] += 1
    # An empty third layer stands at the centroid.
    first, third = layers[0, 2], max(layers[2, 2], 1.0)
    apart = math.hypot(
        layers[0, 0] / first - layers[2, 0] / third, layers[0, 1] / first - layers[2, 1] / third
    )
    return centroid, covariance, apart, height_m


@compiled()
def _touching(points: Floats, others: Floats, contact_m: float) -> Ints:
    found, count, first = np.empty(len(points), np.int64), 0, 0
    for point in range(len(points)):
        x, y, z = points[point, 0], points[point, 1], points[point, 2]
        while first < len(others) and others[first, 0] < x - contact_m:
            first += 1
        for other in range(first, len(others)):
            if others[other, 0] > x + contact_m:
                break
            squared = (others[other, 0] - x) ** 2 + (others[other, 1] - y) ** 2 + (others[other, 2] - z) ** 2
            if squared <= contact_m**2:
                found[count] = point
                count += 1
                break
    return found[:count]
