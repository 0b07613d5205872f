"""Where a point lies in the tree of shortest paths from the foot."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ...datasets.arrays import Floats, Ints
from ..geometry import nearest_neighbours
from ..geometry.cpu.paths import along_paths, subtree_depths, subtree_sums
from ..geometry.graphs import shortest_path_tree
from .feature_kernels import join_level_pieces
from .working_cloud import WorkingCloud, mean_by

# Lengths are shares of the tree's size.
_LONGEST_STEP = 0.03  # so that a bridge to an outlier makes no branch long
_HEAVY_DEPTHS = (0.025, 0.06, 0.15)
_SLICE_WIDTHS = (0.008, 0.025)
_CARRIED = 0.8

_PER_TREE = ("load", "depth", "depth_in_reaches", "load_per_depth", "near_load", "near_depth", "far_depth")
PATH_FEATURES = (
    *(f"{tree}_{name}" for tree in ("direct", "dense") for name in _PER_TREE),
    *(f"heavy{level}_{name}" for level in range(3) for name in ("distance", "reaches", "depth")),
    *(f"slice{level}_{name}" for level in range(2) for name in ("width", "offset", "load", "density")),
    "path_rise",
    "path_straightness",
    "path_sparseness",
)


@dataclass(frozen=True, eq=False)
class Paths:
    """Shortest paths from the root. ``steps`` and ``depths`` are shares of the tree's size."""

    parents: Ints
    order: Ints
    steps: Floats
    depths: Floats
    loads: Floats

    @classmethod
    def of(cls, cloud: WorkingCloud, power: int) -> Self:
        """With edge lengths to the ``power``: 1 goes direct, and more keeps to where points are dense."""
        graph = cloud.graph.copy()
        graph.data **= power
        _, parents, order = shortest_path_tree(graph, cloud.root)
        steps_m = np.linalg.norm(cloud.nodes - cloud.nodes[parents], axis=1) * (parents >= 0)
        steps = np.minimum(steps_m / cloud.size_m, _LONGEST_STEP)
        loads = subtree_sums(parents, order, np.ones(len(parents)))
        return cls(parents, order, steps, subtree_depths(parents, order, steps), loads)

    def behind(self, values: Floats) -> Floats:
        """A mean over the last few nodes on the way from the root."""
        mean: Floats = along_paths(self.parents, self.order, (1 - _CARRIED) * values.astype(float), _CARRIED)
        return mean

    def beyond(self, values: Floats) -> Floats:
        """The mean over each node's subtree."""
        mean: Floats = subtree_sums(self.parents, self.order, values.astype(float)) / self.loads
        return mean


def path_features(cloud: WorkingCloud, direct: Paths, dense: Paths) -> tuple[list[Floats], Floats]:
    """The columns of PATH_FEATURES, and the (m, 3) unit direction in which the paths run."""
    columns = [*_subtrees(cloud, direct), *_subtrees(cloud, dense)]
    columns += _nearest_heavy_paths(cloud, dense)
    for width in _SLICE_WIDTHS:
        columns += _slices(cloud, direct, width)
    steps_m = (cloud.nodes - cloud.nodes[dense.parents]) * (dense.parents >= 0)[:, None]
    heading = np.column_stack([dense.behind(axis) for axis in steps_m.T])
    advance_m = np.linalg.norm(heading, axis=1) + 1e-12
    heading /= advance_m[:, None]
    walked_m = dense.behind(np.linalg.norm(steps_m, axis=1)) + 1e-12
    return [*columns, heading[:, 2], advance_m / walked_m, walked_m / cloud.reach_m], heading


def _subtrees(cloud: WorkingCloud, paths: Paths) -> list[Floats]:
    loads, depths = paths.loads.astype(np.float32), paths.depths.astype(np.float32)
    reaches = depths * cloud.size_m / cloud.reach_m
    return [
        loads,
        depths,
        reaches,
        loads / (1 + reaches),
        cloud.most_around(loads, 6) / len(loads),
        cloud.most_around(depths, 6),
        cloud.most_around(depths),
    ]


def _nearest_heavy_paths(cloud: WorkingCloud, paths: Paths) -> list[Floats]:
    """Each set of heavy nodes lies within the one before, so a nearest one that is still heavy stays the nearest."""
    columns = []
    nearest, distance_m = np.arange(len(cloud.nodes)), np.zeros(len(cloud.nodes), np.float32)
    for depth in _HEAVY_DEPTHS:
        is_heavy = paths.depths >= min(depth, paths.depths.max())
        heavy, lost = np.flatnonzero(is_heavy), np.flatnonzero(~is_heavy[nearest])
        found, found_m = nearest_neighbours(
            cloud.nodes[heavy], 1, queries=cloud.nodes.take(lost, axis=0), device=cloud.device
        )
        nearest[lost], distance_m[lost] = heavy[found[:, 0]], found_m[:, 0]
        columns += [distance_m / cloud.size_m, distance_m / cloud.reach_m, paths.depths[nearest]]
    return columns


def _slices(cloud: WorkingCloud, paths: Paths, width: float) -> list[Floats]:
    """Connected pieces at equal distance from the root: rings of a branch, or sheets of foliage."""
    level = (along_paths(paths.parents, paths.order, paths.steps, 1.0) / width).astype(np.int32)
    piece = np.empty(len(level), np.int64)
    join_level_pieces(cloud.graph.indptr, cloud.graph.indices, level, piece)
    squared_m2 = np.asarray(sum((axis - mean_by(piece, axis)[piece]) ** 2 for axis in cloud.nodes.T))
    spread_m = np.sqrt(mean_by(piece, squared_m2))[piece] + 1e-3 * cloud.spacing_m
    counts = np.bincount(piece)[piece]
    return [
        spread_m / cloud.size_m,
        np.sqrt(squared_m2) / spread_m,
        mean_by(piece, paths.loads)[piece] / len(piece),
        counts * (cloud.reach_m / spread_m) ** 2,
    ]
