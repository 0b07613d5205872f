import laspy
import numpy as np
import pyproj
import pytest

from treebench.datasets import InputError, PointCloud, ReadOptions, TreebenchWarning, read_cloud, write_cloud
from treebench.datasets.formats.exports.laz import write_scan
from treebench.datasets.formats.reading import read_scan


@pytest.fixture
def survey(tmp_path):
    random = np.random.default_rng(0)
    las = laspy.create(point_format=3, file_version="1.2")
    las.header.scales, las.header.offsets = [0.00025] * 3, [478_000, 5_427_000, 0]
    las.header.add_crs(pyproj.CRS(25832))
    las.add_extra_dim(laspy.ExtraBytesParams("Reflectance", "f4"))
    las.x, las.y, las.z = (random.uniform(0, 20, (200, 3)) + las.header.offsets).T
    las.intensity, las.Reflectance, las.gps_time = (
        random.integers(0, 999, 200),
        random.random(200),
        random.random(200),
    )
    las.write(tmp_path / "survey.las")
    return tmp_path / "survey.las"


def test_export_keeps_every_record_and_the_crs(survey, tmp_path):
    wood = (np.arange(200) % 2).astype(np.uint8)
    write_scan(tmp_path / "out.laz", read_scan(survey, ReadOptions()), {"wood": wood})
    before, after = laspy.read(survey), laspy.read(tmp_path / "out.laz")
    assert after.header.are_points_compressed
    assert after.header.parse_crs().to_epsg() == 25832
    assert np.array_equal(after.wood, wood)
    for name in ["x", "y", "z", *before.point_format.dimension_names]:
        assert np.array_equal(before[name], after[name]), name


def test_a_field_of_the_outputs_name_is_kept(survey, tmp_path):
    write_scan(tmp_path / "a.laz", read_scan(survey, ReadOptions()), {"wood": np.ones(200, np.uint8)})
    with pytest.warns(TreebenchWarning, match="wood_input"):
        write_scan(
            tmp_path / "b.laz",
            read_scan(tmp_path / "a.laz", ReadOptions()),
            {"wood": np.zeros(200, np.uint8)},
        )
    las = laspy.read(tmp_path / "b.laz")
    assert (las.wood.sum(), las.wood_input.sum()) == (0, 200)


def test_a_new_file_keeps_micrometres_and_fields_that_las_cannot_hold(tmp_path):
    source = np.random.default_rng(0).uniform(0, 50, (100, 3)) + np.array([478_000, 5_427_000, 300])
    fields = {
        "intensity": np.linspace(-1, 1, 100),
        "classification": np.full(100, 5),
        "organ": np.arange(100) * 1000,
    }
    write_cloud(tmp_path / "new.laz", PointCloud.from_coordinates(source, fields=fields, up="y"))
    las = laspy.read(tmp_path / "new.laz")
    np.testing.assert_allclose(las.xyz, source, rtol=0, atol=1e-6)
    assert np.array_equal(las.intensity_input, fields["intensity"])
    assert np.array_equal(las.classification, fields["classification"])
    assert np.array_equal(las.organ, fields["organ"])


@pytest.mark.parametrize("kept_bytes", [0, 100, -38 * 10, -5])
def test_a_truncated_file_is_refused(survey, kept_bytes):
    survey.write_bytes(survey.read_bytes()[:kept_bytes])
    with pytest.raises(InputError, match=r"survey\.las"):
        read_cloud(survey)
