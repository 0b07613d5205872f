"""What a LAS file says of its CRS and units, in WKT or in GeoTIFF keys."""

import math
import struct
import warnings
from collections.abc import Callable, Mapping
from enum import IntEnum
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import laspy

from ...errors import TreebenchWarning
from ..crs import SAME_UNIT_TOLERANCE, axis_units
from ..tables.encodings import decoded

if TYPE_CHECKING:
    import pyproj

PROJECTION_USER, WKT_RECORD = "LASF_Projection", 2112
_LIBLAS_USER = "liblas"  # that library and PDAL keep WKT under this name in LAS before 1.4
_KEYS_RECORD, _DOUBLES_RECORD, _TEXT_RECORD = 34735, 34736, 34737
_PROJECTED_MODEL, _GEOCENTRIC_MODEL, _USER_DEFINED = 1, 3, 32767
_EPSG_CODES = range(1024, _USER_DEFINED)
_GEOCENTRIC_WGS84 = 4978
_FIRST_FORMAT_WITH_WKT = 6


class _Key(IntEnum):
    MODEL = 1024
    GEODETIC_CRS = 2048
    PROJECTED_CRS = 3072
    PROJECTION = 3074
    PROJECTION_METHOD = 3075
    LINEAR_UNIT = 3076
    LINEAR_UNIT_SIZE = 3077
    VERTICAL_CRS = 4096
    VERTICAL_UNIT = 4099


class StatedCrs(NamedTuple):
    """``across`` and ``upward`` are metres per unit. None is not stated."""

    wkt: str | None = None
    across: float | None = None
    upward: float | None = None


def stated_crs(path: Path, header: laspy.LasHeader) -> StatedCrs:
    """If a file has both WKT and keys, its header says which hold. The other fills in what they leave open."""
    records = {
        record.record_id: record.record_data_bytes()
        for record in (*header.vlrs, *(header.evlrs or ()))
        if record.user_id == PROJECTION_USER
    }
    for record in header.vlrs.get_by_id(_LIBLAS_USER, [WKT_RECORD]):
        records.setdefault(WKT_RECORD, record.record_data_bytes())
    first, second = (_parsed(path, parse, records) for parse in (_of_keys, _of_wkt))
    uses_wkt = says_wkt_holds(header)
    if uses_wkt:
        first, second = second, first
    if _differ(first.across, second.across) or _differ(first.upward, second.upward):
        _warn(
            f"{path}: its WKT and its GeoTIFF keys state different units. As its header says, it is read by its "
            f"{'WKT' if uses_wkt else 'keys'}. If sizes come out wrong, mend its CRS or give read.units."
        )
        if _differ(first.across, second.across):
            return first
    wkt = first.wkt or second.wkt
    return StatedCrs(wkt, first.across or second.across, first.upward or second.upward)


def says_wkt_holds(header: laspy.LasHeader) -> bool:
    return bool(header.global_encoding.wkt or header.point_format.id >= _FIRST_FORMAT_WITH_WKT)


def _parsed(
    path: Path, parse: Callable[[Mapping[int, bytes]], StatedCrs], records: Mapping[int, bytes]
) -> StatedCrs:
    try:
        return parse(records)
    except Exception as error:
        _warn(f"{path}: its CRS cannot be parsed ({error}). Unless it is in metres, give read.units.")
        return StatedCrs()


def _of_wkt(records: Mapping[int, bytes]) -> StatedCrs:
    if not (text := decoded(records.get(WKT_RECORD, b"").partition(b"\0")[0]).strip()):
        return StatedCrs()
    import pyproj

    crs = pyproj.CRS.from_wkt(text)
    return StatedCrs(crs.to_wkt(), *axis_units(crs))


def _of_keys(records: Mapping[int, bytes]) -> StatedCrs:
    """A unit key overrules the unit of an EPSG code, and holds without one."""
    if not (keys := _keys(records)):
        return StatedCrs()
    across = _metres_of_unit(keys.get(_Key.LINEAR_UNIT))
    if keys.get(_Key.LINEAR_UNIT, _USER_DEFINED) == _USER_DEFINED:
        across = keys.get(_Key.LINEAR_UNIT_SIZE)
    upward = _metres_of_unit(keys.get(_Key.VERTICAL_UNIT))
    if upward is None and (vertical := _crs_of_code(keys.get(_Key.VERTICAL_CRS))):
        upward = axis_units(vertical)[1] if vertical.is_vertical else None
    crs = _horizontal_crs(keys, records, across)
    if crs is None:
        return StatedCrs(None, across, upward)
    own_across, own_upward = axis_units(crs)
    return StatedCrs(crs.to_wkt(), across or own_across, upward or own_upward)


def _horizontal_crs(
    keys: Mapping[int, float], records: Mapping[int, bytes], across: float | None
) -> "pyproj.CRS | None":
    code, model = keys.get(_Key.PROJECTED_CRS), keys.get(_Key.MODEL)
    if crs := _crs_of_code(code):
        return _crs_by_gdal(records) if _differ(across, axis_units(crs)[0]) else crs
    if _Key.PROJECTION_METHOD in keys or keys.get(_Key.PROJECTION) in _EPSG_CODES:
        return _crs_by_gdal(records)
    if across is None and code not in (None, 0, _USER_DEFINED):
        raise ValueError(f"EPSG:{code} is unknown")
    if across is None and keys.get(_Key.LINEAR_UNIT):
        raise ValueError(f"the unit {keys[_Key.LINEAR_UNIT]} is unknown")
    if code or model == _PROJECTED_MODEL:
        return None  # the geodetic code is then only the base of a projection that is not given
    return _crs_of_code(_GEOCENTRIC_WGS84 if model == _GEOCENTRIC_MODEL else keys.get(_Key.GEODETIC_CRS))


def _keys(records: Mapping[int, bytes]) -> dict[int, float]:
    """Those that hold one number."""
    directory, doubles = records.get(_KEYS_RECORD, b""), records.get(_DOUBLES_RECORD, b"")
    keys = {}
    for key, location, _, value in struct.iter_unpack("<4H", directory[8 : len(directory) // 8 * 8]):
        if location == 0:
            keys[key] = value
        elif location == _DOUBLES_RECORD and 8 * value + 8 <= len(doubles):
            (keys[key],) = struct.unpack_from("<d", doubles, 8 * value)
    return keys


def _metres_of_unit(code: float | None) -> float | None:
    import pyproj

    units = pyproj.database.get_units_map(auth_name="EPSG", category="linear").values()
    return next((unit.conv_factor for unit in units if unit.code == str(code)), None)


def _crs_of_code(code: float | None) -> "pyproj.CRS | None":
    import pyproj

    try:
        return pyproj.CRS.from_epsg(int(code)) if code and code in _EPSG_CODES else None
    except pyproj.exceptions.CRSError:
        return None  # often the code of a datum


def _crs_by_gdal(records: Mapping[int, bytes]) -> "pyproj.CRS | None":
    """GDAL knows every projection that keys can spell out, but reads them only from an image."""
    import pyproj
    import rasterio

    try:
        with (
            warnings.catch_warnings(action="ignore", category=rasterio.errors.NotGeoreferencedWarning),
            rasterio.MemoryFile(_one_pixel_geotiff(records)) as file,
            file.open() as image,
        ):
            crs = pyproj.CRS.from_wkt(image.crs.to_wkt()) if image.crs else None
    except rasterio.errors.RasterioError:
        return None
    return crs.to_2d() if crs and crs.is_projected else None


def _one_pixel_geotiff(records: Mapping[int, bytes]) -> bytes:
    text, short, double = (2, 1), (3, 2), (12, 8)  # TIFF's code and size of each type
    image = {256: 1, 257: 1, 258: 8, 262: 1, 273: 8, 279: 1}  # width, height, bits, grey, offset, bytes
    tags = [(tag, short, struct.pack("<H", value)) for tag, value in image.items()]
    kinds = {_KEYS_RECORD: short, _DOUBLES_RECORD: double, _TEXT_RECORD: text}
    tags += [(tag, kind, records[tag]) for tag, kind in kinds.items() if records.get(tag)]
    directory, values = struct.pack("<2sHIH", b"II", 42, 8, len(tags)), b""
    values_start = len(directory) + 12 * len(tags) + 4
    for tag, (code, size), content in tags:
        place = content if len(content) <= 4 else struct.pack("<I", values_start + len(values))
        directory += struct.pack("<HHI4s", tag, code, len(content) // size, place)
        values += content
    return directory + bytes(4) + values


def _differ(metres: float | None, other: float | None) -> bool:
    return bool(metres and other and not math.isclose(metres, other, rel_tol=SAME_UNIT_TOLERANCE))


def _warn(message: str) -> None:
    warnings.warn(message, TreebenchWarning, stacklevel=3)
