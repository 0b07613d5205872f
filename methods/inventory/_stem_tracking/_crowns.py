"""Gives every point to a stem, and finds each tree's top."""

import numpy as np
from scipy.sparse import csgraph

from ....datasets._arrays import Floats, Ints
from ...geometry import neighbour_graph, voxel_thin
from ._scan import search_tree
from ._stems import Stem

_VOXEL_M = 0.1
_MAX_LINK_M = 1.0


def assign_points(xyz: Floats, heights_m: Floats, stems: list[Stem], device: str) -> Ints:
    """Each point's stem counted from 1, or 0."""
    voxels, voxel_of = voxel_thin(xyz, _VOXEL_M)
    owner = np.zeros(len(voxels) + 1, dtype=np.int32)
    search = search_tree(voxels)
    for number, stem in enumerate(stems, 1):
        for track in (stem.track, *stem.limbs):
            z = np.arange(
                stem.foot[2] if track is stem.track else track.centres[0, 2], track.centres[-1, 2], 0.1
            )
            for near in search.query_ball_point(track.centres_at(z), track.radii_at(z) + 0.07):
                owner[near] = number
    graph = neighbour_graph(voxels, 10, max_edge_m=_MAX_LINK_M, device=device)
    graph.data **= 2
    sources = csgraph.dijkstra(graph, indices=np.flatnonzero(owner), min_only=True, return_predecessors=True)[
        2
    ]
    return np.asarray(owner[np.maximum(sources, -1)][voxel_of])
