"""CSV in which a spreadsheet takes no name for a formula, a number or a date."""

import csv
import re

import pandas as pd

_GUARD = "'"
# A plain whole number is left alone: it shows as it was written.
_MISREAD = re.compile(r"\s*[=+\-@]|['\t\r\n]|(?![1-9]\d{0,10}\Z|0\Z)[\d.][\d\s.,:/eE+%-]*\Z")


def guarded_csv(table: pd.DataFrame) -> str:
    """Quotes all text, since some spreadsheets also split at semicolons."""
    guarded = table.map(
        lambda cell: _GUARD + cell if isinstance(cell, str) and _MISREAD.match(cell) else cell
    )
    return str(guarded.to_csv(index=False, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC))


def unguarded(table: pd.DataFrame) -> pd.DataFrame:
    return table.map(lambda cell: cell.removeprefix(_GUARD) if isinstance(cell, str) else cell)
