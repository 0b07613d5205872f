"""Kernels that compare each branch with the one that it grows from, its host."""

import numpy as np

from ....datasets.arrays import Bools, Floats, Ints
from ....datasets.compiling.kernel import compiled, linked


@linked()
def _distance(xyz: Floats, a: int, b: int) -> float:
    return float(
        ((xyz[a, 0] - xyz[b, 0]) ** 2 + (xyz[a, 1] - xyz[b, 1]) ** 2 + (xyz[a, 2] - xyz[b, 2]) ** 2) ** 0.5
    )


@linked()
def _nearest(xyz: Floats, node: int, low: int, high: int) -> int:
    best, best_m = low, np.inf
    for other in range(low, high):
        distance_m = _distance(xyz, node, other)
        if distance_m < best_m:
            best, best_m = other, distance_m
    return best


@compiled()
def absorb_into_hosts(
    xyz: Floats,
    parent: Ints,
    starts: Ints,
    branch_of: Ints,
    inside_m: Floats,
    clear_m: Floats,
    is_weak: Bools,
) -> tuple[Ints, Bools]:
    """The node that takes each node's place, and whether it lay inside that one.

    A branch loses its first nodes while they are within ``inside_m`` of its host, and all of them if it is
    weak or never gets farther than ``clear_m``.
    """
    target, is_inside = np.arange(len(parent)), np.zeros(len(parent), np.bool_)
    kept_from = starts.copy()
    for branch in range(1, len(starts) - 1):
        first, end = starts[branch], starts[branch + 1]
        host = branch_of[target[parent[first]]]
        free, is_clear = end, False
        for node in range(first, end):
            near = target[node] = _nearest(xyz, node, kept_from[host], starts[host + 1])
            distance_m = _distance(xyz, node, near)
            is_inside[node] = distance_m <= inside_m[near]
            if not is_inside[node]:
                free = min(free, node)
            if distance_m > clear_m[near] and not is_weak[branch]:
                is_clear = True
                break
        kept_from[branch] = free if is_clear else end
        for node in range(kept_from[branch], end):
            target[node] = node
    return target, is_inside


@compiled()
def aim_at_hosts(xyz: Floats, parent: Ints, starts: Ints, branch_of: Ints, heading: Floats) -> Ints:
    """Parents, with each branch hung from the node of its host that lies most nearly straight behind it."""
    parent = parent.copy()
    for branch in range(1, len(starts) - 1):
        first = starts[branch]
        host = branch_of[parent[first]]
        best = np.inf
        for other in range(starts[host], starts[host + 1]):
            ahead_m = 0.0
            for axis in range(3):
                ahead_m += (xyz[first, axis] - xyz[other, axis]) * heading[branch, axis]
            distance_m = _distance(xyz, first, other)
            # The distance itself counts too, or a branch beside its host would be traced back without end.
            cost = max(distance_m**2 - max(ahead_m, 0.0) ** 2, 0.0) ** 0.5 + 0.5 * distance_m
            if cost < best:
                best, parent[first] = cost, other
    return parent
