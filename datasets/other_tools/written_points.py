"""Brings the points that a tool wrote into the frame of their sample."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from .. import Frame, InputError, PointCloud, ReadOptions
from ..arrays import Floats, Ints
from ..formats.reading import Scan, read_scan
from .point_matching import UNMATCHED, match_rows, offset_advice, require_same_frame
from .result_format import ResultFormat

_MARGIN_SHARE = 0.1


def read_written(path: Path, cloud: PointCloud, layout: ResultFormat, max_points: int) -> Scan:
    """A file that is no larger than its sample is never too large."""
    frame = layout.frame(cloud)
    limit = max(max_points, len(cloud))
    scan = read_scan(
        path, ReadOptions(units=frame.units, up=frame.up, columns=layout.cloud_columns, max_points=limit)
    )
    # A CRS that a tool has put on local coordinates says nothing about them.
    stated = scan.cloud.frame.vertical_units if frame.crs_wkt else None
    x, y, z = frame.origin_m
    frame = replace(
        frame, vertical_units=stated or frame.vertical_units, origin_m=(x, y, 0 if layout.normalized else z)
    )
    xyz = frame.to_local(scan.cloud.frame.to_source(scan.cloud.xyz))
    normalized = layout.normalized or cloud.normalized
    written = PointCloud(xyz, fields=scan.cloud.fields, frame=cloud.frame, normalized=normalized)
    return Scan(written, scan.las)


def match_written(
    written: Floats, cloud: PointCloud, layout: ResultFormat, source: str
) -> tuple[Ints, dict[str, str | float]]:
    """The written row of each point, or -1; and notes on how many points either side has left over."""
    axes = 2 if layout.normalized else 3
    ours, theirs = cloud.xyz[:, :axes], written[:, :axes]
    rows = match_rows(ours, theirs, layout.tolerance_m)
    require_same_frame(ours, theirs, rows, layout.frame(cloud), source)
    return rows, {
        "unmatched_points": int((rows == UNMATCHED).sum()),
        "extra_points": len(written) - len(np.unique(rows[rows != UNMATCHED])),
    }


def lie_off_cloud(positions: Floats, cloud: PointCloud) -> bool:
    """Whether nodes or trees, in three dimensions or on the map, are all far from it."""
    xyz = cloud.xyz[:, : positions.shape[1]]
    low, high = xyz.min(axis=0), xyz.max(axis=0)
    margin_m = _MARGIN_SHARE * np.ptp(cloud.xyz, axis=0).max()
    inside = ((positions >= low - margin_m) & (positions <= high + margin_m)).all(axis=1)
    return bool(len(positions)) and not inside.any()


def require_on_cloud(positions: Floats, cloud: PointCloud, frame: Frame, path: Path) -> None:
    if lie_off_cloud(positions, cloud):
        xyz = cloud.xyz[:, : positions.shape[1]]
        low, high = xyz.min(axis=0), xyz.max(axis=0)
        shift_m = (low + high - positions.min(axis=0) - positions.max(axis=0)) / 2
        raise InputError(
            f"{path} lies outside its sample. {offset_advice(xyz, positions, frame, shift_m)} "
            "That offset is rough: it lies between their centres."
        )
