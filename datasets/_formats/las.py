"""Reads LAS and LAZ."""

import warnings
from pathlib import Path

import laspy
import numpy as np

from .._errors import InputError, TreebenchWarning
from .records import FilePoints, ReadOptions


def read_las(path: Path, options: ReadOptions) -> FilePoints:
    try:
        with laspy.open(path) as reader:
            claimed = reader.header.point_count
            las = reader.read()
    except Exception as error:  # laspy and its LAZ back end share no exception type
        raise InputError(
            f"{path} cannot be read as LAS or LAZ ({error}). Copy or export it again."
        ) from error
    if len(las.points) != claimed:
        raise InputError(
            f"{path} holds {len(las.points):,} of the {claimed:,} points in its header. Copy it again."
        )
    names = [name for name in las.point_format.dimension_names if name not in ("X", "Y", "Z")]
    fields = {name: np.asarray(las[name]) for name in names}
    return FilePoints(np.column_stack([las.x, las.y, las.z]), fields, _crs_wkt(path, las.header), las)


def _crs_wkt(path: Path, header: laspy.LasHeader) -> str | None:
    try:
        crs = header.parse_crs()
    except Exception as error:
        warnings.warn(f"{path}: its CRS cannot be parsed ({error}).", TreebenchWarning, stacklevel=2)
        return None
    return None if crs is None else str(crs.to_wkt())
