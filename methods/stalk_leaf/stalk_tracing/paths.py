"""Shortest paths through a plant, from its base."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import dijkstra

from ....datasets.arrays import Floats, Ints
from ...geometry import connected_components, nearest_neighbours, neighbour_graph, voxel_thin
from .base import HEIGHT_WEIGHT, find_base

NEIGHBOURS = 10
# A step through the air costs this many times its length. Under HEIGHT_WEIGHT, so that a leap up still gains.
LEAP_COST = 1.8
# In voxels.
LEAP_SPACING = 3.0
LEAP_RISES = (8, 16, 32, 64)


@dataclass(frozen=True)
class StalkPaths:
    """The graph, each point's path length from the base, and the points on the way from base to top."""

    graph: csr_array
    distance: Floats
    main: Ints


def paths_from_base(points: Floats) -> StalkPaths:
    surface = neighbour_graph(points, NEIGHBOURS, device="cpu")
    graph = _bridge_gaps(points, surface)
    routes = graph.maximum(_leaps(points))
    routes = routes + (LEAP_COST - 1) * (routes - surface)
    # Clipped, so that a stray point is neither base nor top.
    height = np.clip(points[:, 2], *np.percentile(points[:, 2], [0.1, 99.9], method="nearest"))
    base = find_base(points, height, routes)
    cost, previous = dijkstra(routes, indices=base, return_predecessors=True)
    # A leaf may rise above the top, but only by a detour.
    way = [int(np.argmax(HEIGHT_WEIGHT * height - cost))]
    while way[-1] != base:
        way.append(previous[way[-1]])
    main = np.array(way[::-1])
    graph = graph.maximum(_links(points, main[:-1], main[1:]))
    return StalkPaths(graph, dijkstra(graph, indices=base), main)


def _leaps(points: Floats) -> csr_array:
    """Links from a sample of the points to whatever lies above them, across any gap in the stalk."""
    starts = np.unique(voxel_thin(points, LEAP_SPACING)[1], return_index=True)[1]
    aims = np.vstack([points[starts] + [0, 0, rise] for rise in LEAP_RISES])
    ends = starts[nearest_neighbours(points[starts], 1, queries=aims, device="cpu")[0][:, 0]]
    return _links(points, np.tile(starts, len(LEAP_RISES)), ends)


def _links(points: Floats, starts: Ints, ends: Ints) -> csr_array:
    links = coo_array((np.ones(len(starts)), (starts, ends)), shape=(len(points), len(points)))
    links = (links + links.T).tocoo()
    links.data = np.linalg.norm(points[links.row] - points[links.col], axis=1)
    return links.tocsr()


def _bridge_gaps(points: Floats, graph: csr_array) -> csr_array:
    """Join the pieces that occlusion leaves by the shortest edges that connect them all."""
    piece = connected_components(graph)
    while piece.max() > 0:
        other, gap = _nearest_in_another_piece(points, piece)
        order = np.lexsort((gap, piece))
        ends = order[np.unique(piece[order], return_index=True)[1]]
        ends = ends[np.isfinite(gap[ends])]
        bridges = coo_array((gap[ends], (ends, other[ends])), shape=graph.shape).tocsr()
        graph = graph.maximum(bridges.maximum(bridges.T))
        piece = connected_components(graph)
    return graph


def _nearest_in_another_piece(points: Floats, piece: Ints) -> tuple[Ints, Floats]:
    """Two pieces differ in some bit of their numbers, so two searches per bit cover every pair."""
    other, gap = np.zeros(len(points), dtype=np.int64), np.full(len(points), np.inf)
    searching = piece != np.bincount(piece).argmax()
    for bit in range(int(piece.max()).bit_length()):
        side = (piece >> bit) & 1
        for value in (0, 1):
            queries, targets = np.flatnonzero(searching & (side == value)), np.flatnonzero(side != value)
            found, length = nearest_neighbours(points[targets], 1, queries=points[queries], device="cpu")
            nearer = length[:, 0] < gap[queries]
            other[queries[nearer]], gap[queries[nearer]] = targets[found[nearer, 0]], length[nearer, 0]
    return other, gap
