import itertools

import numpy as np
import pytest
from scipy.sparse import csgraph, csr_array
from sklearn.metrics import jaccard_score

from treebench.datasets import ConfigError, PointCloud, UnsuitableCloudError
from treebench.methods.geometry import neighbour_graph
from treebench.methods.leaf_wood import Lu2022
from treebench.methods.leaf_wood.paths import lowest_sound_point, trimmed_paths
from treebench.methods.leaf_wood.segments import similar_segments, vote_for_wood


def wood_of(xyz, **parameters):
    return Lu2022(**parameters).predict(PointCloud.from_coordinates(xyz)).labels == 1


def pole(count):
    return np.arange(count)[:, None] * [0, 0, 0.01]


def test_finds_the_stem_and_is_the_union_of_its_halves(lollipop):
    xyz, wood = lollipop
    found = wood_of(xyz)
    assert found[wood].mean() > 0.85
    assert found[~wood].mean() < 0.05
    paths, segments = wood_of(xyz, parts="paths"), wood_of(xyz, parts="segments")
    assert (paths & ~segments).any() and (segments & ~paths).any()
    np.testing.assert_array_equal(found, paths | segments)


def test_squared_weights_visit_every_point_of_a_pole_and_lose_the_last_r():
    found = wood_of(pole(100), parts="paths", trim_steps=30, wood_neighbours=1)
    np.testing.assert_array_equal(found, np.arange(100) < 70)


def test_trimming_matches_listing_every_path():
    graph = neighbour_graph(np.random.default_rng(0).uniform(size=(400, 3)), 8).power(2)
    parents = csgraph.dijkstra(graph, indices=0, return_predecessors=True)[1]
    expected = set()
    for end in range(400):
        path = [end]
        while parents[path[-1]] >= 0:
            path.append(parents[path[-1]])
        expected.update(path[5:])
    assert 0 < len(expected) < 400
    assert set(np.flatnonzero(trimmed_paths(graph, 0, 5))) == expected


def test_paths_cross_a_gap():
    xyz = pole(200)
    xyz[100:, 2] += 2
    found = wood_of(xyz, parts="paths", trim_steps=30, wood_neighbours=1, max_edge_m=0.1)
    np.testing.assert_array_equal(found, np.arange(200) < 170)


def test_noise_below_the_crown_is_not_the_root(lollipop):
    xyz, wood = lollipop
    noise = np.random.default_rng(0).normal([30, 0, -1], 0.01, (20, 3))
    found = wood_of(np.concatenate([xyz, noise]), parts="paths")
    assert not found[len(xyz) :].any()
    assert found[: len(xyz)][wood & (xyz[:, 2] < 0.3)].any()


def test_root_is_the_lowest_point_when_every_piece_is_small():
    assert lowest_sound_point(csr_array((200, 200)), pole(200)[::-1]) == 199


def test_segments_follow_equation_3():
    neighbours = np.array([[1, 2], [0, 2], [1, 3], [2, 1]])
    distances_m = np.array([[1, 3], [1, 2], [2, 4], [4, 6]], dtype=float)

    def joined(verticality, max_edge_m=9):
        segments = similar_segments(neighbours, distances_m, max_edge_m, np.array(verticality), 0.1)
        return (segments[1:] == segments[:-1]).tolist()

    assert joined([0, 0, 0, 0]) == [True, True, True]
    assert joined([0, 0.05, 0.2, 0.25]) == [True, False, True]
    assert joined([0, 0, 0, 0], max_edge_m=3) == [True, True, False]


@pytest.mark.parametrize("linearity", [0.5, 0.74, 0.76, 0.86, 1.0])
@pytest.mark.parametrize("size", [80, 140, 144, 172, 400])
def test_vote_matches_trying_every_pair(linearity, size):
    half_width = np.sqrt(1 - linearity)
    points = np.tile([[1, 0, 0], [-1, 0, 0], [0, half_width, 0], [0, -half_width, 0]], (size // 4, 1))
    pairs = itertools.product(np.linspace(0.55, 0.95, 21), range(80, 201, 2))
    share = np.mean(
        [linearity > least_linearity and size > least_size for least_linearity, least_size in pairs]
    )
    assert (vote_for_wood(points, np.zeros(size, int)) == (share > 0.5)).all()


def test_order_and_duplicates_change_nothing(lollipop):
    xyz = lollipop[0].round(2)
    rows = np.random.default_rng(0).permutation(np.r_[np.arange(len(xyz)), np.arange(500).repeat(30)])
    cloud = PointCloud.from_coordinates(xyz)
    labels = Lu2022().predict(cloud).labels
    np.testing.assert_array_equal(Lu2022().predict(cloud.select_points(rows)).labels, labels[rows])


def test_a_utm_position_changes_nothing(lollipop):
    xyz = lollipop[0].round(2)
    np.testing.assert_array_equal(wood_of(xyz + np.array([500_000, 5_400_000, 300])), wood_of(xyz))


def test_back_ends_agree(lollipop):
    xyz = lollipop[0]
    assert (wood_of(xyz, device="torch:cpu") == wood_of(xyz, device="cpu")).mean() > 0.999


@pytest.mark.parametrize("xyz", [pole(0), pole(1), pole(10), np.ones((500, 3))])
def test_declines_too_few_distinct_points(xyz):
    with pytest.raises(UnsuitableCloudError, match="distinct points"):
        wood_of(xyz)


def test_a_cloud_shorter_than_r_is_all_leaf():
    assert wood_of(pole(11)).tolist() == [False] * 11


@pytest.mark.parametrize("bad", [{"trim_steps": 0}, {"parts": "half"}, {"max_edge_m": -1}])
def test_rejects_bad_parameters(bad):
    with pytest.raises(ConfigError, match=next(iter(bad))):
        Lu2022(**bad)


def test_mean_iou_on_real_leaf_on_trees(data_root):
    scores = []
    for name in ("lewos_tropical", "weiser_beech", "weiser_oak", "weiser_spruce"):
        table = np.loadtxt(data_root / "leaf_wood" / "phytograph" / f"{name}_small.xyz")
        scores.append(jaccard_score(table[:, 3] == 1, wood_of(table[:, :3]), average="macro"))
    assert np.mean(scores) >= 0.68
