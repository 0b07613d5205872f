"""Which children of a fork are branches, and where they leave their parent (eq. 8 and section 3.3)."""

import numpy as np

from ....datasets import Skeleton
from ....datasets.arrays import Bools, Floats, Ints
from ..assembly import assemble

_SEARCHED_LINKS = 3  # of the parent, either way from the node that was linked
_PLACES_PER_LINK = 16


def in_branches(parent: Ints, order: Ints, fewest_nodes: int) -> Bools:
    """Marks all nodes but those of branches that, with all they carry, have too few. Parents come first."""
    carried = np.ones(len(parent), np.int64)
    linked = np.flatnonzero(parent >= 0)
    for node in linked[::-1].tolist():
        carried[parent[node]] += carried[node]
    kept: Bools = (parent < 0) | (order == order[parent]) | (carried >= fewest_nodes)
    for node in linked.tolist():
        kept[node] &= kept[parent[node]]
    return kept


def with_forks_on_axes(skeleton: Skeleton, directions: Floats, miss_m: float) -> Skeleton:
    """Starts each branch where the main direction of its first cluster points at its parent.

    The paper's angle is between main directions, and a link between two middle planes has another.
    A branch stays as it is if it has no direction, or one that misses the parent by over ``miss_m``.
    """
    xyz, parent, order, radius_m = skeleton.xyz, skeleton.parent, skeleton.order, skeleton.radius_m
    continues = (parent >= 0) & (order == order[parent])
    heir = np.full(len(parent), -1)
    heir[parent[continues]] = np.flatnonzero(continues)
    shares = (np.arange(_PLACES_PER_LINK) + 0.5) / _PLACES_PER_LINK
    forks: list[tuple[int, float, int]] = []
    for first in np.flatnonzero((parent >= 0) & ~continues & ~np.isnan(directions[:, 0])).tolist():
        ends = _links_round(int(parent[first]), parent, heir, continues)
        if not ends:
            continue
        places = xyz[parent[ends]] + np.multiply.outer(shares, xyz[ends] - xyz[parent[ends]])
        misses_m = np.linalg.norm(np.cross(places - xyz[first], directions[first]), axis=2)
        place, link = np.unravel_index(misses_m.argmin(), misses_m.shape)
        if misses_m[place, link] <= miss_m:
            forks.append((ends[int(link)], float(shares[place]), first))

    new_parent, added_xyz, added_on = parent.tolist(), [], []
    for end, share, first in sorted(forks):
        new_parent.append(new_parent[end])
        new_parent[end] = new_parent[first] = len(new_parent) - 1
        added_xyz.append(xyz[parent[end]] + share * (xyz[end] - xyz[parent[end]]))
        added_on.append(end)
    rows = np.array([*range(len(parent)), *added_on])
    return assemble(np.vstack([xyz, *added_xyz]), np.array(new_parent), radius_m[rows], order[rows])


def _links_round(node: int, parent: Ints, heir: Ints, continues: Bools) -> list[int]:
    """The upper ends of the links of this node's branch that are near it."""
    ends, below, above = [], node, int(heir[node])
    for _ in range(_SEARCHED_LINKS):
        if continues[below]:
            ends.append(below)
            below = int(parent[below])
        if above >= 0:
            ends.append(above)
            above = int(heir[above])
    return ends
