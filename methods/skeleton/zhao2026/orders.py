"""Which child continues its parent's branch (eq. 8 and section 2.3)."""

import numpy as np
from scipy.spatial import KDTree

from ....datasets.arrays import Bools, Floats, Ints
from .layers import Clusters

_CHECKED_SHARES = (0.25, 0.5, 0.75, 1.0)  # of the way from parent to child


def turns_deg(nodes: Floats, parent: Ints, directions: Floats) -> Floats:
    """The angle between each node's direction and its parent's.

    A node without one takes the line from its grandparent, as a single link is too unsteady.
    """
    back = np.where(parent[parent] < 0, parent, parent[parent])
    links = np.where(parent[:, None] < 0, [0.0, 0.0, 1.0], nodes - nodes[back])
    axes = np.where(np.isnan(directions), links, directions)
    along = np.abs(np.sum(axes * axes[parent], axis=1))  # an eigenvector has no sign
    turns: Floats = np.degrees(np.arctan2(np.linalg.norm(np.cross(axes, axes[parent]), axis=1), along))
    return turns


def supported_links(clusters: Clusters, nodes: Floats, parent: Ints, radii_m: Floats) -> Bools:
    """Whether each node, and the link to it, lies in the scanned wood."""
    places = nodes[parent] + np.multiply.outer(_CHECKED_SHARES, nodes - nodes[parent])
    distances_m = KDTree(clusters.points, balanced_tree=False).query(places)[0]
    supported: Bools = distances_m.max(axis=0) <= radii_m + clusters.distance_m / 2
    return supported


def branch_orders(
    nodes: Floats, parent: Ints, turns: Floats, supported: Bools, is_trunk: Bools, angle_deg: float
) -> Ints:
    """The trunk keeps order 0. Elsewhere the straightest child continues if it is sound, or else the longest."""
    children: list[list[int]] = [[] for _ in parent]
    for node in np.flatnonzero(parent >= 0).tolist():
        children[parent[node]].append(node)
    downward = np.flatnonzero(parent < 0).tolist()
    for node in downward:
        downward.extend(children[node])

    # From the tips down, so that each child's whole branch is known when its parent chooses.
    length_m = np.linalg.norm(nodes - nodes[parent], axis=1)
    sound, continues = supported.copy(), is_trunk.copy()
    for node in reversed(downward):
        if is_trunk[children[node]].any():
            continue
        if options := [child for child in children[node] if turns[child] < angle_deg]:
            heir = options[turns[options].argmin()]
            if not (sound[heir] and children[heir]):  # a lone node is no evidence of a branch
                heir = options[length_m[options].argmax()]
            continues[heir] = True
            sound[node] &= sound[heir]
            length_m[node] += length_m[heir]

    order = np.zeros(len(parent), np.int64)
    for node in downward:
        order[children[node]] = order[node] + ~continues[children[node]]
    return order
