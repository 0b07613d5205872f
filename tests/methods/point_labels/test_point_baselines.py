import pickle

import numpy as np
import pytest

from treebench.datasets import ConfigError, InputError, PointCloud, PointLabels, Result, Sample
from treebench.methods.point_labels import Forest, Majority
from treebench.methods.point_labels.features import multiscale_features


def sample_of(xyz, labels):
    return Sample(name="a", group="a", cloud=PointCloud(xyz), reference=PointLabels(np.array(labels)))


def labelled(labels):
    return sample_of(np.zeros((len(labels), 3)), labels)


def rod_beside_blob(seed, labels=(1, 0)):
    """Both span the same heights, so only shape tells them apart."""
    rng = np.random.default_rng(seed)
    rod = rng.uniform([2, 0, 0], [2.01, 0.01, 1], (500, 3))
    return sample_of(np.concatenate([rod, rng.uniform(size=(1000, 3))]), np.repeat(labels, [500, 1000]))


def test_majority_pools_points_and_skips_unlabelled_ones():
    cloud = labelled([0, 0]).cloud
    unfitted = Majority()
    fitted = unfitted.fit([labelled([0]), labelled([0]), labelled([1, 1, 1, -1, -1, -1, -1])])
    assert fitted.predict(cloud).labels.tolist() == [1, 1]
    assert unfitted.predict(cloud).labels.tolist() == [0, 0]
    assert fitted.fit([labelled([0, 1])]).predict(cloud).labels.tolist() == [0, 0]


@pytest.mark.parametrize("labels", [(1, 0), (0, 1)])
def test_forest_learns_either_labelling_and_survives_pickling(labels):
    forest = Forest(trees=10).fit([rod_beside_blob(0, labels), rod_beside_blob(1, labels)])
    unseen = rod_beside_blob(2, labels)
    predicted = pickle.loads(pickle.dumps(forest)).predict(unseen.cloud).labels
    assert (predicted == unseen.reference.labels).mean() > 0.98


def test_forest_skips_unlabelled_points():
    forest = Forest(trees=3).fit([rod_beside_blob(0, (1, -1)), labelled([-1, -1])])
    assert (forest.predict(rod_beside_blob(1).cloud).labels == 1).all()


def test_forest_depends_on_its_seed_alone():
    rng = np.random.default_rng(0)
    noise = sample_of(rng.uniform(size=(800, 3)), rng.integers(0, 2, 800))
    first, again, other = (
        Forest(trees=5, training_points=200, seed=seed).fit([noise]).predict(noise.cloud).labels
        for seed in (0, 0, 1)
    )
    np.testing.assert_array_equal(first, again)
    assert (first != other).any()


def test_features_of_a_subsample_are_those_of_the_whole_cloud():
    xyz, rows = rod_beside_blob(0).cloud.xyz, np.array([1400, 3, 700])
    whole = multiscale_features(xyz, np.arange(len(xyz)), "cpu")
    np.testing.assert_array_equal(multiscale_features(xyz, rows, "cpu"), whole[rows])


@pytest.mark.parametrize("count", [0, 1, 30])
def test_forest_labels_clouds_without_extent(count):
    forest = Forest(trees=2).fit([labelled([1])])
    assert forest.predict(PointCloud(np.ones((count, 3)))).labels.tolist() == [1] * count


def test_fitting_leaves_the_original_forest_unfitted():
    forest, sample = Forest(trees=2), rod_beside_blob(0)
    forest.fit([sample])
    with pytest.raises(ConfigError, match="train_dataset=NAME"):
        forest.predict(sample.cloud)


@pytest.mark.parametrize("method", [Majority(), Forest()])
def test_fitting_needs_point_labels(method):
    for samples in ([], [labelled([-1, -1])]):
        with pytest.raises(InputError, match="no point labelled"):
            method.fit(samples)
    with pytest.raises(InputError, match="label for each point"):
        method.fit([Sample(name="a", group="a", cloud=labelled([0]).cloud, reference=Result())])
