import json

import laspy
import numpy as np
import pandas as pd
import pyproj
import pytest

from treebench.datasets import FolderDataset, PointCloud, ReadOptions, TreebenchWarning, subset, write_cloud
from treebench.datasets.types.tree_tables import trees_from_points
from treebench.harness import Tracking, load_dataset, predict, run

SEEN_FIELDS = []


class Cells:
    """Each 5 m cell with points above 2 m is a tree."""

    def predict(self, cloud):
        SEEN_FIELDS.append({name: int(values.sum()) for name, values in cloud.fields.items()})
        cells = np.floor((cloud.xyz[:, :2] - cloud.xyz[:, :2].min(axis=0)) / 5) @ [1, 1000] + 1
        return trees_from_points(
            cloud.xyz, cloud.xyz[:, 2], np.where(cloud.xyz[:, 2] > 2, cells, 0).astype(int)
        )


def write_orchard(path, *, height_m=9, units="m", up="z", crs_wkt=None):
    """300 pyramids of 2 x 2 m, each over one ground point."""
    tree = np.array([[0, 0, 0], [0, 0, 0.5], [2, 0, 0.5], [2, 2, 0.5], [0, 2, 0.5], [1, 1, 1]]) * [
        1,
        1,
        height_m,
    ]
    xyz = np.concatenate(
        [tree + np.array([6e5 + 5 * i, 4e6 + 5 * j, 50]) for i in range(20) for j in range(15)]
    )
    xyz = (xyz[:, [0, 2, 1]] * [1, 1, -1] if up == "y" else xyz) / {"m": 1, "ft": 0.3048}[units]
    fields = {"classification": np.tile([2, 7, 18, 5, 5, 5], 300)}
    path.parent.mkdir(exist_ok=True)
    write_cloud(path, PointCloud.from_coordinates(xyz, fields=fields, crs_wkt=crs_wkt))
    return path


@pytest.fixture
def scored(tmp_path):
    def scored(dataset, **settings):
        settings = {
            "pictures": 0,
            "executor": "serial",
            "baselines": False,
            "tracking": Tracking(enabled=False),
            **settings,
        }
        return run(dataset=dataset, method=Cells(), output=tmp_path / "results", **settings)[0]

    return scored


def test_predict_keeps_300_ids_the_frame_and_the_crs(tmp_path):
    source = write_orchard(tmp_path / "a.laz", crs_wkt=pyproj.CRS("EPSG:32633+5773").to_wkt())
    predict(task="crowns", method=Cells(), input=source, output=tmp_path / "out")
    ids = laspy.read(tmp_path / "out/a.laz").tree_id
    assert ids.dtype == np.int32
    assert set(ids) == set(range(301))
    table = pd.read_csv(tmp_path / "out/a.trees.csv")
    first = {"tree_id": 1, "x": 600001, "y": 4000001, "z": 59, "height_m": 9, "crown_area_m2": 4}
    assert list(table.iloc[0].items()) == list(first.items())
    crowns = json.loads((tmp_path / "out/a.crowns.geojson").read_text())
    assert crowns["crs"]["properties"]["name"] == "urn:ogc:def:crs:EPSG::32633"
    assert np.min(crowns["features"][0]["geometry"]["coordinates"][0], axis=0).tolist() == [6e5, 4e6]
    assert (tmp_path / "out/a.png").is_file()
    assert SEEN_FIELDS[-1] == {"ground": 300, "noise": 600}


@pytest.mark.parametrize(
    "reference",
    [
        {"tree_ids": {"column": "tree_id"}},
        {"crowns": {"file": "{name}.crowns.geojson"}},
        {"stems": {"file": "{name}.trees.csv"}, "scoring": {"matching": "stem_distance_height"}},
    ],
)
def test_each_export_reads_back_as_a_perfect_reference(tmp_path, scored, reference):
    read = ReadOptions(units="ft", up="y")
    source = write_orchard(tmp_path / "a.laz", units="ft", up="y")
    predict(task="crowns", method=Cells(), input=source, output=tmp_path / "out", read=read, pictures=False)
    result = scored(FolderDataset(root=tmp_path / "out", glob="*.laz", read=read, **reference), pictures=1)
    assert result.samples.count_references[0] == 300
    assert result.summary["pooled_f1"] == 1
    assert len(list(result.folder.glob("pictures/*.png"))) == 1


def test_no_trees_give_an_empty_table_and_a_warning(tmp_path):
    source = write_orchard(tmp_path / "a.laz", height_m=1)
    with pytest.warns(TreebenchWarning, match="no trees"):
        predict(task="crowns", method=Cells(), input=source, output=tmp_path / "out")
    assert (tmp_path / "out/a.trees.csv").read_text() == "tree_id,x,y,z,height_m,crown_area_m2\n"
    assert json.loads((tmp_path / "out/a.crowns.geojson").read_text())["features"] == []


def test_a_classification_that_holds_the_trees_gives_no_ground(tmp_path, scored):
    scored(
        FolderDataset(root=write_orchard(tmp_path / "in/a.laz").parent, tree_ids={"column": "classification"})
    )
    assert SEEN_FIELDS[-1] == {}


def test_a_dataset_gives_its_protocol_and_the_user_overrules_it(tmp_path, scored):
    root = write_orchard(tmp_path / "in/a.laz").parent
    dataset = FolderDataset(
        root=root, tree_ids={"column": "classification"}, scoring={"point_iou_above": 0.7}
    )
    assert scored(subset(dataset, [0])).protocol == "point IoU > 0.7"
    assert scored(dataset, task={"point_iou_above": 0.6}).protocol == "point IoU > 0.6"


@pytest.mark.parametrize(
    ("name", "trees"), [("marsh", 114), ("lysva", 628), ("chablais3", 110), ("neon", 804)]
)
def test_the_real_sets_hold_their_published_number_of_trees(data_root, name, trees):
    assert sum(len(sample.reference.table) for sample in load_dataset(name, data_root=data_root)) == trees
