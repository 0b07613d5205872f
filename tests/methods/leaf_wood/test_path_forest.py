from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_array

from treebench.datasets import (
    InputError,
    PointCloud,
    PointLabels,
    Sample,
    SimulatedSaplings,
    SimulatedTrees,
    UnsuitableCloudError,
)
from treebench.methods.geometry import connected_components
from treebench.methods.geometry.cpu.paths import along_paths, subtree_depths, subtree_sums
from treebench.methods.leaf_wood import Lu2022, PathForest
from treebench.methods.leaf_wood.feature_kernels import join_level_pieces
from treebench.methods.leaf_wood.path_forest.boosting import (
    boosted_probability,
    booster_arrays,
    fit_booster,
)
from treebench.methods.leaf_wood.point_features import FEATURES, point_features
from treebench.methods.leaf_wood.working_cloud import WorkingCloud
from treebench.methods.model import read_model


@pytest.fixture(scope="module")
def tree():
    return SimulatedTrees(count=1, points=20_000, twigs_as_leaf=True)[0]


def accuracy(method, sample):
    return np.mean(method.predict(sample.cloud).labels == sample.reference.labels)


def as_sample(xyz, wood):
    return Sample(name="lollipop", group="lollipop", cloud=PointCloud(xyz), reference=PointLabels(wood))


def test_passes_over_a_forked_path():
    parents, order = np.array([-1, 0, 1, 1, 3], np.int32), np.arange(5, dtype=np.int32)
    steps = np.array([0.0, 1, 5, 2, 2])
    assert subtree_sums(parents, order, np.ones(5)).tolist() == [5, 4, 1, 2, 1]
    assert subtree_depths(parents, order, steps).tolist() == [6, 5, 0, 2, 0]
    assert along_paths(parents, order, steps, 1.0).tolist() == [0, 1, 6, 3, 5]


def test_features_have_no_unit(lollipop):
    xyz = lollipop[0].round(4)
    features = point_features(xyz, device="cpu")
    assert features.shape == (10_000, len(FEATURES))
    assert np.isfinite(features).all()
    assert np.isclose(features, point_features(4 * xyz, device="cpu"), atol=1e-2, rtol=1e-2).mean() > 0.97


def test_a_dense_cloud_is_thinned_and_every_point_keeps_a_node(lollipop):
    cloud = WorkingCloud.of(lollipop[0], 2000, "cpu")
    assert 1000 < len(cloud.nodes) < 2200
    assert np.ptp(cloud.nodes[cloud.node_of_point] - lollipop[0], axis=0).max() < 0.5


def test_exported_trees_agree_with_scikit_learn():
    features = np.random.default_rng(0).normal(size=(3000, 6)).astype(np.float32)
    booster = fit_booster(features, features[:, 0] * features[:, 1] > 0.2, trees=15, seed=0)
    exported = boosted_probability(booster_arrays(booster), features)
    assert exported == pytest.approx(booster.predict_proba(features)[:, 1], abs=1e-6)


def test_the_shipped_model_beats_lu2022_on_a_tree_it_never_saw(tree):
    assert tree.group not in PathForest().training_groups
    assert accuracy(PathForest(), tree) > max(0.9, accuracy(Lu2022(), tree))


def test_the_shipped_model_leaves_a_bare_tree_bare():
    assert accuracy(PathForest(), SimulatedTrees(count=1, points=20_000, leaf_off=True)[0]) > 0.97


def test_a_crown_that_is_mostly_hidden_is_not_taken_for_a_bare_one():
    pine = SimulatedTrees(count=1, kinds=("pine",), points=60_000, twigs_as_leaf=True)[0]
    xyz, wood = pine.cloud.xyz, pine.reference.labels
    height = (xyz[:, 2] - xyz[:, 2].min()) / np.ptp(xyz[:, 2])
    seen = np.random.default_rng(0).random(len(xyz)) < np.exp(-6 * (height - 0.25))
    labels = PathForest().predict(PointCloud(xyz[seen])).labels
    assert labels[wood[seen] == 0].mean() < 0.3
    assert labels[wood[seen] == 1].mean() > 0.9


def test_the_shipped_model_saw_no_real_tree_outside_heidelberg_sparse():
    real = {group[:6] for group in PathForest().training_groups if "_seed" not in group}
    assert real == {"AcePse", "PicAbi", "PinSyl", "PseMen", "QueRub"}


def test_a_higher_threshold_gives_less_wood(tree):
    more, less = (PathForest(wood_threshold=each).predict(tree.cloud).labels for each in (0.2, 0.8))
    assert (more >= less).all()
    assert more.sum() > less.sum()


def test_fitting_learns_the_given_labels_alone_and_survives_a_file(lollipop, tmp_path):
    swapped = as_sample(lollipop[0], ~lollipop[1])
    method = PathForest(trees=15, training_points=2000).fit([swapped])
    method.model.save(tmp_path / "model.npz")
    assert method.training_groups == ("lollipop",)
    assert accuracy(replace(method, model=read_model(tmp_path / "model.npz", None)), swapped) > 0.98


def test_fitting_needs_both_classes(lollipop):
    with pytest.raises(InputError, match="both wood"):
        PathForest().fit([as_sample(lollipop[0], np.ones(10_000, bool))])


@pytest.mark.parametrize("xyz", [np.empty((0, 3)), np.eye(3), np.ones((100, 3))])
def test_a_tiny_cloud_is_declined(xyz):
    with pytest.raises(UnsuitableCloudError, match="whole tree"):
        PathForest().predict(PointCloud(xyz))


@pytest.mark.parametrize("count", [16, 30, 500])
def test_a_straight_line_gets_a_label_for_each_point(count):
    assert len(PathForest().predict(PointCloud(np.arange(count)[:, None] * [0, 0, 0.1])).labels) == count


def test_a_value_next_to_a_threshold_falls_on_the_right_side():
    # The float32 nearest to 0.1 is above it.
    stump = {
        name: np.array(values, np.int32)
        for name, values in {
            "roots": [0],
            "left": [1, -1, -1],
            "right": [2, -1, -1],
            "feature": [0] * 3,
        }.items()
    } | {"threshold": np.array([0.1, 0, 0]), "votes": np.array([[0], [-20], [20]], np.float32)}
    values = np.array([[np.nextafter(np.float32(0.1), np.float32(0))], [0.1]], np.float32)
    assert boosted_probability(stump, values).round().tolist() == [0, 1]


def test_pieces_end_where_the_level_changes():
    cloud = WorkingCloud.of(np.random.default_rng(0).random((600, 3)), 1000, "cpu")
    graph, level = cloud.graph, (cloud.nodes[:, 2] * 12).astype(np.int32)
    piece = np.empty(len(level), np.int64)
    join_level_pieces(graph.indptr, graph.indices, level, piece)
    within = csr_array(graph.toarray() * (level[:, None] == level))
    np.testing.assert_array_equal(piece, connected_components(within))


def test_the_shipped_model_leaves_a_blurred_bare_tree_bare():
    bare = SimulatedTrees(count=1, seed=77, kinds=("spreading",), points=20_000, stations=3, leaf_off=True)[0]
    blurred = bare.cloud.xyz + np.random.default_rng(0).normal(0, 0.05, bare.cloud.xyz.shape)
    assert PathForest().predict(PointCloud(blurred)).labels.mean() > 0.85


def test_the_shipped_model_tells_large_leaves_from_the_stem_of_a_sapling():
    for sapling in SimulatedSaplings(count=2, seed=77, points=(5000, 5000), pot_share=0):
        assert accuracy(PathForest(), sapling) > 0.85
