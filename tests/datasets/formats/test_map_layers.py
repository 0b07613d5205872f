import json
import sqlite3
import struct
from contextlib import closing

import numpy as np
import pyproj
import pytest
import shapefile
import shapely

from treebench.datasets import FolderDataset, InputError, PointCloud, write_cloud
from treebench.datasets.formats.tables.sheets import read_sheet
from treebench.datasets.other_tools.reading import read_result
from treebench.datasets.other_tools.result_format import ResultFormat

UTM, DEGREES = pyproj.CRS(32617), pyproj.CRS(4326)
X, Y = 540_000, 4_135_000
TOPS = [shapely.Point(X + 2, Y + 3), shapely.Point(X + 7, Y + 6)]
CROWNS = [shapely.box(top.x - 1, top.y - 2, top.x + 1, top.y + 2) for top in TOPS]
ROWS = [("Érable", 12.345), ("Hêtre", None)]


def in_crs(shapes, crs):
    move = pyproj.Transformer.from_crs(UTM, crs, always_xy=True).transform
    return shapely.transform(shapes, lambda xy: np.column_stack(move(*xy.T)))


def write_shp(path, shapes, crs=UTM, encoding="utf-8"):
    with shapefile.Writer(path, encoding=encoding) as file:
        file.field("species", "C")
        file.field("height", "N", decimal=3)
        for shape, row in zip(in_crs(shapes, crs), ROWS, strict=True):
            file.shape(json.loads(shapely.to_geojson(shape)))
            file.record(*row)
    path.with_suffix(".prj").write_text(crs.to_wkt("WKT1_ESRI"))


def write_gpkg(path, shapes, crs=UTM, name="trees"):
    with closing(sqlite3.connect(path)) as database, database:
        database.executescript(
            "CREATE TABLE IF NOT EXISTS gpkg_spatial_ref_sys (srs_id PRIMARY KEY, definition);"
            "CREATE TABLE IF NOT EXISTS gpkg_geometry_columns (table_name, column_name, geometry_type_name, srs_id);"
            f"CREATE TABLE '{name}' (geom, species, height);"
        )
        database.execute("REPLACE INTO gpkg_spatial_ref_sys VALUES (1, ?)", [crs.to_wkt("WKT1_GDAL")])
        kind = shapes[0].geom_type.upper()
        database.execute("INSERT INTO gpkg_geometry_columns VALUES (?, 'geom', ?, 1)", [name, kind])
        for shape, row in zip(in_crs(shapes, crs), ROWS, strict=True):
            west, south, east, north = shape.bounds
            blob = struct.pack("<2sBBi4d", b"GP", 0, 0b11, 1, west, east, south, north) + shape.wkb
            database.execute(f"INSERT INTO '{name}' VALUES (?, ?, ?)", [blob, *row])


WRITERS = {".shp": write_shp, ".gpkg": write_gpkg}


@pytest.fixture
def cloud(tmp_path):
    cloud = PointCloud.from_coordinates([[X, Y, 0], [X, Y, 1], [X + 9, Y + 9, 1]], crs_wkt=UTM.to_wkt())
    write_cloud(tmp_path / "a.laz", cloud)
    return cloud


@pytest.mark.parametrize("suffix", WRITERS)
@pytest.mark.parametrize("crs", [UTM, DEGREES], ids=["utm", "degrees"])
@pytest.mark.parametrize(("key", "shapes"), [("stems", TOPS), ("crowns", CROWNS)])
def test_a_layer_is_a_reference_and_a_result(tmp_path, cloud, suffix, crs, key, shapes):
    path = tmp_path / f"a{suffix}"
    WRITERS[suffix](path, shapes, crs)
    reference = FolderDataset(root=tmp_path, **{key: {"file": path.name}})[0].reference
    (tmp_path / "a.laz").unlink()
    result = read_result("crowns", ResultFormat().find_files("crowns", tmp_path, "a"), cloud, ResultFormat())
    for trees in (reference, result):
        expected = [[2, 3, 12.345], [7, 6, np.nan]]
        np.testing.assert_allclose(trees.table[["x", "y", "height_m"]], expected, atol=1e-5)
        areas = [shapely.Polygon(outline).area for outline in trees.outlines or ()]
        assert areas == pytest.approx([8, 8] if key == "crowns" else [], abs=1e-4)


@pytest.mark.parametrize(("encoding", "code_page"), [("utf-8", ""), ("cp1252", "1252"), ("cp850", "850")])
def test_the_text_of_a_shapefile_follows_its_code_page(tmp_path, encoding, code_page):
    write_shp(tmp_path / "a.shp", TOPS, encoding=encoding)
    (tmp_path / "a.cpg").write_text(code_page)
    assert read_sheet(tmp_path / "a.shp").cells["species"].tolist() == ["Érable", "Hêtre"]


def test_a_deleted_record_takes_its_own_shape_with_it(tmp_path):
    write_shp(tmp_path / "a.shp", TOPS)
    table = (tmp_path / "a.dbf").read_bytes()
    (tmp_path / "a.dbf").write_bytes(table.replace(" Érable".encode(), "*Érable".encode()))
    sheet = read_sheet(tmp_path / "a.shp")
    assert (sheet.cells["species"].tolist(), sheet.shapes[0].x) == (["Hêtre"], pytest.approx(X + 7))
    (tmp_path / "a.dbf").unlink()
    with pytest.raises(InputError, match=r"lacks its a\.dbf"):
        read_sheet(tmp_path / "a.shp")


def test_a_layer_is_chosen_by_its_geometry_or_by_name(tmp_path, cloud):
    path = tmp_path / "field #1.gpkg"
    for name, shapes in {"tops": TOPS, "crowns 2020": CROWNS, "crowns 2024": CROWNS[::-1]}.items():
        write_gpkg(path, shapes, name=name)
    assert FolderDataset(root=tmp_path, stems={"file": path.name})[0].reference.table.x[0] == pytest.approx(2)
    with pytest.raises(InputError, match="tops, crowns 2020, crowns 2024"):
        FolderDataset(root=tmp_path, crowns={"file": path.name})[0]
    named = FolderDataset(root=tmp_path, crowns={"file": path.name, "layer": "crowns 2024"})
    assert named[0].reference.table.x[0] == pytest.approx(7)
