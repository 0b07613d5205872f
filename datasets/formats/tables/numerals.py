"""Reads numbers as people and spreadsheets write them, with either decimal mark and with grouped thousands."""

import re
import unicodedata
from collections.abc import Iterable

EMPTY_CELLS = ("", "na", "n/a", "nan", "null", "none", "-", "\u2013", "\u2014", "#n/a")

_WRITTEN_WITH = {
    mark: re.compile(
        rf"[+-]?(?:[1-9]\d{{0,2}}(?:[{other} '\u2019]\d{{3}})+(?:[{mark}]\d+)?"
        rf"|(?:\d+[{mark}]?\d*|[{mark}]\d+)(?:[eE][+-]?\d+)?)"
    )
    for mark, other in (".,", ",.")
}


def plain_text(cell: str) -> str:
    """Without full-width digits, no-break spaces and the typographic minus."""
    return unicodedata.normalize("NFKC", cell).replace("\u2212", "-").strip()


def readings(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark that can have written it. ``1,234`` has two values."""
    text = plain_text(cell)
    return {
        mark: float(re.sub(rf"[^\d{mark}eE+-]", "", text).replace(",", "."))
        for mark, pattern in _WRITTEN_WITH.items()
        if pattern.fullmatch(text)
    }


def proven_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some cell cannot do without."""
    return {mark for cell in cells if len(values := readings(cell)) == 1 for mark in values}


def groups_thousands(cells: Iterable[str]) -> bool:
    """Whether some number has both marks, which shows what a lone one means in the others."""
    return any("." in cell and "," in cell and readings(cell) for cell in cells)


def number_of(cell: str, decimal: str | None, *, grouped: bool = False) -> float:
    """NaN if empty. ``decimal`` is the file's mark, if known. The ValueError says what is wrong with the cell."""
    if cell.strip().lower() in EMPTY_CELLS:
        return float("nan")
    values = readings(cell)
    if not values:
        raise ValueError("which is not a number")
    if len(set(values.values())) > 1 and not (decimal and (grouped or decimal in plain_text(cell))):
        low, high = sorted(values.values())
        raise ValueError(
            f"which may be {low:g} or {high:g}: save the file with one decimal mark and no thousands separators"
        )
    return values[decimal] if decimal in values else next(iter(values.values()))
