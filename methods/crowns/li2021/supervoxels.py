"""Boundary-preserving supervoxels, after Lin et al. (2018), doi:10.1016/j.isprsjprs.2018.05.004.

They choose representatives that minimise the points' dissimilarity to them, by fusion and then exchange.
"""

import numpy as np

from ....datasets.arrays import Floats, Ints
from ....datasets.compiling.kernel import compiled, linked
from ...geometry import local_shape, nearest_neighbours, voxel_thin
from ...geometry.cpu.kernels import int64

_NEIGHBOURS = 10
_DISTANCE_WEIGHT = 0.4
_MOST_FUSION_PASSES = 30
_MOST_EXCHANGES = 5


def supervoxels(xyz: Floats, size_m: float, device: str) -> Ints:
    """Each point's supervoxel, from 0. There are about as many as occupied voxels of ``size_m``."""
    neighbours, distances_m = nearest_neighbours(xyz, _NEIGHBOURS, device=device)
    # A link across a gap would join two crowns, so a point's link to itself takes its place.
    neighbours = np.where(distances_m <= size_m, neighbours, np.arange(len(xyz), dtype=np.int32)[:, None])
    normals = local_shape(xyz, k=_NEIGHBOURS, device=device).normals
    described = np.column_stack([xyz * (_DISTANCE_WEIGHT / size_m), normals])
    wanted = len(voxel_thin(xyz, size_m)[0])

    representative, sizes = np.arange(len(xyz)), np.ones(len(xyz))
    count, allowance = len(xyz), _DISTANCE_WEIGHT / 4
    for _ in range(_MOST_FUSION_PASSES):
        count -= _fuse(described, neighbours, representative, sizes, allowance)
        # Stopping within a pass would leave one side of the plot finer than the other.
        if count <= wanted or allowance > 2 * sizes.max():
            break
        allowance *= 1.5
    for _ in range(_MOST_EXCHANGES):
        _exchange(described, neighbours, representative)
    return np.unique(representative, return_inverse=True)[1]


@linked()
def _dissimilarity(described: Floats, a: int, b: int) -> float:
    squared = cosine = 0.0
    for axis in range(3):
        squared += (described[a, axis] - described[b, axis]) ** 2
        cosine += described[a, axis + 3] * described[b, axis + 3]
    return float(1 - abs(cosine) + np.sqrt(squared))


@linked()
def _root(representative: Ints, point: int) -> int:
    while representative[point] != point:
        point = representative[point]
    return point


@compiled()
def _fuse(described: Floats, neighbours: Ints, representative: Ints, sizes: Floats, allowance: float) -> int:
    """Joins adjacent supervoxels where that adds less dissimilarity than ``allowance``; returns how often."""
    fusions = 0
    for point in range(len(neighbours)):
        for neighbour in neighbours[point]:
            host, guest = _root(representative, point), _root(representative, int64(neighbour))
            if sizes[guest] > sizes[host]:
                host, guest = guest, host
            if host != guest and sizes[guest] * _dissimilarity(described, host, guest) < allowance:
                representative[guest] = host
                sizes[host] += sizes[guest]
                fusions += 1
    for point in range(len(neighbours)):
        representative[point] = _root(representative, point)
    return fusions


@compiled()
def _exchange(described: Floats, neighbours: Ints, representative: Ints) -> None:
    """Moves each point to the adjacent supervoxel whose representative is most like it."""
    for point in range(len(neighbours)):
        least = _dissimilarity(described, point, representative[point])
        for neighbour in neighbours[point]:
            other = representative[neighbour]
            if other != representative[point]:
                dissimilarity = _dissimilarity(described, point, other)
                if dissimilarity < least:
                    least, representative[point] = dissimilarity, other
