import numpy as np
import pytest
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist

from treebench.datasets import (
    ConfigError,
    Jitter,
    Occlude,
    Rotate,
    Thin,
    collate,
    folds_by_group,
    split_by_group,
    subset,
    transformed,
)


def test_folds_test_each_sample_once_and_never_split_a_group(toy_trees):
    folds = folds_by_group(toy_trees, folds=5)
    assert len(folds) == 3
    assert sorted(name for _, test in folds for name in test.names) == toy_trees.names
    for train, test in [*folds, split_by_group(toy_trees, test_fraction=0.01)]:
        assert len(train) + len(test) == 4
        assert test.groups
        assert not set(train.groups) & set(test.groups)


def test_one_group_cannot_be_split(toy_trees):
    with pytest.raises(ConfigError, match="two groups"):
        folds_by_group(subset(toy_trees, [0, 1]))


@pytest.mark.parametrize(("transform", "count"), [(Thin(keep=0.25), 100), (Occlude(fraction=0.3), 280)])
def test_labels_follow_the_points_that_are_kept(toy_trees, transform, count):
    sample = transformed(toy_trees, [transform])[0]
    assert len(sample.cloud) == count
    assert np.array_equal(sample.reference.labels, sample.cloud.xyz[:, 2] < 2.5)


def test_occlusion_leaves_wider_holes_than_thinning(toy_trees):
    def widest_hole(transform):
        return (
            KDTree(transformed(toy_trees, [transform])[0].cloud.xyz).query(toy_trees[0].cloud.xyz)[0].mean()
        )

    assert widest_hole(Occlude(fraction=0.5, shadow_width_m=1)) > 1.3 * widest_hole(Thin(keep=0.5))


def test_jitter_has_its_sigma_and_rotation_keeps_shape_and_height(toy_trees):
    xyz = toy_trees[0].cloud.xyz
    assert np.std(transformed(toy_trees, [Jitter(sigma_m=0.02)])[0].cloud.xyz - xyz) == pytest.approx(
        0.02, rel=0.1
    )
    turned = transformed(toy_trees, [Rotate()])[0].cloud.xyz
    np.testing.assert_allclose(pdist(turned), pdist(xyz))
    assert np.array_equal(turned[:, 2], xyz[:, 2])
    assert not np.allclose(turned, xyz)


def test_a_transform_depends_on_the_seed_and_not_on_the_subset(toy_trees):
    whole = transformed(toy_trees, [Jitter()], seed=1)
    assert np.array_equal(
        whole[2].cloud.xyz, transformed(subset(toy_trees, [2]), [Jitter()], seed=1)[0].cloud.xyz
    )
    other = transformed(toy_trees, [Jitter()], seed=2)
    assert not np.array_equal(whole[2].cloud.xyz, other[2].cloud.xyz)
    assert whole.sample_digest(2) != other.sample_digest(2)


def test_a_data_loader_batches_clouds_end_to_end(toy_trees):
    from torch.utils.data import DataLoader

    first, second = DataLoader(toy_trees, batch_size=3, collate_fn=collate)
    assert first.xyz.shape == (1200, 3)
    assert first.sample_of_point.bincount().tolist() == [400] * 3
    assert (int(first.labels.sum()), first.intensity, second.names) == (300, None, ["oak_2020"])
