"""Reads a map layer, that is shapes with attributes, from GeoJSON, a shapefile or a GeoPackage."""

import codecs
import io
import json
import re
import sqlite3
from collections.abc import Mapping
from contextlib import closing
from pathlib import Path
from typing import Any, Literal, NamedTuple
from urllib.parse import quote

from ...errors import InputError
from .encodings import decoded, detect_encoding

Geometry = Literal["point", "polygon"]

# By bits 1 to 3 of the flags of a GeoPackage's geometry.
_ENVELOPE_BYTES = (0, 32, 48, 48, 64)
_GEOMETRY_HEADER_BYTES = 8


class MapLayer(NamedTuple):
    """For each feature its attributes, and a shapely geometry or None."""

    attributes: list[Mapping[str, Any]]
    shapes: list[Any]
    crs: str | None


def read_geojson(path: Path) -> MapLayer:
    import shapely

    try:
        document = json.loads(decoded(path.read_bytes()))
        features = document["features"] if document["type"] == "FeatureCollection" else [document]
        geometries = [each["geometry"] if each["type"] == "Feature" else each for each in features]
        return MapLayer(
            [feature.get("properties") or {} for feature in features],
            [each and shapely.geometry.shape(each) for each in geometries],
            (document.get("crs") or {}).get("properties", {}).get("name"),
        )
    except (ValueError, KeyError, TypeError, AttributeError, shapely.errors.ShapelyError) as error:
        raise InputError(f"{path} cannot be read as GeoJSON ({error!r}). Export it again.") from error


def read_shapefile(path: Path) -> MapLayer:
    import shapefile
    import shapely

    content = path.read_bytes()
    table, index, projection, code_page = (_sidecar(path, end) for end in (".dbf", ".shx", ".prj", ".cpg"))
    if not table:
        raise InputError(f"{path} lacks its {path.stem}.dbf. Copy all the files of the shapefile together.")
    reader = shapefile.Reader(
        shp=io.BytesIO(content),
        dbf=io.BytesIO(table),
        **({"shx": io.BytesIO(index)} if index else {}),
        encoding=_encoding_of_table(table, code_page),
        encodingErrors="replace",
    )
    shapes = list(reader.iterShapes())
    if len(shapes) != reader.numRecords:
        raise ValueError(f"it has {len(shapes)} shapes, but its .dbf has {reader.numRecords} rows")
    layer = MapLayer([], [], decoded(projection).strip() or None)
    for row, shape in enumerate(shapes):
        if (record := reader.record(row)) is not None:  # None is marked as deleted
            layer.attributes.append(record.as_dict())
            layer.shapes.append(shapely.geometry.shape(shape) if shape.points else None)
    return layer


def _sidecar(path: Path, suffix: str) -> bytes:
    files = (path.with_suffix(each) for each in (suffix, suffix.upper()))
    return next((file.read_bytes() for file in files if file.is_file()), b"")


def _encoding_of_table(table: bytes, code_page: bytes) -> str:
    """A .cpg holds a name, or a bare number such as 1252 or 88591."""
    name = decoded(code_page).strip().removeprefix("ANSI ")
    try:
        return codecs.lookup(re.sub(r"^(\d+)$", r"cp\1", re.sub(r"^8859-?", "iso8859-", name))).name
    except LookupError:
        records = table[int.from_bytes(table[8:10], "little") :]
        return detect_encoding(records.replace(b"\0", b" ")).removesuffix("-sig")


def read_geopackage(path: Path, name: str | None, geometry: Geometry | None) -> MapLayer:
    """Without a ``name``, the only layer, or the only one of that ``geometry``."""
    with closing(_read_only_database(path)) as database:
        layers = database.execute(
            "SELECT table_name, column_name, geometry_type_name, definition "
            "FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id)"
        ).fetchall()
        chosen = [layer for layer in layers if name in (None, layer[0])]
        if len(chosen) > 1 and geometry:
            chosen = [layer for layer in chosen if re.search(f"{geometry}|geometry", layer[2].lower())]
        if len(chosen) != 1:
            names = ", ".join(layer[0] for layer in layers) or "none"
            raise InputError(f"{path}: set `layer` beside the file's name to one of its layers: {names}.")
        table, column, _, crs = chosen[0]
        database.row_factory = sqlite3.Row
        identifier = table.replace('"', '""')
        rows = database.execute(f'SELECT * FROM "{identifier}"').fetchall()
    return MapLayer(
        [{key: value for key, value in dict(row).items() if not isinstance(value, bytes)} for row in rows],
        [_shape_of_blob(row[column]) for row in rows],
        None if crs == "undefined" else crs,
    )


def _read_only_database(path: Path) -> sqlite3.Connection:
    """While a GIS has the file open, its latest edits lie in a log beside it. Otherwise no log is made."""
    path.stat()
    mode = "mode=ro" if path.with_name(f"{path.name}-wal").exists() else "immutable=1"
    location = path.absolute().as_posix().removeprefix("/")
    return sqlite3.connect(f"file:///{quote(location)}?{mode}", uri=True)


def _shape_of_blob(blob: bytes | None) -> Any:
    import shapely

    if blob is None:
        return None
    return shapely.from_wkb(blob[_GEOMETRY_HEADER_BYTES + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :])
