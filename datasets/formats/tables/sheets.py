"""Reads a sheet: a table with named columns, in delimited text, an Excel workbook or a map layer."""

import csv
import io
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Self

import numpy as np

from ...arrays import Array, Bools, Floats
from ...errors import InputError, TreebenchWarning
from ..damage import damage_reported
from .encodings import decoded
from .headings import heading_row, split_unit, with_units_row
from .layers import Geometry, MapLayer, read_geojson, read_geopackage, read_shapefile
from .numerals import number_of, plain_text, proven_marks
from .split_numbers import likely_split_number

if TYPE_CHECKING:
    import pandas as pd

_SUMMARY_WORDS = ("total", "totals", "sum", "mean", "average", "合计", "总计", "平均")
_DELIMITED, _WORKBOOKS, _GEOJSON = (".csv", ".tsv", ".txt"), (".xlsx", ".xlsm"), (".geojson", ".json")
_SNIFFED_CHARACTERS = 20_000


@dataclass(frozen=True, eq=False)
class Sheet:
    """Every cell is text. The index of ``cells`` counts the rows below the column names from 0.

    Attributes:
        shapes: A shapely geometry per row, if the format has them.
        crs: Of the shapes, if the file names one.
        decimal: The decimal mark, unless the cells show another.
        repeated: Headings that stand over several columns which differ. ``cells`` has the first of each.
    """

    path: Path
    cells: "pd.DataFrame"
    shapes: Array | None = None
    crs: str | None = None
    decimal: str = "."
    repeated: frozenset[str] = frozenset()

    def __len__(self) -> int:
        return len(self.cells)

    def select_rows(self, chosen: Bools) -> Self:
        shapes = None if self.shapes is None else self.shapes[chosen]
        return replace(self, cells=self.cells.loc[chosen], shapes=shapes)

    def find_column(self, *names: str) -> str | None:
        """The first of the names that the sheet has: as it is, in any letter case, or with a unit after it."""
        for name in names:
            for spelling in (str, str.casefold, lambda column: split_unit(column)[0]):
                wanted = name if spelling is str else name.casefold()
                if found := [column for column in self.cells if spelling(column) == wanted]:
                    return self._only_column(found)
        return None

    def _only_column(self, found: list[str]) -> str:
        first, *others = found
        if first in self.repeated:
            raise InputError(
                f"{self.path} has several columns headed '{first}', which differ. Rename or remove one."
            )
        if others:
            message = f"{self.path}: read the column '{first}', and not '{others[0]}'. To change that, name the other."
            warnings.warn(message, TreebenchWarning, stacklevel=2)
        return first

    def numbers(self, column: str) -> Floats:
        """An empty cell is NaN. A cell may repeat the unit of its heading."""
        unit = split_unit(column)[1] or ""
        cells = [plain_text(cell).removesuffix(unit) or cell for cell in self.cells[column]]
        decimal = self._decimal_mark(cells)
        numbers = np.empty(len(self))
        for position, (row, cell) in enumerate(zip(self.cells.index, cells, strict=True)):
            try:
                numbers[position] = number_of(cell, decimal)
            except ValueError as error:
                raise InputError(
                    f"{self.path}, row {row + 1}: {column} is {cell!r}, {error}. Give a number, or leave it empty."
                ) from None
        return numbers

    def _decimal_mark(self, cells: list[str]) -> str | None:
        """As the column shows it, else as the sheet does. None if the column has both."""
        if marks := proven_marks(cells):
            return marks.pop() if len(marks) == 1 else None
        if any("." in cell or "," in cell for cell in cells):
            marks = proven_marks(set(self.cells.to_numpy().ravel()))
        return marks.pop() if len(marks) == 1 else self.decimal


def read_sheet(
    path: Path, headings: Sequence[str] = (), page: str | None = None, geometry: Geometry | None = None
) -> Sheet:
    """Some ``headings`` that it is likely to have tell the row of column names from titles above it.

    ``page`` names a worksheet or a layer. Without it, ``geometry`` chooses among the layers of a GeoPackage.
    """
    suffix = path.suffix.lower()
    with damage_reported(path):
        if suffix in _DELIMITED:
            return _read_delimited(path, headings)
        if suffix in _WORKBOOKS:
            return _read_workbook(path, headings, page)
        if suffix in _GEOJSON:
            return _sheet_of_layer(path, read_geojson(path))
        if suffix == ".shp":
            return _sheet_of_layer(path, read_shapefile(path))
        if suffix == ".gpkg":
            return _sheet_of_layer(path, read_geopackage(path, page, geometry))
    known = ", ".join((*_DELIMITED, *_WORKBOOKS, *_GEOJSON, ".shp", ".gpkg"))
    raise InputError(f"{path}: cannot read this sheet. Export it as one of {known}.")


def _read_delimited(path: Path, headings: Sequence[str]) -> Sheet:
    text = decoded(path.read_bytes())
    first_line = next((line for line in text.splitlines() if line.strip()), "")
    # The first line may be a title, so its delimiter only breaks ties.
    likeliest = next((mark for mark in "\t;," if mark in first_line), " ")
    start = text[:_SNIFFED_CHARACTERS]
    try:
        delimiter = max(likeliest + "\t;, ", key=lambda mark: heading_row(_split(start, mark), headings)[1])
        sheet = _sheet_of_rows(path, _split(text, delimiter), headings, by_commas=delimiter == ",")
        is_continental = delimiter == ";" and not any("." in cell for cell in sheet.cells.to_numpy().ravel())
        return replace(sheet, decimal="," if is_continental else ".")
    except csv.Error as error:
        raise InputError(f"{path} cannot be read as a table ({error}). Export it again.") from error


def _split(text: str, delimiter: str) -> list[list[str]]:
    lines = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    return [[cell.strip() for cell in line] for line in lines]


def _read_workbook(path: Path, headings: Sequence[str], worksheet: str | None) -> Sheet:
    from .workbooks import read_worksheets

    rows_of = read_worksheets(path)
    if worksheet is None:
        hits = {name: heading_row(rows, headings)[1] for name, rows in rows_of.items()}
        chosen = [name for name in hits if hits[name] == max(hits.values())]
    else:
        chosen = [worksheet] if worksheet in rows_of else []
    if len(chosen) != 1:
        raise InputError(f"{path}: set `worksheet` beside `file` to one of: {', '.join(rows_of)}.")
    return _sheet_of_rows(path, rows_of[chosen[0]], headings)


def _sheet_of_rows(
    path: Path, rows: list[list[str]], headings: Sequence[str], *, by_commas: bool = False
) -> Sheet:
    import pandas as pd

    if not any(map(any, rows)):
        raise InputError(f"{path} is empty. A sheet needs a row of column names.")
    top = heading_row(rows, headings)[0]
    header = rows[top]
    body = {number: cells for number, cells in enumerate(rows[top + 1 :]) if any(cells)}
    if body and (with_units := with_units_row(header, body[min(body)])):
        header = with_units
        del body[min(body)]
    while body and next(filter(None, body[max(body)])).casefold().rstrip(":") in _SUMMARY_WORDS:
        message = f"{path}: left out row {max(body) + 1}, which sums up the rows above it."
        warnings.warn(message, TreebenchWarning, stacklevel=2)
        del body[max(body)]
    # An unquoted decimal comma lengthens its row, if only by pushing an empty cell past the last name.
    is_ragged = len({len(cells) for cells in body.values()}) > 1
    for number, cells in body.items():
        may_be_split = is_ragged and any(a.isdecimal() and b.isdecimal() for a, b in pairwise(cells))
        if any(cells[len(header) :]) or (may_be_split and len(cells) > len(header)):
            raise InputError(
                f"{path}, row {number + 1}: {len(cells)} cells under {len(header)} names. Mend it. "
                "If numbers have decimal commas, export the sheet with semicolons."
            )
    if by_commas and (split := likely_split_number(body, len(header))):
        message = (
            f"{path}, row {split[0] + 1}: '{split[1]}' is read as two cells. If it is one number, export the "
            "sheet with semicolons, or write decimal points."
        )
        warnings.warn(message, TreebenchWarning, stacklevel=2)
    padded = [(cells + [""] * len(header))[: len(header)] for cells in body.values()]
    table = pd.DataFrame(padded, columns=header, index=list(body), dtype=object)
    is_repeat = table.columns.duplicated()
    differing = (name for name in table.columns[is_repeat] if (table[name].nunique(axis=1) > 1).any())
    return Sheet(path, table.loc[:, ~is_repeat], repeated=frozenset(differing))


def _sheet_of_layer(path: Path, layer: MapLayer) -> Sheet:
    import pandas as pd

    rows = [
        {name: "" if value is None else str(value).strip() for name, value in attributes.items()}
        for attributes in layer.attributes
    ]
    cells = pd.DataFrame(rows, index=range(len(rows)), dtype=object).fillna("")
    return Sheet(path, cells, np.array(layer.shapes, dtype=object), layer.crs)
