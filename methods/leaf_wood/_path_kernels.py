"""Passes up and down a shortest-path tree. ``order`` lists parents before their children."""

import numpy as np
from numba import njit

from ...datasets._arrays import Floats, Ints


@njit(cache=True)
def subtree_sums(parents: Ints, order: Ints, values: Floats) -> Floats:
    sums = values.copy()
    for node in order[::-1]:
        if parents[node] >= 0:
            sums[parents[node]] += sums[node]
    return sums


@njit(cache=True)
def subtree_depths(parents: Ints, order: Ints, steps: Floats) -> Floats:
    """The length of the longest path from each node to a tip. ``steps`` is the length to the parent."""
    depths = np.zeros(len(parents))
    for node in order[::-1]:
        if parents[node] >= 0:
            depths[parents[node]] = max(depths[parents[node]], depths[node] + steps[node])
    return depths


@njit(cache=True)
def along_paths(parents: Ints, order: Ints, values: Floats, carried: float) -> Floats:
    """Each node's value plus ``carried`` times its parent's result."""
    sums = values.copy()
    for node in order:
        if parents[node] >= 0:
            sums[node] += carried * sums[parents[node]]
    return sums
