"""Reads clouds from delimited text."""

import io
import re
import warnings
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from ...arrays import Array
from ...errors import InputError, TreebenchWarning
from ..records import FilePoints, ReadOptions
from ..tables.numerals import number_of
from ..tables.text_layout import TextLayout, sniff_layout, split_cells, without_error_cells
from .text_header import column_names

_FEWEST_RUNNING_IDS = 5


def read_text(path: Path, options: ReadOptions) -> FilePoints:
    layout = sniff_layout(path)
    if layout.split_row and not options.columns:
        raise InputError(
            f"{path}, line {layout.split_row}: commas part it into {layout.column_count} values, but some may be "
            "decimal commas or thousands separators. If so, export it with semicolons or with plain numbers. "
            "If not, name every column, as in 'read.columns=[x,y,z,red,green,blue]'."
        )
    names = column_names(path, layout.header, layout.column_count, options)
    table = _parse(path, layout, names)
    coordinates = np.column_stack([_numbers(path, table[axis], layout) for axis in "xyz"])
    fields = {
        name: _field(path, table[name], layout)
        for name in names
        if name not in ("x", "y", "z") and table[name].notna().any()
    }
    if fields and not (options.columns or layout.header):
        _refuse_running_id(path, coordinates)
    if layout.stated_count not in (None, len(table)):
        warnings.warn(
            f"{path}: its count line says {layout.stated_count:,} points, but {len(table):,} follow. "
            "The file may be cut short; copy it again, or remove that line.",
            TreebenchWarning,
            stacklevel=2,
        )
    return FilePoints(coordinates, fields)


def _refuse_running_id(path: Path, coordinates: Array) -> None:
    first = coordinates[:, 0]
    if len(first) < _FEWEST_RUNNING_IDS or not (np.isfinite(first).all() and (first % 1 == 0).all()):
        return
    steps = np.diff(first)
    # A thinned cloud has gaps in its ids, which then stand out as the only whole numbers.
    if (steps == 1).all() or ((steps > 0).all() and (coordinates[:, 1:] % 1 > 0).any(axis=0).all()):
        raise InputError(
            f"{path} has no header, and its first column counts up from {first[0]:.0f} to {first[-1]:.0f} like "
            "an id. Name every column, as in 'read.columns=[id,x,y,z]', also if it is x."
        )


class _WithoutErrorCells(io.TextIOBase):
    def __init__(self, file: TextIO) -> None:
        self._file = file

    def read(self, size: int | None = -1, /) -> str:
        return without_error_cells(self._file.read(-1 if size is None else size) + self._file.readline())


def _parse(path: Path, layout: TextLayout, names: list[str]) -> Any:
    import pandas as pd

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", pd.errors.ParserWarning)
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            with path.open(encoding=layout.encoding, errors="replace") as file:
                for _ in range(layout.lines_before_data):
                    file.readline()
                table = pd.read_csv(
                    _WithoutErrorCells(file),
                    sep=layout.delimiter or r"\s+",
                    decimal=layout.decimal or ".",
                    dtype=None if layout.decimal else str,
                    names=names,
                    index_col=False,
                    comment="#",
                    skipinitialspace=True,
                )
    except (ValueError, pd.errors.ParserWarning) as error:
        detail = re.sub(r"line (\d+)", lambda m: f"line {int(m[1]) + layout.lines_before_data}", str(error))
        raise InputError(f"{path}: every row needs {len(names)} columns. {detail.strip()}") from None
    table = table.dropna(how="all")
    last = table[names[-1]]
    if last.isna().any() and (layout.delimiter is None or last.notna().any()):
        # Between spaces a missing value shifts its neighbours, and a file cut short ends in half a number.
        _refuse_short_rows(path, layout)
    return table


def _refuse_short_rows(path: Path, layout: TextLayout) -> None:
    with path.open(encoding=layout.encoding, errors="replace") as file:
        for number, line in enumerate(file, start=1):
            cells = split_cells(without_error_cells(line).split("#")[0], layout.delimiter)
            count = len(cells) if any(cells) else 0
            if number > layout.lines_before_data and 0 < count < layout.column_count:
                raise InputError(
                    f"{path}, line {number}: {count} values where the other rows have {layout.column_count}. "
                    "The file may be cut short; copy it again or mend the line."
                )


def _numbers(path: Path, column: Any, layout: TextLayout) -> Array:
    import pandas as pd

    if pd.api.types.is_numeric_dtype(column):
        return np.asarray(column, dtype=np.float64)
    numbers = np.empty(len(column))
    for position, cell in enumerate(column):
        try:
            numbers[position] = (
                number_of(cell, layout.decimal, grouped=layout.grouped) if isinstance(cell, str) else cell
            )
        except ValueError as error:
            raise InputError(
                f"{path}: {column.name} of point {position + 1} is {cell!r}, {error}. Mend or remove that row."
            ) from None
    return numbers


def _field(path: Path, column: Any, layout: TextLayout) -> Array:
    """Text stays text, and so does a column with a number that has two readings."""
    values = np.asarray(column)
    if values.dtype != object:
        return values
    try:
        return _numbers(path, column.map(str, na_action="ignore"), layout)
    except InputError:
        return np.char.strip(values.astype(str))
