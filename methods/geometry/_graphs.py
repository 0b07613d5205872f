import numpy as np
from scipy.sparse import csr_array, csgraph
from scipy.spatial import cKDTree
from ._neighbours import nearest_neighbours
def _sym(a, b, w, n):
    key, first = np.unique(np.r_[a.astype(np.int64) * n + b, b.astype(np.int64) * n + a], return_index=True)
    return csr_array((np.r_[w, w][first].astype(float), ((key // max(n, 1)).astype(np.int32), (key % max(n, 1)).astype(np.int32))), shape=(n, n))
def graph_from_neighbours(indices, distances_m, max_edge_m=None):
    a = np.broadcast_to(np.arange(len(indices))[:, None], indices.shape)
    keep = (a != indices) & (distances_m <= (np.inf if max_edge_m is None else max_edge_m))
    return _sym(a[keep], indices[keep], distances_m[keep], len(indices))
def neighbour_graph(points, k, *, max_edge_m=None, device="auto"):
    """Joins each point to its k nearest other points."""
    return graph_from_neighbours(*nearest_neighbours(points, k + 1, device=device), max_edge_m)
def connected_components(graph):
    return csgraph.connected_components(graph, directed=False)[1]
def bridge_components(graph, points):
    while True:
        labels = connected_components(graph)
        if labels.max(initial=0) == 0:
            return graph
        d, j = np.full(len(points), np.inf), np.zeros(len(points), int)
        for bit in range(int(labels.max()).bit_length()):
            side = (labels >> bit) & 1
            for s in (0, 1):
                a, b = np.flatnonzero(side == s), np.flatnonzero(side != s)
                e, i = cKDTree(points[b]).query(points[a])
                m = e < d[a]
                d[a[m]], j[a[m]] = e[m], b[i[m]]
        o = np.lexsort((d, labels))
        a = o[np.unique(labels[o], return_index=True)[1]]
        g = graph.tocoo()
        graph = _sym(np.r_[g.row, a], np.r_[g.col, j[a]], np.r_[g.data, d[a]], len(points))
def shortest_path_tree(graph, roots):
    """distance (inf if unreachable), parent (-1 for roots and unreachable), order (reachable nodes only)."""
    d, p, _ = csgraph.dijkstra(graph, indices=np.atleast_1d(roots), min_only=True, return_predecessors=True)
    p = np.maximum(p, -1)
    n = len(d)
    r = np.flatnonzero(np.isfinite(d))
    t = csr_array((np.ones(len(r)), (np.where(p[r] < 0, n, p[r]), r)), shape=(n + 1, n + 1))
    return d, p, csgraph.breadth_first_order(t, n, return_predecessors=False)[1:]
