import csv
import struct
import tracemalloc

import laspy
import numpy as np
import pye57
import pypcd4
import pyproj
import pytest

from treebench.datasets import InputError, PointCloud, ReadOptions, TreebenchWarning, read_cloud, write_cloud
from treebench.datasets.formats.exports.laz import write_scan
from treebench.datasets.formats.reading import read_scan
from treebench.datasets.formats.skeleton_reading import read_skeleton
from treebench.datasets.formats.tables.sheets import read_sheet
from treebench.datasets.types.cloud import Frame

pytestmark = pytest.mark.filterwarnings("ignore")
NAMES = "a.las a.laz old.laz a.txt a.pts a.ptx a.e57 a.npy a.npz a.ply ascii.ply binary.pcd ascii.pcd"
NAMES += " binary_compressed.pcd"
FORMATS = pytest.mark.parametrize("name", NAMES.split())
# A quarter turn about z, then 10 along x.
POSE = "10 0 0\n0 1 0\n-1 0 0\n0 0 1\n0 1 0 0\n-1 0 0 0\n0 0 1 0\n10 0 0 1\n"


def table(count):
    return np.random.default_rng(count).uniform(1, 9, (count, 4)).round(3)


def source(cloud):
    return cloud.frame.to_source(cloud.xyz)


def text(rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def write(path, rows):
    x, y, z, intensity = rows.T.copy()
    unposed = np.column_stack([y, 10 - x, z, intensity])
    if path.name == "old.laz":
        las = laspy.create(point_format=1, file_version="1.2")
        las.header.scales = [0.001] * 3
        las.x, las.y, las.z = x, y, z
        las.add_extra_dim(laspy.ExtraBytesParams("intensity_input", "f8"))
        las.intensity_input = intensity
        las.write(path)
    elif path.suffix in (".las", ".laz"):
        write_cloud(path, PointCloud.from_coordinates(rows[:, :3], fields={"intensity": intensity}))
    elif path.suffix == ".e57":
        data = dict(
            zip(["cartesianX", "cartesianY", "cartesianZ", "intensity"], unposed.T.copy(), strict=True)
        )
        with pye57.E57(str(path), "w") as file:
            file.write_scan_raw(data, rotation=np.sqrt([0.5, 0, 0, 0.5]), translation=np.array([10.0, 0, 0]))
    elif path.suffix == ".npy":
        np.save(path, np.rec.fromarrays(rows.T, names="X,Y,Z,Intensity"))
    elif path.suffix == ".npz":
        np.savez_compressed(path, xyz=rows[:, :3], intensity=intensity)
    elif path.suffix == ".pcd":
        cloud = pypcd4.PointCloud.from_points(rows, ("x", "y", "z", "intensity"), [np.float64] * 4)
        cloud.save(path, pypcd4.Encoding(path.stem))
    elif path.suffix == ".ply":
        kind = "ascii" if path.stem == "ascii" else "binary_little_endian"
        properties = "".join(f"property double {name}\n" for name in ("x", "y", "z", "intensity"))
        header = f"ply\nformat {kind} 1.0\nelement vertex {len(rows)}\n{properties}end_header\n"
        path.write_bytes(header.encode() + (text(rows).encode() if kind == "ascii" else rows.tobytes()))
    elif path.suffix == ".ptx":
        path.write_text(f"{len(rows) + 1}\n1\n{POSE}0 0 0 0.5\n{text(unposed)}")
    else:
        path.write_text((f"{len(rows)}\n" if path.suffix == ".pts" else "x y z intensity\n") + text(rows))
    return path


@FORMATS
@pytest.mark.parametrize("count", [1, 57])
def test_write_then_read_returns_the_same_cloud(tmp_path, name, count):
    cloud = read_cloud(write(tmp_path / name, table(count)))
    write_cloud(tmp_path / "again.laz", cloud)
    for each in (cloud, read_cloud(tmp_path / "again.laz")):
        np.testing.assert_allclose(
            np.column_stack([source(each), each.fields["intensity"]]), table(count), atol=1e-5
        )


@FORMATS
def test_too_many_points_and_too_few_bytes_are_refused(tmp_path, name):
    path = write(tmp_path / name, table(57))
    with pytest.raises(InputError, match=r"read\.max_points"):
        read_cloud(path, ReadOptions(max_points=56))
    content = path.read_bytes()
    for kept in [0] if name == "a.txt" else [0, 20, len(content) * 2 // 3]:
        path.write_bytes(content[:kept])
        with pytest.raises(InputError, match=name):
            read_cloud(path)


def test_long_text_is_refused_from_its_size(tmp_path):
    (tmp_path / "a.txt").write_text("1.5 2.5 3.5\n" * 100_000)
    with pytest.raises(InputError, match=r"about (99|100),\d+ points"):
        read_cloud(tmp_path / "a.txt", ReadOptions(max_points=50_000))


@pytest.mark.parametrize("name", ["a.las", "a.laz", "a.pts", "a.ply", "binary.pcd"])
def test_a_false_count_is_refused_from_the_header(tmp_path, name):
    content = write(tmp_path / name, table(57)).read_bytes()
    if content.startswith(b"LASF"):
        content = content[:247] + struct.pack("<Q", 150_000_000) + content[255:]
    else:
        content = content.replace(b"57\n", b"150000000\n", 2)
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match="declares 150,000,000 points"):
        read_cloud(tmp_path / name)


def refusals_of_mutants(path, read, count=60):
    """Any error but ours fails the test."""
    content, random, refused = path.read_bytes(), np.random.default_rng(0), 0
    read(path)
    tracemalloc.start()
    try:
        for _ in range(count):
            start = random.integers(min(len(content), random.choice([400, len(content)])))
            patch = [random.bytes(1), random.bytes(4), b"\xff" * 4, b"\0" * 4, b"999999999", b"\n"][
                random.integers(6)
            ]
            end = start + random.choice([len(patch)] * 4 + [0, len(content)])
            path.write_bytes(content[:start] + patch + content[end:])
            try:
                read(path)
            except InputError:
                refused += 1
        assert tracemalloc.get_traced_memory()[1] < 150e6
    finally:
        tracemalloc.stop()
    return refused


@FORMATS
def test_mutated_clouds(tmp_path, name):
    assert refusals_of_mutants(write(tmp_path / name, table(20)), read_cloud)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv", "id,parent,x,y,z,order\n0,-1,0,0,0,0\n1,0,0,0,1,0\n2,1,1,0,2,1\n"),
        ("a.obj", "v 0 0 0\nv 0 0 1\nv 1 0 2\nl 1 2 3\n"),
        ("a.mtg", "ENTITY-CODE\tXX\tYY\tZZ\n/N1\t0\t0\t0\n^<N2\t0\t0\t1\n^+N3\t1\t0\t2\n"),
    ],
)
def test_mutated_skeletons(tmp_path, name, content):
    (tmp_path / name).write_text(content)
    assert refusals_of_mutants(tmp_path / name, lambda path: read_skeleton(path, Frame()))


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx", "a.geojson"])
def test_mutated_sheets(tmp_path, name):
    import pandas as pd

    trees = pd.DataFrame(table(3), columns=["x", "y", "dbh", "height"])
    trees.to_csv(tmp_path / "a.csv", index=False)
    trees.to_excel(tmp_path / "a.xlsx", index=False)
    (tmp_path / "a.geojson").write_text(
        '{"type": "FeatureCollection", "features": [{"type": "Feature", "properties": {"x": 1}, '
        '"geometry": {"type": "Point", "coordinates": [1, 2]}}]}'
    )
    assert refusals_of_mutants(tmp_path / name, read_sheet)


def in_crs(path, crs):
    write_cloud(
        path, PointCloud.from_coordinates([[0, 0, 0], [80, 0, 100]], crs_wkt=pyproj.CRS(crs).to_wkt())
    )
    return path


@pytest.mark.parametrize(
    ("crs", "size_m"),
    [
        ("EPSG:2992", [24.384, 0, 30.48]),
        ("EPSG:2992+5703", [24.384, 0, 100]),
        ("EPSG:26910+6360", [80, 0, 30.480061]),
    ],
)
def test_feet_are_converted_and_exports_stay(tmp_path, crs, size_m):
    cloud = read_cloud(in_crs(tmp_path / "a.laz", crs))
    np.testing.assert_allclose(np.ptp(cloud.xyz, axis=0), size_m, atol=1e-6)
    write_cloud(tmp_path / "b.laz", cloud)
    np.testing.assert_allclose(laspy.read(tmp_path / "b.laz").xyz, [[0, 0, 0], [80, 0, 100]], atol=1e-5)


def test_degrees_are_refused_and_doubtful_options_are_said(tmp_path):
    with pytest.raises(InputError, match="in degrees"):
        read_cloud(in_crs(tmp_path / "a.laz", 4326))
    path = in_crs(tmp_path / "a.laz", 2992)
    with pytest.warns(TreebenchWarning, match="contradicts"):
        assert read_cloud(path, ReadOptions(units="m")).xyz[1, 2] == 100
    with pytest.warns(TreebenchWarning, match="read.columns is ignored"):
        read_cloud(path, ReadOptions(columns=("x", "y", "z")))


def test_a_vertical_unit_in_geotiff_keys(tmp_path):
    las = laspy.create(point_format=1, file_version="1.2")
    las.header.add_crs(pyproj.CRS(26910))
    (directory,) = las.header.vlrs.get("GeoKeyDirectoryVlr")
    directory.geo_keys.append(laspy.vlrs.known.GeoKeyEntryStruct(4099, 0, 1, 9002))
    directory.geo_keys_header.number_of_keys += 1
    las.x, las.y, las.z = np.array([[0, 80], [0, 0], [0, 100]])
    las.write(tmp_path / "a.las")
    write_cloud(tmp_path / "b.laz", read_cloud(tmp_path / "a.las"))
    for name in ("a.las", "b.laz"):
        np.testing.assert_allclose(read_cloud(tmp_path / name).xyz[1], [80, 0, 30.48])


def test_a_repeated_field_name_keeps_both_fields(tmp_path):
    path = tmp_path / "a.las"
    write_cloud(path, PointCloud(np.zeros((1, 3)), fields={"echo_a": [5], "echo_b": [7]}))
    path.write_bytes(path.read_bytes().replace(b"echo_b", b"echo_a"))
    fields = read_cloud(path).fields
    assert (fields["echo_a"][0], fields["echo_a_2"][0]) == (5, 7)


@pytest.mark.parametrize("name", ["a.pts", "a.ptx"])
def test_scans_are_joined_and_numbered(tmp_path, name):
    path = write(tmp_path / name, table(2))
    path.write_text(path.read_text() * 2)
    cloud = read_cloud(path)
    np.testing.assert_allclose(source(cloud), np.tile(table(2)[:, :3], (2, 1)))
    assert cloud.fields["scan_index"].tolist() == [0, 0, 1, 1]


def test_pickles_are_refused(tmp_path):
    np.save(tmp_path / "a.npy", np.array([{}]))
    with pytest.raises(InputError, match="pickled"):
        read_cloud(tmp_path / "a.npy")


def test_files_of_other_tools_are_read_and_exported(data_root, tmp_path):
    rows = list(csv.DictReader((data_root / "formats" / "expected.csv").read_text().splitlines()))
    assert len(rows) == 39
    for row in rows:
        scan = read_scan(data_root / "formats" / row["file"], ReadOptions())
        assert len(scan.cloud) == int(row["points"]), row["file"]
        write_scan(tmp_path / "a.laz", scan, {"wood": np.ones(len(scan.cloud), np.uint8)})
        write_cloud(tmp_path / "b.laz", scan.cloud)
        for name in ("a.laz", "b.laz"):
            again = read_cloud(tmp_path / name)
            np.testing.assert_allclose(
                source(again), source(scan.cloud), rtol=0, atol=1e-3, err_msg=row["file"]
            )
