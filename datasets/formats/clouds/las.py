"""Reads LAS and LAZ."""

import io
import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import laspy
import numpy as np

from ...errors import TreebenchWarning
from ...machine import may_be_forked
from ..damage import damage_reported
from ..limits import check_claim, check_limit
from ..records import FilePoints, ReadOptions
from ..tables.encodings import decoded
from .las_crs import stated_crs
from .las_structure import check_chunks, check_records

_BATCH_BYTES = 1 << 24
_VLR_BYTES, _FIELD_DECLARATION_BYTES = 54, 192
_USER_ID, _FIELD_NAME, _FIELD_DESCRIPTION = (2, 16), (4, 32), (160, 32)  # offset and length
_FIELD_DECLARATIONS = (b"LASF_Spec", 4)


def read_las(path: Path, options: ReadOptions) -> FilePoints:
    with opened_las(path) as reader:
        check_limit(path, reader.header.point_count, options)
        return las_points(path, _read_record(path, reader))


@contextmanager
def opened_las(path: Path) -> Iterator[laspy.LasReader]:
    """Its structure is checked, and no point is read yet."""
    with path.open("rb") as stored:
        check_records(stored, path.stat().st_size)
        file = _with_readable_text(stored)
        backend = _checked_backend(path, file)
        file.seek(0)
        with laspy.open(file, laz_backend=backend, closefd=False) as reader:
            _rename_repeated_dimensions(path, reader.header)
            yield reader


def las_batches(path: Path, points_at_once: int) -> Iterator[laspy.LasData]:
    """The file in order, whatever its size. A file without points gives one empty batch."""
    with damage_reported(path), opened_las(path) as reader:
        header, count = reader.header, 0
        for batch in reader.chunk_iterator(points_at_once):
            count += len(batch)
            yield laspy.LasData(header, batch)
        check_claim(path, header.point_count, count)
        if not count:
            yield laspy.LasData(header, laspy.ScaleAwarePointRecord.zeros(0, header=header))


def las_points(path: Path, las: laspy.LasData) -> FilePoints:
    names = [name for name in las.point_format.dimension_names if name not in ("X", "Y", "Z")]
    fields = {name: np.asarray(las[name]) for name in names}
    if "intensity_input" in fields and not fields["intensity"].any():
        fields["intensity"] = fields.pop("intensity_input")  # where exports keep what 16 bits cannot hold
    coordinates = np.empty((len(las.points), 3))
    for axis, name in enumerate("xyz"):
        coordinates[:, axis] = las[name]
    crs = stated_crs(path, las.header)
    return FilePoints(coordinates, fields, crs.wkt, las, (crs.across, crs.upward))


def laz_backend(*, in_parallel: bool = True) -> laspy.LazBackend:
    return laspy.LazBackend.LazrsParallel if in_parallel and not may_be_forked() else laspy.LazBackend.Lazrs


def _with_readable_text(file: BinaryIO) -> BinaryIO:
    """laspy takes the names of records and fields for UTF-8. A file in a code page is mended in memory."""
    file.seek(94)
    position, points_start, records = struct.unpack("<HII", file.read(10))
    file.seek(0)
    stored = file.read(points_start)
    head = bytearray(stored)
    for _ in range(records):
        user, record_id, length = struct.unpack_from("<16sHH", head, position + _USER_ID[0])
        texts = [(position, *_USER_ID)]
        position += _VLR_BYTES
        if (user.partition(b"\0")[0], record_id) == _FIELD_DECLARATIONS:
            starts = range(position, position + length, _FIELD_DECLARATION_BYTES)
            texts += [(start, *text) for start in starts for text in (_FIELD_NAME, _FIELD_DESCRIPTION)]
        position += length
        for start, offset, size in texts:
            place = slice(start + offset, start + offset + size)
            if not (text := bytes(head[place]).partition(b"\0")[0]).isascii():
                head[place] = (
                    decoded(text).encode()[:size].decode(errors="ignore").encode().ljust(size, b"\0")
                )
    return file if head == stored else io.BytesIO(head + file.read())


def _checked_backend(path: Path, file: BinaryIO) -> laspy.LazBackend:
    size = path.stat().st_size
    file.seek(0)
    header = laspy.LasHeader.read_from(file)
    room, in_parallel = (size - header.offset_to_point_data) // header.point_format.size, False
    if header.are_points_compressed and header.point_count:
        room, in_parallel = check_chunks(file, size, header)
    check_claim(path, header.point_count, room)
    if not header.scales.all():
        raise ValueError("its header has a scale of zero")
    return laz_backend(in_parallel=in_parallel)


def _read_record(path: Path, reader: laspy.LasReader) -> laspy.LasData:
    """In batches, so that memory is taken only for points that are there."""
    header, content = reader.header, bytearray()
    for batch in reader.chunk_iterator(_BATCH_BYTES // header.point_format.size):
        content += memoryview(batch.array.view(np.uint8))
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
