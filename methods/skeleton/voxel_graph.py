"""The baseline skeleton: shortest paths through the occupied voxels."""

from dataclasses import dataclass

import numpy as np
from pydantic import PositiveFloat

from ...datasets import PointCloud, Skeleton, UnsuitableCloudError
from ...datasets.arrays import Bools, Floats, Ints
from ..geometry import neighbour_graph, voxel_thin
from ..geometry.graphs import bridge_components, shortest_path_tree
from .assembly import assemble
from .base import SkeletonMethod

_NEIGHBOURS = 10
_VOXELS_PER_EXTENT = 60


@dataclass(frozen=True, kw_only=True)
class VoxelGraph(SkeletonMethod):
    """Joins voxel centroids by their shortest paths to the lowest one, and prunes short spurs.

    Nothing is centred or fitted: a stem wider than a voxel gives several parallel lines, and radii are NaN.

    Attributes:
        voxel_m: Side of a voxel. None takes a sixtieth of the cloud's greatest extent.
        min_spur_voxels: Side branches shorter than this many voxels are dropped.
    """

    voxel_m: PositiveFloat | None = None
    min_spur_voxels: PositiveFloat = 3.0

    def _skeleton_of(self, cloud: PointCloud) -> Skeleton:
        voxel_m = self.voxel_m or float(np.ptp(cloud.xyz, axis=0).max()) / _VOXELS_PER_EXTENT
        xyz, _ = voxel_thin(cloud.xyz, voxel_m)
        if len(xyz) < 2:
            raise UnsuitableCloudError(f"The cloud fits in one voxel of {voxel_m:g} m. Lower method.voxel_m.")
        graph = neighbour_graph(xyz, _NEIGHBOURS, max_edge_m=np.sqrt(3) * voxel_m, device=self.device)
        distance_m, parent, rows = shortest_path_tree(bridge_components(graph, xyz), int(xyz[:, 2].argmin()))
        spur = _short_spurs(distance_m, parent, rows, self.min_spur_voxels * voxel_m)
        # A node that is its own parent reaches no root, so it is left out with all that it carries.
        return assemble(xyz, np.where(spur, np.arange(len(xyz)), parent), np.full(len(xyz), np.nan))


def _short_spurs(distance_m: Floats, parent: Ints, parents_first: Ints, min_length_m: float) -> Bools:
    """Whether each node starts a side branch whose farthest tip is under ``min_length_m`` from the fork."""
    farthest_m, heir = distance_m.copy(), np.full(len(parent), -1)
    for node in parents_first[:0:-1]:
        if farthest_m[node] >= farthest_m[parent[node]]:
            farthest_m[parent[node]], heir[parent[node]] = farthest_m[node], node
    is_side = (parent >= 0) & (heir[parent] != np.arange(len(parent)))
    return np.asarray(is_side & (farthest_m - distance_m[parent] < min_length_m))
