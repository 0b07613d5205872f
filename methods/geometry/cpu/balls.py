"""Exact radius search, a group of nearby queries at a time.

Nodes that lie inside the ball of every query of the group are taken whole. Only the points on the rim, inside
some balls but not all, are tested one by one.
"""

from typing import NamedTuple

import numpy as np

from ....datasets.arrays import Floats, Ints
from .boxes import Box, box_around, box_at, box_of, distance2, gap2, point_at, span2
from .kernels import int64, kernel, step
from .moments import NO_MOMENTS, add_moments, moments_at, store_covariance, weighted_moments
from .tree import LEAF_SIZE, SKIP, START, STOP, BoxTree

PORTION = 512  # Rim points tested at a time: few enough to stay in the first-level cache.


class Portion(NamedTuple):
    """Part of a group's surroundings. A pile of duplicates on the rim is one point with a weight."""

    inner_nodes: Ints
    xyz: Floats
    positions: Ints
    weights: Ints


def new_portion() -> Portion:
    size = PORTION + LEAF_SIZE
    return Portion(
        np.empty(PORTION, np.int64), np.empty((3, size)), np.empty(size, np.int64), np.empty(size, np.int64)
    )


@step
def _next_portion(
    tree: BoxTree, box: Box, radius2: float, node: int, portion: Portion
) -> tuple[int, int, int]:
    """Walk on from ``node``. Returns the node to resume at and the numbers of inner nodes and rim points."""
    inner = rim = 0
    while node < len(tree.nodes) and inner < PORTION and rim < PORTION:
        node_box, skip = box_at(tree.boxes, node), tree.nodes[node, SKIP]
        if gap2(box, node_box) > radius2:
            node = skip
        elif span2(box, node_box) <= radius2:
            portion.inner_nodes[inner] = node
            inner += 1
            node = skip
        else:
            if skip == node + 1:
                start, stop, weight = tree.nodes[node, START], tree.nodes[node, STOP], 1
                if stop - start > LEAF_SIZE:
                    stop, weight = start + 1, stop - start
                for position in range(start, stop):
                    point, slot = point_at(tree.xyz, position), np.uintp(rim)
                    portion.xyz[0, slot], portion.xyz[1, slot], portion.xyz[2, slot] = point
                    portion.positions[slot], portion.weights[slot] = position, weight
                    rim += gap2(box, box_of(point)) <= radius2
            node += 1
    return node, inner, rim


@kernel
def count_in_balls(
    tree: BoxTree, queries: BoxTree, groups: Ints, radius2: float, portion: Portion, out: Ints
) -> None:
    """Add each query's count to ``out``."""
    for group in range(len(groups) - 1):
        box, node = box_around(queries.xyz, groups[group], groups[group + 1]), int64(0)
        while node < len(tree.nodes):
            node, inner, rim = _next_portion(tree, box, radius2, node, portion)
            shared = 0
            for at in range(inner):
                shared += (
                    tree.nodes[portion.inner_nodes[at], STOP] - tree.nodes[portion.inner_nodes[at], START]
                )
            for position in range(groups[group], groups[group + 1]):
                query, count = point_at(queries.xyz, position), shared
                for at in range(rim):
                    count += portion.weights[at] & -(distance2(query, point_at(portion.xyz, at)) <= radius2)
                out[queries.order[position]] += count


@kernel
def list_in_balls(
    tree: BoxTree, queries: BoxTree, groups: Ints, radius2: float, portion: Portion, cursors: Ints, out: Ints
) -> None:
    """Write each query's neighbours, unsorted, from its cursor on."""
    for group in range(len(groups) - 1):
        box, node = box_around(queries.xyz, groups[group], groups[group + 1]), int64(0)
        while node < len(tree.nodes):
            node, inner, rim = _next_portion(tree, box, radius2, node, portion)
            for position in range(groups[group], groups[group + 1]):
                query, cursor = point_at(queries.xyz, position), cursors[queries.order[position]]
                for at in range(inner):
                    whole = portion.inner_nodes[at]
                    cursor = _copy(tree.order, tree.nodes[whole, START], tree.nodes[whole, STOP], out, cursor)
                for at in range(rim):
                    if distance2(query, point_at(portion.xyz, at)) <= radius2:
                        start = portion.positions[at]
                        cursor = _copy(tree.order, start, start + portion.weights[at], out, cursor)
                cursors[queries.order[position]] = cursor


@step
def _copy(order: Ints, start: int, stop: int, out: Ints, cursor: int) -> int:
    for position in range(start, stop):
        out[cursor + position - start] = order[position]
    return cursor + stop - start


def covariance_in_balls(
    tree: BoxTree, node_moments: Floats, queries: Floats, groups: Ints, radius2: float
) -> Floats:
    """(m, 3, 3) for the sorted queries from ``groups[0]`` to ``groups[-1]``."""
    out, portion = np.empty((groups[-1] - groups[0], 3, 3)), new_portion()
    scratch = np.empty((LEAF_SIZE, 10)), np.empty_like(portion.xyz), np.empty(len(portion.weights))
    _covariance_in_balls(tree, node_moments, queries, groups, radius2, portion, *scratch, out)
    return out


@kernel
def _covariance_in_balls(
    tree: BoxTree,
    node_moments: Floats,
    queries: Floats,
    groups: Ints,
    radius2: float,
    portion: Portion,
    sums: Floats,
    offsets: Floats,
    weights: Floats,
    out: Floats,
) -> None:
    for group in range(len(groups) - 1):
        start, stop = groups[group], groups[group + 1]
        box, node = box_around(queries, start, stop), int64(0)
        anchor, shared = point_at(queries, start), NO_MOMENTS
        for member in range(stop - start):
            for column in range(10):
                sums[member, column] = 0
        while node < len(tree.nodes):
            node, inner, rim = _next_portion(tree, box, radius2, node, portion)
            for at in range(inner):
                whole = portion.inner_nodes[at]
                first = point_at(tree.xyz, tree.nodes[whole, START])
                shared = add_moments(shared, anchor, moments_at(node_moments, whole), first)
            for member in range(stop - start):
                query = point_at(queries, start + member)
                for axis in range(3):
                    for at in range(rim):
                        offsets[axis, at] = portion.xyz[axis, at] - query[axis]
                for at in range(rim):
                    inside = distance2(point_at(offsets, at), (0.0, 0.0, 0.0)) <= radius2
                    weights[at] = np.int32(portion.weights[at] & -inside)
                m = weighted_moments(offsets, weights, rim)
                for column in range(10):
                    sums[member, column] += m[column]
        for member in range(stop - start):
            m = add_moments(moments_at(sums, member), point_at(queries, start + member), shared, anchor)
            store_covariance(m, out, start + member - groups[0])
