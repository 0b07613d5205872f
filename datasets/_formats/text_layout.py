"""Works out how a delimited text file is laid out, from its first lines."""

import codecs
import csv
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from .._errors import InputError

_HEAD_BYTES = 1 << 16
_DELIMITERS = (";", "\t", ",", None)  # None is any run of white space
_COMMENT_MARKS = ("#", "//", "%")
_NUMBER = re.compile(r"[+-]?(\d+([.,]\d+|\.)?|[.,]\d+)(e[+-]?\d+)?|[+-]?(nan|inf)|na", re.IGNORECASE)


@dataclass(frozen=True)
class TextLayout:
    encoding: str
    delimiter: str | None
    decimal: str
    lines_before_data: int
    column_count: int
    header: list[str] | None


def sniff_layout(path: Path) -> TextLayout:
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    encoding = detect_encoding(head)
    lines = re.split(r"\r\n|\r|\n", head.decode(encoding, errors="replace"))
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
    has_comma = any("," in cell and _NUMBER.fullmatch(cell) for cells in rows.values() for cell in cells)
    header = _find_header(lines[:start], delimiter, column_count)
    _refuse_damaged_rows(path, lines[:start], delimiter)
    return TextLayout(encoding, delimiter, "," if has_comma else ".", start, column_count, header)


def detect_encoding(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if head.count(0) > len(head) // 4:
        return "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    for encoding in ("utf-8-sig", "gb18030"):
        try:
            codecs.getincrementaldecoder(encoding)().decode(head)
        except UnicodeDecodeError:
            continue
        return encoding
    return "latin-1"


def _cells(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        return [cell.strip('"') for cell in line.split()]
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]


def _number_count(cells: list[str]) -> int:
    return sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith(_COMMENT_MARKS)


def _point_rows(lines: list[str], delimiter: str | None) -> dict[int, list[str]]:
    rows = {number: _cells(line, delimiter) for number, line in enumerate(lines) if not _is_comment(line)}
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
    for line in reversed(preamble):
        bare = line.lstrip("#/% ")
        for cells in (_cells(bare, delimiter), re.findall(r"[^\s,;\"]+", bare)):
            names_axes = {"x", "y", "z"} <= {cell.lower() for cell in cells[:column_count]}
            if names_axes and len(cells) == column_count - 1 and '"' in line:
                return ["row", *cells]  # R's write.table leaves the row names' column out of the header
            if names_axes:
                return cells[:column_count] + [""] * (column_count - len(cells))
        cells = _cells(bare, delimiter)
        if (
            not _is_comment(line)
            and len(cells) == column_count
            and not _number_count(cells)
            and all(cells[1:3])
        ):
            return cells
    return None


def _refuse_damaged_rows(path: Path, preamble: list[str], delimiter: str | None) -> None:
    for number, line in enumerate(preamble, start=1):
        cells = [cell for cell in _cells(line, delimiter) if cell]
        if not _is_comment(line) and _number_count(cells) >= max(2, 0.6 * len(cells)):
            raise InputError(
                f"{path}, line {number}: {line!r} is not a whole point. Mend it or put # before it."
            )
