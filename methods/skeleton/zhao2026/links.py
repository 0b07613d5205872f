"""Parents and children (eq. 9 and 10)."""

from itertools import pairwise

import numpy as np
from scipy.spatial import KDTree

from ....datasets.arrays import Floats, Ints
from .layers import Clusters

_FEWEST_BRIDGED_NODES = 3


def link_upward(clusters: Clusters, nodes: Floats, link_m: float) -> Ints:
    """Each node's parent: a lower node within ``link_m``, or -1.

    Of several, it is the trunk or the largest cluster that touches the node's own, or else the nearest.
    """
    parent = np.full(len(nodes), -1)
    rank = np.where(clusters.is_trunk, len(clusters.points), np.diff(clusters.starts))
    layer_starts = np.append(np.unique(clusters.layer, return_index=True)[1], len(nodes))
    for below, first, end in zip(layer_starts, layer_starts[1:], layer_starts[2:], strict=False):
        distances_m, nearest = KDTree(nodes[:first]).query(nodes[first:end])
        parent[first:end] = np.where(distances_m < link_m, nearest, -1)
        upper, lower = _touching(clusters, below, first, end)
        close = np.linalg.norm(nodes[upper] - nodes[lower], axis=1) < link_m
        upper, lower = upper[close], lower[close]
        largest_first = np.argsort(-rank[lower], kind="stable")
        children, rows = np.unique(upper[largest_first], return_index=True)
        parent[children] = lower[largest_first[rows]]
    _link_to_trunk(clusters, parent)
    return parent


def bridge_gaps(clusters: Clusters, nodes: Floats, parent: Ints) -> Ints:
    """Joins each sizeable piece to the nearest lower node. Node 0 is the root; other pieces keep their -1."""
    base = np.arange(len(nodes))
    for node in np.flatnonzero(parent >= 0):
        base[node] = base[parent[node]]
    sizes = np.bincount(base, minlength=len(nodes))
    bases = np.union1d(np.flatnonzero(sizes >= _FEWEST_BRIDGED_NODES), [0])
    parent, kept = parent.copy(), np.flatnonzero(np.isin(base, bases))
    for layer in np.unique(clusters.layer[bases]):
        loose = bases[(clusters.layer[bases] == layer) & (bases != 0)]
        lower = np.append(kept[clusters.layer[kept] < layer], 0)
        parent[loose] = lower[KDTree(nodes[lower]).query(nodes[loose])[1]]
    return parent


def _link_to_trunk(clusters: Clusters, parent: Ints) -> None:
    """Chains the trunk's nodes, and hangs on them the clusters that were cut from the trunk."""
    trunk = np.flatnonzero(clusters.is_trunk)
    parent[trunk[1:]] = trunk[:-1]
    for below, node in pairwise(trunk.tolist()):
        end = np.searchsorted(clusters.layer, clusters.layer[node], side="right")
        beside, _ = _touching(clusters, node, node + 1, int(end))
        parent[beside] = below


def _touching(clusters: Clusters, below: int, first: int, end: int) -> tuple[Ints, Ints]:
    """Pairs of a cluster in ``first:end`` and one in ``below:first`` that come within the cluster distance."""
    points, starts, reach_m = clusters.points, clusters.starts, clusters.distance_m
    lower, upper = np.arange(starts[below], starts[first]), np.arange(starts[first], starts[end])
    upper = upper[points[upper, 2] <= points[lower, 2].max() + reach_m]
    distances_m, nearest = KDTree(points[lower]).query(points[upper], distance_upper_bound=reach_m)
    found = np.isfinite(distances_m)
    return clusters.of_point[upper[found]], clusters.of_point[lower[nearest[found]]]
