"""Passes up and down a shortest-path tree. ``order`` lists parents before their children.

The kernels work in place, because one that allocates takes twice as long to compile.
"""

import numpy as np

from ....datasets.arrays import Floats, Ints
from .kernels import kernel


def subtree_sums(parents: Ints, order: Ints, values: Floats) -> Floats:
    sums = values.copy()
    _add_upward(parents, order, sums)
    return sums


def subtree_depths(parents: Ints, order: Ints, steps: Floats) -> Floats:
    """The length of the longest path from each node to a tip. ``steps`` is the length to the parent."""
    depths = np.zeros(len(parents))
    _deepen_upward(parents, order, steps, depths)
    return depths


def along_paths(parents: Ints, order: Ints, values: Floats, carried: float) -> Floats:
    """Each node's value plus ``carried`` times its parent's result."""
    sums = values.copy()
    _add_downward(parents, order, carried, sums)
    return sums


def path_starts(parents: Ints, order: Ints) -> Ints:
    """The root that each node's path comes from."""
    own = np.where(parents < 0, np.arange(len(parents)), 0).astype(float)
    return along_paths(parents, order, own, 1.0).astype(np.int64)


@kernel
def _add_upward(parents: Ints, order: Ints, sums: Floats) -> None:
    for at in range(len(order) - 1, -1, -1):
        node = order[at]
        if parents[node] >= 0:
            sums[parents[node]] += sums[node]


@kernel
def _deepen_upward(parents: Ints, order: Ints, steps: Floats, depths: Floats) -> None:
    for at in range(len(order) - 1, -1, -1):
        node = order[at]
        if parents[node] >= 0 and depths[node] + steps[node] > depths[parents[node]]:
            depths[parents[node]] = depths[node] + steps[node]


@kernel
def _add_downward(parents: Ints, order: Ints, carried: float, sums: Floats) -> None:
    for at in range(len(order)):
        node = order[at]
        if parents[node] >= 0:
            sums[node] += carried * sums[parents[node]]
