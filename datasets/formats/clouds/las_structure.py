"""Checks the sizes in a LAS or LAZ file against its length. laspy and lazrs allocate whatever a file claims."""

import struct
from typing import Any, BinaryIO

import laspy
import lazrs

_VLR_BYTES, _EVLR_BYTES = 54, 60
_LAYERS_OF_ITEM = {10: 9, 11: 1, 12: 2, 13: 1}  # item 14, the extra bytes, has a layer for each
_LARGEST_PARALLEL_CHUNK = 1_000_000  # points; the parallel decoder allocates whole chunks


def check_records(file: BinaryIO, size: int) -> None:
    if file.read(4) != b"LASF":
        raise ValueError("it does not start with LASF")
    start, records = _at(file, 96, "<II")
    _require(records * _VLR_BYTES <= start <= size, "header")
    if _at(file, 25, "B")[0] >= 4:
        position, records = _at(file, 235, "<QI")
        for _ in range(records):
            _require(position + _EVLR_BYTES <= size, "list of extended records")
            position += _EVLR_BYTES + _at(file, position + 20, "<Q")[0]
            _require(position <= size, "list of extended records")


def check_chunks(file: BinaryIO, size: int, header: laspy.LasHeader) -> tuple[int, bool]:
    """The most points that a LAZ file's chunks hold, and whether they may be decoded in parallel."""
    description = header.vlrs.get("LasZipVlr")[0].record_data
    items = list(struct.iter_unpack("<HHH", description[34:]))
    vlr, start = lazrs.LazVlr(description), header.offset_to_point_data
    _require(vlr.item_size() == header.point_format.size and vlr.chunk_size() > 0, "compression record")
    if description[0] == 1:  # the earliest LAZ has no chunks
        return header.point_count, False
    (table,) = _at(file, start, "<q")
    if table == -1:  # written to a stream, so the position comes last
        (table,) = _at(file, size - 8, "<q")
    _require(start < table <= size - 8, "chunk table")
    _require(_at(file, table + 4, "<I")[0] <= (table - start) // vlr.item_size() + 1, "chunk table")
    file.seek(start)
    chunks = lazrs.read_chunk_table(file, vlr)
    layers = sum(width if kind == 14 else _LAYERS_OF_ITEM.get(kind, 0) for kind, width, _ in items)
    position = start + 8
    for _, length in chunks:
        _require(position + length <= table, "chunk table")
        if layers and length:
            _require(sum(_at(file, position + vlr.item_size() + 4, f"<{layers}I")) <= length, "point data")
        position += length
    counts = [count for count, _ in chunks]
    return sum(counts), max(counts, default=0) <= _LARGEST_PARALLEL_CHUNK


def _at(file: BinaryIO, position: int, layout: str) -> tuple[Any, ...]:
    file.seek(position)
    content = file.read(struct.calcsize(layout))
    _require(len(content) == struct.calcsize(layout), "end")
    return struct.unpack(layout, content)


def _require(holds: bool, part: str) -> None:
    if not holds:
        raise ValueError(f"its {part} is damaged or cut off")
