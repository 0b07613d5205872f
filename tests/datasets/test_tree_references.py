import json
from dataclasses import replace

import laspy
import numpy as np
import pyproj
import pytest

from treebench.datasets import ConfigError, FolderDataset, InputError, PointCloud, ReadOptions, write_cloud

CORNER = np.array([500_000.0, 6_000_000.0, 100.0])


def write_plot(path, *, east_m=0, crs_wkt=None, **fields):
    """Points along the diagonal of a 20 m square, each 1 m higher than the last."""
    count = len(next(iter(fields.values()), range(5)))
    along = np.linspace(0, 20, count)
    xyz = np.column_stack([along + east_m, along, np.arange(count)]) + CORNER
    fields = {name: np.asarray(values) for name, values in fields.items()}
    write_cloud(path, PointCloud.from_coordinates(xyz, fields=fields, crs_wkt=crs_wkt))


def on_map(sample, xy):
    xy = np.asarray(xy)
    return sample.cloud.frame.to_source(np.column_stack([xy, np.zeros(len(xy))]))[:, :2] - CORNER[:2]


def write_geojson(path, kind, coordinates, **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    feature = {"type": "Feature", "properties": properties, "geometry": geometry}
    path.write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}))


def test_every_usual_code_for_no_tree(tmp_path):
    limits = np.finfo(float)
    ids = [7, 0, -1, np.nan, 2**31 - 1, limits.max, limits.min, limits.tiny, 300, 7]
    write_plot(tmp_path / "a.laz", treeID=ids, classification=[2, 2, 2, 2, 2, 2, 2, 2, 5, 3])
    sample = FolderDataset(root=tmp_path, tree_ids={"column": "treeid", "ignore": {"classification": 3}})[0]
    assert sample.reference.tree_id.tolist() == [7, 0, 0, 0, 0, 0, 0, 0, 300, -1]
    assert "treeID" not in sample.cloud.fields
    assert sample.reference.table.height_m[1] == pytest.approx(8 - 6)


def test_a_declared_no_data_value_is_no_tree(tmp_path):
    las = laspy.create(point_format=6, file_version="1.4")
    las.add_extra_dim(laspy.ExtraBytesParams("tree", "u2", no_data=[9999]))
    las.x = las.y = las.z = np.arange(3.0)
    las.tree = [4, 9999, 5]
    las.write(tmp_path / "a.las")
    assert FolderDataset(root=tmp_path, tree_ids={"column": "tree"})[0].reference.tree_id.tolist() == [
        4,
        0,
        5,
    ]


def test_zero_may_be_a_tree_but_a_fraction_may_not(tmp_path):
    write_plot(tmp_path / "a.laz", tree=[0, 1, -1], width=[0.5, 1, 2])
    dataset = FolderDataset(root=tmp_path, tree_ids={"column": "tree", "no_tree": -1})
    assert dataset[0].reference.tree_id.tolist() == [1, 2, 0]
    with pytest.raises(InputError, match="no tree id"):
        replace(dataset, tree_ids={"column": "width"})[0]


def test_flat_ground_gives_heights_and_keeps_the_way_back(tmp_path):
    write_plot(tmp_path / "a.laz", tree=[1] * 5)
    sample = FolderDataset(root=tmp_path, tree_ids={"column": "tree"}, flat_ground_percentile=25)[0]
    assert sample.cloud.normalized
    assert sample.reference.table.height_m.tolist() == [3]
    assert sample.cloud.frame.to_source(sample.cloud.xyz)[:, 2].tolist() == [100, 101, 102, 103, 104]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gb18030"])
def test_one_stem_sheet_for_many_plots(tmp_path, encoding):
    write_plot(tmp_path / "plot_01.laz")
    write_plot(tmp_path / "plot_02.laz")
    rows = [
        "Plot;E;N;胸径;height",
        "1;500001;6000001;30,5;20",
        "1;500011;6000001;NA;",
        "1;500001;6000011;12;0",
    ]
    (tmp_path / "stems.csv").write_text("\n".join([*rows, "2;500005;6000005;9;8"]), encoding=encoding)
    stems = {"file": "stems.csv", "columns": {"x": "e", "y": "n", "dbh": "胸径"}, "units": {"dbh": "cm"}}
    first, second = FolderDataset(root=tmp_path, stems=stems, plot_pattern=r"\d+")
    np.testing.assert_allclose(first.reference.table.dbh_m, [0.305, np.nan, 0.12])
    np.testing.assert_allclose(first.reference.table.height_m, [20, np.nan, np.nan])
    assert set(map(tuple, on_map(first, first.reference.surveyed_area))) == {(1, 1), (11, 1), (1, 11)}
    assert on_map(second, second.reference.table[["x", "y"]]).tolist() == [[5, 5]]


def test_boxes_go_to_the_cloud_they_lie_on_and_bounds_to_their_plot(tmp_path):
    write_plot(tmp_path / "a.laz")
    write_plot(tmp_path / "b.laz", east_m=100)
    (tmp_path / "boxes.csv").write_text(
        "xmin,ymin,xmax,ymax\n500001,6000001,500003,6000004\n500101,6000001,500102,6000002"
    )
    (tmp_path / "plots.csv").write_text("plot,xmin,ymin,xmax,ymax\na,500000,6000000,500010,6000010")
    dataset = FolderDataset(root=tmp_path, crowns={"file": "boxes.csv"}, surveyed_area={"file": "plots.csv"})
    assert dataset[0].reference.table.crown_area_m2.tolist() == [6]
    assert np.ptp(dataset[0].reference.surveyed_area, axis=0).tolist() == [10, 10]
    with pytest.raises(InputError, match="no row whose plot is 'b'"):
        dataset[1]


def test_polygons_in_degrees_are_projected_and_enter_the_digest(tmp_path):
    write_plot(tmp_path / "a.laz", crs_wkt=pyproj.CRS(32633).to_wkt())
    triangle = np.array([[2, 2], [8, 2], [2, 6], [2, 2]]) + CORNER[:2]
    ring = np.column_stack(pyproj.Transformer.from_crs(32633, 4326, always_xy=True).transform(*triangle.T))
    write_geojson(tmp_path / "a.geojson", "Polygon", [ring.tolist()], height=10)
    dataset = FolderDataset(root=tmp_path, crowns={"file": "{name}.geojson"})
    np.testing.assert_allclose(
        on_map(dataset[0], dataset[0].reference.outlines[0]), triangle - CORNER[:2], atol=1e-4
    )
    before = dataset.sample_digest(0)
    write_geojson(tmp_path / "a.geojson", "Polygon", [ring.tolist()], height=11)
    assert dataset.sample_digest(0) != before


def test_a_sheet_is_in_the_frame_and_units_of_its_cloud(tmp_path):
    (tmp_path / "a.csv").write_text("0,0,0\n0,0,0\n4000,9000,-6000\n")
    (tmp_path / "a.trees.csv").write_text("x,y,z\n4000,9000,-6000\n")
    dataset = FolderDataset(
        root=tmp_path, stems={"file": "{name}.trees.csv"}, read=ReadOptions(units="mm", up="y")
    )
    assert dataset.names == ["a"]
    assert dataset[0].reference.table[["x", "y"]].to_numpy().tolist() == [[4, 6]]


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        ("x,y\n15,54", "same CRS"),
        ("east,y\n1,2", "columns.x to one of: east"),
        ("x,y\n500001,", "row 1 has no position"),
        ("x,y,dbh\n500001,6000001,35", "units.dbh=cm"),
        ("x,y,height\n500001,6000001,tall", "row 1: height is 'tall'"),
    ],
)
def test_a_bad_sheet_says_what_to_mend(tmp_path, sheet, message):
    write_plot(tmp_path / "a.laz")
    (tmp_path / "stems.csv").write_text(sheet)
    with pytest.raises(InputError, match=message):
        FolderDataset(root=tmp_path, stems={"file": "stems.csv"})[0]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"stems": {"path": "a.csv"}}, "no setting dataset.stems.path"),
        ({"stems": {}}, "Set dataset.stems.file"),
        ({"stems": {"file": "a.csv", "units": {"dbh": "yard"}}}, "does not take 'yard'"),
        ({"stems": {"file": "a.csv"}, "tree_ids": {"column": 4}}, "Say where the labels are"),
    ],
)
def test_bad_settings_are_refused_at_once(tmp_path, settings, message):
    with pytest.raises(ConfigError, match=message):
        FolderDataset(root=tmp_path, **settings)
