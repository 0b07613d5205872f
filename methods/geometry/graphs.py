"""Graphs over points, as symmetric sparse matrices of edge lengths in metres.

A stored zero is an edge between duplicates. scipy's graph routines honour it, but sparse arithmetic drops it.
"""

import numpy as np
from scipy.sparse import csgraph, csr_array, issparse

from ...datasets.arrays import Floats, Ints
from ...datasets.errors import InputError
from ..reuse import reusable
from .checks import as_count, as_length, as_points
from .cpu.linkage import shortest_links
from .neighbours import nearest_neighbours


def neighbour_graph(
    points: Floats, k: int, *, max_edge_m: float | None = None, device: str = "auto"
) -> csr_array:
    """The symmetric (n, n) graph that joins each point to its ``k`` nearest other points.

    Entries are edge lengths in metres; edges longer than ``max_edge_m`` are left out. Edges between duplicates
    are stored zeros, which sparse arithmetic and ``eliminate_zeros`` would remove.
    """
    indices, distances_m = nearest_neighbours(points, as_count(k, "k") + 1, device=device)
    if indices.size:
        # Among many duplicates a point can miss its own list, which then has one neighbour too many.
        tied = np.flatnonzero(distances_m[:, -1] == 0)
        crowded_out = tied[(indices[tied] != tied[:, None]).all(axis=1)]
        indices[crowded_out, -1] = crowded_out
    return graph_from_neighbours(indices, distances_m, max_edge_m)


def graph_from_neighbours(indices: Ints, distances_m: Floats, max_edge_m: float | None = None) -> csr_array:
    """The symmetric graph of (n, k) neighbour lists, without loops or edges longer than ``max_edge_m``."""
    indices, distances_m, count = np.asarray(indices), np.asarray(distances_m), len(indices)
    if indices.ndim != 2 or indices.shape != distances_m.shape:
        raise InputError(f"indices {indices.shape} and distances_m {distances_m.shape} must both be (n, k).")
    if indices.size and not (indices.min() >= 0 and indices.max() < count and distances_m.min() >= 0):
        raise InputError(f"indices must be from 0 to {count - 1} and distances_m must be 0 or more.")
    keep = indices != np.arange(count)[:, None]
    if max_edge_m is not None:
        keep &= distances_m <= as_length(max_edge_m, "max_edge_m")
    offsets = np.zeros(count + 1, np.int32 if 2 * indices.size < 2**31 else np.int64)
    np.cumsum(keep.sum(axis=1), out=offsets[1:])
    edges = (_encoded(distances_m[keep]), indices[keep].astype(offsets.dtype, copy=False), offsets)
    backward = csr_array(edges, shape=(count, count)).T.tocsr()
    # Transposing twice sorts the rows, faster than sorting does.
    return _decoded(backward.maximum(backward.T.tocsr()))


def connected_components(graph: csr_array) -> Ints:
    """(n,) int32 labels, numbered from 0 in the order of their first nodes. Every stored entry is an edge."""
    labels: Ints = csgraph.connected_components(_as_graph(graph), directed=False)[1]
    return labels


def bridge_components(graph: csr_array, points: Floats) -> csr_array:
    """The graph made connected by the links of least total length. A connected graph is returned as it is."""
    graph, points = _as_graph(graph), as_points(points)
    if len(points) != graph.shape[0]:
        raise InputError(f"The graph has {graph.shape[0]} nodes but there are {len(points)} points.")
    labels = connected_components(graph)
    if not labels.any():
        return graph
    a, b = shortest_links(points, labels).T
    lengths_m = np.tile(np.linalg.norm(points[a] - points[b], axis=1), 2)
    links = csr_array((_encoded(lengths_m), (np.r_[a, b], np.r_[b, a])), shape=graph.shape)
    return _decoded(csr_array((_encoded(graph.data), graph.indices, graph.indptr), shape=graph.shape) + links)


@reusable
def shortest_path_tree(graph: csr_array, roots: Ints | int) -> tuple[Floats, Ints, Ints]:
    """Each node's distance from the nearest root and its parent on that path; and an order, parents first.

    Roots have parent -1. Nodes out of reach have distance inf and parent -1, and are not in the order.
    """
    graph, sources = _as_graph(graph), np.unique(roots)
    count = graph.shape[0]
    if sources.size == 0:
        return np.full(count, np.inf), np.full(count, -1, np.int32), np.empty(0, np.int32)
    if sources.dtype.kind not in "iu" or sources[0] < 0 or sources[-1] >= count:
        raise InputError(f"roots must be node indices from 0 to {count - 1}, not {roots!r}.")
    if graph.nnz and not graph.data.min() >= 0:
        raise InputError("Edge lengths must be 0 or more.")
    distance, parent, _ = csgraph.dijkstra(graph, indices=sources, min_only=True, return_predecessors=True)
    parent = np.maximum(parent, -1)
    # Sorting by distance would not do: across an edge of length 0 a child ties with its parent.
    reached = np.flatnonzero(np.isfinite(distance)).astype(np.int32)
    above = np.where(parent[reached] < 0, count, parent[reached])
    under_one_root = csr_array((np.ones(len(reached)), (above, reached)), shape=(count + 1, count + 1))
    return distance, parent, csgraph.breadth_first_order(under_one_root, count, return_predecessors=False)[1:]


def _as_graph(graph: csr_array) -> csr_array:
    if not issparse(graph) or graph.shape != (graph.shape[0],) * 2:
        found = f"{type(graph).__name__} of shape {getattr(graph, 'shape', 'unknown')}"
        raise InputError(
            f"graph must be a square scipy sparse array, as from neighbour_graph, not a {found}."
        )
    return graph if isinstance(graph, csr_array) else csr_array(graph)


def _encoded(lengths_m: Floats) -> Ints:
    """The bits of each length plus 1: in the same order, but never 0, so that sparse arithmetic keeps them."""
    return np.asarray(lengths_m, np.float64).view(np.int64) + 1


def _decoded(graph: csr_array) -> csr_array:
    graph.data -= 1
    return csr_array((graph.data.view(np.float64), graph.indices, graph.indptr), shape=graph.shape)
