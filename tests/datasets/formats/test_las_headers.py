import struct

import laspy
import numpy as np
import pyproj
import pytest
from laspy.vlrs.known import WktCoordinateSystemVlr
from laspy.vlrs.vlrlist import VLRList

from treebench.datasets import InputError, PointCloud, ReadOptions, TreebenchWarning, read_cloud, write_cloud
from treebench.datasets.formats.exports.laz import check_writable, write_scan
from treebench.datasets.formats.exports.trees import _crs_name
from treebench.datasets.formats.reading import Scan, read_scan

FOOT, US_FOOT = 0.3048, 1200 / 3937
MODEL, GEODETIC, PROJECTED, PROJECTION, METHOD, UNIT, UNIT_SIZE = 1024, 2048, 3072, 3074, 3075, 3076, 3077
VERTICAL, VERTICAL_UNIT, OWN = 4096, 4099, 32767
TREE_ID = np.array([3, 0, 7], np.int32)


def survey(keys=None, wkt=None, version="1.2", point_format=1):
    """Three points that span 100 units each way."""
    las = laspy.create(point_format=point_format, file_version=version)
    las.x, las.y, las.z = (np.add([[0], [40], [100]], [600_000, 200_000, 50])).T
    if keys:
        doubles = [value for value in keys.values() if isinstance(value, float)]
        rows = [(1, 1, 0, len(keys))]
        for key, value in sorted(keys.items()):
            rows.append(
                (key, 34736, 1, doubles.index(value)) if isinstance(value, float) else (key, 0, 1, value)
            )
        las.vlrs.append(laspy.VLR("LASF_Projection", 34735, "", np.array(rows, "<u2").tobytes()))
        las.vlrs.append(laspy.VLR("LASF_Projection", 34736, "", np.array(doubles, "<f8").tobytes()))
    if wkt:
        las.vlrs.append(laspy.VLR("LASF_Projection", 2112, "", wkt))
    return las


@pytest.fixture
def saved(tmp_path):
    def save(las, replacements=()):
        las.write(path := tmp_path / "in.las")
        for old, new in dict(replacements).items():
            path.write_bytes(path.read_bytes().replace(old, new))
        return path

    return save


def exported(path):
    scan = read_scan(path, ReadOptions())
    check_writable(path, scan)
    write_scan(path.with_name("out.laz"), scan, {"tree_id": TREE_ID})
    las = laspy.read(path.with_name("out.laz"))
    assert np.array_equal(las.tree_id, TREE_ID)
    return las


def declarations(las):
    return {each.format_name(): each for each in las.vlrs.get("ExtraBytesVlr")[0].extra_bytes_structs}


@pytest.mark.parametrize(
    ("keys", "across", "upward"),
    [
        ({MODEL: 1, GEODETIC: 4269, PROJECTED: OWN, UNIT: 9003, VERTICAL_UNIT: 9003}, US_FOOT, US_FOOT),
        ({MODEL: 1, GEODETIC: 4269, UNIT: 9002, VERTICAL_UNIT: 9001}, FOOT, 1),
        ({MODEL: 1, PROJECTED: 32119, UNIT: 9003}, US_FOOT, US_FOOT),
        ({MODEL: 1, PROJECTED: 2264, UNIT: 9001}, 1, 1),
        ({MODEL: 1, PROJECTED: 2264}, US_FOOT, US_FOOT),
        ({MODEL: 1, PROJECTED: OWN, UNIT_SIZE: FOOT}, FOOT, FOOT),
        ({MODEL: 1, PROJECTED: OWN, UNIT: OWN, UNIT_SIZE: 0.304801}, US_FOOT, US_FOOT),
        ({MODEL: 1, PROJECTED: 2264, VERTICAL: 5703}, US_FOOT, 1),
        ({MODEL: 1, PROJECTED: 32610, VERTICAL: 6360}, 1, US_FOOT),
        ({MODEL: 1, PROJECTED: 32610, VERTICAL: 5703, VERTICAL_UNIT: 9003}, 1, US_FOOT),
        ({MODEL: 1, PROJECTED: 7415, VERTICAL_UNIT: 9002}, 1, FOOT),
        (
            {MODEL: 1, GEODETIC: 4269, PROJECTED: OWN, PROJECTION: 16010, UNIT: OWN, UNIT_SIZE: FOOT},
            FOOT,
            FOOT,
        ),
    ],
)
def test_unit_keys_hold_under_any_crs_and_survive_an_export(saved, tmp_path, keys, across, upward):
    cloud = read_cloud(saved(survey(keys)))
    write_cloud(tmp_path / "new.laz", cloud)
    for each in (cloud, read_cloud(tmp_path / "new.laz")):
        assert np.ptp(each.xyz, axis=0) == pytest.approx([100 * across, 100 * across, 100 * upward], rel=1e-7)
    assert pyproj.CRS(_crs_name(cloud.frame)).axis_info[0].unit_conversion_factor == pytest.approx(across)


@pytest.mark.parametrize(
    "keys",
    [
        {PROJECTED: 26917},
        {
            GEODETIC: 4269,
            PROJECTED: OWN,
            PROJECTION: OWN,
            METHOD: 1,
            3080: -81.0,
            3082: 500_000 / FOOT,
            3092: 0.9996,
        },
    ],
    ids=["overridden", "spelt out"],
)
def test_a_projection_in_feet_lies_where_its_twin_in_metres_does(saved, keys):
    crs = read_cloud(saved(survey({MODEL: 1, UNIT: 9002, **keys}))).frame.crs_wkt
    in_metres = pyproj.Transformer.from_crs(crs, 26917, always_xy=True).transform(2e6, 1e7)
    assert in_metres == pytest.approx((2e6 * FOOT, 1e7 * FOOT), abs=0.001)


def test_a_wrong_geographic_code_does_not_cost_the_unit(saved):
    with pytest.warns(TreebenchWarning, match="CRS is ignored"):
        assert read_cloud(saved(survey({GEODETIC: 4269, UNIT: 9002}))).frame.units == "ft"


def test_a_unit_that_is_no_metre_or_foot_is_refused(saved):
    with pytest.raises(InputError, match=r"0\.9144 m"):
        read_cloud(saved(survey({MODEL: 1, PROJECTED: OWN, UNIT: 9096})))


@pytest.mark.parametrize(("uses_wkt", "units"), [(True, "us_ft"), (False, "m")])
def test_the_header_chooses_between_wkt_and_keys(saved, uses_wkt, units):
    las = survey({PROJECTED: 32119}, pyproj.CRS(2264).to_wkt("WKT1_GDAL").encode(), "1.4")
    las.header.global_encoding.wkt = uses_wkt
    with pytest.warns(TreebenchWarning, match="different units"):
        assert read_cloud(saved(las)).frame.units == units


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_accents_anywhere_in_a_header_are_borne(saved, encoding):
    accented = "Forêt".encode(encoding)
    plain = b"Q" * len(accented)
    las = survey(wkt=pyproj.CRS(2264).to_wkt("WKT1_GDAL").encode().replace(b"North", plain), version="1.4")
    word = plain.decode()
    las.header.system_identifier = las.header.generating_software = word
    las.vlrs.append(laspy.VLR(word, 1, word, b"kept"))
    las.evlrs = VLRList([laspy.VLR("own", 1, word, b"kept")])
    las.add_extra_dim(laspy.ExtraBytesParams(word, "u1", description=word))
    las[word] = [1, 2, 3]
    path = saved(las, {plain: accented})
    assert read_cloud(path).frame.units == "us_ft"
    after = exported(path)
    assert after.header.system_identifier == after.evlrs[0].description == "Foret"
    assert after["Forêt"].tolist() == [1, 2, 3]
    assert "Forêt" in after.header.parse_crs().name


def test_no_data_is_kept_and_no_false_range_is_declared(saved):
    las = survey()
    las.add_extra_dim(laspy.ExtraBytesParams("stand", "i2", no_data=[-9999]))
    las.add_extra_dim(laspy.ExtraBytesParams("Tree_ID", "u2", no_data=[65535], scales=[0.5], offsets=[1]))
    las.stand, las.points.array["Tree_ID"] = [5, -9999, 2], [2, 4, 65535]
    with pytest.warns(TreebenchWarning, match="tree_id_input"):
        after = exported(saved(las))
    declared = declarations(after)
    assert [declared[name].no_data[0] for name in ("stand", "tree_id_input")] == [-9999, 65535]
    assert declared["tree_id"].no_data is None
    assert all(each.min is None and each.max is None for each in declared.values())
    assert (after.stand.tolist(), list(after.tree_id_input[:2])) == ([5, -9999, 2], [2, 3])


@pytest.mark.parametrize("count", [1, 3, 4, 8, 24])
def test_bytes_that_no_record_describes_are_kept(saved, count):
    las = survey()
    las.add_extra_dims([laspy.ExtraBytesParams(f"byte{n}", "u1") for n in range(count)])
    las["byte0"] = [1, 2, 3]
    las.vlrs.extract("ExtraBytesVlr")
    after = exported(saved(las))
    assert after.points.array.tobytes()[28 :: after.point_format.size] == bytes([1, 2, 3])


def test_las_14_gets_wkt1(saved, tmp_path):
    las = survey(version="1.4", point_format=6)
    las.vlrs.append(WktCoordinateSystemVlr(pyproj.CRS(25832).to_wkt()))
    write_cloud(tmp_path / "new.laz", read_cloud(saved(las)))
    for after in (exported(saved(las)), laspy.read(tmp_path / "new.laz")):
        assert after.vlrs.get("WktCoordinateSystemVlr")[0].string.startswith("PROJCS[")
        assert after.header.global_encoding.wkt
        assert after.header.parse_crs().to_epsg() == 25832


@pytest.mark.parametrize(("version", "point_format", "bit"), [("1.3", 4, 0b100), ("1.4", 9, 0b10)])
def test_no_waveforms_are_claimed(saved, version, point_format, bit):
    las = survey(version=version, point_format=point_format)
    las.header.global_encoding.value |= bit
    path = saved(las)
    path.write_bytes(path.read_bytes()[:227] + struct.pack("<Q", 999) + path.read_bytes()[235:])
    with pytest.warns(TreebenchWarning, match="waveforms"):
        header = exported(path).header
    assert (header.global_encoding.value & 0b110, header.start_of_waveform_data_packet_record) == (0, 0)


@pytest.mark.parametrize(("version", "point_format"), [("1.2", 1), ("1.4", 6)])
def test_the_withheld_flag_survives(saved, tmp_path, version, point_format):
    las = survey(version=version, point_format=point_format)
    las.withheld, las.classification = np.array([0, 1, 0]), np.array([2, 5, 6])
    write_cloud(tmp_path / "new.laz", read_cloud(saved(las)))
    for after in (exported(saved(las)), laspy.read(tmp_path / "new.laz")):
        assert (list(after.withheld), list(after.classification)) == ([0, 1, 0], [2, 5, 6])


def test_what_laz_cannot_hold_is_found_beforehand(tmp_path):
    cloud = PointCloud(np.zeros((2, 3)), fields={"spectrum": np.zeros((2, 400), np.float32)})
    with pytest.raises(InputError, match=r"a\.npz could not be written back"):
        check_writable(tmp_path / "a.npz", Scan(cloud))


@pytest.mark.parametrize(
    "keys", [{PROJECTED: 40000}, {PROJECTED: OWN, UNIT: 9999}, {PROJECTED: OWN, UNIT: OWN}]
)
def test_keys_that_leave_the_unit_unknown_are_not_passed_over(saved, keys):
    with pytest.warns(TreebenchWarning, match="is unknown.*read.units"):
        read_cloud(saved(survey({MODEL: 1, **keys})))


def test_the_wkt_record_of_liblas_holds(saved):
    las = survey()
    las.vlrs.append(laspy.VLR("liblas", 2112, "", pyproj.CRS(2264).to_wkt("WKT1_GDAL").encode()))
    assert np.ptp(read_cloud(saved(las)).xyz[:, 2]) == pytest.approx(100 * US_FOOT)
