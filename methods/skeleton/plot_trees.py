"""From a plot scanned on the ground to its single trees, as in sections 1.4 and 2.1 of Zhao et al. 2026.

The paper names the steps but gives no settings, so the constants and the test for a stem are ours.
"""

from dataclasses import replace

import numpy as np

from ...datasets import PointCloud, Skeleton, UnsuitableCloudError
from ...datasets.arrays import Floats, Ints
from ..geometry import cluster_by_distance, local_shape, nearest_neighbours, neighbour_graph, voxel_thin
from ..geometry.ground import heights_above_nearest, morphological_ground
from ..geometry.ground.cells import members_of
from ..inventory.tree_by_tree import joined_skeletons, model_trees, rows_of_trees
from ..method import Predictor

_VOXEL_M = 0.05
_GROUND_NEIGHBOURS = 8
_CLEARANCE_M = 0.15
_BREAST_BAND_M = (1.0, 1.6)
_SHAPE_RADIUS_M = 0.15
_MOST_NORMAL_Z = 0.3
_STEM_GAP_M = 0.12
_FEWEST_STEM_VOXELS = 15
_LEAST_BAND_SHARE = 0.75
_NEIGHBOURS = 10
_LONGEST_STEP_M = 0.5
_WIDEST_GAP_M = 1.0
_FOOT_FLARE_M = 0.15
_LOWEST_TREE_M = 3.0


def skeleton_of_plot(cloud: PointCloud, tree_id: Ints, method: Predictor) -> Skeleton:
    trees = model_trees(cloud, rows_of_trees(tree_id), skeleton=method)
    failed = sum(parts.skeleton is None for parts in trees.values())
    if failed == len(trees):
        raise UnsuitableCloudError(
            f"Found {len(trees)} stems, and no tree dense enough for a skeleton. "
            "For the scan of a single tree, set method.plot=false."
        )
    return replace(joined_skeletons(trees), notes={"trees": len(trees) - failed, "trees_too_sparse": failed})


def trees_of_plot(cloud: PointCloud, *, device: str = "auto") -> Ints:
    """(n,) the tree of each point, numbered from 1. Ground, undergrowth and points out of reach get 0."""
    if not len(cloud):
        return np.zeros(0, dtype=np.int64)
    xyz, voxel_of_point = voxel_thin(cloud.xyz, _VOXEL_M)
    heights_m = xyz[:, 2] if cloud.normalized else _heights_m(xyz, device)
    stem = _stems_at_breast_height(xyz, heights_m, device)
    tree = _grown_from_stems(xyz, heights_m, stem, device)
    return _without_low_trees(tree, heights_m)[voxel_of_point]


def _heights_m(xyz: Floats, device: str) -> Floats:
    return heights_above_nearest(xyz, xyz[morphological_ground(xyz)], _GROUND_NEIGHBOURS, device=device)


def _stems_at_breast_height(xyz: Floats, heights_m: Floats, device: str) -> Ints:
    """Numbers from 1 the clusters of upright surface that cross the band round breast height; 0 elsewhere."""
    low_m, high_m = _BREAST_BAND_M
    band = np.flatnonzero((heights_m >= low_m) & (heights_m <= high_m))
    band = band[local_shape(xyz[band], radius_m=_SHAPE_RADIUS_M, device=device).verticality < _MOST_NORMAL_Z]
    stem = np.zeros(len(xyz), dtype=np.int64)
    for number, members in enumerate(members_of(cluster_by_distance(xyz[band], _STEM_GAP_M)), start=1):
        crosses = np.ptp(heights_m[band[members]]) >= _LEAST_BAND_SHARE * (high_m - low_m)
        if crosses and len(members) >= _FEWEST_STEM_VOXELS:
            stem[band[members]] = number
    return stem


def _grown_from_stems(xyz: Floats, heights_m: Floats, stem: Ints, device: str) -> Ints:
    """Above the band, a voxel joins the stem with the shortest path to it. Below, only a stem's foot does."""
    from scipy.sparse.csgraph import dijkstra

    tree, seeds = stem.copy(), np.flatnonzero(stem)
    if not len(seeds):
        return tree
    upper = np.flatnonzero((heights_m > _BREAST_BAND_M[1]) | (stem > 0))
    graph = neighbour_graph(xyz[upper], _NEIGHBOURS, max_edge_m=_LONGEST_STEP_M, device=device)
    source = dijkstra(graph, indices=np.flatnonzero(stem[upper]), min_only=True, return_predecessors=True)[2]
    tree[upper[source >= 0]] = stem[upper[source[source >= 0]]]
    _join_across_gaps(xyz, tree, upper[source < 0], device)

    lower = np.flatnonzero((heights_m > _CLEARANCE_M) & (heights_m <= _BREAST_BAND_M[1]) & (stem == 0))
    flat = xyz * [1, 1, 0]
    nearest, distance_m = nearest_neighbours(flat[seeds], 1, queries=flat[lower], device=device)
    tree[lower] = np.where(distance_m[:, 0] <= _FOOT_FLARE_M, stem[seeds[nearest[:, 0]]], 0)
    return tree


def _join_across_gaps(xyz: Floats, tree: Ints, loose: Ints, device: str) -> None:
    """Gives loose voxels the tree of the nearest voxel that has one, a gap's width at a time."""
    front: Ints = np.flatnonzero(tree)
    while len(front) and len(loose):
        nearest, distance_m = nearest_neighbours(xyz[front], 1, queries=xyz[loose], device=device)
        near = distance_m[:, 0] <= _WIDEST_GAP_M
        tree[loose[near]] = tree[front[nearest[near, 0]]]
        front, loose = loose[near], loose[~near]


def _without_low_trees(tree: Ints, heights_m: Floats) -> Ints:
    top_m = np.zeros(tree.max() + 1)
    np.maximum.at(top_m, tree, heights_m)
    kept = top_m >= _LOWEST_TREE_M
    kept[0] = False
    return np.asarray((np.cumsum(kept) * kept)[tree])
