"""The kernel that sums what each point of a tree of paths carries."""

import numpy as np

from ....datasets.arrays import Floats, Ints
from ....datasets.compiling.kernel import compiled

_REACH_POWER = 4


@compiled()
def carry_to_root(parent: Ints, load: Floats, out_m: Floats) -> tuple[Floats, Ints]:
    """The load on each point and all beyond it; and the child that goes on from it, or -1.

    That is the child that carries the most, times a power of how much farther out it leads.
    """
    carried, farthest_m = load.copy(), out_m.copy()
    heir, claim = np.full(len(parent), -1), np.zeros(len(parent))
    for point in range(len(parent) - 1, 0, -1):
        above = parent[point]
        carried[above] += carried[point]
        farthest_m[above] = max(farthest_m[above], farthest_m[point])
        own = carried[point] * max(farthest_m[point] - out_m[above], 0.0) ** _REACH_POWER
        if own >= claim[above]:
            heir[above], claim[above] = point, own
    return carried, heir
