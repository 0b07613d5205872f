"""Opens any supported file as a cloud."""

import importlib
import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Floats
from ..errors import InputError, TreebenchWarning
from ..types.cloud import METRES_PER_UNIT, PointCloud
from .crs import frame_of
from .damage import damage_reported
from .limits import check_limit, check_line_limit
from .records import FilePoints, ReadOptions

if TYPE_CHECKING:
    import laspy

# Module NAME of this package has the function read_NAME. It is imported on use.
READER_OF_SUFFIX = {
    **dict.fromkeys((".las", ".laz"), "las"),
    **dict.fromkeys((".txt", ".xyz", ".csv", ".tsv", ".asc"), "text"),
    ".pcd": "pcd",
    ".ply": "ply",
    ".pts": "pts",
    ".ptx": "ptx",
    ".e57": "e57",
    **dict.fromkeys((".npy", ".npz"), "arrays"),
}
_READERS_WITH_COLUMNS = ("text", "pts", "arrays")
_LARGEST_COORDINATE = 1e12  # a hundred times the Earth in millimetres
_COARSEST_STEP_M = 0.02  # twice the coarsest usual scale of a LAS file
_PROBED_POINTS = 1000


@dataclass(frozen=True, eq=False)
class Scan:
    """A cloud, with its LAS record if it came from one."""

    cloud: PointCloud
    las: "laspy.LasData | None" = None


def read_cloud(path: str | Path, read: ReadOptions | None = None) -> PointCloud:
    """Reads a point cloud file. Its attributes become the cloud's fields."""
    return read_scan(Path(path).expanduser(), read or ReadOptions()).cloud


def read_scan(path: Path, options: ReadOptions) -> Scan:
    return scan_from_points(path, read_points(path, options), options)


def scan_from_points(path: Path, points: FilePoints, options: ReadOptions) -> Scan:
    points = _finite_points(path, points)
    if not len(points.coordinates):
        raise InputError(f"{path} holds no points. Export it again.")
    if (largest := max(points.coordinates.max(), -points.coordinates.min())) > _LARGEST_COORDINATE:
        raise InputError(f"{path} has a coordinate of {largest:.3g}. Remove such points, or copy it again.")
    with damage_reported(path):
        frame = frame_of(path, points, options)
    _warn_of_single_precision(path, points.coordinates, METRES_PER_UNIT[frame.units])
    cloud = PointCloud.from_coordinates(
        points.coordinates,
        fields=points.fields,
        units=frame.units,
        vertical_units=frame.vertical_units,
        up=options.up,
        crs_wkt=frame.crs_wkt,
        normalized=options.normalized,
    )
    return Scan(cloud, points.las)


def read_points(path: Path, options: ReadOptions) -> FilePoints:
    if not path.is_file():
        raise InputError(f"There is no file {path}. Check the path.")
    name = READER_OF_SUFFIX.get(path.suffix.lower())
    if name is None:
        raise InputError(
            f"{path}: cannot read '{path.suffix}' files. Export it as one of {', '.join(READER_OF_SUFFIX)}."
        )
    reader = getattr(importlib.import_module(f".clouds.{name}", __package__), f"read_{name}")
    if options.columns and name not in _READERS_WITH_COLUMNS:
        message = f"{path}: read.columns is ignored, since a {path.suffix} file names its own fields."
        warnings.warn(message, TreebenchWarning, stacklevel=2)
    with damage_reported(path):
        if not path.stat().st_size:
            raise InputError(f"{path} is empty (0 bytes). Copy or export it again.")
        if name == "text":
            check_line_limit(path, options)
        points: FilePoints = reader(path, options)
    check_limit(path, len(points.coordinates), options)
    return points


def _warn_of_single_precision(path: Path, coordinates: Floats, metres_per_unit: float) -> None:
    """By the values, since they may have been widened since. Round ones are exact in float32 by chance."""
    probed = coordinates[:: 1 + len(coordinates) // _PROBED_POINTS]
    step_m = float(np.spacing(np.float32(np.median(np.abs(probed).max(axis=1))))) * metres_per_unit
    if step_m > _COARSEST_STEP_M and (probed.astype(np.float32) == probed).all() and (probed * 64 % 1).any():
        message = (
            f"{path} has map coordinates in float32, which rounds them to steps of {step_m:.2g} m and spoils "
            "stems and branches. Take them from their source again, as float64 or in a LAS file."
        )
        warnings.warn(message, TreebenchWarning, stacklevel=2)


def _finite_points(path: Path, points: FilePoints) -> FilePoints:
    if np.isfinite(points.coordinates).all():
        return points
    finite = np.isfinite(points.coordinates).all(axis=1)
    message = f"{path}: left out {(~finite).sum():,} of {finite.size:,} points that lack a finite x, y or z."
    warnings.warn(message, TreebenchWarning, stacklevel=2)
    fields = {name: values[finite] for name, values in points.fields.items()}
    return replace(points, coordinates=points.coordinates[finite], fields=fields, las=None)
