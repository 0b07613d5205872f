"""Reads clouds from delimited text."""

import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from .._arrays import Array
from .._errors import InputError
from .records import FilePoints, ReadOptions
from .text_layout import TextLayout, sniff_layout

_AXIS_OF_NAME = {
    **{"x": "x", "easting": "x", "east": "x"},
    **{"y": "y", "northing": "y", "north": "y"},
    **{"z": "z", "elevation": "z", "height": "z", "altitude": "z"},
}


def read_text(path: Path, options: ReadOptions) -> FilePoints:
    layout = sniff_layout(path)
    names = _column_names(path, layout, options)
    table = _parse(path, layout, names)
    coordinates = np.column_stack([_numbers(path, table[axis], layout) for axis in "xyz"])
    fields = {
        name: _field(table[name])
        for name in names
        if name not in ("x", "y", "z") and table[name].notna().any()
    }
    return FilePoints(coordinates, fields)


def _column_names(path: Path, layout: TextLayout, options: ReadOptions) -> list[str]:
    given = list(options.columns or layout.header or ["x", "y", "z", *[""] * (layout.column_count - 3)])
    if len(given) != layout.column_count:
        raise InputError(
            f"{path} has {layout.column_count} columns, but read.columns names {len(given)}. Name each of them."
        )
    names: list[str] = []
    for position, name in enumerate(given, start=1):
        name = name.strip().lower()
        names.append(name if name and name not in names else f"column_{position}")
    for alias, axis in _AXIS_OF_NAME.items():
        bare_names = [re.sub(r"[ _]?(\(m\)|\[m\])$|_m$", "", name) for name in names]
        if axis not in names and alias in bare_names:
            names[bare_names.index(alias)] = axis
    if not {"x", "y", "z"} <= set(names):
        raise InputError(
            f"{path}: cannot tell x, y and z among the columns {given}. "
            "Name them in order, as in 'read.columns=[x,y,z,label]'."
        )
    return names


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
                    file,
                    sep=layout.delimiter or r"\s+",
                    decimal=layout.decimal,
                    names=names,
                    index_col=False,
                    comment="#",
                    skipinitialspace=True,
                )
    except (ValueError, pd.errors.ParserWarning) as error:
        detail = re.sub(r"line (\d+)", lambda m: f"line {int(m[1]) + layout.lines_before_data}", str(error))
        raise InputError(f"{path}: every row needs {len(names)} columns. {detail.strip()}") from None
    table = table.dropna(how="all")
    if layout.delimiter is None and table[names[-1]].isna().any():
        # Between spaces a missing value shifts its neighbours, and a file cut short ends in half a number.
        _refuse_short_rows(path, layout)
    return table


def _refuse_short_rows(path: Path, layout: TextLayout) -> None:
    with path.open(encoding=layout.encoding, errors="replace") as file:
        for number, line in enumerate(file, start=1):
            count = len(line.split("#")[0].split())
            if number > layout.lines_before_data and 0 < count < layout.column_count:
                raise InputError(
                    f"{path}, line {number}: {count} values where the other rows have {layout.column_count}. "
                    "The file may be cut short; copy it again or mend the line."
                )


def _numbers(path: Path, column: Any, layout: TextLayout) -> Array:
    import pandas as pd

    if not pd.api.types.is_numeric_dtype(column):
        parsed = pd.to_numeric(
            column.astype(str).str.strip().str.replace(layout.decimal, "."), errors="coerce"
        )
        bad = column[parsed.isna() & column.notna()]
        if len(bad):
            raise InputError(
                f"{path}: {column.name} of point {bad.index[0] + 1} is {bad.iloc[0]!r}, which is not a number. "
                "Mend or remove that row."
            )
        column = parsed
    return np.asarray(column, dtype=np.float64)


def _field(column: Any) -> Array:
    values = np.asarray(column)
    return np.char.strip(values.astype(str)) if values.dtype == object else values
