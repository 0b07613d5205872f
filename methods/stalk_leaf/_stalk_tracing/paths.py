"""Shortest paths through a plant, from its base."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import dijkstra

from ....datasets._arrays import Floats, Ints
from ...geometry import connected_components, nearest_neighbours, neighbour_graph
from .base import HEIGHT_WEIGHT, find_base

NEIGHBOURS = 10


@dataclass(frozen=True)
class Paths:
    """The graph, each point's path length from the base, and the points on the way from base to top."""

    graph: csr_array
    distance: Floats
    main: Ints


def paths_from_base(points: Floats) -> Paths:
    graph = _bridge_gaps(points, neighbour_graph(points, NEIGHBOURS, device="cpu"))
    # Clipped, so that a stray point is neither base nor top.
    height = np.clip(points[:, 2], *np.percentile(points[:, 2], [0.1, 99.9], method="nearest"))
    base = find_base(points, height, graph)
    distance, previous = dijkstra(graph, indices=base, return_predecessors=True)
    # A leaf may rise above the top, but only by a detour.
    main = [int(np.argmax(HEIGHT_WEIGHT * height - distance))]
    while main[-1] != base:
        main.append(previous[main[-1]])
    return Paths(graph, distance, np.array(main[::-1]))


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
