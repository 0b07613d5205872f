"""Writes LAZ files that keep the points, attributes and CRS of their source."""

import io
import re
import warnings
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from pathlib import Path

import laspy
import numpy as np

from ...arrays import Array, Floats
from ...errors import InputError, TreebenchWarning
from ...types.cloud import PointCloud
from ..atomic import atomic_path
from ..clouds.las import laz_backend
from ..reading import Scan
from .las_header import copied_header, declare_fields, field_declarations, state_crs

_FINEST_SCALE = 1e-6
_NAME_BYTES = 32  # the LAS limit for an extra dimension's name


def write_cloud(path: str | Path, cloud: PointCloud) -> None:
    """Writes a cloud with its fields and CRS as LAZ (or LAS, by the suffix), in its source's frame and units."""
    write_scan(Path(path), Scan(cloud), {})


def write_scan(path: Path, scan: Scan, added: Mapping[str, Array]) -> None:
    """Writes the scan plus the ``added`` fields. A field that it has already stays, as ``NAME_input``."""
    remarks: list[str] = []
    las = _record(scan, added, remarks)
    for remark in remarks:
        warnings.warn(f"{path.name}: {remark}", TreebenchWarning, stacklevel=2)
    with atomic_path(path) as partial:
        las.write(partial, laz_backend=laz_backend() if path.suffix.lower() == ".laz" else None)


def write_labelled_copy(path: Path, batches: Iterable[tuple[laspy.LasData, Mapping[str, Array]]]) -> None:
    """As ``write_scan``, for a LAS file too large to hold: its batches in order, each with its added fields."""
    remarks: list[str] = []
    with atomic_path(path) as partial, ExitStack() as stack:
        writer = None
        for source, added in batches:
            las = _with_fields(_copied_record(source, remarks), added, remarks)
            writer = writer or stack.enter_context(
                laspy.open(partial, "w", header=las.header, do_compress=True, laz_backend=laz_backend())
            )
            writer.write_points(las.points)
        if writer and las.header.version.minor >= 4 and las.evlrs:
            writer.write_evlrs(las.evlrs)
    for remark in dict.fromkeys(remarks):
        warnings.warn(f"{path.name}: {remark}", TreebenchWarning, stacklevel=2)


def check_writable(path: Path, scan: Scan) -> None:
    """Writes the first point of the file at ``path`` to memory, so that what LAZ cannot hold costs no work."""
    las = None if scan.las is None else laspy.LasData(scan.las.header, scan.las.points[:1])
    first = Scan(scan.cloud.select_points(np.arange(1)), las)
    try:
        record = _record(first, {"result": np.zeros(1, np.int32)}, remarks=[])
        record.write(io.BytesIO(), do_compress=True, laz_backend=laz_backend(in_parallel=False))
    except Exception as error:
        raise InputError(
            f"{path} could not be written back as LAZ ({error}). Export it with fewer or plainer fields."
        ) from error


def _record(scan: Scan, added: Mapping[str, Array], remarks: list[str]) -> laspy.LasData:
    """What the user should know of it is added to ``remarks``."""
    las = _new_record(scan.cloud, remarks) if scan.las is None else _copied_record(scan.las, remarks)
    return _with_fields(las, added, remarks)


def _with_fields(las: laspy.LasData, added: Mapping[str, Array], remarks: list[str]) -> laspy.LasData:
    declared = field_declarations(las.header)
    for name, values in added.items():
        for present in [n for n in las.point_format.extra_dimension_names if n.lower() == name]:
            kept = _free_name(las, f"{name}_input")
            remarks.append(f"the input's '{present}' is kept as '{kept}'.")
            _rename_dimension(las, present, kept)
            if present in declared:
                declared[kept] = declared.pop(present)
        _add_dimension(las, name, values)
    declare_fields(las.header, declared)
    return las


def _copied_record(source: laspy.LasData, remarks: list[str]) -> laspy.LasData:
    encoding = source.header.global_encoding
    if encoding.waveform_data_packets_internal or encoding.waveform_data_packets_external:
        remarks.append("the input's waveforms are not copied. Keep the input for them.")
    header = copied_header(source.header)
    return laspy.LasData(header, laspy.PackedPointRecord(source.points.array, header.point_format))


def _new_record(cloud: PointCloud, remarks: list[str]) -> laspy.LasData:
    coordinates = cloud.frame.to_source(cloud.xyz)
    header = laspy.LasHeader(version="1.4", point_format=7 if "red" in cloud.fields else 6)
    if len(cloud):
        header.offsets = np.round((coordinates.min(axis=0) + coordinates.max(axis=0)) / 2)
        header.scales = _scales(coordinates - header.offsets)
    state_crs(header, cloud.frame)
    las = laspy.LasData(header, laspy.ScaleAwarePointRecord.zeros(len(cloud), header=header))
    las.x, las.y, las.z = coordinates.T
    las.return_number[:] = las.number_of_returns[:] = 1
    for name, values in cloud.fields.items():
        if values.dtype.kind in "US":
            values = _text_as_codes(name, values, remarks)
        if _fits_standard_dimension(las, name, values):
            las[name] = values.astype(las.point_format.dimension_by_name(name).dtype or np.uint8)
        else:
            _add_dimension(las, _free_name(las, name), values)
    return las


def _scales(centred: Floats) -> Floats:
    """The finest power of ten at which the coordinates fit 32-bit integers."""
    needed = np.maximum(np.abs(centred).max(axis=0) / (2**31 - 2), _FINEST_SCALE)
    return np.asarray(10.0 ** np.ceil(np.log10(needed) - 1e-12))


def _text_as_codes(name: str, values: Array, remarks: list[str]) -> Array:
    words, codes = np.unique(values, return_inverse=True)
    remarks.append(
        f"LAS holds no text, so '{name}' is written as 0, 1, ... for {words[:8].tolist()}, in sorted order."
    )
    return codes.reshape(values.shape).astype(np.int32)


def _fits_standard_dimension(las: laspy.LasData, name: str, values: Array) -> bool:
    if name in ("X", "Y", "Z") or name not in las.point_format.standard_dimension_names or values.ndim != 1:
        return False
    dimension = las.point_format.dimension_by_name(name)
    if dimension.kind == laspy.DimensionKind.FloatingPoint:
        return True
    return bool(((values >= dimension.min) & (values <= dimension.max) & (values % 1 == 0)).all())


def _free_name(las: laspy.LasData, name: str) -> str:
    taken = {taken.lower() for taken in (*las.point_format.dimension_names, *las.points.array.dtype.names)}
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
    stored = las.points.array
    las.header.add_extra_dim(laspy.ExtraBytesParams(name=name, type=f"{width}{values.dtype.str[1:]}"))
    # Byte by byte: laspy would copy scaled fields through floats.
    widened = np.zeros(len(stored), las.header.point_format.dtype())
    _bytes_of(widened)[:, : stored.itemsize] = _bytes_of(np.ascontiguousarray(stored))
    widened[name] = values
    _set_points(las, widened)


def _rename_dimension(las: laspy.LasData, name: str, new_name: str) -> None:
    dimensions = las.header.point_format.dimensions
    dimensions[:] = [each._replace(name=new_name) if each.name == name else each for each in dimensions]
    _set_points(las, las.points.array.view(las.header.point_format.dtype()))


def _set_points(las: laspy.LasData, records: Array) -> None:
    header = las.header
    las._points = laspy.ScaleAwarePointRecord(records, header.point_format, header.scales, header.offsets)


def _bytes_of(records: Array) -> Array:
    return records.view(np.uint8).reshape(len(records), records.itemsize)
