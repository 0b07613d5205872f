"""Reads the cells of an Excel workbook as text."""

from pathlib import Path
from zipfile import BadZipFile

from ...errors import InputError


def read_worksheets(path: Path) -> dict[str, list[list[str]]]:
    """The rows of each worksheet. A formula gives its saved value; a cell merged downwards fills its rows."""
    import openpyxl

    try:
        values, formulas = (openpyxl.load_workbook(path, data_only=saved) for saved in (True, False))
    except (BadZipFile, KeyError, ValueError, TypeError, SyntaxError) as error:
        raise InputError(
            f"{path} cannot be read as a workbook ({error!r}). Save it again as xlsx."
        ) from error
    rows_of = {}
    for page, written in zip(values.worksheets, formulas.worksheets, strict=True):
        rows = [
            [
                _text(cell.value, None if cell.data_type in ("s", "str") else source.value)
                for cell, source in zip(row, sources, strict=True)
            ]
            for row, sources in zip(page.iter_rows(), written.iter_rows(), strict=True)
        ]
        for merged in page.merged_cells.ranges:
            for row in rows[merged.min_row : merged.max_row]:
                row[merged.min_col - 1] = rows[merged.min_row - 1][merged.min_col - 1]
        rows_of[page.title] = rows
    return rows_of


def _text(value: object, written: object) -> str:
    """A formula that was never calculated stays a formula, so that it is not taken for unmeasured."""
    shown = written if value is None else value
    return "" if shown is None else str(shown).strip()
