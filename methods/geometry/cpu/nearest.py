"""Exact k-nearest search, a group of nearby queries at a time.

The group guesses its reach from the group before, and copies the points within that reach of its box into one
array. Each query picks its k from there with vector instructions. If the k-th lies within the reach, no other
point can be nearer; otherwise the query tries again with a reach that suffices. Where the density changes too
fast for this, a query descends the tree alone. All ways give the same answer.
"""

from typing import NamedTuple

import numpy as np

from ....datasets.arrays import Floats, Ints
from .boxes import Box, Point, box_at, box_of, distance2, enclose, gap2, larger, point_at
from .kernels import int64, kernel, step
from .lanes import LANES, count_bits, float_bits, lanes_at_most, lowest_bit
from .tree import LEAF_SIZE, MAX_DEPTH, SKIP, START, STOP, BoxTree

ROUNDS = 4
REACH2_MARGIN = 1.6
BEYOND = np.iinfo(np.int32).max


class _Scratch(NamedTuple):
    xyz: Floats  # the group's candidates
    positions: Ints
    keys: Ints  # float_bits of a query's squared distance to each candidate
    shortlist: Ints  # the candidates under the query's limit
    shortlist_keys: Ints
    best: Ints  # the query's nearest so far, as positions in the tree
    best2: Floats
    pending: Ints
    stack: Ints


def nearest_in_groups(tree: BoxTree, queries: Floats, groups: Ints, k: int) -> tuple[Ints, Floats]:
    """Positions in the tree and squared distances for the sorted queries from ``groups[0]`` to ``groups[-1]``."""
    capacity, shortlist = 1024 + 16 * k, 2 * LANES + 4 * k
    scratch = _Scratch(
        xyz=np.empty((3, capacity + LANES)),
        positions=np.empty(capacity + LANES, np.int32),
        keys=np.empty(capacity + LANES, np.int32),
        shortlist=np.empty(shortlist, np.uint32),
        shortlist_keys=np.empty(shortlist + LANES, np.int32),
        best=np.empty(shortlist, np.int32),
        best2=np.empty(shortlist),
        pending=np.empty(LEAF_SIZE, np.int64),
        stack=np.empty(MAX_DEPTH, np.int64),
    )
    shape = (groups[-1] - groups[0], k)
    found, found2 = np.empty(shape, np.int32), np.empty(shape)
    _search(tree, queries, groups, scratch, found, found2)
    return found, found2


@kernel
def _search(
    tree: BoxTree, queries: Floats, groups: Ints, scratch: _Scratch, found: Ints, found2: Floats
) -> None:
    k, pending = found.shape[1], scratch.pending
    typical2 = 0.0
    for group in range(len(groups) - 1):
        waiting = size = groups[group + 1] - groups[group]
        for at in range(size):
            pending[at] = groups[group] + at
        reach2, limit, total = REACH2_MARGIN * typical2, int64(float_bits(typical2)), 0.0
        for attempt in range(ROUNDS + 1):
            count = _gather_candidates(tree, _box_of_pending(queries, pending, waiting), reach2, k, scratch)
            failed, next_reach2 = 0, 0.0
            for at in range(waiting):
                query, chosen = point_at(queries, pending[at]), False
                if count >= k:
                    chosen = _choose(tree.order, query, count, k, limit, scratch)
                    if chosen:
                        limit = int64(float_bits(scratch.best2[k - 1]))
                    if chosen and scratch.best2[k - 1] > reach2 and attempt < ROUNDS:
                        next_reach2 = larger(next_reach2, scratch.best2[k - 1])
                        pending[failed] = pending[at]
                        failed += 1
                        continue
                elif at > 0 and attempt < ROUNDS:  # The first query, searched alone, gives a better guess.
                    pending[failed] = pending[at]
                    failed += 1
                    continue
                if not chosen or scratch.best2[k - 1] > reach2:
                    _descend(tree, query, k, scratch)
                    if count < k:
                        next_reach2 = REACH2_MARGIN * scratch.best2[k - 1]
                row = np.uintp(pending[at] - groups[0])
                for rank in range(k):
                    found[row, rank], found2[row, rank] = scratch.best[rank], scratch.best2[rank]
                total += scratch.best2[k - 1]
            waiting, reach2 = failed, next_reach2
            if waiting == 0:
                break
        typical2 = total / size


@step
def _box_of_pending(queries: Floats, pending: Ints, count: int) -> Box:
    box = box_of(point_at(queries, pending[0]))
    for at in range(1, count):
        box = enclose(box, box_of(point_at(queries, pending[at])))
    return box


@step
def _useful_stop(tree: BoxTree, leaf: int, k: int) -> int:
    """Of a pile of duplicates, only the first k can be anyone's neighbours."""
    stop: int = min(tree.nodes[leaf, STOP], tree.nodes[leaf, START] + max(k, LEAF_SIZE))
    return stop


@step
def _gather_candidates(tree: BoxTree, box: Box, reach2: float, k: int, scratch: _Scratch) -> int:
    """Copy the points within reach of a box. Returns their number, or 0 if they do not fit."""
    count = node = int64(0)
    while node < len(tree.nodes):
        skip = tree.nodes[node, SKIP]
        if gap2(box, box_at(tree.boxes, node)) > reach2:
            node = skip
            continue
        if skip == node + 1:
            start, stop = tree.nodes[node, START], _useful_stop(tree, node, k)
            if count + stop - start > len(scratch.positions) - LANES:
                return 0
            for position in range(start, stop):
                point, slot = point_at(tree.xyz, position), np.uintp(count)
                scratch.xyz[0, slot], scratch.xyz[1, slot], scratch.xyz[2, slot] = point
                scratch.positions[slot] = position
                count += gap2(box, box_of(point)) <= reach2
        node += 1
    for padding in range(count, count + LANES):
        slot = np.uintp(padding)
        scratch.xyz[0, slot], scratch.xyz[1, slot], scratch.xyz[2, slot] = np.inf, np.inf, np.inf
    return count


@step
def _count_at_most(keys: Ints, blocks: int, limit: int) -> int:
    count = 0
    for block in range(blocks):
        count += count_bits(lanes_at_most(keys, block * LANES, limit))
    return count


@step
def _limit_for(keys: Ints, blocks: int, k: int, guess: int) -> tuple[int, int]:
    """A limit that admits k keys and, ties permitting, not many more; and how many it admits."""
    most = k + 4 + (k * 2) // 5
    aim = float_bits((k + most) / 2)
    low, high, high_count = -1, int64(float_bits(np.inf)) - 1, blocks * LANES
    limit = guess + aim - float_bits(float(k))
    for attempt in range(40):
        if attempt > 5 or not low < limit < high:
            limit = (low + high + 1) >> 1
        count = _count_at_most(keys, blocks, limit)
        if count < k:
            low = limit
        else:
            high, high_count = limit, count
        if k <= count <= most or high - low <= 1:
            break
        # On a surface the count grows like the squared distance, and float bits act as logarithms.
        move = aim - float_bits(count + 0.5)
        limit = limit + move if low < limit + move < high else (low + high + 1) >> 1
    return high, high_count


@step
def _choose(order: Ints, query: Point, count: int, k: int, guess: int, scratch: _Scratch) -> bool:
    """Put the k nearest candidates, in order, in ``scratch.best``. False if too many of them tie."""
    keys, shortlist, shortlist_keys = scratch.keys, scratch.shortlist, scratch.shortlist_keys
    blocks = (count + LANES - 1) // LANES
    for slot in range(blocks * LANES):
        keys[slot] = float_bits(distance2(query, point_at(scratch.xyz, slot)))
    limit, listed = _limit_for(keys, blocks, k, guess)
    if listed > len(shortlist):
        return False
    listed = 0
    for block in range(0, blocks, 2):
        mask = lanes_at_most(keys, block * LANES, limit)
        if block + 1 < blocks:
            mask |= lanes_at_most(keys, (block + 1) * LANES, limit) << LANES
        while mask:
            shortlist[np.uintp(listed)] = block * LANES + lowest_bit(mask)
            listed += 1
            mask &= mask - 1
    # With its slot in the low bits each key is unique, so counting the keys below it gives its rank.
    slot_mask = LANES - 1
    while slot_mask < listed - 1:
        slot_mask = 2 * slot_mask + 1
    for slot in range(slot_mask + 1 if slot_mask < LANES else listed + LANES):
        shortlist_keys[slot] = BEYOND
    for slot in range(listed):
        shortlist_keys[slot] = keys[shortlist[slot]] & ~slot_mask | slot
    for slot in range(listed):
        if listed <= LANES:
            rank = count_bits(lanes_at_most(shortlist_keys, 0, shortlist_keys[slot])) - 1
        else:
            rank = (
                _count_at_most(shortlist_keys, (listed + LANES - 1) // LANES, int64(shortlist_keys[slot])) - 1
            )
        scratch.best[np.uintp(rank)] = scratch.positions[shortlist[slot]]
        scratch.best2[np.uintp(rank)] = distance2(query, point_at(scratch.xyz, int64(shortlist[slot])))
    # The keys were rounded, so near ties may still be out of order.
    for rank in range(1, listed):
        if scratch.best2[np.uintp(rank)] <= scratch.best2[np.uintp(rank - 1)]:
            _insert(order, int64(scratch.best[rank]), scratch.best2[rank], rank, scratch)
    return True


@step
def _precedes(order: Ints, position: int, length2: float, rank: int, scratch: _Scratch) -> bool:
    if length2 != scratch.best2[rank]:
        return bool(length2 < scratch.best2[rank])
    return bool(order[position] < order[scratch.best[rank]])


@step
def _insert(order: Ints, position: int, length2: float, rank: int, scratch: _Scratch) -> None:
    """Overwrite ``rank`` with a point and move it forward to its place."""
    while rank > 0 and _precedes(order, position, length2, rank - 1, scratch):
        scratch.best[rank], scratch.best2[rank] = scratch.best[rank - 1], scratch.best2[rank - 1]
        rank -= 1
    scratch.best[rank], scratch.best2[rank] = position, length2


@step
def _descend(tree: BoxTree, query: Point, k: int, scratch: _Scratch) -> None:
    """The classic search for one query, nearer child first."""
    box, stack = box_of(query), scratch.stack
    for rank in range(k):
        scratch.best2[rank] = np.inf
    stack[0], depth, filled = 0, 1, 0
    while depth:
        depth -= 1
        node = stack[depth]
        if gap2(box, box_at(tree.boxes, node)) > scratch.best2[k - 1]:
            continue
        if tree.nodes[node, SKIP] == node + 1:
            for position in range(tree.nodes[node, START], _useful_stop(tree, node, k)):
                length2 = distance2(query, point_at(tree.xyz, position))
                if _precedes(tree.order, position, length2, k - 1, scratch):
                    filled = min(filled + 1, k)
                    _insert(tree.order, position, length2, filled - 1, scratch)
        else:
            near, far = node + 1, tree.nodes[node + 1, SKIP]
            if gap2(box, box_at(tree.boxes, far)) < gap2(box, box_at(tree.boxes, near)):
                near, far = far, near
            stack[depth], stack[depth + 1] = far, near
            depth += 2


@kernel
def store_nearest(
    order: Ints, found: Ints, found2: Floats, rows: Ints, indices: Ints, distances_m: Floats
) -> None:
    for at in range(len(rows)):
        for rank in range(found.shape[1]):
            indices[rows[at], rank] = order[np.uintp(found[at, rank])]
            distances_m[rows[at], rank] = np.sqrt(found2[at, rank])
