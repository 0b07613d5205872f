import multiprocessing
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist

from treebench.datasets import (
    ConfigError,
    Crop,
    FixedSize,
    InputError,
    Jitter,
    Occlude,
    PointCloud,
    Rotate,
    Sample,
    Thin,
    Trees,
    augmented,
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


def test_augmentation_differs_by_epoch_and_seed_but_not_by_workers(toy_trees):
    from torch.utils.data import DataLoader

    def epochs(seed, **workers):
        dataset = augmented(toy_trees, [Rotate(), Jitter()], seed=seed)
        loader = DataLoader(dataset, batch_size=4, collate_fn=collate, **workers)
        for epoch in (0, 1, 0):
            dataset.set_epoch(epoch)
            yield next(iter(loader)).xyz.numpy().tobytes()

    first, second, again = epochs(0)
    assert first == again != second
    assert not {first, second} & set(epochs(1))
    for start in {"spawn", multiprocessing.get_start_method()}:
        workers = {"num_workers": 1, "persistent_workers": True, "multiprocessing_context": start}
        assert list(epochs(0, **workers)) == [first, second, again]


@pytest.mark.parametrize("points", [150, 400, 1000])
def test_a_fixed_size_repeats_no_point_more_than_it_must(toy_trees, points):
    sample = transformed(toy_trees, [FixedSize(points=points)])[0]
    assert len(sample.cloud) == points
    assert len(np.unique(sample.cloud.xyz, axis=0)) == min(points, 400)
    assert np.array_equal(sample.reference.labels, sample.cloud.xyz[:, 2] < 2.5)
    assert np.count_nonzero(np.diff(sample.reference.labels)) > 10  # the file is sorted by class


@pytest.fixture
def two_poles():
    """10 m apart, with a point each metre of height."""
    xyz = [[x, 0, z] for x in (0, 10) for z in range(5)]
    table = pd.DataFrame({"tree_id": [3, 7], "x": [0, 10], "y": 0})
    trees = Trees(table, tree_id=np.repeat([3, 7], 5), outlines=(np.full((3, 2), 3.0), np.full((3, 2), 7.0)))
    return Sample(name="poles", group="poles", cloud=PointCloud.from_coordinates(xyz), reference=trees)


def test_a_crop_keeps_the_points_and_trees_in_its_box(two_poles):
    crops = [Crop(size_m=19)(two_poles, np.random.default_rng(seed)) for seed in range(8)]
    assert {tuple(crop.reference.table["tree_id"]) for crop in crops} == {(3,), (7,)}
    for crop in crops:
        assert crop.reference.tree_id.tolist() == [crop.reference.outlines[0][0, 0]] * 5
    assert len(Crop(size_m=21, height_m=1)(two_poles, np.random.default_rng(0)).cloud) == 2
    with pytest.raises(InputError, match="no label or tree id per point"):
        Crop(size_m=1)(replace(two_poles, reference=Trees(two_poles.reference.table)), None)


def test_a_batch_has_tree_ids_as_labels_and_moves_to_a_device(two_poles):
    batch = collate([two_poles, two_poles])
    assert batch.labels.tolist() == ([3] * 5 + [7] * 5) * 2
    moved = batch.to("meta")
    assert {each.device.type for each in (moved.xyz, moved.labels, moved.sample_of_point)} == {"meta"}
    assert (batch.xyz.device.type, moved.intensity, moved.names) == ("cpu", None, ["poles"] * 2)


def test_the_manuals_loader_gives_other_points_in_each_epoch_and_the_same_in_each_run(capsys):
    page = (Path(__file__).parents[2] / "docs/how_to/extending/own_network.md").read_text(encoding="utf-8")
    (example,) = (
        code for code in re.findall(r"```python\n(.*?)```", page, re.DOTALL) if "DataLoader" in code
    )
    printed = []
    for _ in range(2):
        exec(example, {})
        printed.append(capsys.readouterr().out)
    assert printed[0] == printed[1]
    assert len(set(re.findall(r"-?\d+\.\d+", printed[0]))) > 12  # 3 epochs, 2 centres, 3 coordinates
