"""Works out how a delimited text file is laid out, from its first lines."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from ...errors import InputError
from ..clouds.text_header import axis_positions, heading_words
from .encodings import detect_encoding
from .headings import with_units_row
from .numerals import groups_thousands, proven_marks, readings

_HEAD_BYTES = 1 << 16
_DELIMITERS = (";", "\t", ",", None)  # None is any run of white space
_COMMENT_MARKS = ("#", "//", "%")
_NUMBER = re.compile(r"[+-]?(\d+([.,]\d+|\.)?|[.,]\d+)(e[+-]?\d+)?|[+-]?(nan|inf)|n/?a", re.IGNORECASE)
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NAME\?|(DIV/0|VALUE|REF|NUM|NULL)!)")
_GROUPS_SPLIT = re.compile(r"(^|,)-?[1-9]\d{0,2},\d{3}\.\d")


@dataclass(frozen=True)
class TextLayout:
    """``decimal`` is None if the file does not tell. ``split_row`` is a line whose commas may lie within numbers."""

    encoding: str
    delimiter: str | None
    decimal: str | None
    lines_before_data: int
    column_count: int
    header: list[str] | None
    stated_count: int | None = None
    split_row: int | None = None
    grouped: bool = False


def sniff_layout(path: Path) -> TextLayout:
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    encoding = detect_encoding(head)
    lines = re.split(r"\r\n|\r|\n", without_error_cells(head.decode(encoding, errors="replace")))
    if len(head) == _HEAD_BYTES:
        lines.pop()  # cut short
    delimiter = max(_DELIMITERS, key=lambda mark: len(_point_rows(lines, mark)))
    rows = _point_rows(lines, delimiter)
    if not rows:
        raise InputError(
            f"{path}: found no line with x, y and z. A text cloud has one point a line, "
            "with numbers between spaces, tabs, commas or semicolons."
        )
    column_count = Counter(len(cells) for cells in rows.values()).most_common(1)[0][0]
    start = min(rows)
    header = _find_header(lines[:start], delimiter, column_count)
    _refuse_damaged_rows(path, lines[:start], delimiter)
    above = [line.strip(" \t,;") for line in lines[:start]]
    stated_count = next((int(line) for line in reversed(above) if line.isdecimal()), None)
    is_split = delimiter == "," and _may_be_split(list(rows.values()), header)
    every_cell = [cell for cells in rows.values() for cell in cells]
    return TextLayout(
        encoding,
        delimiter,
        _decimal_mark(every_cell, delimiter),
        start,
        column_count,
        header,
        stated_count=stated_count,
        split_row=start + 1 if is_split else None,
        grouped=groups_thousands(every_cell),
    )


def without_error_cells(text: str) -> str:
    """A spreadsheet's ``#N/A`` is a missing value, although it starts like a comment."""
    return _SPREADSHEET_ERROR.sub("nan", text) if "#" in text else text


def _decimal_mark(cells: list[str], delimiter: str | None) -> str | None:
    if not any("," in cell and readings(cell) for cell in cells):
        return "."
    if marks := proven_marks(cells):
        return marks.pop() if len(marks) == 1 else None
    return None if delimiter == "," else ","


def _may_be_split(rows: list[list[str]], header: list[str] | None) -> bool:
    """Unquoted decimal commas or thousands commas turn one number into several columns."""
    width = max(len(",".join(cells).rstrip(",").split(",")) for cells in rows)
    if (header and all(header[1:width]) and len(header) >= width) or any(
        "," in "".join(cells) for cells in rows
    ):
        return False
    lines = [",".join(cells[:6]) for cells in rows]
    if not any("." in line for line in lines):
        return header is not None or width >= 6
    # Whole numbers after three coordinates with decimals are attributes.
    starts = [",".join(cells[:4]) for cells in rows if not all("." in cell for cell in cells[:3])]
    return width > 3 and sum(bool(_GROUPS_SPLIT.search(start)) for start in starts) > len(rows) / 2


def split_cells(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        return [cell.strip('"') for cell in line.split()]
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]


def _number_count(cells: list[str]) -> int:
    return sum(bool(_NUMBER.fullmatch(cell) or (" " not in cell and readings(cell))) for cell in cells)


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith(_COMMENT_MARKS)


def _point_rows(lines: list[str], delimiter: str | None) -> dict[int, list[str]]:
    rows = {
        number: split_cells(line, delimiter) for number, line in enumerate(lines) if not _is_comment(line)
    }
    numbers = {number: _number_count(cells) for number, cells in rows.items()}
    if not any(count >= 3 for count in numbers.values()):
        return {}
    # A title may hold three numbers too, but it has more words than the rows of points.
    words = {number: sum(map(bool, cells)) - numbers[number] for number, cells in rows.items()}
    usual = Counter(words[number] for number in rows if numbers[number] >= 3).most_common(1)[0][0]
    return {
        number: cells for number, cells in rows.items() if numbers[number] >= 3 and words[number] <= usual
    }


def _find_header(preamble: list[str], delimiter: str | None, column_count: int) -> list[str] | None:
    unrecognised, below = None, [""]
    for line in reversed([line for line in preamble if line.strip()]):
        bare = re.sub(r"^(columns|fields|format)\s*[:=]\s*", "", line.lstrip("#/% "), flags=re.IGNORECASE)
        delimited = split_cells(bare, delimiter) if delimiter else heading_words(bare)
        for cells in (delimited, heading_words(bare)):
            if len(axis_positions(cells[:column_count])) == 3:
                cells = with_units_row(cells, below) or cells
                if len(cells) == column_count - 1 and '"' in line:
                    return ["row", *cells]  # R's write.table leaves the row names' column out of the header
                return cells[:column_count] + [""] * (column_count - len(cells))
        is_names = len(delimited) == column_count and not _number_count(delimited) and all(delimited[1:3])
        if is_names and not _is_comment(line):
            unrecognised = unrecognised or delimited
        below = split_cells(bare, delimiter)
    return unrecognised


def _refuse_damaged_rows(path: Path, preamble: list[str], delimiter: str | None) -> None:
    for number, line in enumerate(preamble, start=1):
        cells = [cell for cell in split_cells(line, delimiter) if cell]
        if not _is_comment(line) and _number_count(cells) >= max(2, 0.6 * len(cells)):
            raise InputError(
                f"{path}, line {number}: {line!r} is not a whole point. Mend it or put # before it."
            )
