"""Reads the Point Cloud Library's format, as text, binary or compressed."""

import struct
from pathlib import Path

import numpy as np

from .._arrays import Array
from .._errors import InputError
from .records import FilePoints, ReadOptions

_SHIFT_OF_COLOUR = {"red": 16, "green": 8, "blue": 0}


def read_pcd(path: Path, options: ReadOptions) -> FilePoints:
    import pypcd4

    try:
        file = pypcd4.PointCloud.from_path(path)
    except (ValueError, KeyError, IndexError, TypeError, RuntimeError, struct.error) as error:
        raise InputError(f"{path} cannot be read as PCD ({error!r}). Export it again.") from error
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


def _unpacked_colours(packed: Array, *, with_alpha: bool) -> dict[str, Array]:
    """PCD packs a byte per channel into one number. They are widened to 16 bits, as LAS has them."""
    shifts = _SHIFT_OF_COLOUR | ({"alpha": 24} if with_alpha else {})
    bits = packed.view(np.uint32)
    return {name: ((bits >> shift) & 255).astype(np.uint16) * 257 for name, shift in shifts.items()}
