"""From nodes and parents in any order to a Skeleton."""

import numpy as np
from numba import njit

from ...datasets import Skeleton
from ...datasets._arrays import Floats, Ints


def assemble(xyz: Floats, parent: Ints, radius_m: Floats, order: Ints | None = None) -> Skeleton:
    """Lists parents first. ``parent`` is -1 for a root; nodes that reach no root are left out.

    Without ``order``, the child that carries the most length continues its parent's branch.
    """
    rows = _parents_first(np.asarray(parent, dtype=np.int64))
    row_of_node = np.full(len(parent) + 1, -1)  # the last entry serves the roots' -1
    row_of_node[rows] = np.arange(len(rows))
    xyz, parent = xyz[rows], row_of_node[parent[rows]]
    if order is not None:
        return Skeleton(xyz, parent, radius_m[rows], order[rows])
    lengths_m = np.where(parent < 0, 0, np.linalg.norm(xyz - xyz[parent], axis=1))
    return Skeleton(xyz, parent, radius_m[rows], _orders_by_length(parent, lengths_m))


@njit(cache=True)
def _parents_first(parent: Ints) -> Ints:
    first_child, next_sibling = np.full(len(parent), -1), np.full(len(parent), -1)
    rows, count = np.empty(len(parent), np.int64), 0
    for node in range(len(parent)):
        if parent[node] < 0:
            rows[count] = node
            count += 1
        else:
            next_sibling[node], first_child[parent[node]] = first_child[parent[node]], node
    done = 0
    while done < count:
        child = first_child[rows[done]]
        done += 1
        while child >= 0:
            rows[count] = child
            count += 1
            child = next_sibling[child]
    return rows[:count]


@njit(cache=True)
def _orders_by_length(parent: Ints, lengths_m: Floats) -> Ints:
    carried_m, heir = lengths_m.copy(), np.full(len(parent), -1)
    for node in range(len(parent) - 1, -1, -1):
        above = parent[node]
        if above >= 0:
            carried_m[above] += carried_m[node]
            if heir[above] < 0 or carried_m[node] >= carried_m[heir[above]]:
                heir[above] = node
    order = np.zeros(len(parent), np.int64)
    for node in range(len(parent)):
        if parent[node] >= 0:
            order[node] = order[parent[node]] + (heir[parent[node]] != node)
    return order
