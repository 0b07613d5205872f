"""Kernels that split a tree of nodes into branches and smooth along them."""

import numpy as np

from ....datasets.arrays import Floats, Ints
from ....datasets.compiling.kernel import compiled


@compiled()
def split_into_branches(parent: Ints, weight: Floats, straightness: Floats) -> tuple[Ints, Ints]:
    """The nodes branch by branch, each from base to tip and after its parent branch; and where each starts.

    The child that carries the most weight continues a branch, less so the more sharply it turns.
    """
    carried, heir, claim = weight.copy(), np.full(len(parent), -1), np.zeros(len(parent))
    for node in range(len(parent) - 1, 0, -1):
        above = parent[node]
        carried[above] += carried[node]
        if carried[node] * straightness[node] >= claim[above]:
            heir[above], claim[above] = node, carried[node] * straightness[node]
    rows, starts = np.empty(len(parent), np.int64), np.zeros(len(parent) + 1, np.int64)
    row, branches = 0, 0
    for first in range(len(parent)):
        if first == 0 or heir[parent[first]] != first:
            node = first
            while node >= 0:
                rows[row] = node
                row += 1
                node = heir[node]
            branches += 1
            starts[branches] = row
    return rows, starts[: branches + 1]


@compiled()
def smooth_along(
    values: Floats, weight: Floats, place: Floats, width: Floats, starts: Ints
) -> tuple[Floats, Floats]:
    """Value and slope of a line fitted round each node to its branch, within ``width`` of its ``place``."""
    level, slope = values.copy(), np.zeros(values.shape)
    for branch in range(len(starts) - 1):
        for node in range(starts[branch], starts[branch + 1]):
            reach = int(width[node])
            for column in range(values.shape[1]):
                total = t = tt = v = tv = 0.0
                for other in range(
                    max(starts[branch], node - reach), min(starts[branch + 1], node + reach + 1)
                ):
                    step = place[other] - place[node]
                    share = weight[other] * max(1 - (step / (width[node] + 0.5)) ** 2, 1e-3)
                    total += share
                    t += share * step
                    tt += share * step * step
                    v += share * values[other, column]
                    tv += share * step * values[other, column]
                if total * tt - t * t > 1e-12:
                    slope[node, column] = (total * tv - t * v) / (total * tt - t * t)
                    level[node, column] = (v - slope[node, column] * t) / total
    return level, slope


@compiled()
def median_along(values: Floats, reach: int, starts: Ints) -> Floats:
    """The lower median of each node's value and those of ``reach`` nodes either way on its branch."""
    medians = values.copy()
    for branch in range(len(starts) - 1):
        for node in range(starts[branch], starts[branch + 1]):
            low, high = max(starts[branch], node - reach), min(starts[branch + 1], node + reach + 1)
            medians[node] = np.inf
            for candidate in range(low, high):
                not_above = 0
                for other in range(low, high):
                    not_above += values[other] <= values[candidate]
                if 2 * not_above >= high - low:
                    medians[node] = min(medians[node], values[candidate])
    return medians
