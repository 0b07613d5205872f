"""Single linkage on the tree: clusters at one distance, and the shortest links between components."""

import numpy as np

from ....datasets.arrays import Bools, Floats, Ints
from .boxes import box_at, box_of, distance2, gap2, is_pile, point_at, span2
from .kernels import int64, kernel, step
from .tree import MAX_DEPTH, SKIP, START, STOP, BoxTree, build_tree


def cluster_roots(points: Floats, radius_m: float) -> Ints:
    """For each point, the lowest index that it can reach in steps of at most ``radius_m``."""
    tree = build_tree(points)
    parents = np.arange(len(points))
    stack = np.empty((3 * MAX_DEPTH, 2), np.int64)
    _join_close_pairs(tree, radius_m * radius_m, parents, np.zeros(len(tree.nodes), bool), stack)
    _flatten(parents)
    lowest = np.full(len(points), len(points), np.int32)
    np.minimum.at(lowest, parents, tree.order)
    roots = np.empty_like(lowest)
    roots[tree.order] = lowest[parents]
    return roots


def shortest_links(points: Floats, labels: Ints) -> Ints:
    """(c - 1, 2) point indices: the links of a minimum spanning tree over components 0 to c - 1 (Boruvka)."""
    tree = build_tree(points)
    labels = labels[tree.order].astype(np.int64)
    count = labels.max() + 1
    parents, links, linked = np.arange(count), np.empty((count - 1, 2), np.int64), 0
    node_labels, stack = np.empty(len(tree.nodes), np.int64), np.empty(MAX_DEPTH, np.int64)
    clearance2 = np.zeros(len(points))
    while linked < count - 1:
        best2, ends = np.full(count, np.inf), np.full((count, 2), -1, np.int64)
        best2[np.bincount(labels).argmax()] = 0  # The largest, often most of the cloud, waits to be found.
        _label_nodes(tree, labels, node_labels)
        _find_exits(tree, labels, node_labels, clearance2, stack, best2, ends)
        linked = _take_links(ends[ends[:, 0] >= 0], labels, parents, links, linked)
        _flatten(parents)
        labels = parents[labels]
    return tree.order[links]


@step
def _find(parents: Ints, item: int) -> int:
    while parents[item] != item:
        parents[item] = parents[parents[item]]
        item = parents[item]
    return item


@step
def _unite(parents: Ints, a: int, b: int) -> bool:
    a, b = _find(parents, a), _find(parents, b)
    parents[max(a, b)] = min(a, b)
    return a != b


@kernel
def _flatten(parents: Ints) -> None:
    for item in range(len(parents)):
        parents[item] = parents[parents[item]]  # A parent is never after its child.


@step
def _distinct_stop(tree: BoxTree, leaf: int) -> int:
    stop: int = tree.nodes[leaf, START] + 1 if is_pile(box_at(tree.boxes, leaf)) else tree.nodes[leaf, STOP]
    return stop


@step
def _join_leaves(
    tree: BoxTree, a: int, b: int, radius2: float, parents: Ints, one_link_suffices: bool
) -> None:
    box, stop = box_at(tree.boxes, b), _distinct_stop(tree, b)
    for first in range(tree.nodes[a, START], _distinct_stop(tree, a)):
        point = point_at(tree.xyz, first)
        if gap2(box_of(point), box) <= radius2:
            for second in range(first + 1 if a == b else tree.nodes[b, START], stop):
                if distance2(point, point_at(tree.xyz, second)) <= radius2:
                    _unite(parents, first, second)
                    if one_link_suffices:
                        return


@step
def _mark_joined(tree: BoxTree, radius2: float, parents: Ints, joined: Bools) -> None:
    """Join the points within each leaf and each node no wider than the radius; note which are one piece."""
    nodes, node = tree.nodes, int64(0)
    while node < len(nodes):
        box, start, stop = box_at(tree.boxes, node), nodes[node, START], nodes[node, STOP]
        if span2(box, box) <= radius2:
            for position in range(start, stop):
                parents[position] = start
            for below in range(node, nodes[node, SKIP]):
                joined[below] = True
            node = nodes[node, SKIP]
            continue
        if nodes[node, SKIP] == node + 1:
            _join_leaves(tree, node, node, radius2, parents, False)
            joined[node] = True
            for position in range(start, stop):
                joined[node] &= _find(parents, position) == start
        node += 1


@kernel
def _join_close_pairs(tree: BoxTree, radius2: float, parents: Ints, joined: Bools, stack: Ints) -> None:
    nodes = tree.nodes
    _mark_joined(tree, radius2, parents, joined)
    for node in range(len(nodes) - 1, -1, -1):
        if joined[node] or nodes[node, SKIP] == node + 1:
            continue
        left, right = node + 1, nodes[node + 1, SKIP]
        stack[0, 0], stack[0, 1], depth = left, right, 1
        while depth:
            depth -= 1
            a, b = stack[depth, 0], stack[depth, 1]
            box_a, box_b, both_joined = box_at(tree.boxes, a), box_at(tree.boxes, b), joined[a] and joined[b]
            if gap2(box_a, box_b) > radius2:
                continue
            if both_joined and _find(parents, nodes[a, START]) == _find(parents, nodes[b, START]):
                continue
            a_is_leaf, b_is_leaf = nodes[a, SKIP] == a + 1, nodes[b, SKIP] == b + 1
            if a_is_leaf and b_is_leaf:
                _join_leaves(tree, a, b, radius2, parents, both_joined)
                continue
            if a_is_leaf or (not b_is_leaf and span2(box_b, box_b) > span2(box_a, box_a)):
                a, b = b, a
            stack[depth, 0], stack[depth, 1] = a + 1, b
            stack[depth + 1, 0], stack[depth + 1, 1] = nodes[a + 1, SKIP], b
            depth += 2
        if joined[left] and joined[right]:
            joined[node] = _find(parents, nodes[left, START]) == _find(parents, nodes[right, START])


@kernel
def _label_nodes(tree: BoxTree, labels: Ints, node_labels: Ints) -> None:
    """The label that all points of a node share, or -1."""
    nodes = tree.nodes
    for node in range(len(nodes) - 1, -1, -1):
        label = labels[nodes[node, START]]
        if nodes[node, SKIP] == node + 1:
            for position in range(nodes[node, START], nodes[node, STOP]):
                if labels[position] != label:
                    label = -1
        elif node_labels[node + 1] != label or node_labels[nodes[node + 1, SKIP]] != label:
            label = -1
        node_labels[node] = label


@kernel
def _find_exits(
    tree: BoxTree, labels: Ints, node_labels: Ints, clearance2: Floats, stack: Ints, best2: Floats, ends: Ints
) -> None:
    """Each component's shortest link to another.

    ``clearance2`` bounds from below a point's squared distance to other components. Merging only widens that
    distance, so the bound carries over and spares most points a search in later rounds.
    """
    nodes = tree.nodes
    for first in range(len(labels)):
        label, point = labels[first], point_at(tree.xyz, first)
        if clearance2[first] >= best2[label]:
            continue
        box, stack[0], depth = box_of(point), 0, 1
        while depth:
            depth -= 1
            node = stack[depth]
            if node_labels[node] == label or gap2(box, box_at(tree.boxes, node)) >= best2[label]:
                continue
            if nodes[node, SKIP] == node + 1:
                pile = is_pile(box_at(tree.boxes, node))
                for second in range(nodes[node, START], nodes[node, STOP]):
                    length2 = distance2(point, point_at(tree.xyz, second))
                    if length2 < best2[label] and labels[second] != label:
                        best2[label], ends[label, 0], ends[label, 1] = length2, first, second
                        if pile:
                            break
            else:
                near, far = node + 1, nodes[node + 1, SKIP]
                if gap2(box, box_at(tree.boxes, far)) < gap2(box, box_at(tree.boxes, near)):
                    near, far = far, near
                stack[depth], stack[depth + 1] = far, near
                depth += 2
        clearance2[first] = best2[label]


@kernel
def _take_links(ends: Ints, labels: Ints, parents: Ints, links: Ints, linked: int) -> int:
    for at in range(len(ends)):
        if _unite(parents, labels[ends[at, 0]], labels[ends[at, 1]]):
            links[linked, 0], links[linked, 1] = ends[at, 0], ends[at, 1]
            linked += 1
    return linked
