"""References that are one file per tree, splits that list groups, and the shipped sets that use them."""

import numpy as np
import pyproj
import pytest

from treebench.datasets import (
    ConfigError,
    FolderDataset,
    InputError,
    PointCloud,
    TreebenchWarning,
    write_cloud,
)
from treebench.harness import load_dataset
from treebench.harness.config.catalog import config_names, shipped_config

CORNER = np.array([500_000.0, 6_000_000.0, 100.0])
POLE = np.array([[0, 0, z] for z in range(4)], dtype=float)
EAST = np.array([5.0, 0, 0])


def write(path, xyz, crs=None, **fields):
    path.parent.mkdir(exist_ok=True)
    fields = {name: np.resize(values, len(xyz)) for name, values in fields.items()}
    crs_wkt = crs and pyproj.CRS(crs).to_wkt()
    write_cloud(path, PointCloud.from_coordinates(xyz + CORNER, fields=fields, crs_wkt=crs_wkt))


def id_by_position(sample):
    xyz = (sample.cloud.frame.to_source(sample.cloud.xyz) - CORNER).round(3)
    assert len(np.unique(xyz, axis=0)) == len(xyz)
    return {
        (x, z): tree for (x, _, z), tree in zip(xyz.tolist(), sample.reference.tree_id.tolist(), strict=True)
    }


def test_each_position_is_kept_once_and_goes_to_the_tree_that_claims_it(tmp_path):
    write(tmp_path / "tree_7.laz", POLE[[0, 1, 1, 2, 3]])
    write(tmp_path / "tree_12.laz", np.vstack([POLE[1:3] + EAST, POLE[2]]))
    write(tmp_path / "floor.laz", np.array([[0, 0, 0], [2, 0, 0], [5, 0, 0], [9, 0, 0]]))
    write(tmp_path / "edge.laz", np.array([[9, 0, 0], [5, 0, 1]]))
    dataset = FolderDataset(root=tmp_path, tree_files={"ground": "floor", "ignore": "edge"})
    (sample,) = dataset
    assert (sample.name, dataset.task) == (tmp_path.name, "inventory")
    assert id_by_position(sample) == {
        **{(0, 0): 7, (0, 1): 7, (0, 2): -1, (0, 3): 7, (5, 1): 12, (5, 2): 12},
        **{(2, 0): 0, (5, 0): 0, (9, 0): -1},
    }
    table = sample.reference.table
    assert (table["name"].tolist(), table["height_m"].tolist()) == (
        ["tree_7", "tree_12"],
        pytest.approx([3, 2]),
    )


def test_a_field_that_marks_the_files_is_dropped(tmp_path):
    write(tmp_path / "a.laz", POLE, intensity=1, echo=[3, 4])
    write(tmp_path / "b.laz", POLE + EAST, intensity=2, echo=[3, 5])
    (sample,) = FolderDataset(root=tmp_path, tree_files={})
    assert "intensity" not in sample.cloud.fields
    assert sample.cloud.fields["echo"].tolist() == [3, 4, 3, 4, 3, 5, 3, 5]
    assert sample.reference.tree_id.tolist() == [1] * 4 + [2] * 4


def test_plots_are_folders_or_what_the_pattern_picks(tmp_path):
    for place, name in enumerate(("north/p1_t1", "north/p2_t1", "south/p2_t2")):
        write(tmp_path / f"{name}.laz", POLE + EAST * place)
    by_folder, by_pattern = (
        FolderDataset(root=tmp_path, glob="*/*", tree_files={}, plot_pattern=each)
        for each in (None, r"p(\d)_")
    )
    assert {s.name: len(s.reference.table) for s in by_folder} == {"north": 2, "south": 1}
    assert {s.name: len(s.reference.table) for s in by_pattern} == {"1": 1, "2": 2}


def test_a_file_of_the_whole_plot_is_no_tree(tmp_path):
    write(tmp_path / "oak.laz", POLE)
    write(tmp_path / "plot.laz", np.vstack([POLE + EAST, POLE]))
    (sample,) = FolderDataset(root=tmp_path, tree_files={"no_tree": "plot"})
    assert sample.reference.tree_id.tolist() == [1] * 4 + [0] * 4
    with pytest.raises(InputError, match="Every point of 'oak'"):
        FolderDataset(root=tmp_path, tree_files={})[0]


def test_the_digest_follows_the_names_of_the_files(tmp_path):
    write(tmp_path / "tree_1.laz", POLE)
    write(tmp_path / "tree_2.laz", POLE + EAST)
    before = FolderDataset(root=tmp_path, tree_files={"no_tree": "rest"}).sample_digest(0)
    (tmp_path / "tree_2.laz").rename(tmp_path / "tree_rest.laz")
    assert FolderDataset(root=tmp_path, tree_files={"no_tree": "rest"}).sample_digest(0) != before


@pytest.mark.parametrize(
    ("patterns", "crs", "message"),
    [
        ({"trees": "oak"}, 32633, "'ash' matches no pattern"),
        ({"trees": ".", "ground": "ash"}, 32633, "matches trees and ground"),
        ({"no_tree": "."}, 32633, "no file of a tree"),
        ({}, 32634, "differs in units or CRS"),
    ],
)
def test_files_that_make_no_plot_are_refused(tmp_path, patterns, crs, message):
    write(tmp_path / "ash.laz", POLE, 32633)
    write(tmp_path / "oak.laz", POLE + EAST, crs)
    with pytest.raises(InputError, match=message):
        FolderDataset(root=tmp_path, tree_files=patterns)[0]


@pytest.mark.filterwarnings("error::treebench.datasets.TreebenchWarning")
def test_a_crown_belongs_once_to_the_plot_that_holds_its_centre(tmp_path):
    for name, east_m in (("a", 0), ("b", 10)):
        write(tmp_path / f"{name}.laz", np.array([[east_m, 0, 0], [east_m + 10, 10, 0]]))
    boxes = np.array([[1, 1, 3, 3], [7, 1, 11, 3], [1, 1, 3, 3], [9, 5, 14, 7]]) + np.tile(CORNER[:2], 2)
    np.savetxt(tmp_path / "boxes.csv", boxes, delimiter=",", header="xmin,ymin,xmax,ymax", comments="")
    dataset = FolderDataset(root=tmp_path, crowns={"file": "boxes.csv", "by_centre": True})
    assert [sample.reference.table["crown_area_m2"].tolist() for sample in dataset] == [[4, 8], [10]]


def test_a_leaking_field_is_removed_and_a_misspelt_one_refused(tmp_path):
    write(tmp_path / "a.laz", POLE, tree=[0, 1], is_tree=[0, 1])
    plain, safe, misspelt = (
        FolderDataset(root=tmp_path, tree_ids={"column": "tree"}, leaking_fields=each)
        for each in ((), ["is_tree"], ["istree"])
    )
    assert set(plain[0].cloud.fields) - set(safe[0].cloud.fields) == {"is_tree"}
    assert plain.sample_digest(0) != safe.sample_digest(0)
    with pytest.raises(InputError, match="no column 'istree'"):
        misspelt[0]


def test_a_split_may_list_its_groups(toy_trees):
    def part(**splits):
        return FolderDataset(**{k: getattr(toy_trees, k) for k in keys}, splits=splits, split="test").names

    keys = ("root", "label_column", "labels", "group_pattern")
    assert part(development=["elm"], test=["ash", "oak"]) == ["ash_2020", "ash_2021", "oak_2020"]
    with pytest.warns(TreebenchWarning, match="1 of the 2 groups.*'yew'"):
        assert part(test=["elm", "yew"]) == ["elm_2020"]
    with pytest.raises(ConfigError, match="'ash' in both"):
        part(development=["ash"], test=["ash"])


def test_every_real_set_states_its_site():
    configs = {name: shipped_config("dataset", name) for name in config_names("dataset")}
    real = {name: each for name, each in configs.items() if "root" in each and not each.get("synthetic")}
    assert [name for name, config in real.items() if not config.get("site")] == []


def test_the_shipped_halves_make_up_their_set(data_root):
    names = [
        n for n in config_names("dataset") if "development" in shipped_config("dataset", n).get("splits", ())
    ]
    assert names
    for name in names:
        whole, one, other = (
            load_dataset(name, data_root=data_root, split=split) for split in (None, "development", "test")
        )
        assert sorted([*one.names, *other.names]) == sorted(whole.names)


@pytest.mark.parametrize(("name", "trees", "points"), [("artemis", 762, 225_553), ("forest3d", 26, 458_254)])
def test_real_sets_hold_what_their_cards_say(data_root, name, trees, points):
    samples = list(load_dataset(name, data_root=data_root))
    assert sum(len(sample.reference.table) for sample in samples) == trees
    assert sum(len(sample.cloud) for sample in samples) == points
