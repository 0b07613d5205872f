"""A tree at the resolution at which it is described, with the neighbours that all features share."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from ...datasets import UnsuitableCloudError
from ...datasets.arrays import Floats, Ints
from ..geometry import nearest_neighbours, point_spacing_m, voxel_thin
from ..geometry.graphs import bridge_components, graph_from_neighbours
from .feature_kernels import mean_of_nearest, most_of_nearest
from .paths import lowest_sound_point

WORKING_POINTS = 120_000
NEIGHBOURS = 16
WIDE_NEIGHBOURS = 40

_GRAPH_NEIGHBOURS = 8
_KEPT_EDGE_SHARE = 0.99
_COARSE_SPACINGS = (3, 8, 20)


@dataclass(frozen=True, kw_only=True, eq=False)
class WorkingCloud:
    """The centroids of occupied voxels, called nodes.

    Attributes:
        node_of_point: For each input point, its row in ``nodes``.
        neighbours: (m, NEIGHBOURS), each node first.
        wide_neighbours: The same for WIDE_NEIGHBOURS, or for all the nodes if they are fewer.
        graph: Connected, of edge lengths.
        root: The node at the foot of the tree.
        size_m: The tree's largest extent, usually its height, without outliers.
        coarse: Ever coarser copies, each as its points and the row of every node among them.
    """

    nodes: Floats
    node_of_point: Ints
    neighbours: Ints
    wide_neighbours: Ints
    distances_m: Floats
    graph: csr_array
    root: int
    spacing_m: float
    size_m: float
    coarse: tuple[tuple[Floats, Ints], ...]
    device: str

    @classmethod
    def of(cls, xyz: Floats, most_nodes: int, device: str) -> Self:
        nodes, node_of_point = _thinned(xyz, most_nodes, device)
        if len(nodes) < NEIGHBOURS:
            raise UnsuitableCloudError(
                f"Describing a point takes {NEIGHBOURS} separate positions, but the cloud has only "
                f"{len(nodes)}. Give a scan of a whole tree."
            )
        wide, distances_m = nearest_neighbours(nodes, WIDE_NEIGHBOURS, device=device)
        neighbours, distances_m = wide[:, :NEIGHBOURS].copy(), distances_m[:, :NEIGHBOURS].copy()
        joined = slice(1, _GRAPH_NEIGHBOURS + 1)
        longest_m = float(np.quantile(distances_m[:, joined], _KEPT_EDGE_SHARE))
        graph = graph_from_neighbours(neighbours[:, joined], distances_m[:, joined], longest_m)
        spacing_m = float(np.median(distances_m[:, 1]))
        return cls(
            nodes=nodes,
            node_of_point=node_of_point,
            neighbours=neighbours,
            wide_neighbours=wide,
            distances_m=distances_m,
            graph=bridge_components(graph, nodes),
            root=lowest_sound_point(graph, nodes),
            spacing_m=spacing_m,
            size_m=max(float(np.ptp(np.quantile(nodes, [0.005, 0.995], axis=0), axis=0).max()), spacing_m),
            coarse=tuple(voxel_thin(nodes, times * spacing_m) for times in _COARSE_SPACINGS),
            device=device,
        )

    @cached_property
    def reach_m(self) -> Floats:
        """Each node's distance to its farthest listed neighbour: the local unit of length."""
        return self.distances_m[:, -1].copy()

    @cached_property
    def coarse_neighbours(self) -> list[Ints]:
        """The NEIGHBOURS nearest within each coarse copy."""
        return [nearest_neighbours(points, NEIGHBOURS, device=self.device)[0] for points, _ in self.coarse]

    def around(self, values: Floats, count: int = NEIGHBOURS) -> Floats:
        """The mean of a value over each node's ``count`` nearest."""
        means = np.empty(len(values), np.float32)
        mean_of_nearest(values.astype(np.float32), self.neighbours, count, means)
        return means

    def most_around(self, values: Floats, count: int = NEIGHBOURS) -> Floats:
        """The greatest value among each node's ``count`` nearest."""
        most = np.empty(len(values), np.float32)
        most_of_nearest(values.astype(np.float32), self.neighbours, count, most)
        return most


def mean_by(groups: Ints, values: Floats) -> Floats:
    """The mean value of each group."""
    mean: Floats = np.bincount(groups, values) / np.maximum(np.bincount(groups), 1)
    return mean


def _thinned(xyz: Floats, most_nodes: int, device: str) -> tuple[Floats, Ints]:
    """Merges near-duplicates, and as much more as it takes to leave about ``most_nodes``."""
    if len(xyz) < NEIGHBOURS:
        return xyz, np.arange(len(xyz))
    # Rounding removes the last bits, in which the same cloud differs from one frame to another.
    xyz = (xyz - np.quantile(xyz, 0.5, axis=0, method="lower")).round(6)
    voxel_m = max(point_spacing_m(xyz, device=device) / 2, 1e-6)
    if len(xyz) > most_nodes:
        voxel_m *= (len(xyz) / most_nodes) ** 0.5
    nodes, node_of_point = voxel_thin(xyz, voxel_m)
    if len(nodes) <= most_nodes:
        return nodes, node_of_point
    count = len(nodes)
    while count > most_nodes:
        voxel_m *= 1.05 * (count / most_nodes) ** 0.7
        count = len(voxel_thin(nodes, voxel_m)[0])
    return voxel_thin(xyz, voxel_m)
