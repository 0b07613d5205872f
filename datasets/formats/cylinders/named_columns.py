"""Reads cylinders from a table with named columns, as SimpleForest, aRchi and rTwig write it."""

import re

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ..tables.sheets import Sheet
from .model import Cylinders

# In lower case, without the marks between words.
_IDS, _PARENTS = ("id", "cylid"), ("parentid", "parent")
_RADII, _LENGTHS = ("radius", "radiuscyl", "radiusm"), ("length", "lengthm")
_ORDERS = ("branchorder", "branchingorder")


def cylinders_of_sheet(sheet: Sheet) -> Cylinders | None:
    """None if it has no column for a cylinder's start. Without ids, the rows count from 1."""
    column_of = {re.sub(r"[\W_]", "", column).lower(): column for column in sheet.cells}

    def optional(*names: str) -> Floats | None:
        return next((sheet.numbers(column_of[name]) for name in names if name in column_of), None)

    def required(*names: str) -> Floats:
        if (values := optional(*names)) is None:
            raise InputError(f"{sheet.path} lists cylinders, but has no column {names[0]}. Export it again.")
        return values

    def vectors(name: str) -> Floats:
        return np.column_stack([required(name + axis) for axis in "xyz"])

    if "startx" not in column_of:
        return None
    start = vectors("start")
    end = (
        start + required(*_LENGTHS)[:, None] * vectors("axis") if "endx" not in column_of else vectors("end")
    )
    ids = np.arange(1, len(sheet) + 1) if (given := optional(*_IDS)) is None else given
    row_of_id = {cylinder: row for row, cylinder in enumerate(ids.tolist())}
    if len(row_of_id) < len(ids):
        raise InputError(f"{sheet.path} repeats the id of a cylinder. Give each tree a file of its own.")
    parents = required(*_PARENTS).tolist()
    if unknown := [each for each in parents if each > 0 and each not in row_of_id]:
        raise InputError(f"{sheet.path}: the parent {unknown[0]:g} is no cylinder. Export the whole model.")
    parent = np.array([row_of_id.get(each, -1) for each in parents], dtype=np.int64)
    order = optional(*_ORDERS)
    # aRchi gives the stem the order 1.
    return Cylinders(
        start, end, required(*_RADII), parent, None if order is None else order - min(order, default=0)
    )
