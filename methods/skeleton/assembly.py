"""From nodes and parents in any order to a Skeleton."""

import numpy as np

from ...datasets import Skeleton
from ...datasets.arrays import Floats, Ints
from ...datasets.compiling.kernel import compiled
from ...datasets.types.branches import orders_by_length


def assemble(xyz: Floats, parent: Ints, radius_m: Floats, order: Ints | None = None) -> Skeleton:
    """Lists parents first. ``parent`` is -1 for a root; nodes that reach no root are left out.

    Without ``order``, the child that carries the most length continues its parent's branch.
    """
    rows = _parents_first(np.asarray(parent, dtype=np.int64))
    row_of_node = np.full(len(parent) + 1, -1)  # the last entry serves the roots' -1
    row_of_node[rows] = np.arange(len(rows))
    xyz, parent = xyz[rows], row_of_node[parent[rows]]
    return Skeleton(
        xyz, parent, radius_m[rows], orders_by_length(xyz, parent) if order is None else order[rows]
    )


@compiled()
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
