"""Eigenvalues and axes of symmetric 3 x 3 matrices, without iteration to convergence.

The characteristic cubic loses half its digits at a double root, as on a line or a disc. So it is used only for
the eigenvalue that stands apart; the other two come from the 2 x 2 problem at right angles to that one's axis.
"""

import math

from ....datasets.arrays import Floats, Ints
from .boxes import Point, larger
from .kernels import kernel, step

Matrix = tuple[Point, Point, Point]
ROOT_3 = math.sqrt(3)


@step
def _dot(a: Point, b: Point) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@step
def _cross(a: Point, b: Point) -> Point:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@step
def _scaled(a: Point, factor: float) -> Point:
    return a[0] * factor, a[1] * factor, a[2] * factor


@step
def _unit(a: Point) -> Point:
    return _scaled(a, 1 / math.sqrt(_dot(a, a)))


@step
def _longer(a: Point, b: Point) -> Point:
    return a if _dot(a, a) >= _dot(b, b) else b


@step
def _times(m: Matrix, a: Point) -> Point:
    return _dot(m[0], a), _dot(m[1], a), _dot(m[2], a)


@step
def _shifted(m: Matrix, shift: float, factor: float) -> Matrix:
    return (
        _scaled((m[0][0] - shift, m[0][1], m[0][2]), factor),
        _scaled((m[1][0], m[1][1] - shift, m[1][2]), factor),
        _scaled((m[2][0], m[2][1], m[2][2] - shift), factor),
    )


@step
def _lone_axis(m: Matrix) -> Point:
    """The axis of the eigenvalue furthest from the other two, for a matrix of trace 1."""
    m = _shifted(m, 1 / 3, 1.0)
    spread2 = (_dot(m[0], m[0]) + _dot(m[1], m[1]) + _dot(m[2], m[2])) / 6
    if spread2 < 1e-28:
        return 0.0, 0.0, 1.0
    m = _shifted(m, 0.0, 1 / math.sqrt(spread2))
    # The eigenvalues now solve x^3 - 3x = det. The lone one has the sign of det and a size from sqrt(3) to 2.
    det = _dot(m[0], _cross(m[1], m[2]))
    size = abs(det)
    root = ROOT_3 + size * (0.16564 - size * (0.02010 - size * 0.002134))
    for _ in range(2):
        root = (2 * root * root * root + size) / (3 * root * root - 3)
    a, b, c = _shifted(m, math.copysign(root, det), 1.0)
    return _unit(_longer(_longer(_cross(a, b), _cross(a, c)), _cross(b, c)))


@step
def _decompose(m: Matrix) -> tuple[Point, Point, Point]:
    """Descending eigenvalues, and the axes of the smallest and of the largest."""
    lone = _lone_axis(m)
    u = _unit(_longer((lone[2], 0.0, -lone[0]), (0.0, lone[2], -lone[1])))
    v = _cross(lone, u)
    mu = _times(m, u)
    uu, uv, vv = _dot(u, mu), _dot(v, mu), _dot(v, _times(m, v))
    half = (uu - vv) / 2
    radius = math.sqrt(half * half + uv * uv)
    a, b = (half + radius, uv) if half >= 0 else (uv, radius - half)
    if radius < 1e-100:
        a, b = 1.0, 0.0
    major = _unit((a * u[0] + b * v[0], a * u[1] + b * v[1], a * u[2] + b * v[2]))
    high, low, value = (uu + vv) / 2 + radius, (uu + vv) / 2 - radius, _dot(lone, _times(m, lone))
    if value > high:
        return (value, high, low), _cross(lone, major), lone
    return (high, larger(low, value), min(low, value)), lone, major


@kernel
def store_axes(
    covariance: Floats, rows: Ints, eigenvalues: Floats, normals: Floats, directions: Floats
) -> None:
    for at in range(len(rows)):
        xx, yy, zz = covariance[at, 0, 0], covariance[at, 1, 1], covariance[at, 2, 2]
        xy, xz, yz = covariance[at, 0, 1], covariance[at, 0, 2], covariance[at, 1, 2]
        trace = xx + yy + zz
        values, normal, direction = (0.0, 0.0, 0.0), (0.0, 0.0, 1.0), (1.0, 0.0, 0.0)
        if trace > 1e-300:
            matrix = ((xx, xy, xz), (xy, yy, yz), (xz, yz, zz))
            values, normal, direction = _decompose(_shifted(matrix, 0.0, 1 / trace))
        normal = _scaled(normal, math.copysign(1.0, normal[2]))
        direction = _scaled(direction, math.copysign(1.0, direction[2]))
        row = rows[at]
        for axis in range(3):
            eigenvalues[row, axis] = larger(values[axis] * trace, 0.0)
            normals[row, axis], directions[row, axis] = normal[axis], direction[axis]
