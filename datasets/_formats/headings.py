"""Reads the headings of a sheet: which row holds them, and the unit that one states."""

import re
import unicodedata
from collections.abc import Sequence

from .._cloud import METRES_PER_UNIT

METRES_PER_SHEET_UNIT = {**METRES_PER_UNIT, "in": 0.0254}

_UNIT_OF_WORD = {
    **{unit: unit for unit in METRES_PER_SHEET_UNIT},
    **dict.fromkeys(("metres", "meters", "米"), "m"),
    **dict.fromkeys(("centimetres", "centimeters", "厘米"), "cm"),
    **dict.fromkeys(("inch", "inches"), "in"),
    "feet": "ft",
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


def heading_row(rows: Sequence[Sequence[str]], expected: Sequence[str]) -> tuple[int, int]:
    """The first row with the most of the expected headings, and their number. With none, the first with text."""
    wanted = {split_unit(name)[0] for name in expected}
    hits = [len(wanted & {split_unit(cell)[0] for cell in row}) for row in rows[: _MOST_TITLE_ROWS + 1]]
    if any(hits):
        return hits.index(max(hits)), max(hits)
    filled = [sum(map(bool, row)) for row in rows]
    least = 2 if expected and max(filled, default=0) > 1 else 1
    return next((position for position, count in enumerate(filled) if count >= least), 0), 0
