from dataclasses import replace

import numpy as np
import pytest

from treebench.datasets import ConfigError, FolderDataset, InputError
from treebench.harness import load_dataset


def test_labels_groups_and_no_label_field(toy_trees):
    assert toy_trees.groups == ["ash", "ash", "elm", "oak"]
    assert toy_trees.task == "leaf_wood"
    sample = toy_trees[-1]
    assert (sample.name, sample.cloud.fields) == ("oak_2020", {})
    assert sample.reference.labels.tolist() == [1] * 100 + [0] * 300


def test_codes_may_be_lists_ranges_words_or_ignored(tmp_path):
    (tmp_path / "a.csv").write_text("x,y,z,Kind,word\n0,0,0,0,Wood\n0,0,1,3,leaf\n0,0,2,7,leaf\n0,0,3,99,x\n")
    numbers = FolderDataset(
        root=tmp_path, label_column="KIND", labels={"wood": [0], "leaf": "1..9", "ignore": 99}
    )
    words = FolderDataset(
        root=tmp_path, label_column=-1, labels={"wood": "wood", "leaf": "leaf", "ignore": "x"}
    )
    assert numbers[0].reference.labels.tolist() == words[0].reference.labels.tolist() == [1, 0, 0, -1]


def test_one_file_per_class_with_units_and_up_axis(tmp_path):
    (tmp_path / "t1_wood.txt").write_text("0 0 0\n0 1000 0\n")
    (tmp_path / "t1_L1.txt").write_text("0 3000 0\n")
    (tmp_path / "t1_L2.txt").write_text("0 4000 0\n")
    read = {"units": "mm", "up": "y"}
    (sample,) = FolderDataset(root=tmp_path, class_files={"wood": "_wood$", "leaf": r"_L\d+$"}, read=read)
    assert sample.name == "t1"
    assert dict(zip(sample.cloud.xyz[:, 2], sample.reference.labels, strict=True)) == {0: 1, 1: 1, 3: 0, 4: 0}


def test_an_unknown_code_is_an_error(toy_trees):
    with pytest.raises(InputError, match=r"300 points have the codes \[2\.0\]"):
        replace(toy_trees, labels={"wood": 1, "leaf": 0})[0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"root": "absent"}, "no folder"),
        ({"glob": "*.laz"}, "dataset.glob"),
        ({"label_column": 9}, "no column 9"),
        ({"labels": None}, "where the labels are"),
        ({"labels": {"bark": 1, "leaf": 2}}, "fit no task"),
        ({"labels": {"wood": 1, "leaf": [1, 2]}}, "two classes"),
        ({"group_pattern": "plot"}, "does not match"),
    ],
)
def test_a_wrong_description_names_the_setting(toy_trees, change, message):
    with pytest.raises((ConfigError, InputError), match=message):
        replace(toy_trees, **change)[0]


def test_the_digest_follows_content_and_coding_but_not_location(toy_trees, labelled_folder):
    before = toy_trees.sample_digest(0)
    assert replace(toy_trees, labels={"wood": 2, "leaf": 1}).sample_digest(0) != before
    moved = replace(toy_trees, root=labelled_folder.rename(labelled_folder.with_name("moved")))
    assert moved.sample_digest(0) == before
    (moved.root / "ash_2020.txt").write_text("0 0 0 1\n")
    assert moved.sample_digest(0) != before


@pytest.mark.parametrize(
    ("name", "count"), [("phytograph", 4), ("heidelberg_sparse", 5), ("pear_shoots", 41)]
)
def test_shipped_configs_put_wood_at_the_base(data_root, name, count):
    dataset = load_dataset(name, data_root=data_root)
    assert len(dataset) == count
    at_base = [s.reference.labels[np.argsort(s.cloud.xyz[:, 2])[:20]].mean() for s in dataset]
    assert np.mean(at_base) > np.mean([s.reference.labels.mean() for s in dataset]) + 0.1
