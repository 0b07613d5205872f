"""A binary tree of bounding boxes over points in Z-order."""

from typing import NamedTuple

import numpy as np

from ....datasets.arrays import Floats, Ints
from .boxes import box_around, box_at, box_of, enclose, larger
from .kernels import in_threads, int64, kernel, step

LEAF_SIZE = 32
POINTS_PER_BATCH = 1 << 16
# A key holds three 11-bit cell numbers, interleaved, above a 31-bit point index.
CELLS = 2048
INDEX_BITS = 31
INDEX_MASK = (1 << INDEX_BITS) - 1
# Each new grid adds at most 33 levels and is 2048 times finer, which float64 allows about 100 times.
MAX_DEPTH = 4096
START, STOP, SKIP = 0, 1, 2


class BoxTree(NamedTuple):
    """Nodes are in depth-first order: the children of ``i`` are ``i + 1`` and ``nodes[i + 1, SKIP]``.

    A leaf holds more than LEAF_SIZE points only if they all coincide. Such a pile is in index order.
    """

    xyz: Floats  # (3, n) sorted coordinates
    order: Ints  # (n,) the index that each sorted point has in the input
    nodes: Ints  # (m, 3) a node's range of sorted points, and the first node that is not below it
    boxes: Floats  # (m, 6) lowest and highest x, y, z


def build_tree(points: Floats) -> BoxTree:
    points = _read_only(points)
    order, nodes = z_order(points, LEAF_SIZE)
    xyz = np.empty((3, len(points)))
    in_threads(lambda start, stop: _gather(points, order, start, stop, xyz), len(points), POINTS_PER_BATCH)
    tree = BoxTree(xyz, order, nodes, np.empty((len(nodes), 6)))
    _link_and_bound(tree)
    return tree


def z_order(points: Floats, leaf_size: int) -> tuple[Ints, Ints]:
    """The order of the points and the nodes' ranges. Any cell with over ``leaf_size`` gets a finer grid."""
    points = _read_only(points)
    keys = np.arange(len(points), dtype=np.int64)
    _assign_cells(points, keys)
    keys.view(np.uint64).sort()
    nodes = np.empty((2 * len(points), 3), np.int64)  # Pages that stay untouched cost no memory.
    stack = np.empty((MAX_DEPTH, 2), np.int64)
    node_count = _split(points, keys, leaf_size, nodes, stack, np.empty_like(keys), np.empty(257, np.int64))
    keys &= INDEX_MASK
    return keys.astype(np.int32), nodes[:node_count]


def query_groups(tree: BoxTree) -> Ints:
    """Boundaries that cut the sorted points into compact groups of at most LEAF_SIZE."""
    start, stop, skip = tree.nodes.T
    leaves = skip == np.arange(1, len(skip) + 1)
    piles = np.flatnonzero(leaves & (stop - start > LEAF_SIZE))
    cuts = [np.arange(start[pile] + LEAF_SIZE, stop[pile], LEAF_SIZE) for pile in piles]
    return np.sort(np.concatenate([start[leaves], *cuts, stop[:1]]).astype(np.int64))


def _read_only(points: Floats) -> Floats:
    """numba would otherwise compile once for writable and once for read-only input."""
    view = points.view()
    view.flags.writeable = False
    return view


@step
def _spread_cell(fraction: float) -> int:
    """The cell number at a fraction of the grid, with two zeros after each bit."""
    bits = int64(fraction * (CELLS - 0.5))
    bits = (bits | bits << 16) & 0x070000FF
    bits = (bits | bits << 8) & 0x0700F00F
    bits = (bits | bits << 4) & 0x430C30C3
    return (bits | bits << 2) & 0x49249249


@kernel
def _assign_cells(points: Floats, keys: Ints) -> bool:
    """Lay a grid over the points that the keys name and write their cells; False if they all coincide."""
    box = (np.inf, np.inf, np.inf, -np.inf, -np.inf, -np.inf)
    for at in range(len(keys)):
        index = keys[at] & INDEX_MASK
        box = enclose(box, box_of((points[index, 0], points[index, 1], points[index, 2])))
    size = larger(box[3] - box[0], larger(box[4] - box[1], box[5] - box[2]))
    if size == 0:
        return False
    for at in range(len(keys)):
        index = keys[at] & INDEX_MASK
        cell = 0
        for axis in range(3):
            cell |= _spread_cell((points[index, axis] - box[axis]) / size) << axis
        keys[at] = cell << INDEX_BITS | index
    return True


@step
def _sort_by_cell(keys: Ints, spare: Ints, counts: Ints) -> None:
    """Sort keys that are in index order, by insertion if they are few and otherwise by radix."""
    if len(keys) <= 64:
        for at in range(1, len(keys)):
            key, slot = keys[at], at
            while slot > 0 and np.uint64(keys[slot - 1]) > np.uint64(key):
                keys[slot] = keys[slot - 1]
                slot -= 1
            keys[slot] = key
        return
    for shift in range(INDEX_BITS, 64, 8):
        for digit in range(257):
            counts[digit] = 0
        for at in range(len(keys)):
            spare[at] = keys[at]
            counts[(keys[at] >> shift & 255) + 1] += 1
        for digit in range(256):
            counts[digit + 1] += counts[digit]
        for at in range(len(keys)):
            digit = spare[at] >> shift & 255
            keys[counts[digit]] = spare[at]
            counts[digit] += 1


@step
def _first_of_upper_half(keys: Ints, start: int, stop: int) -> int:
    """Where the highest bit in which the sorted keys differ flips."""
    low, high = start, stop - 1
    first, last = np.uint64(keys[low]), np.uint64(keys[high])
    while high - low > 1:
        middle = (low + high) >> 1
        key = np.uint64(keys[middle])
        if key ^ first < key ^ last:
            low = middle
        else:
            high = middle
    return high


@kernel
def _split(
    points: Floats, keys: Ints, leaf_size: int, nodes: Ints, stack: Ints, spare: Ints, counts: Ints
) -> int:
    stack[0, 0], stack[0, 1] = 0, len(keys)
    depth, node_count = 1, 0
    while depth:
        depth -= 1
        start, stop = stack[depth, 0], stack[depth, 1]
        nodes[node_count, START], nodes[node_count, STOP] = start, stop
        node_count += 1
        if stop - start <= leaf_size:
            continue
        if keys[start] >> INDEX_BITS == keys[stop - 1] >> INDEX_BITS:
            if not _assign_cells(points, keys[start:stop]):
                continue
            _sort_by_cell(keys[start:stop], spare, counts)
        middle = _first_of_upper_half(keys, start, stop)
        stack[depth, 0], stack[depth, 1] = middle, stop
        stack[depth + 1, 0], stack[depth + 1, 1] = start, middle
        depth += 2
    return node_count


@kernel
def _gather(points: Floats, order: Ints, start: int, stop: int, xyz: Floats) -> None:
    for position in range(start, stop):
        for axis in range(3):
            xyz[axis, position] = points[order[position], axis]


@kernel
def _link_and_bound(tree: BoxTree) -> None:
    nodes, boxes = tree.nodes, tree.boxes
    for node in range(len(nodes) - 1, -1, -1):
        if node + 1 < len(nodes) and nodes[node + 1, START] == nodes[node, START]:
            right = nodes[node + 1, SKIP]
            nodes[node, SKIP] = nodes[right, SKIP]
            box = enclose(box_at(boxes, node + 1), box_at(boxes, right))
        else:
            nodes[node, SKIP] = node + 1
            box = box_around(tree.xyz, nodes[node, START], nodes[node, STOP])
        for side in range(6):
            boxes[node, side] = box[side]
