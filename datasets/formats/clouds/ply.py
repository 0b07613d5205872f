"""Reads the vertices of a PLY file, as text or binary. Faces and edges are passed over."""

from pathlib import Path

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ..limits import check_claim, check_limit
from ..records import FilePoints, ReadOptions

_COLOURS = ("red", "green", "blue", "alpha")
_HEADER_BYTES = 1 << 16


def read_ply(path: Path, options: ReadOptions) -> FilePoints:
    _check_header(path, options)
    properties = _vertex_properties(path)
    # CloudCompare puts `scalar_` before a field's name.
    plain = [name.lower().removeprefix("scalar_") for name in properties]
    fields = {
        short if plain.count(short) == 1 else name: values
        for (name, values), short in zip(properties.items(), plain, strict=True)
    }
    if not {"x", "y", "z"} <= set(fields):
        raise InputError(f"{path} has the fields {', '.join(fields)}. Export it with x, y and z.")
    coordinates = np.column_stack([fields.pop(axis) for axis in "xyz"]).astype(np.float64)
    for name in _COLOURS:
        if name in fields and fields[name].dtype == np.uint8:
            fields[name] = fields[name].astype(np.uint16) * 257  # 16 bits, as LAS has them
    return FilePoints(coordinates, fields)


def _check_header(path: Path, options: ReadOptions) -> None:
    with path.open("rb") as file:
        header = file.read(_HEADER_BYTES).partition(b"end_header")[0]
    for words in map(bytes.split, header.splitlines()):
        if words[:2] == [b"element", b"vertex"]:
            check_claim(path, int(words[2]), path.stat().st_size // 3)
            check_limit(path, int(words[2]), options)


def _vertex_properties(path: Path) -> dict[str, Array]:
    """Those that hold one number per vertex, in native byte order."""
    from trimesh.exchange.ply import load_ply

    try:
        with path.open("rb") as file:
            loaded = load_ply(file, fix_texture=False, skip_materials=True)
        vertex = loaded["metadata"]["_ply_raw"]["vertex"]
        names = [name for name, kind in vertex["properties"].items() if "$LIST" not in kind]
        columns = {name: np.ravel(vertex["data"][name] if vertex["length"] else []) for name in names}
    except (ValueError, KeyError, IndexError, TypeError) as error:
        raise InputError(f"{path} cannot be read as PLY ({error!r}). Export it again.") from error
    columns = {name: values for name, values in columns.items() if values.dtype.kind != "V"}
    if any(len(values) != vertex["length"] or values.dtype == object for values in columns.values()):
        raise InputError(
            f"{path} lacks some of the {vertex['length']:,} points that it declares. Copy it again."
        )
    return {name: values.astype(values.dtype.newbyteorder("=")) for name, values in columns.items()}
