"""Takes points that are in memory as the readers take those of a file."""

from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError
from .clouds.arrays import named_columns
from .clouds.text_header import column_names
from .limits import check_limit
from .records import FilePoints, ReadOptions

# Stands where a message about a file has its path.
IN_MEMORY = Path("The input")


def points_in_memory(data: object, options: ReadOptions) -> FilePoints:
    """Of an array with a row for each point, a DataFrame or a laspy object. ``data`` is left as it is."""
    import laspy
    import pandas as pd

    if isinstance(data, laspy.LasReader):
        data = data.read()
    if isinstance(data, laspy.PackedPointRecord):
        raise InputError(
            "The input is laspy's points without their header, which has the CRS. Give the whole object, "
            "las[mask], or laspy.LasData(header, points)."
        )
    if isinstance(data, laspy.LasData):
        from .clouds.las import las_points

        points = las_points(IN_MEMORY, data)
    elif isinstance(data, pd.DataFrame):
        points = _from_columns(_table_columns(data, options))
    else:
        points = _from_columns(_array_columns(data, options))
    check_limit(IN_MEMORY, len(points.coordinates), options)
    return points


def _table_columns(table: Any, options: ReadOptions) -> dict[str, Array]:
    is_named = any(isinstance(name, str) for name in table.columns)
    header = [str(name) for name in table.columns] if is_named else None
    names = column_names(IN_MEMORY, header, table.shape[1], options)
    columns = {name: table.iloc[:, position].to_numpy() for position, name in enumerate(names)}
    return {name: _plain(values) for name, values in columns.items()}


def _plain(values: Array) -> Array:
    """Numbers or text, which a file can hold."""
    if values.dtype.kind in "biuf":
        return values
    try:
        return values.astype(np.float64)
    except (TypeError, ValueError):
        return values.astype(str)


def _array_columns(data: object, options: ReadOptions) -> dict[str, Array]:
    try:
        array = np.asarray(data)
    except (TypeError, ValueError, RuntimeError) as error:  # ragged lists, and tensors on a GPU
        raise InputError(f"The input cannot be taken as an array: {error}") from None
    if not array.ndim:
        raise InputError(
            f"The input is a {type(data).__name__}. Give an (n, 3) array, a DataFrame, a laspy object, "
            "a PointCloud or a path."
        )
    if not array.dtype.names and (array.ndim != 2 or array.shape[1] < 3 or len(array) == 3 < array.shape[1]):
        raise InputError(
            f"The input has the shape {array.shape}. Give a row for each point, with x, y and z first."
        )
    return {name: _plain(values) for name, values in named_columns(IN_MEMORY, array, options).items()}


def _from_columns(columns: dict[str, Array]) -> FilePoints:
    if not all(axis in columns and columns[axis].dtype.kind in "iuf" for axis in "xyz"):
        raise InputError(f"The input has the columns {', '.join(columns)}. Give numbers as x, y and z.")
    return FilePoints(np.column_stack([columns.pop(axis).astype(np.float64) for axis in "xyz"]), columns)
