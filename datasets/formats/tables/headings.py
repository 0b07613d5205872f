"""Reads the headings of a sheet: which row holds them, and the unit that one states."""

import re
import unicodedata
from collections.abc import Sequence

from ...types.cloud import METRES_PER_UNIT

METRES_PER_SHEET_UNIT = {**METRES_PER_UNIT, "in": 0.0254}

_UNIT_OF_WORD = {
    **{unit: unit for unit in METRES_PER_SHEET_UNIT},
    **dict.fromkeys(("metres", "meters", "米"), "m"),
    **dict.fromkeys(("centimetres", "centimeters", "厘米"), "cm"),
    **dict.fromkeys(("inch", "inches"), "in"),
    "feet": "ft",
    **dict.fromkeys(("millimetres", "millimeters", "毫米"), "mm"),
}
_WITH_UNIT = re.compile(
    rf"(.+?)(?:[\s_/,.(\[]+in)?[\s_/,.(\[]+({'|'.join(_UNIT_OF_WORD)})[\s.)\]]*", re.DOTALL
)
_MOST_TITLE_ROWS = 30


def split_unit(heading: str) -> tuple[str, str | None]:
    """``DBH (cm)``, ``dbh_cm`` and ``DBH/cm`` all give ``("dbh", "cm")``."""
    text = unicodedata.normalize("NFKC", heading).casefold().strip()
    match = _WITH_UNIT.fullmatch(text)
    return (match[1], _UNIT_OF_WORD[match[2]]) if match else (text, None)


def unit_of_cell(cell: str) -> str | None:
    """The unit that a cell such as ``cm`` or ``[cm]`` holds and nothing else."""
    return _UNIT_OF_WORD.get(unicodedata.normalize("NFKC", cell).casefold().strip("()[] "))


def with_units_row(header: Sequence[str], below: Sequence[str]) -> list[str] | None:
    """The headings with the units from the row below them, or None if that is not a row of units."""
    filled = [cell for cell in below if cell]
    if not filled or any(re.search(r"(?<![a-z^])\d", cell) for cell in filled):
        return None
    if not any(unit_of_cell(cell) or cell == "-" for cell in filled):
        return None
    units = [*map(unit_of_cell, below), *[None] * len(header)]
    return [
        f"{name} ({unit})" if unit and not split_unit(name)[1] else name
        for name, unit in zip(header, units, strict=False)
    ]


def heading_row(rows: Sequence[Sequence[str]], expected: Sequence[str]) -> tuple[int, int]:
    """The first row with the most of the expected headings, and their number. With none, the first with text."""
    wanted = {split_unit(name)[0] for name in expected}
    hits = [len(wanted & {split_unit(cell)[0] for cell in row}) for row in rows[: _MOST_TITLE_ROWS + 1]]
    if any(hits):
        return hits.index(max(hits)), max(hits)
    filled = [sum(map(bool, row)) for row in rows]
    least = 2 if expected and max(filled, default=0) > 1 else 1
    return next((position for position, count in enumerate(filled) if count >= least), 0), 0
