"""Writes LAZ files that keep the points, attributes and CRS of their source."""

import copy
import re
import warnings
from collections.abc import Mapping
from pathlib import Path

import laspy
import numpy as np
import pyproj

from ...arrays import Array, Floats
from ...errors import TreebenchWarning
from ...types.cloud import METRES_PER_UNIT, PointCloud
from ..atomic import atomic_path
from ..reading import Scan

_FINEST_SCALE = 1e-6
_NAME_BYTES = 32  # the LAS limit for an extra dimension's name


def write_cloud(path: str | Path, cloud: PointCloud) -> None:
    """Writes a cloud with its fields and CRS as LAZ (or LAS, by the suffix), in its source's frame and units."""
    write_scan(Path(path), Scan(cloud), {})


def write_scan(path: Path, scan: Scan, added: Mapping[str, Array]) -> None:
    """Writes the scan plus the ``added`` fields. A field that it has already stays, as ``NAME_input``."""
    las = _new_record(scan.cloud) if scan.las is None else _copied_record(scan.las)
    for name, values in added.items():
        for present in [n for n in las.point_format.extra_dimension_names if n.lower() == name]:
            kept = _free_name(las, f"{name}_input")
            warnings.warn(
                f"{path.name}: the input's '{present}' is kept as '{kept}'.", TreebenchWarning, stacklevel=2
            )
            _add_dimension(las, kept, np.array(las[present]))
            las.remove_extra_dim(present)
        _add_dimension(las, name, values)
    with atomic_path(path) as partial:
        las.write(partial)


def _copied_record(source: laspy.LasData) -> laspy.LasData:
    # COPC's index would be wrong for the new file, and laspy cannot write it.
    header = copy.copy(source.header)
    header._vlrs = laspy.vlrs.vlrlist.VLRList(vlr for vlr in source.header.vlrs if vlr.user_id != "copc")
    if header.evlrs is not None:
        header.evlrs = laspy.vlrs.vlrlist.VLRList(vlr for vlr in header.evlrs if vlr.user_id != "copc")
    header = copy.deepcopy(header)
    if header.version.minor < 2:
        header.version = laspy.header.Version(1, 2)
    return laspy.LasData(header, laspy.PackedPointRecord(source.points.array, header.point_format))


def _new_record(cloud: PointCloud) -> laspy.LasData:
    coordinates = cloud.frame.to_source(cloud.xyz)
    header = laspy.LasHeader(version="1.4", point_format=7 if "red" in cloud.fields else 6)
    if len(cloud):
        header.offsets = np.round((coordinates.min(axis=0) + coordinates.max(axis=0)) / 2)
        header.scales = _scales(coordinates - header.offsets)
    if cloud.frame.crs_wkt:
        header.add_crs(_crs(cloud.frame.crs_wkt, cloud.frame.vertical_units))
    las = laspy.LasData(header, laspy.ScaleAwarePointRecord.zeros(len(cloud), header=header))
    las.x, las.y, las.z = coordinates.T
    las.return_number[:] = las.number_of_returns[:] = 1
    for name, values in cloud.fields.items():
        if values.dtype.kind in "US":
            values = _text_as_codes(name, values)
        if _fits_standard_dimension(las, name, values):
            las[name] = values.astype(las.point_format.dimension_by_name(name).dtype or np.uint8)
        else:
            _add_dimension(las, _free_name(las, name), values)
    return las


def _crs(wkt: str, vertical_units: str | None) -> pyproj.CRS:
    """A vertical unit that the source stated apart from its CRS becomes part of it."""
    crs = pyproj.CRS.from_wkt(wkt)
    if vertical_units is None or len(crs.axis_info) > 2:
        return crs
    unit = f'UNIT["{vertical_units}",{METRES_PER_UNIT[vertical_units]}]'
    vertical = f'VERT_CS["unknown",VERT_DATUM["unknown",2005],{unit},AXIS["Up",UP]]'
    return pyproj.crs.CompoundCRS(crs.name, [crs, vertical])


def _scales(centred: Floats) -> Floats:
    """The finest power of ten at which the coordinates fit 32-bit integers."""
    needed = np.maximum(np.abs(centred).max(axis=0) / (2**31 - 2), _FINEST_SCALE)
    return np.asarray(10.0 ** np.ceil(np.log10(needed) - 1e-12))


def _text_as_codes(name: str, values: Array) -> Array:
    words, codes = np.unique(values, return_inverse=True)
    message = (
        f"LAS holds no text, so '{name}' is written as 0, 1, ... for {words[:8].tolist()}, in sorted order."
    )
    warnings.warn(message, TreebenchWarning, stacklevel=2)
    return codes.astype(np.int32)


def _fits_standard_dimension(las: laspy.LasData, name: str, values: Array) -> bool:
    if name in ("X", "Y", "Z") or name not in las.point_format.standard_dimension_names or values.ndim != 1:
        return False
    dimension = las.point_format.dimension_by_name(name)
    if dimension.kind == laspy.DimensionKind.FloatingPoint:
        return True
    return bool(((values >= dimension.min) & (values <= dimension.max) & (values % 1 == 0)).all())


def _free_name(las: laspy.LasData, name: str) -> str:
    taken = {taken.lower() for taken in las.point_format.dimension_names}
    stem = re.sub(r"\W+", "_", name).encode()[: _NAME_BYTES - 9].decode(errors="ignore")
    wanted = name if len(name.encode()) <= _NAME_BYTES else stem
    candidates = (wanted, f"{stem}_input", *(f"{stem}_{number}" for number in range(2, len(taken) + 3)))
    return next(candidate for candidate in candidates if candidate.lower() not in taken)


def _add_dimension(las: laspy.LasData, name: str, values: Array) -> None:
    values = values.astype(np.uint8) if values.dtype == bool else values
    values = values.astype(np.float32) if values.dtype == np.float16 else values
    values = values[:, 0] if values.shape[1:] == (1,) else values
    if values.ndim == 2 and values.shape[1] > 3 and values.dtype != np.uint8:  # LAS holds at most triples
        for column in range(values.shape[1]):
            _add_dimension(las, _free_name(las, f"{name}_{column}"), values[:, column])
        return
    width = "" if values.ndim == 1 else values.shape[1]
    las.add_extra_dim(laspy.ExtraBytesParams(name=name, type=f"{width}{values.dtype.str[1:]}"))
    las[name] = values
