"""Reads TreeQSM's cylinders from its MATLAB files and its text table."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from .model import Cylinders

# Radius, length, start, axis and parent, from version 2.3 and before it.
_FIELDS, _EARLY_FIELDS = ("radius", "length", "start", "axis", "parent"), ("Rad", "Len", "Sta", "Axe", "CPar")
_CHOSEN_MODEL = "OptQSM"
_LEADING_COLUMNS = 10  # those five, and the extension
# Where the branch order stands: in save_model_text's table, and in the fields' own order in 2.3 and in 2.4.
_ORDER_COLUMNS = (11, 13, 15)


def read_matlab(path: Path) -> Cylinders:
    """The one model of the file, whatever its variable is called; or of several, the one that TreeQSM chose."""
    from scipy.io import loadmat, matlab

    with path.open("rb") as file:
        if matlab.matfile_version(file)[0] >= 2:
            raise InputError(f"{path} is of MATLAB's version 7.3. Save it again with save(..., '-v7').")
        variables = loadmat(file, simplify_cells=True)
    models = list(_models(variables.get(_CHOSEN_MODEL, variables)))
    if len(models) != 1:
        raise InputError(
            f"{path} holds {len(models)} models of TreeQSM. Save one, such as the {_CHOSEN_MODEL} of select_optimum."
        )
    return _cylinders(*models[0])


def _models(content: Any) -> Iterator[list[Any]]:
    if isinstance(content, Mapping) and set(_FIELDS) <= set(content):
        yield [*(content[name] for name in _FIELDS), content.get("BranchOrder")]
    elif isinstance(content, Mapping) and set(_EARLY_FIELDS) <= set(content):
        order = np.atleast_2d(content["BoC"])[:, 1] if "BoC" in content else None
        yield [*(content[name] for name in _EARLY_FIELDS), order]
    elif isinstance(content, Mapping | list):
        for part in content.values() if isinstance(content, Mapping) else content:
            yield from _models(part)


def cylinders_of_text(lines: Sequence[str]) -> Cylinders | None:
    """None if the lines are another table. It is known by its unit axes, as its header is absent or too short."""
    rows = [line.replace(",", " ").replace(";", " ") for line in lines if line.strip()]
    has_header = rows and re.match(r"\W*radius.*length.*start.*axis", rows[0], re.IGNORECASE)
    header = rows.pop(0).split() if has_header else []
    try:
        table = np.loadtxt(rows, ndmin=2) if rows else np.empty((0, 0))
    except ValueError:
        return None
    if table.shape[1] < _LEADING_COLUMNS or abs(np.median(np.linalg.norm(table[:, 5:8], axis=1)) - 1) > 0.01:
        return None
    cylinders = _cylinders(
        table[:, 0], table[:, 1], table[:, 2:5], table[:, 5:8], table[:, 8], _order_column(table)
    )
    return replace(cylinders, tree_id=table[:, -1]) if header[-1:] == ["tree_id"] else cylinders


def _order_column(table: Floats) -> Floats | None:
    """The position in the branch follows it, and the first cylinder is the first of the stem."""
    for column in _ORDER_COLUMNS:
        pair = table[:, column : column + 2]
        if pair[0].tolist() == [0, 1] and not (pair % 1).any() and pair[:, 1].all():
            return pair[:, 0]
    return None


def _cylinders(radius: Any, length: Any, start: Any, axis: Any, parent: Any, order: Any) -> Cylinders:
    """MATLAB counts from 1, and a root has the parent 0."""
    start, axis = (np.asarray(each, np.float64).reshape(-1, 3) for each in (start, axis))
    radius, length, parent = (np.asarray(each, np.float64).ravel() for each in (radius, length, parent))
    if not np.isin(parent, np.arange(len(parent) + 1)).all():
        raise ValueError("a cylinder's parent is not among the cylinders")
    order = None if order is None else np.asarray(order, np.float64).ravel()
    return Cylinders(start, start + length[:, None] * axis, radius, parent.astype(np.int64) - 1, order)
