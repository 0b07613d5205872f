"""Reads the Point Cloud Library's format, as text, binary or compressed."""

import io
import struct
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ..limits import check_claim, check_limit
from ..records import FilePoints, ReadOptions
from ..tables.encodings import decoded
from .scans import number_rows, opened_by_lines, remaining_lines

if TYPE_CHECKING:
    import pypcd4

_SHIFT_OF_COLOUR = {"red": 16, "green": 8, "blue": 0}
_BEST_LZF_RATIO = 100
_PADDING = "_padding"  # a file calls each such field `_`


def read_pcd(path: Path, options: ReadOptions) -> FilePoints:
    with opened_by_lines(path) as file:
        header = _header(file)
        _check_size(path, file, header, options)
        records = _records(path, file, header)
    names = [name for name in records.dtype.names or () if not name.startswith(_PADDING)]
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


def _header(file: BinaryIO) -> "pypcd4.MetaData":
    """COUNT, HEIGHT and POINTS may be left out."""
    import pypcd4

    entries: dict[str, list[str]] = {}
    for line in file:
        key, *values = decoded(line).split() or ["#"]
        entries[key.upper()] = values
        if key.upper() == "DATA":
            break
    if missing := [key for key in ("FIELDS", "SIZE", "TYPE", "DATA") if not entries.get(key)]:
        raise ValueError(f"its header lacks {missing[0]}")
    cells = int(entries.get("WIDTH", "0")[0]) * int(entries.get("HEIGHT", "1")[0])
    points = int(entries["POINTS"][0]) if "POINTS" in entries else cells
    return pypcd4.MetaData(
        fields=[f"{_PADDING}{n}" if name == "_" else name for n, name in enumerate(entries["FIELDS"])],
        size=entries["SIZE"],
        type=[kind.upper() for kind in entries["TYPE"]],
        count=entries.get("COUNT") or ["1"] * len(entries["FIELDS"]),
        points=points,
        width=points,
        data=entries["DATA"][0].lower(),
    )


def _records(path: Path, file: BinaryIO, header: "pypcd4.MetaData") -> Array:
    """In text, coordinates keep every digit, also where the header gives them four bytes."""
    import pypcd4

    declared = header.build_dtype()
    if header.data != pypcd4.Encoding.ASCII:
        # pypcd4 gets plain names, since it cuts a header at the first letter that it does not expect.
        plain = header.model_copy(update={"fields": [f"field{n}" for n in range(len(header.fields))]})
        content = io.BytesIO(plain.compose_header().encode() + file.read())
        return np.asarray(pypcd4.PointCloud.from_fileobj(content).pc_data.view(declared))
    table = number_rows(path, remaining_lines(file), header.points)
    if table.shape[1] != len(declared):
        raise ValueError(f"its rows have {table.shape[1]} values for {len(declared)} fields")
    kinds = [(name, "f8" if name.lower() in ("x", "y", "z") else declared[name]) for name in declared.names]
    return np.rec.fromarrays(list(table.T), dtype=kinds)


def _check_size(path: Path, file: BinaryIO, header: "pypcd4.MetaData", options: ReadOptions) -> None:
    """pypcd4 allocates whatever the header claims."""
    import pypcd4

    room = path.stat().st_size - file.tell()
    row_bytes = sum(size * count for size, count in zip(header.size, header.count, strict=True))
    if header.data == pypcd4.Encoding.ASCII:
        row_bytes = sum(header.count)
    elif header.data != pypcd4.Encoding.BINARY and header.points:
        packed, unpacked = struct.unpack("<II", file.read(8))
        if packed > room or unpacked > packed * _BEST_LZF_RATIO:
            raise ValueError("its compressed data is damaged or cut off")
        file.seek(-8, io.SEEK_CUR)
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
