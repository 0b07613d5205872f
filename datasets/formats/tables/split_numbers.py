"""Finds an unquoted decimal comma that does not make its row too long, since the row lacks its last cell."""

import re
from collections.abc import Mapping

from .numerals import EMPTY_CELLS

_WHOLE = re.compile(r"[+-]?\d+")
_FRACTIONAL = re.compile(r"[+-]?\d*\.\d+")


def likely_split_number(rows: Mapping[int, list[str]], width: int) -> tuple[int, str] | None:
    """A row of a comma-separated sheet, and two of its cells that seem to be one number.

    Two whole numbers side by side prove nothing. They are in doubt if the second stands among words, or if other
    rows leave cells out. In a sheet with decimal points, the latter counts only if the first stands among fractions.
    """
    shortest = min(map(len, rows.values()), default=0)
    has_points = any(_FRACTIONAL.fullmatch(cell) for cells in rows.values() for cell in cells)
    for left in reversed(range(width - 1)):
        pairs = {
            number: cells
            for number, cells in rows.items()
            if len(cells) > left + 1 and _WHOLE.fullmatch(cells[left]) and cells[left + 1].isdecimal()
        }
        if not pairs:
            continue
        others = [cells for number, cells in rows.items() if number not in pairs]
        before, after = _filled(others, left), _filled(others, left + 1)
        among_words = len(after) >= len(pairs) and not re.search(r"\d", "".join(after))
        may_be_decimal = not has_points or (bool(before) and all(map(_FRACTIONAL.fullmatch, before)))
        for number, cells in pairs.items():
            if among_words or (may_be_decimal and len(cells) > shortest and cells[-1][-1:].isdecimal()):
                return number, ",".join(cells[left : left + 2])
    return None


def _filled(rows: list[list[str]], column: int) -> list[str]:
    return [
        cells[column] for cells in rows if column < len(cells) and cells[column].lower() not in EMPTY_CELLS
    ]
