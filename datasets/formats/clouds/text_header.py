"""Finds the names of a text cloud's columns, and the units that they state."""

import re
import warnings
from collections.abc import Sequence
from pathlib import Path

from ...errors import InputError, TreebenchWarning
from ..records import ReadOptions
from ..tables.headings import split_unit, unit_of_cell

_AXIS_OF_NAME = {
    **{"x": "x", "easting": "x", "east": "x"},
    **{"y": "y", "northing": "y", "north": "y"},
    **{"z": "z", "elevation": "z", "height": "z", "altitude": "z"},
}


def axis_positions(headings: Sequence[str]) -> dict[str, int]:
    """Where x, y and z stand, as far as the headings say."""
    bare = [split_unit(heading)[0] for heading in headings]
    return {axis: bare.index(alias) for alias, axis in reversed(_AXIS_OF_NAME.items()) if alias in bare}


def heading_words(line: str) -> list[str]:
    """Splits at any delimiter, but keeps ``x (mm)`` together."""
    words: list[str] = []
    for word in re.findall(r"[^\s,;\"]+", line):
        if words and word[0] in "([" and unit_of_cell(word):
            words[-1] += f" {word}"
        else:
            words.append(word)
    return words


def column_names(path: Path, header: Sequence[str] | None, count: int, options: ReadOptions) -> list[str]:
    given = list(options.columns or header or ["x", "y", "z", *[""] * (count - 3)])
    if len(given) != count:
        raise InputError(
            f"{path} has {count} columns, but read.columns names {len(given)}. Name each of them."
        )
    names: list[str] = []
    for position, name in enumerate(given, start=1):
        name = name.strip().lower()
        if name and name in names and not options.columns:
            message = f"{path} repeats the heading '{name}'; the later one is read as 'column_{position}'."
            warnings.warn(message, TreebenchWarning, stacklevel=2)
        names.append(name if name and name not in names else f"column_{position}")
    positions = axis_positions(names) | {axis: names.index(axis) for axis in "xyz" if axis in names}
    if len(positions) < 3:
        raise InputError(
            f"{path}: cannot tell x, y and z among the columns {given}. "
            "Name them in order, as in 'read.columns=[x,y,z,label]'."
        )
    _require_units(path, [(header or given)[positions[axis]] for axis in "xyz"], options)
    for axis, position in positions.items():
        names[position] = axis
    return names


def _require_units(path: Path, headings: list[str], options: ReadOptions) -> None:
    stated = {unit for heading in headings if (unit := split_unit(heading)[1])}
    if stated <= {options.units or "m"} or (stated, options.units) == ({"ft"}, "us_ft"):
        return
    mend = (
        "Export all three in metres."
        if len(stated) > 1 or "in" in stated
        else f"Give read.units={min(stated)}."
    )
    raise InputError(
        f"{path} heads its coordinates {', '.join(headings)}, but they would be read in {options.units or 'm'}. {mend}"
    )
