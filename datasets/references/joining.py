"""Joins the files of one sample into one cloud."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..types.cloud import Frame, PointCloud


def joined_cloud(parts: Sequence[PointCloud], paths: Sequence[Path]) -> PointCloud:
    """The points of each part in turn, with the fields that all of them have."""
    frame = next((part.frame for part in parts if part.frame.crs_wkt), parts[0].frame)
    for part, path in zip(parts, paths, strict=True):
        if not _are_alike(part.frame, frame):
            raise InputError(
                f"{path} differs in units or CRS from the other files of its sample. Export them all alike."
            )
    shared = [name for name in parts[0].fields if all(name in part.fields for part in parts)]
    return PointCloud.from_coordinates(
        np.concatenate([part.frame.to_source(part.xyz) for part in parts]),
        fields={name: np.concatenate([part.fields[name] for part in parts]) for name in shared},
        units=frame.units,
        vertical_units=frame.vertical_units,
        up=frame.up,
        crs_wkt=frame.crs_wkt,
        normalized=parts[0].normalized,
    )


def _are_alike(one: Frame, other: Frame) -> bool:
    """A file that states no CRS is taken to have that of the others."""
    if one.crs_wkt is None or other.crs_wkt in (None, one.crs_wkt):
        return one.crs_wkt is None or (one.units, one.vertical_units) == (other.units, other.vertical_units)
    import pyproj

    return pyproj.CRS(one.crs_wkt).equals(other.crs_wkt, ignore_axis_order=True)
