"""Reads LAS and LAZ."""

import warnings
from pathlib import Path

import laspy
import numpy as np

from ...errors import TreebenchWarning
from ..limits import check_claim, check_limit
from ..records import FilePoints, ReadOptions
from .las_structure import check_chunks, check_records

_BATCH_BYTES = 1 << 26
# GeoTIFF keys, and their EPSG codes for metre, foot and US survey foot.
_LINEAR_UNITS_KEY, _VERTICAL_CRS_KEY, _VERTICAL_UNITS_KEY = 3076, 4096, 4099
_METRES_OF_CODE = {9001: 1.0, 9002: 0.3048, 9003: 1200 / 3937}


def read_las(path: Path, options: ReadOptions) -> FilePoints:
    return las_points(path, _read_record(path, _checked_backend(path, options)))


def las_points(path: Path, las: laspy.LasData) -> FilePoints:
    names = [name for name in las.point_format.dimension_names if name not in ("X", "Y", "Z")]
    fields = {name: np.asarray(las[name]) for name in names}
    if "intensity_input" in fields and not fields["intensity"].any():
        fields["intensity"] = fields.pop("intensity_input")  # where exports keep what 16 bits cannot hold
    coordinates = np.column_stack([las.x, las.y, las.z])
    return FilePoints(coordinates, fields, _crs_wkt(path, las.header), las, _units_of_keys(las.header))


def _checked_backend(path: Path, options: ReadOptions) -> laspy.LazBackend:
    size = path.stat().st_size
    with path.open("rb") as file:
        check_records(file, size)
        file.seek(0)
        header = laspy.LasHeader.read_from(file)
        room, in_parallel = (size - header.offset_to_point_data) // header.point_format.size, False
        if header.are_points_compressed and header.point_count:
            room, in_parallel = check_chunks(file, size, header)
    check_claim(path, header.point_count, room)
    check_limit(path, header.point_count, options)
    if not header.scales.all():
        raise ValueError("its header has a scale of zero")
    return laspy.LazBackend.LazrsParallel if in_parallel else laspy.LazBackend.Lazrs


def _read_record(path: Path, backend: laspy.LazBackend) -> laspy.LasData:
    """In batches, so that memory is taken only for points that are there."""
    with laspy.open(path, laz_backend=backend) as reader:
        header, content = reader.header, bytearray()
        _rename_repeated_dimensions(path, header)
        for batch in reader.chunk_iterator(_BATCH_BYTES // header.point_format.size):
            content += batch.array.tobytes()
    points = laspy.PackedPointRecord.from_buffer(content, header.point_format)
    check_claim(path, header.point_count, len(points))
    return laspy.LasData(header, points)


def _rename_repeated_dimensions(path: Path, header: laspy.LasHeader) -> None:
    dimensions = header.point_format.dimensions
    described = [each for vlr in header.vlrs.get("ExtraBytesVlr") for each in vlr.extra_bytes_structs]
    first_extra = sum(dimension.is_standard for dimension in dimensions)
    for position in range(first_extra, len(dimensions)):
        name, names = dimensions[position].name, [dimension.name for dimension in dimensions]
        if name in names[:position]:
            free = next(
                f"{name[:28]}_{n}" for n in range(2, len(names) + 2) if f"{name[:28]}_{n}" not in names
            )
            dimensions[position] = dimensions[position]._replace(name=free)
            if position - first_extra < len(described):
                described[position - first_extra].name = free.encode()
            message = f"{path} repeats the field name '{name}'; the later one is read as '{free}'."
            warnings.warn(message, TreebenchWarning, stacklevel=2)


def _crs_wkt(path: Path, header: laspy.LasHeader) -> str | None:
    try:
        crs = header.parse_crs()
    except Exception as error:
        warnings.warn(f"{path}: its CRS cannot be parsed ({error}).", TreebenchWarning, stacklevel=2)
        return None
    return None if crs is None else str(crs.to_wkt())


def _units_of_keys(header: laspy.LasHeader) -> tuple[float | None, float | None]:
    """laspy's CRS leaves out the vertical keys, and a projection that has no EPSG code."""
    keys = {key.id: key.value_offset for vlr in header.vlrs.get("GeoKeyDirectoryVlr") for key in vlr.geo_keys}
    upward = _METRES_OF_CODE.get(keys.get(_VERTICAL_UNITS_KEY, 0))
    if upward is None and keys.get(_VERTICAL_CRS_KEY):
        import pyproj

        try:
            crs = pyproj.CRS.from_epsg(keys[_VERTICAL_CRS_KEY])
            upward = crs.axis_info[0].unit_conversion_factor if crs.is_vertical else None
        except pyproj.exceptions.CRSError:
            upward = None  # often the code of a datum, which has no unit
    return _METRES_OF_CODE.get(keys.get(_LINEAR_UNITS_KEY, 0)), upward
