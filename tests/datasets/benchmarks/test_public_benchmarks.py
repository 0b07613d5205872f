"""Each loader, on a tiny generated copy of its layout."""

import laspy
import numpy as np
import pytest
import rasterio
import shapefile

from treebench.datasets import ConfigError, InputError, TreebenchWarning
from treebench.harness import load_dataset
from treebench.harness.config.building import build_task_for

CORNER = np.array([500_000.0, 5_000_000.0, 0.0])
POINTS = np.array([[1, 1, 0], [9, 1, 1], [9, 9, 2], [1, 9, 3]], dtype=float)


def made(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    return path


def write_text(path, *columns):
    np.savetxt(made(path), np.column_stack([POINTS, *columns]), fmt="%g")


def write_las(path, xyz=POINTS + CORNER, classes=(1, 1, 1, 1), **extra):
    las = laspy.create(point_format=6, file_version="1.4")
    las.header.offsets = np.floor(xyz.min(axis=0))
    las.x, las.y, las.z = xyz.T
    las.classification = np.array(classes)
    for name, values in extra.items():
        las.add_extra_dim(laspy.ExtraBytesParams(name, "f4"))
        las[name] = np.array(values)
    las.write(made(path))


def write_raster(path, values, cell_m):
    transform = rasterio.Affine(cell_m, 0, CORNER[0], 0, -cell_m, CORNER[1] + 10)
    shape = {"height": len(values), "width": len(values), "count": 1, "dtype": "float64"}
    with rasterio.open(made(path), "w", driver="GTiff", transform=transform, **shape) as raster:
        raster.write(values, 1)


def in_file(sample, plan):
    return np.asarray(plan, dtype=float) + sample.cloud.frame.origin_m[:2]


def test_lewos(tmp_path):
    write_text(tmp_path / "leaf_wood/lewos/12_avec_feuilles_Ref.txt", [1, 1, 0, 1])
    (sample,) = load_dataset("lewos", data_root=tmp_path)
    assert sample.reference.labels.tolist() == [1, 1, 0, 1]


def test_van_den_broeck_splits(tmp_path):
    for split in ("train", "validation", "test"):
        write_text(tmp_path / f"leaf_wood/van_den_broeck/data/{split}/a.txt", [1, 0, 0, 0])
    (sample,) = load_dataset("van_den_broeck", data_root=tmp_path)
    assert (sample.name, sample.reference.labels.tolist()) == ("data/test/a", [1, 0, 0, 0])
    assert load_dataset("van_den_broeck", data_root=tmp_path, split="train").names == ["data/train/a"]
    assert len(load_dataset("van_den_broeck", data_root=tmp_path, split=None)) == 3
    with pytest.raises(ConfigError, match="train, validation, test"):
        load_dataset("van_den_broeck", data_root=tmp_path, split="dev")


def test_heidelberg_codes_wood_as_zero(tmp_path):
    write_las(tmp_path / "leaf_wood/heidelberg/FagSyl_BR01_01_2019-07-04_q2.laz", classes=[0, 1, 1, 1])
    (sample,) = load_dataset("heidelberg", data_root=tmp_path)
    assert (sample.group, sample.reference.labels.tolist()) == ("FagSyl_BR01_01", [1, 0, 0, 0])


def test_pheno4d_leaves_out_soil_and_the_doubtful_plant(tmp_path):
    for plant in (1, 2):
        write_text(
            tmp_path / f"stalk_leaf/pheno4d_maize/Maize0{plant}/M0{plant}_0313_a.txt", range(4), [0, 1, 1, 2]
        )
    (sample,) = load_dataset("pheno4d_maize", data_root=tmp_path)
    assert (sample.group, sample.reference.labels.tolist()) == ("Maize01", [-1, 1, 0, 0])
    assert np.ptp(sample.cloud.xyz[:, 2]) == pytest.approx(0.003)


def test_for_instance(tmp_path):
    root = tmp_path / "crowns/for_instance"
    for name in "ab":
        write_las(root / f"CULS/{name}.las", classes=[2, 3, 4, 5], treeID=[0, 0, 7, 7])
    rows = "path,folder,split\nCULS/a.las,CULS,dev\nCULS/b.las,CULS,test\nX/c.las,X,test\n"
    (root / "data_split_metadata.csv").write_text(rows)
    dataset = load_dataset("for_instance", data_root=tmp_path)
    with pytest.warns(TreebenchWarning, match="1 of the 2 files"):
        (sample,) = dataset
    assert (sample.name, sample.reference.tree_id.tolist()) == ("CULS/b", [0, -1, 7, 7])
    assert load_dataset("for_instance", data_root=tmp_path, split="dev").names == ["CULS/a"]
    assert 0.4999999 < build_task_for(None, dataset).instance.point_iou_above < 0.5


def test_neon_pixels_count_from_the_top_left(tmp_path):
    root = tmp_path / "crowns/neon_tree_evaluation"
    for plot in ("A_001", "unannotated"):
        write_las(root / f"evaluation/LiDAR/{plot}.laz", label=[1, 0, 0, 0])
    write_raster(root / "evaluation/RGB/A_001.tif", np.zeros((100, 100)), 0.1)
    box = "<bndbox><xmin>10</xmin><ymin>20</ymin><xmax>30</xmax><ymax>60</ymax></bndbox>"
    made(root / "annotations/A_001.xml").write_text(f"<annotation><object>{box}</object></annotation>")
    (sample,) = dataset = load_dataset("neon_tree_evaluation", data_root=tmp_path)
    corners = in_file(sample, sample.reference.outlines[0]) - CORNER[:2]
    assert [*corners.min(axis=0), *corners.max(axis=0)] == pytest.approx([1, 4, 3, 8])
    assert "label" not in sample.cloud.fields
    (root / "annotations/A_001.xml").write_text("<annotation>")
    with pytest.raises(InputError, match="Pascal VOC"):
        dataset[0]


def test_neon_agrees_with_the_converted_boxes(data_root):
    official = load_dataset("neon_tree_evaluation", data_root=data_root, root=data_root / "crowns/neon")
    converted = load_dataset("neon", data_root=data_root)
    assert [len(sample.reference.table) for sample in official] == [61, 9]
    for sample in official:
        expected = converted[converted.names.index(sample.name)].reference
        np.testing.assert_allclose(sample.reference.outlines, expected.outlines, atol=1e-3)
        for extreme in (np.min, np.max):
            areas = (sample.reference.surveyed_area, expected.surveyed_area)
            np.testing.assert_allclose(*(extreme(area, axis=0) for area in areas), atol=1e-3)


def test_newfor_counts_heights_from_its_terrain_model(tmp_path):
    plot = tmp_path / "crowns/newfor/01_Alp"
    xyz = POINTS + CORNER
    xyz[:, 2] += 800 + POINTS[:, 0] + 2 * POINTS[:, 1]
    write_las(plot / "01_ALS.las", xyz)
    centres = np.arange(10) + 0.5
    write_raster(plot / "01_DTM.tif", 800 + centres + 2 * centres[::-1, None], 1)
    with shapefile.Writer(str(plot / "01_Ref")) as stems:
        for name in ("HRef", "DBHRef"):
            stems.field(name, "N", decimal=2)
        stems.point(CORNER[0] + 4, CORNER[1] + 6)
        stems.record(21.5, 0.35)
    with shapefile.Writer(str(plot / "01_AoI")) as area:
        area.field("id", "N")
        area.poly([(np.array([[2, 2], [2, 8], [8, 8], [8, 2], [2, 2]]) + CORNER[:2]).tolist()])
        area.record(1)
    (sample,) = load_dataset("newfor", data_root=tmp_path)
    table = sample.reference.table
    assert sample.cloud.normalized and sample.cloud.xyz[:, 2] == pytest.approx([0, 1, 2, 3], abs=1e-6)
    assert table[["height_m", "dbh_m"]].to_numpy().tolist() == [[21.5, 0.35]]
    assert (in_file(sample, table[["x", "y"]]) - CORNER[:2]).tolist() == [[4, 6]]
    assert np.ptp(sample.reference.surveyed_area, axis=0).tolist() == [6, 6]
    write_las(plot / "01_ALS_b.las", xyz)
    with pytest.raises(InputError, match="of one plot"):
        len(load_dataset("newfor", data_root=tmp_path))


def test_isprs_keeps_its_first_row_and_stems_without_a_height(tmp_path):
    root = tmp_path / "inventory/isprs_tls"
    write_las(root / "TLS_Benchmarking_Plot_1_MS.las", POINTS)
    rows = "1\t2\t3\t20\t0.3\n2\tNaN\tNaN\tNaN\tNaN\n3\t5\t6\tNaN\t0.1\n"
    (root / "TLS_Benchmarking_Plot_1_LHD.txt").write_text(rows)
    dataset = load_dataset("isprs_tls", data_root=tmp_path)
    with pytest.warns(TreebenchWarning, match="left out 1 rows"):
        (sample,) = dataset
    table = sample.reference.table
    assert dataset.task == "inventory"
    assert in_file(sample, table[["x", "y"]]).tolist() == [[2, 3], [5, 6]]
    np.testing.assert_array_equal(table[["height_m", "dbh_m"]], [[20, 0.3], [np.nan, 0.1]])


@pytest.mark.parametrize(
    ("name", "hint"),
    [
        ("marsh", "treebench download dataset=marsh"),
        ("newfor", "10.57745/BXJBVH"),
        ("puu1", "puu1_points_mm.xyz"),
    ],
)
def test_a_missing_set_says_how_to_get_it(tmp_path, name, hint):
    with pytest.raises(InputError, match=hint):
        len(load_dataset(name, data_root=tmp_path))
