"""Reads NumPy's .npy and .npz. Nothing is unpickled."""

import math
import warnings
import zipfile
from pathlib import Path
from typing import IO

import numpy as np

from ...arrays import Array
from ...errors import InputError, TreebenchWarning
from ..limits import check_claim, check_limit
from ..records import FilePoints, ReadOptions

_TABLE_NAMES = ("xyz", "points", "coordinates", "coords", "coord", "pos")
_MOST_COLUMNS = 256
_BEST_DEFLATE_RATIO = 1032


def read_arrays(path: Path, options: ReadOptions) -> FilePoints:
    size = path.stat().st_size
    if path.suffix.lower() == ".npy":
        with path.open("rb") as file:
            arrays = {"xyz": _read_array(path, file, size, options)}
    else:
        arrays = {}
        with zipfile.ZipFile(path) as archive:
            for member in archive.infolist():
                with archive.open(member) as stream:
                    room = min(member.file_size, size * _BEST_DEFLATE_RATIO)
                    arrays[member.filename.removesuffix(".npy").lower()] = _read_array(
                        path, stream, room, options
                    )
    table = next((name for name in _TABLE_NAMES if name in arrays), None)
    if table or len(arrays) == 1:
        columns = named_columns(path, arrays.pop(table or next(iter(arrays))), options)
        arrays |= columns
    elif options.columns:
        warnings.warn(
            f"{path}: its arrays have names, so read.columns is ignored.", TreebenchWarning, stacklevel=2
        )
    if not all(axis in arrays and arrays[axis].ndim == 1 for axis in "xyz"):
        raise InputError(
            f"{path} has the fields {', '.join(arrays)}. Save x, y and z, or an (n, 3) array xyz."
        )
    coordinates = np.column_stack(
        [arrays.pop(axis).astype(np.float64, casting="same_kind") for axis in "xyz"]
    )
    fields = {
        name: values
        for name, values in arrays.items()
        if values.shape[:1] == (len(coordinates),) and values.ndim <= 2 and values.dtype.kind in "biufUS"
    }
    if others := sorted(set(arrays) - set(fields)):
        message = f"{path}: left out {', '.join(others)}, which hold no number or text for each point."
        warnings.warn(message, TreebenchWarning, stacklevel=2)
    return FilePoints(coordinates, fields)


def _read_array(path: Path, file: IO[bytes], room_bytes: int, options: ReadOptions) -> Array:
    is_first_version = np.lib.format.read_magic(file) == (1, 0)
    read_header = (
        np.lib.format.read_array_header_1_0 if is_first_version else np.lib.format.read_array_header_2_0
    )
    shape, _, dtype = read_header(file)
    if dtype.hasobject:
        raise InputError(f"{path} holds pickled objects, which could run code. Save plain arrays of numbers.")
    if shape:
        check_claim(path, shape[0], room_bytes // max(math.prod(shape[1:]) * dtype.itemsize, 1))
        check_limit(path, max(shape), options)
    file.seek(0)
    array = np.lib.format.read_array(file, allow_pickle=False)
    return array.astype(array.dtype.newbyteorder("="), copy=False)


def named_columns(path: Path, table: Array, options: ReadOptions) -> dict[str, Array]:
    if table.dtype.names:
        given, columns = list(table.dtype.names), [table[name] for name in table.dtype.names]
    elif table.ndim == 2 and 3 <= table.shape[1] <= _MOST_COLUMNS:
        given, columns = [*"xyz", *(f"column_{n}" for n in range(4, table.shape[1] + 1))], list(table.T)
    else:
        raise InputError(f"{path} has the shape {table.shape}. Save one row a point, with x, y and z first.")
    names = [name.lower() for name in options.columns or given]
    if not len(set(names)) == len(names) == len(columns):
        raise InputError(f"{path} has {len(columns)} columns. Give each a name of its own in read.columns.")
    return {name: np.ascontiguousarray(values) for name, values in zip(names, columns, strict=True)}
