"""Reads a sheet: a table with named columns, in delimited text or GeoJSON."""

import csv
import io
import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from .._arrays import Array, Bools, Floats
from .._errors import InputError
from .text_layout import detect_encoding

if TYPE_CHECKING:
    import pandas as pd

_EMPTY_CELLS = ("", "na", "n/a", "nan", "null", "none", "-")


@dataclass(frozen=True, eq=False)
class Sheet:
    """Every cell is text. The index of ``cells`` counts the file's rows from 0.

    Attributes:
        shapes: A shapely geometry per row, if the format has them.
        crs: Of the shapes, if the file names one.
    """

    path: Path
    cells: "pd.DataFrame"
    shapes: Array | None = None
    crs: str | None = None

    def __len__(self) -> int:
        return len(self.cells)

    def select_rows(self, chosen: Bools) -> Self:
        shapes = None if self.shapes is None else self.shapes[chosen]
        return replace(self, cells=self.cells.loc[chosen], shapes=shapes)

    def find_column(self, *names: str) -> str | None:
        """The first of the names that the sheet has, in any letter case."""
        column_of = {column.casefold(): column for column in self.cells}
        return next((column_of[name.casefold()] for name in names if name.casefold() in column_of), None)

    def numbers(self, column: str) -> Floats:
        """An empty cell is NaN, and a comma is a decimal mark."""
        numbers = np.full(len(self), np.nan)
        for position, (row, cell) in enumerate(self.cells[column].items()):
            try:
                if cell.lower() not in _EMPTY_CELLS:
                    numbers[position] = float(cell.replace(",", "."))
            except ValueError:
                raise InputError(
                    f"{self.path}, row {row + 1}: {column} is {cell!r}. Give a number, or leave it empty."
                ) from None
        return numbers


def read_sheet(path: Path) -> Sheet:
    reader = _READER_OF_SUFFIX.get(path.suffix.lower())
    if reader is None:
        raise InputError(
            f"{path}: cannot read this sheet. Export it as one of {', '.join(_READER_OF_SUFFIX)}."
        )
    try:
        return reader(path)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}. Check the path.") from error


def _text_of(path: Path) -> str:
    content = path.read_bytes()
    return content.decode(detect_encoding(content), errors="replace")


def _read_delimited(path: Path) -> Sheet:
    import pandas as pd

    text = _text_of(path).lstrip("\r\n")
    if not text.strip():
        raise InputError(f"{path} is empty. A sheet starts with a line of column names.")
    first_line = text.splitlines()[0]
    delimiter = next((mark for mark in "\t;," if mark in first_line), " ")
    lines = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    header = [cell.strip() for cell in next(lines)]
    rows = [cells for line in lines if any(cells := [cell.strip() for cell in line])]
    for number, cells in enumerate(rows, start=1):
        if any(cells[len(header) :]):
            raise InputError(f"{path}, row {number}: {len(cells)} cells under {len(header)} names. Mend it.")
    padded = [(cells + [""] * len(header))[: len(header)] for cells in rows]
    table = pd.DataFrame(padded, columns=header, dtype=object)
    return Sheet(path, table.loc[:, ~table.columns.duplicated()])


def _read_geojson(path: Path) -> Sheet:
    import pandas as pd
    import shapely

    try:
        document = json.loads(_text_of(path))
        features = document["features"] if document["type"] == "FeatureCollection" else [document]
        geometries = [each["geometry"] if each["type"] == "Feature" else each for each in features]
        shapes = np.array([each and shapely.geometry.shape(each) for each in geometries], dtype=object)
        rows = [_as_text(feature.get("properties") or {}) for feature in features]
        crs = (document.get("crs") or {}).get("properties", {}).get("name")
    except (ValueError, KeyError, TypeError, AttributeError, shapely.errors.ShapelyError) as error:
        raise InputError(f"{path} cannot be read as GeoJSON ({error!r}). Export it again.") from error
    return Sheet(path, pd.DataFrame(rows, index=range(len(rows)), dtype=object).fillna(""), shapes, crs)


def _as_text(properties: dict[str, Any]) -> dict[str, str]:
    return {name: "" if value is None else str(value).strip() for name, value in properties.items()}


_READER_OF_SUFFIX = {
    **dict.fromkeys((".csv", ".tsv", ".txt"), _read_delimited),
    **dict.fromkeys((".geojson", ".json"), _read_geojson),
}
