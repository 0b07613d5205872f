import numpy as np
import pytest
from scipy.sparse import csgraph, csr_array
from scipy.spatial.distance import cdist

from treebench.datasets.errors import InputError
from treebench.methods import geometry
from treebench.methods.geometry.graphs import bridge_components, shortest_path_tree


def stored(graph):
    return csr_array((np.ones(graph.nnz, bool), graph.indices, graph.indptr), shape=graph.shape).toarray()


@pytest.mark.parametrize("max_edge_m", [None, 0.09])
def test_the_graph_joins_each_point_to_its_nearest_others(awkward_points, device, max_edge_m):
    lengths2 = cdist(awkward_points, awkward_points, "sqeuclidean")
    np.fill_diagonal(lengths2, -1)
    expected = np.zeros(lengths2.shape, bool)
    np.put_along_axis(expected, lengths2.argsort(kind="stable")[:, 1:5], True, axis=1)
    expected = (expected | expected.T) & (lengths2 <= (max_edge_m or np.inf) ** 2 * (1 + 1e-7))
    graph = geometry.neighbour_graph(awkward_points, 4, max_edge_m=max_edge_m, device=device)
    np.testing.assert_array_equal(stored(graph), expected)
    np.testing.assert_allclose(graph.data, lengths2[expected] ** 0.5, rtol=1e-6)


@pytest.mark.parametrize("radius_m", [0, 0.03, 0.08, 0.125, 2])
def test_clusters_are_the_components_of_all_close_pairs(awkward_points, radius_m):
    close = csr_array(cdist(awkward_points, awkward_points, "sqeuclidean") <= radius_m**2)
    np.testing.assert_array_equal(
        geometry.cluster_by_distance(awkward_points, radius_m), csgraph.connected_components(close)[1]
    )


def test_duplicates_form_one_component():
    graph = geometry.neighbour_graph(np.repeat([[0, 0, 0], [9, 0, 0]], 50, axis=0), 3)
    assert geometry.connected_components(graph).tolist() == [0] * 50 + [1] * 50


def test_bridges_complete_a_minimum_spanning_tree(awkward_points):
    points = awkward_points
    graph = geometry.neighbour_graph(points, 1, max_edge_m=0.05)
    bridged = bridge_components(graph, points)
    assert not geometry.connected_components(bridged).any()
    assert bridged.nnz - graph.nnz == 2 * geometry.connected_components(graph).max()
    assert (bridged != bridged.T).nnz == 0
    # scipy reads 0 as no edge, so every edge costs 1 more; the existing ones cost only that.
    costs = np.where(stored(graph), 0, cdist(points, points)) + 1
    least_m = csgraph.minimum_spanning_tree(costs).sum() - (len(points) - 1)
    assert (bridged.sum() - graph.sum()) / 2 == pytest.approx(least_m, rel=1e-12, abs=1e-6)


def test_bridging_duplicates_that_had_no_edges():
    bridged = bridge_components(csr_array((200, 200)), np.ones((200, 3)))
    assert bridged.nnz == 2 * 199
    assert not bridged.data.any()


def test_shortest_paths_list_parents_before_children(awkward_points):
    graph = bridge_components(geometry.neighbour_graph(awkward_points, 3), awkward_points)
    roots = [len(awkward_points) - 1, len(awkward_points) // 2]
    distance, parent, order = shortest_path_tree(graph, roots)
    np.testing.assert_allclose(distance, csgraph.bellman_ford(graph, indices=roots).min(axis=0))
    assert sorted(order) == list(range(len(awkward_points)))
    assert set(np.flatnonzero(parent < 0)) == set(roots)
    rank, children = np.argsort(order), np.flatnonzero(parent >= 0)
    assert (rank[parent[children]] < rank[children]).all()


def test_nodes_out_of_reach_are_left_out_of_the_order():
    graph = geometry.neighbour_graph([[0, 0, 0], [1, 0, 0], [9, 0, 0]], 1, max_edge_m=2)
    distance, parent, order = shortest_path_tree(graph, 1)
    assert (distance.tolist(), parent.tolist(), order.tolist()) == ([1, 0, np.inf], [1, -1, -1], [1, 0])


def test_empty_graphs():
    nothing = np.empty((0, 3))
    graph = bridge_components(geometry.neighbour_graph(nothing, 3), nothing)
    assert len(geometry.connected_components(graph)) == len(geometry.cluster_by_distance(nothing, 1)) == 0
    assert len(shortest_path_tree(graph, [])[2]) == 0


def test_bad_graphs_are_refused():
    with pytest.raises(InputError, match="sparse"):
        geometry.connected_components(np.ones((2, 2)))
    with pytest.raises(InputError, match="3 points"):
        bridge_components(csr_array((2, 2)), np.ones((3, 3)))
    with pytest.raises(InputError, match="roots"):
        shortest_path_tree(csr_array((2, 2)), [2])
