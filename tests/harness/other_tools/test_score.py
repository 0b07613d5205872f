from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from treebench.datasets import (
    Dataset,
    Frame,
    InputError,
    PointCloud,
    PointLabels,
    ReadOptions,
    Sample,
    Skeleton,
    Terrain,
    Trees,
    write_cloud,
)
from treebench.datasets.formats.exports.terrain import write_terrain
from treebench.datasets.other_tools.point_matching import match_rows
from treebench.datasets.other_tools.trees import _read_terrain
from treebench.datasets.types.tree_tables import trees_from_points
from treebench.harness import load_run, predict, run, score

QUICK = {"baselines": False, "pictures": 0, "tracking": {"enabled": False}, "executor": "serial"}
FEET = np.array([[-3.0, 0.0], [0.0, 2.0], [3.0, -1.0]])
UTM = (500_000.0, 5_000_000.0, 100.0)

pytestmark = pytest.mark.usefixtures("scratch")


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("made").mkdir()


@dataclass(frozen=True)
class Toy:
    """Answers for three columns of points. ``error_m`` makes the answer imperfect."""

    kind: str
    error_m: float = 0.0

    def predict(self, cloud):
        xyz, error_m = cloud.xyz, self.error_m
        if self.kind in ("leaf_wood", "stalk_leaf"):
            return PointLabels(xyz[:, 2] < 2 + 10 * error_m)
        if self.kind == "skeleton":
            nodes = np.array([[0, 2, 0], [0, 2, 2], [0, 2, 5], [2, 2 + error_m, 4.0]])
            return Skeleton(nodes, np.array([-1, 0, 1, 1]), np.full(4, 0.1), np.array([0, 0, 0, 1]))
        nearest = np.linalg.norm(xyz[:, None, :2] - FEET, axis=2).argmin(axis=1) + 1
        tree_id = np.where(xyz[:, 2] > 10 * error_m, nearest, 0)
        if self.kind == "crowns":
            return trees_from_points(xyz, xyz[:, 2], tree_id)
        x, y = (FEET + error_m).T
        table = {"tree_id": [1, 2, 3], "x": x, "y": y, "z": 0, "dbh_m": np.array([0.2, 0.3, 0.4]) + error_m}
        table |= {"height_m": [5, np.nan, 4 + error_m], "quality": ["good", "poor_fit", "good"]}
        ground = np.arange(80).reshape(8, 10) * (0.01 + error_m)
        return Trees(table, tree_id=tree_id, terrain=Terrain(z=ground, corner_xy=(-4, -3), cell_m=1))


@dataclass(frozen=True)
class Toys(Dataset):
    kind: str
    units: str = "m"
    up: str = "z"
    vertical_units: str | None = None
    names = ("site/a", "site/b")

    @property
    def task(self):
        return self.kind

    def load(self, index):
        random = np.random.default_rng(index)
        xy = np.repeat(FEET, 200, axis=0) + random.uniform(-1, 1, (600, 2))
        local = PointCloud.from_coordinates(np.column_stack([xy, random.uniform(0, 5, 600)]).round(3))
        frame = Frame(origin_m=UTM, units=self.units, vertical_units=self.vertical_units, up=self.up)
        cloud = replace(local, frame=frame)
        name = self.names[index]
        return Sample(name=name, group=name, cloud=cloud, reference=Toy(self.kind).predict(cloud))


def each_sample(dataset):
    for sample in dataset:
        yield f"made/{Path(sample.name).name}", sample.cloud.frame.to_source(sample.cloud.xyz), sample


def scored(dataset, **layout):
    return score(dataset=dataset, predictions="made", format=layout, **QUICK)[0]


@pytest.mark.parametrize(("units", "up"), [("m", "z"), ("mm", "y")])
@pytest.mark.parametrize("task", ["leaf_wood", "stalk_leaf", "crowns", "inventory", "skeleton"])
def test_predict_then_score_equals_run(task, units, up):
    dataset, method = Toys(task, units, up), Toy(task, 0.05)
    Path("scans").mkdir()
    for sample in dataset:
        write_cloud(f"scans/{Path(sample.name).name}.laz", sample.cloud)
    # The toy clouds hold three trees, which `run` gives to the method at once.
    whole = {"plot": False} if task in ("leaf_wood", "skeleton") else {}
    read = {"units": units, "up": up}
    predict(task=task, method=method, input="scans", output="made", read=read, pictures=0, **whole)
    direct, read_back = run(dataset=dataset, method=method, **QUICK)[0], scored(dataset)
    counts = [each.samples.filter(like="count_") for each in (direct, read_back)]
    assert (direct.summary["failed"], read_back.summary["failed"]) == (0, 0)
    assert counts[0].shape[1] >= 4
    pd.testing.assert_frame_equal(*counts, atol=1e-4)
    assert (direct.protocol, direct.dataset_digest) == (read_back.protocol, read_back.dataset_digest)


@pytest.mark.parametrize(("suffix", "units"), [("txt", None), ("laz", None), ("txt", "m"), ("txt", "ft")])
def test_points_of_a_sample_whose_z_has_another_unit(suffix, units):
    dataset = Toys("leaf_wood", "ft", vertical_units="m")
    for stem, xyz, sample in each_sample(dataset):
        if units:
            xyz = Frame(origin_m=UTM, units=units).to_source(sample.cloud.xyz)
        if suffix == "laz":
            write_cloud(f"{stem}.laz", PointCloud(xyz, fields={"wood": sample.reference.labels}))
        else:
            np.savetxt(f"{stem}.txt", np.c_[xyz, sample.reference.labels], header="x y z wood", comments="")
    assert scored(dataset, units=units).summary["accuracy"] == 1


def test_a_terrain_whose_z_has_another_unit():
    frame = Frame(origin_m=UTM, units="ft", vertical_units="m")
    terrain = Terrain(z=np.arange(6.0).reshape(2, 3), corner_xy=(-4, -3), cell_m=2)
    write_terrain(Path("a.tif"), terrain, frame)
    found = _read_terrain(Path("a.tif"), frame)
    assert (*found.z.ravel(), *found.corner_xy, found.cell_m) == pytest.approx([*range(6), -4, -3, 2])


def test_a_raised_max_points_holds_for_the_predictions_too(monkeypatch):
    monkeypatch.setitem(ReadOptions.__init__.__kwdefaults__, "max_points", 10)
    rows = np.c_[np.random.default_rng(0).random((100, 3)), np.arange(100) % 2]
    np.savetxt("a.txt", rows[:20])
    np.savetxt("made/a.txt", rows)
    dataset = {"root": ".", "label_column": 4, "labels": {"wood": 1, "leaf": 0}}
    low, high = (
        score(dataset=dataset, predictions="made", format={"column": 4}, read={"max_points": limit}, **QUICK)[
            0
        ]
        for limit in (50, 100)
    )
    assert "over the limit of 50" in low.samples["error"][0]
    assert high.summary["accuracy"] == 1


def test_shuffled_and_rounded_points_match_and_dropped_ones_are_wrong():
    dataset = Toys("leaf_wood")
    for stem, xyz, sample in each_sample(dataset):
        rows = np.column_stack([xyz, 2 - sample.reference.labels])
        np.savetxt(f"{stem}_out.txt", np.random.default_rng(0).permutation(rows)[:540], fmt="%.2f")
    with pytest.warns(UserWarning, match="60 points"):
        result = scored(dataset, cloud_file="{name}_out.txt", column=4, labels={"wood": 1, "leaf": 2})
    assert result.summary["accuracy"] == pytest.approx(0.9)
    assert result.samples["note_unmatched_points"].tolist() == [60, 60]


def test_a_dropped_point_borrows_no_neighbours_row_but_a_duplicate_shares_one():
    cloud = np.array([[0, 0, 0], [0.001, 0, 0], [1, 0, 0], [1, 0, 0], [2, 0, 0]])
    assert match_rows(cloud, cloud[[4, 2, 0]], 0.005).tolist() == [2, -1, 1, 1, 0]


def test_a_dense_cloud_rounded_to_centimetres_matches_whole():
    cloud = np.random.default_rng(0).uniform(0, 0.1, (5000, 3)).round(3)
    written = cloud.round(2)[::-1]
    rows = match_rows(cloud, written, 0.005)
    assert (rows >= 0).all()
    assert np.abs(written[rows] - cloud).max() < 0.00501


@pytest.mark.parametrize("classes", [["wood"], ["wood", "leaf"]])
def test_a_file_per_class_or_of_wood_alone(classes):
    dataset = Toys("leaf_wood")
    for stem, xyz, sample in each_sample(dataset):
        np.savetxt(f"{stem}_wood.txt", xyz[sample.reference.labels == 1], fmt="%.3f")
        np.savetxt(f"{stem}_leaf.txt", xyz[sample.reference.labels == 0], fmt="%.3f")
    files = {name: f"{{name}}_{name}.txt" for name in classes}
    assert scored(dataset, class_files=files).summary["accuracy"] == 1


def test_another_frame_fails_with_the_offset_that_mends_it():
    dataset = Toys("leaf_wood")
    for stem, xyz, sample in each_sample(dataset):
        rows = np.column_stack([xyz - (500_000, 5_000_000, 0.25), sample.reference.labels])
        np.savetxt(f"{stem}.txt", rows, fmt="%.3f")
    assert "offset is [500000,5000000,0.25]" in scored(dataset, column=4).samples["error"][0]
    assert scored(dataset, column=4, offset=[500_000, 5_000_000, 0.25]).summary["accuracy"] == 1


@pytest.mark.parametrize("none", [np.nan, 2**31 - 1])
def test_tree_ids_as_lidr_writes_them_on_a_normalised_cloud(none):
    dataset = Toys("crowns")
    for stem, xyz, sample in each_sample(dataset):
        ids = sample.reference.tree_id
        fields = {"treeID": np.where(ids < 3, ids, none)[::-1]}
        write_cloud(f"{stem}.las", PointCloud(xyz[::-1] - (0, 0, UTM[2]), fields=fields))
    summary = scored(dataset, normalized=True).summary
    assert (summary["pooled_precision"], summary["pooled_recall"]) == (1, pytest.approx(2 / 3))
    assert summary["pooled_height_rmse_m"] < 1e-4


def test_a_table_with_its_own_headings_and_a_missing_prediction():
    x, y = (FEET + UTM[:2]).T
    pd.DataFrame({"E": x, "N": y, "D": [21, 31, 41]}).to_csv("made/a_stems.csv", sep=";")
    layout = {"table_file": "{name}_stems.csv", "table_columns": {"x": "E", "y": "N", "dbh": "D"}}
    assert "format.table_units.dbh=cm" in scored(Toys("inventory"), **layout).samples["error"][0]
    result = scored(Toys("inventory"), **layout, table_units={"dbh": "cm"})
    assert result.samples["failed"].tolist() == [False, True]
    assert result.summary["pooled_completeness"] == 0.5
    assert result.summary["pooled_dbh_rmse_m"] == pytest.approx(0.01)


def test_a_cylinder_model_is_scored_like_its_skeleton():
    dataset = Toys("skeleton")
    for stem, _, sample in each_sample(dataset):
        # A stem in two cylinders, and a branch from its bark that is short by half.
        start, end = np.array([[[0, 2, 0], [0, 2, 2], [0.1, 2, 2.1]], [[0, 2, 2], [0, 2, 5], [1, 2, 3]]])
        length_m = np.linalg.norm(end - start, axis=1)
        axis = (end - start) / length_m[:, None]
        links = [
            [0, 2, 1, 0, 1],
            [1, 0, 1, 0, 2],
            [1, 0, 2, 1, 1],
        ]  # parent, extension, branch, order, position
        np.savetxt(
            f"{stem}.txt", np.c_[[0.1] * 3, length_m, sample.cloud.frame.to_source(start), axis, links]
        )
    cylinders = scored(dataset)
    for stem, _, sample in each_sample(dataset):
        nodes = sample.cloud.frame.to_source(np.array([[0, 2, 0], [0, 2, 2], [0, 2, 5], [1, 2, 3.0]]))
        table = np.c_[range(4), [-1, 0, 1, 1], nodes, [0.1] * 4, [0, 0, 0, 1]]
        np.savetxt(
            f"{stem}.skeleton.csv", table, "%f", ",", header="id,parent,x,y,z,radius,order", comments=""
        )
    counts = [each.samples.filter(like="count_") for each in (cylinders, scored(dataset))]
    assert cylinders.summary["failed"] == 0
    assert counts[0].shape[1] >= 4
    pd.testing.assert_frame_equal(*counts, atol=1e-4)


def test_crown_polygons_alone():
    dataset = Toys("crowns")
    for stem, _, sample in each_sample(dataset):
        write_cloud(f"{Path(stem).name}.laz", sample.cloud)
    predict(task="crowns", method=Toy("crowns"), input=".", output="made", pictures=0)
    layout, task = {"crowns_file": "{name}.crowns.geojson"}, {"matching": "box_iou"}
    result = score(dataset=dataset, task=task, predictions="made", format=layout, **QUICK)[0]
    assert result.summary["pooled_coverage"] == pytest.approx(1)


def test_a_folder_without_any_prediction_is_bad_input():
    with pytest.raises(InputError, match=r"No sample has a prediction.*format\.cloud_file"):
        scored(Toys("leaf_wood"))


def test_the_command_ranks_predictions_beside_a_baseline(treebench, labelled_folder):
    data = ["dataset.root=trees", "dataset.label_column=4", "dataset.labels={wood:1,leaf:2}"]
    layout = ["format.cloud_file={name}.txt", "format.column=4", "format.labels={wood:1,leaf:2}"]
    quick = ["baselines=[majority]", "pictures=0", "tracking.enabled=false"]
    status, printed = treebench("score", *data, "predictions=trees", "name=My tool (v2)", *layout, *quick)
    runs = {each.method: each.summary for each in map(load_run, Path("results/runs").iterdir())}
    assert (status, "majority (baseline)" in printed) == (0, True)
    assert runs["My tool (v2)"]["difference.majority.accuracy"] == 0.25


@pytest.mark.parametrize("suffix", ["csv", "mtg"])
def test_plantscan3d_on_the_real_branches(data_root, suffix):
    folder, layout = (
        data_root / "skeleton/vezy_branches/automatic",
        {"skeleton_file": f"{{name}}.{suffix}", "centred": suffix == "mtg"},
    )
    result = score(dataset="vezy_branches", data_root=data_root, predictions=folder, format=layout, **QUICK)[
        0
    ]
    assert result.summary["f1"] == pytest.approx(0.852, abs=0.0005)
