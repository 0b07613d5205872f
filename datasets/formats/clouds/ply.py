"""Reads the vertices of a PLY file, as text or binary. Faces and edges are passed over."""

import warnings
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path
from typing import BinaryIO, Literal, NamedTuple

import numpy as np

from ...arrays import Array
from ...errors import InputError, TreebenchWarning
from ..limits import check_claim, check_limit
from ..records import FilePoints, ReadOptions
from ..tables.encodings import decoded
from .scans import number_rows, opened_by_lines, remaining_lines

_COLOURS = ("red", "green", "blue", "alpha")
_BYTE_ORDER: dict[str, Literal["=", "<", ">"]] = {
    "ascii": "=",
    "binary": "<",
    "binary_little_endian": "<",
    "binary_big_endian": ">",
}
_OLD_TYPE_NAMES = {"char": "i1", "uchar": "u1", "short": "i2", "ushort": "u2", "int": "i4", "uint": "u4"}
_OLD_TYPE_NAMES |= {"float": "f4", "double": "f8"}
_LONGEST_FIRST_LINE = 1024


class _Property(NamedTuple):
    """Only a list has a ``length_type``."""

    name: str
    type: np.dtype
    length_type: np.dtype | None


class _Element(NamedTuple):
    name: str
    rows: int
    properties: list[_Property]


def read_ply(path: Path, options: ReadOptions) -> FilePoints:
    properties = _vertex_properties(path, options)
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


def _vertex_properties(path: Path, options: ReadOptions) -> dict[str, Array]:
    """Those that hold one number per vertex, in native byte order."""
    size = path.stat().st_size
    with opened_by_lines(path) as file:
        is_text, elements = _header(file)
        for element in elements:
            check_claim(path, element.rows, size // max(len(element.properties), 1))
            if element.name == "vertex":
                check_limit(path, element.rows, options)
            columns = (
                _text_columns(path, remaining_lines(file), element)
                if is_text
                else _binary_columns(file, element)
            )
            if element.name != "vertex":
                continue
            if (
                not any(later.rows for later in elements[elements.index(element) + 1 :])
                and file.read().strip()
            ):
                _report_surplus(path, element.rows, is_text=is_text)
            return columns
    raise InputError(f"{path} holds no points. Export it again.")


def _report_surplus(path: Path, rows: int, *, is_text: bool) -> None:
    """In a binary file it may mean that the header misdescribes every row."""
    message = f"{path} holds more than the {rows:,} points that it declares. Export it again."
    if not is_text:
        raise InputError(message)
    warnings.warn(message, TreebenchWarning, stacklevel=2)


def _header(file: BinaryIO) -> tuple[bool, list[_Element]]:
    if not decoded(file.readline(_LONGEST_FIRST_LINE)).strip().lower().startswith("ply"):
        raise ValueError("it does not start with 'ply'")
    encoding, elements = "", list[_Element]()
    for line in file:
        keyword, *rest = decoded(line).split() or [""]
        match [keyword.lower(), *rest]:
            case ["end_header", *_]:
                return encoding == "ascii", elements
            case ["format", encoding, *_]:
                encoding = encoding.lower()
            case ["element", name, rows]:
                elements.append(_Element(name, int(rows), []))
            case ["property", "list", length, kind, name]:
                elements[-1].properties.append(
                    _Property(name, _type(kind, encoding), _type(length, encoding))
                )
            case ["property", kind, *words]:
                elements[-1].properties.append(_Property("_".join(words), _type(kind, encoding), None))
    raise ValueError("its header has no end")


def _type(name: str, encoding: str) -> np.dtype:
    kind = np.dtype(_OLD_TYPE_NAMES.get(name, name))
    if kind.kind not in "iuf" or encoding not in _BYTE_ORDER:
        raise ValueError(f"it has the type '{name}' in the format '{encoding}'")
    return kind.newbyteorder(_BYTE_ORDER[encoding])


def _text_columns(path: Path, lines: Iterator[str], element: _Element) -> dict[str, Array]:
    """Coordinates keep every digit, also where the header calls them float."""
    numbers = [each for each in element.properties if each.length_type is None]
    if len(numbers) < len(element.properties):
        words = (word for line in islice(lines, element.rows) for word in line.split())
        table = _without_lists(element, lambda _: float(next(words, "")))
    else:
        table = number_rows(
            path, _declared_values(path, islice(lines, element.rows), len(numbers)), element.rows
        )
    if element.rows and table.shape[1] != len(numbers):
        raise ValueError(f"its rows have {table.shape[1]} values for {len(numbers)} properties")
    return {
        each.name: values if each.name.lower() in ("x", "y", "z") else values.astype(each.type)
        for each, values in zip(numbers, table.reshape(-1, len(numbers) or 1).T, strict=False)
    }


def _declared_values(path: Path, lines: Iterator[str], width: int) -> Iterator[str]:
    has_warned = False
    for line in lines:
        words = line.split()
        if len(words) > width and not has_warned:
            message = f"{path} has rows of {len(words)} values for {width} properties. The rest are left out."
            warnings.warn(message, TreebenchWarning, stacklevel=2)
            has_warned = True
        yield " ".join(words[:width]) if len(words) > width else line


def _binary_columns(file: BinaryIO, element: _Element) -> dict[str, Array]:
    def read(kind: np.dtype, count: int) -> Array:
        content = file.read(kind.itemsize * count)
        if len(content) < kind.itemsize * count:
            raise ValueError(f"it lacks some of the {element.rows:,} rows that it declares")
        return np.frombuffer(content, kind)

    numbers = [each for each in element.properties if each.length_type is None]
    if len(numbers) < len(element.properties) or not numbers:
        columns = list(_without_lists(element, lambda kind: read(kind, 1)[0]).T)
    else:
        records = read(np.dtype([("", each.type) for each in numbers]), element.rows)
        columns = [records[name] for name in records.dtype.names or ()]
    return {
        each.name: values.astype(each.type.newbyteorder("="))
        for each, values in zip(numbers, columns, strict=True)
    }


def _without_lists(element: _Element, next_value: Callable[[np.dtype], float]) -> Array:
    """Value by value, since each row may have its own length."""
    values = []
    for _ in range(element.rows):
        for each in element.properties:
            if each.length_type is None:
                values.append(next_value(each.type))
                continue
            for _ in range(int(next_value(each.length_type))):
                next_value(each.type)
    width = sum(each.length_type is None for each in element.properties)
    return np.array(values, dtype=np.float64).reshape(element.rows, width)
