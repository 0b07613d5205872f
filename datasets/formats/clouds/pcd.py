"""Reads the Point Cloud Library's format, as text, binary or compressed."""

import struct
from itertools import islice
from pathlib import Path

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ..limits import check_claim, check_limit
from ..records import FilePoints, ReadOptions

_SHIFT_OF_COLOUR = {"red": 16, "green": 8, "blue": 0}
_HEADER_LINES = 10
_BEST_LZF_RATIO = 100


def read_pcd(path: Path, options: ReadOptions) -> FilePoints:
    import pypcd4

    _check_header(path, options)
    file = pypcd4.PointCloud.from_path(path)
    records = np.atleast_1d(file.pc_data)
    if len(records) != file.metadata.points:
        raise InputError(
            f"{path} holds {len(records):,} of the {file.metadata.points:,} points that it declares. Copy it again."
        )
    names = records.dtype.names or ()
    lowered = [name.lower() for name in names]
    fields = {
        lower if lowered.count(lower) == 1 else name: np.array(records[name])
        for name, lower in zip(names, lowered, strict=True)
    }
    if not {"x", "y", "z"} <= set(fields):
        raise InputError(f"{path} has the fields {', '.join(fields)}. Export it with x, y and z.")
    coordinates = np.column_stack([fields.pop(axis) for axis in "xyz"]).astype(np.float64)
    for name in ("rgb", "rgba"):
        if name in fields and fields[name].shape == (len(records),) and fields[name].itemsize == 4:
            fields |= _unpacked_colours(fields.pop(name), with_alpha=name == "rgba")
    return FilePoints(coordinates, fields)


def _check_header(path: Path, options: ReadOptions) -> None:
    """pypcd4 allocates whatever the header claims."""
    import pypcd4

    with path.open("rb") as file:
        lines = []
        stripped = (line.decode().strip() for line in file)
        for line in islice((line for line in stripped if line and line[0] != "#"), _HEADER_LINES):
            lines.append(line)
            if line.startswith("DATA"):
                break
        header = pypcd4.MetaData.parse_header(lines)
        room = path.stat().st_size - file.tell()
        row_bytes = sum(size * count for size, count in zip(header.size, header.count, strict=True))
        if header.data == pypcd4.Encoding.ASCII:
            row_bytes = sum(header.count)
        elif header.data != pypcd4.Encoding.BINARY and header.points:
            packed, unpacked = struct.unpack("<II", file.read(8))
            if packed > room or unpacked > packed * _BEST_LZF_RATIO:
                raise ValueError("its compressed data is damaged or cut off")
            room = unpacked
    if not header.points:
        raise InputError(f"{path} holds no points. Export it again.")
    check_claim(path, header.points, room // row_bytes)
    check_limit(path, header.points, options)


def _unpacked_colours(packed: Array, *, with_alpha: bool) -> dict[str, Array]:
    """PCD packs a byte per channel into one number. They are widened to 16 bits, as LAS has them."""
    shifts = _SHIFT_OF_COLOUR | ({"alpha": 24} if with_alpha else {})
    bits = packed.view(np.uint32)
    return {name: ((bits >> shift) & 255).astype(np.uint16) * 257 for name, shift in shifts.items()}
