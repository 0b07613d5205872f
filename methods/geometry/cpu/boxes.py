"""Points and axis-aligned boxes as tuples, which stay in registers. A name ending in 2 is a square."""

import numpy as np

from ....datasets.arrays import Floats
from .kernels import step

Point = tuple[float, float, float]
Box = tuple[float, float, float, float, float, float]


@step
def point_at(xyz: Floats, position: int) -> Point:
    at = np.uintp(position)  # Unsigned indices skip numba's test for negative ones.
    return xyz[0, at], xyz[1, at], xyz[2, at]


@step
def box_at(boxes: Floats, node: int) -> Box:
    at = np.uintp(node)
    return boxes[at, 0], boxes[at, 1], boxes[at, 2], boxes[at, 3], boxes[at, 4], boxes[at, 5]


@step
def box_of(point: Point) -> Box:
    return point[0], point[1], point[2], point[0], point[1], point[2]


@step
def larger(a: float, b: float) -> float:
    """One instruction, where ``max`` also has to look after NaN."""
    return a if a > b else b


@step
def smaller(a: float, b: float) -> float:
    return a if a < b else b


@step
def enclose(a: Box, b: Box) -> Box:
    x, y, z = smaller(a[0], b[0]), smaller(a[1], b[1]), smaller(a[2], b[2])
    return x, y, z, larger(a[3], b[3]), larger(a[4], b[4]), larger(a[5], b[5])


@step
def box_around(xyz: Floats, start: int, stop: int) -> Box:
    box = box_of(point_at(xyz, start))
    for position in range(start + 1, stop):
        box = enclose(box, box_of(point_at(xyz, position)))
    return box


@step
def is_pile(box: Box) -> bool:
    return box[0] == box[3] and box[1] == box[4] and box[2] == box[5]


@step
def distance2(a: Point, b: Point) -> float:
    x, y, z = a[0] - b[0], a[1] - b[1], a[2] - b[2]
    return x * x + y * y + z * z


@step
def gap2(a: Box, b: Box) -> float:
    """A lower bound on ``distance2`` between points of two boxes, which also holds after rounding."""
    x = larger(larger(a[0] - b[3], b[0] - a[3]), 0.0)
    y = larger(larger(a[1] - b[4], b[1] - a[4]), 0.0)
    z = larger(larger(a[2] - b[5], b[2] - a[5]), 0.0)
    return x * x + y * y + z * z


@step
def span2(a: Box, b: Box) -> float:
    """The matching upper bound."""
    x = larger(a[3] - b[0], b[3] - a[0])
    y = larger(a[4] - b[1], b[4] - a[1])
    z = larger(a[5] - b[2], b[5] - a[2])
    return x * x + y * y + z * z
