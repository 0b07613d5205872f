"""Names the columns that may hold a measurement which a sheet seems to lack."""

import re
from collections.abc import Collection

from ..formats.tables.headings import split_unit
from ..formats.tables.numerals import readings
from ..formats.tables.sheets import Sheet

_NO_MEASUREMENT = re.compile(
    r"(.*[\W_])?(\w*id|no|nr|num|number|index|tree|stem|tag|plot|year|code|area|m2)\W*|#|"
)
_HEADING_OF_ROLE = {
    "height": re.compile(r"(.*[\W_])?(h|ht|hgt|htot|tht)([\W_].*)?|.*(height|hauteur|h[oö]e?he|altura|高).*"),
    "dbh": re.compile(r"(.*[\W_])?(d|dap|dhp|bhd|d1[.,_]?30?)([\W_].*)?|.*(dbh|diam|durchm|径).*"),
}
_UNITS_OF_ROLE = {"height": ("m", "dm", "ft"), "dbh": ("cm", "mm", "in")}


def likely_columns(sheet: Sheet, role: str, used: Collection[str | None], *, any_number: bool) -> list[str]:
    """Unused columns of numbers whose heading or unit suits the role; with ``any_number``, all but ids and the like."""
    other = next(name for name in _HEADING_OF_ROLE if name != role)

    def is_likely(column: str) -> bool:
        name, unit = split_unit(column)
        if _HEADING_OF_ROLE[role].fullmatch(name):
            return True
        if _HEADING_OF_ROLE[other].fullmatch(name) or _NO_MEASUREMENT.fullmatch(name):
            return False
        return unit in _UNITS_OF_ROLE[role] or any_number

    return [
        column
        for column in sheet.cells
        if column not in used and is_likely(column) and any(map(readings, sheet.cells[column]))
    ]
