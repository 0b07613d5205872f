"""Covariances from sums of offsets. Offsets from a nearby anchor keep their precision at any coordinates."""

import numpy as np

from ....datasets.arrays import Floats, Ints
from .boxes import Point, point_at
from .kernels import int64, kernel, step, summing_step
from .tree import SKIP, START, STOP, BoxTree

# The count and the sums of x, y, z, xx, xy, xz, yy, yz, zz.
Moments = tuple[float, float, float, float, float, float, float, float, float, float]
NO_MOMENTS: Moments = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
# A variance this far below the mean squared offset is rounding error.
ROUNDING = 1e-14


@step
def add_point(m: Moments, anchor: Point, point: Point, weight: float) -> Moments:
    x, y, z = point[0] - anchor[0], point[1] - anchor[1], point[2] - anchor[2]
    wx, wy, wz = weight * x, weight * y, weight * z
    return (
        m[0] + weight, m[1] + wx, m[2] + wy, m[3] + wz,
        m[4] + wx * x, m[5] + wx * y, m[6] + wx * z, m[7] + wy * y, m[8] + wy * z, m[9] + wz * z,
    )  # fmt: skip


@step
def add_moments(m: Moments, anchor: Point, other: Moments, other_anchor: Point) -> Moments:
    x, y, z = other_anchor[0] - anchor[0], other_anchor[1] - anchor[1], other_anchor[2] - anchor[2]
    count, sx, sy, sz, xx, xy, xz, yy, yz, zz = other
    m = add_point(m, anchor, other_anchor, count)
    return (
        m[0], m[1] + sx, m[2] + sy, m[3] + sz,
        m[4] + xx + 2 * x * sx, m[5] + xy + x * sy + y * sx, m[6] + xz + x * sz + z * sx,
        m[7] + yy + 2 * y * sy, m[8] + yz + y * sz + z * sy, m[9] + zz + 2 * z * sz,
    )  # fmt: skip


@summing_step
def weighted_moments(offsets: Floats, weights: Floats, count: int) -> Moments:
    total = sx = sy = sz = xx = xy = xz = yy = yz = zz = 0.0
    for at in range(count):
        x, y, z, weight = offsets[0, at], offsets[1, at], offsets[2, at], weights[at]
        wx, wy, wz = weight * x, weight * y, weight * z
        total, sx, sy, sz = total + weight, sx + wx, sy + wy, sz + wz
        xx, xy, xz, yy, yz, zz = xx + wx * x, xy + wx * y, xz + wx * z, yy + wy * y, yz + wy * z, zz + wz * z
    return total, sx, sy, sz, xx, xy, xz, yy, yz, zz


@step
def moments_at(table: Floats, node: int) -> Moments:
    m = table[node]
    return m[0], m[1], m[2], m[3], m[4], m[5], m[6], m[7], m[8], m[9]


@step
def store_covariance(m: Moments, out: Floats, row: int) -> None:
    share = 1 / m[0] if m[0] > 0 else 0.0
    x, y, z = m[1] * share, m[2] * share, m[3] * share
    if x * x + y * y + z * z >= (1 - ROUNDING) * (m[4] + m[7] + m[9]) * share:
        share = x = y = z = 0.0
    out[row, 0, 0] = m[4] * share - x * x
    out[row, 1, 1] = m[7] * share - y * y
    out[row, 2, 2] = m[9] * share - z * z
    out[row, 0, 1] = out[row, 1, 0] = m[5] * share - x * y
    out[row, 0, 2] = out[row, 2, 0] = m[6] * share - x * z
    out[row, 1, 2] = out[row, 2, 1] = m[8] * share - y * z


@kernel
def covariance_of_neighbours(xyz: Floats, neighbours: Ints, out: Floats) -> None:
    for row in range(len(neighbours)):
        anchor = point_at(xyz, int64(neighbours[row, 0]))
        m = NO_MOMENTS
        for rank in range(neighbours.shape[1]):
            m = add_point(m, anchor, point_at(xyz, int64(neighbours[row, rank])), 1.0)
        store_covariance(m, out, row)


def node_moments(tree: BoxTree) -> Floats:
    """The moments of each node about its first point."""
    table = np.empty((len(tree.nodes), 10))
    _fill_node_moments(tree, table)
    return table


@kernel
def _fill_node_moments(tree: BoxTree, table: Floats) -> None:
    nodes = tree.nodes
    for node in range(len(nodes) - 1, -1, -1):
        anchor = point_at(tree.xyz, nodes[node, START])
        if nodes[node, SKIP] == node + 1:
            m = NO_MOMENTS
            for position in range(nodes[node, START], nodes[node, STOP]):
                m = add_point(m, anchor, point_at(tree.xyz, position), 1.0)
        else:
            right = nodes[node + 1, SKIP]
            right_anchor = point_at(tree.xyz, nodes[right, START])
            m = add_moments(moments_at(table, node + 1), anchor, moments_at(table, right), right_anchor)
        for column in range(10):
            table[node, column] = m[column]
