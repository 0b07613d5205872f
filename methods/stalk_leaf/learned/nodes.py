"""A plant at the resolution at which it is described. Lengths are shares of its height."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from ....datasets import UnsuitableCloudError
from ....datasets.arrays import Floats, Ints
from ...geometry import nearest_neighbours, voxel_thin
from ...geometry.graphs import bridge_components, graph_from_neighbours

FEWEST_NODES = 30

_NEIGHBOURS = 10
_FINEST_VOXEL = 1 / 450
_USUAL_NODES = 15_000
# Any coarser, and the stalks of a clump run together. Only a whole plot is given coarser ones, to fit in memory.
_COARSEST_VOXEL, _MOST_NODES = 1 / 200, 300_000
# In steps. A longer edge crosses a gap between organs.
_LONGEST_EDGE = 3.0
_ANCHOR_VOXEL = 2.8


@dataclass(frozen=True, kw_only=True, eq=False)
class Nodes:
    """The centroids of occupied voxels, with z from 0 to 1.

    Attributes:
        of_point: For each input point, its row in ``xyz``.
        neighbours: (m, 10), each node first.
        step: The usual distance between neighbours.
        graph: Connected, of edge lengths.
        anchors: The rows of about one node in six, spread evenly. The network passes its messages among these.
    """

    xyz: Floats
    of_point: Ints
    origin_m: Floats
    height_m: float
    neighbours: Ints
    distances: Floats
    step: float
    graph: csr_array
    anchors: Ints

    @classmethod
    def of(cls, xyz_m: Floats) -> Self:
        _require(len(xyz_m) >= FEWEST_NODES, f"The cloud has under {FEWEST_NODES} points")
        low_m, high_m = np.quantile(xyz_m[:, 2], [0.001, 0.999], method="nearest")
        _require(high_m > low_m, "Nearly all points lie at one height")
        origin_m = np.append(np.quantile(xyz_m[:, :2], 0.5, axis=0, method="lower"), low_m)
        # Rounding removes the last bits, in which the same cloud differs from one frame to another.
        xyz, of_point = _thinned(((xyz_m - origin_m) / float(high_m - low_m)).round(7))
        _require(len(xyz) >= FEWEST_NODES, f"The cloud has under {FEWEST_NODES} distinct points")
        neighbours, distances = nearest_neighbours(xyz, _NEIGHBOURS, device="cpu")
        step = float(np.median(distances[:, 4]))
        centres, _ = voxel_thin(xyz, _ANCHOR_VOXEL * step)
        return cls(
            xyz=xyz,
            of_point=of_point,
            origin_m=origin_m,
            height_m=float(high_m - low_m),
            neighbours=neighbours,
            distances=distances,
            step=step,
            graph=bridge_components(graph_from_neighbours(neighbours, distances, _LONGEST_EDGE * step), xyz),
            anchors=np.unique(nearest(xyz, centres)[0]),
        )

    def __len__(self) -> int:
        return len(self.xyz)


def nearest(points: Floats, queries: Floats) -> tuple[Ints, Floats]:
    rows, distances = nearest_neighbours(points, 1, queries=queries, device="cpu")
    return rows[:, 0], distances[:, 0]


def _thinned(xyz: Floats) -> tuple[Floats, Ints]:
    fine, fine_of_point = voxel_thin(xyz, _FINEST_VOXEL)
    voxel, nodes = _FINEST_VOXEL, fine
    node_of_fine: Ints = np.arange(len(fine))
    while len(nodes) > (most := _USUAL_NODES if voxel < _COARSEST_VOXEL else _MOST_NODES):
        wanted = voxel * 1.1 * (len(nodes) / most) ** 0.5
        voxel = min(wanted, _COARSEST_VOXEL) if voxel < _COARSEST_VOXEL else wanted
        nodes, node_of_fine = voxel_thin(fine, voxel)
    return nodes, node_of_fine[fine_of_point]


def _require(condition: bool, fault: str) -> None:
    if not condition:
        raise UnsuitableCloudError(f"{fault}; give a scan of whole plants, with z up.")
