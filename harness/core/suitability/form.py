"""Cheap measures of a cloud's form, from which its up axis, ground and units can be told."""

from dataclasses import dataclass

import numpy as np

from ....datasets.arrays import Floats

_POINTS_PER_CELL = 40
_CELL_COUNTS = (25, 400)
# Real ground bends by 0.13 cell widths or less from cell to cell; the underside of most canopies by more than 0.2.
_MAX_GROUND_ROUGHNESS = 0.18
_MIN_GROUND_COVER = 0.55
_SHEET_NEIGHBOURS = 16
_SHEET_QUERIES = 1000


@dataclass(frozen=True)
class Underside:
    """The lowest point in each cell of a coarse grid.

    Attributes:
        roughness: The median second difference of their heights, in cell widths.
        cover: The share of cells that hold a point.
        floor_m: For each point, the lowest z in its cell.
    """

    roughness: float
    cover: float
    floor_m: Floats

    @property
    def is_ground(self) -> bool:
        return self.roughness <= _MAX_GROUND_ROUGHNESS and self.cover >= _MIN_GROUND_COVER


@dataclass(frozen=True)
class Foot:
    """The lowest part of a cloud.

    Attributes:
        radius: In heights of the cloud.
        offset: From the cloud's centre as seen from above, in radii of the cloud.
        lean_deg: Of its longest axis, from the vertical.
    """

    radius: float
    offset: float
    lean_deg: float


def underside(xyz: Floats) -> Underside:
    low, high = np.percentile(xyz[:, :2], [0.5, 99.5], axis=0)
    cell_count = np.clip(len(xyz) / _POINTS_PER_CELL, *_CELL_COUNTS)
    cell_m = max(np.sqrt(np.prod(high - low) / cell_count), (high - low).max() / cell_count, 1e-9)
    cells = tuple(((np.clip(xyz[:, :2], low, high) - low) / cell_m).astype(int).T)
    lowest = np.full([indices.max() + 1 for indices in cells], np.nan)
    np.fmin.at(lowest, cells, xyz[:, 2])
    bends = np.abs(np.concatenate([np.diff(lowest, 2, axis).ravel() for axis in (0, 1)]))
    bends = bends[np.isfinite(bends)]
    roughness = np.median(bends) / cell_m if len(bends) else np.inf
    return Underside(float(roughness), float(np.isfinite(lowest).mean()), lowest[cells])


def foot(xyz: Floats, share_of_height: float) -> Foot:
    low, high = np.percentile(xyz[:, 2], [0.1, 99.9])
    points = xyz[xyz[:, 2] <= low + share_of_height * (high - low)]
    centre, cloud_centre = np.median(points[:, :2], axis=0), xyz[:, :2].mean(axis=0)
    cloud_radius_m = _radius_m(xyz, cloud_centre)
    if len(points) < 5 or high == low or not cloud_radius_m:
        return Foot(np.inf, np.inf, 90.0)
    axis = np.linalg.eigh(np.cov(points.T)).eigenvectors[:, -1]
    return Foot(
        _radius_m(points, centre) / (high - low),
        float(np.hypot(*(centre - cloud_centre))) / cloud_radius_m,
        float(np.degrees(np.arccos(min(abs(axis[2]), 1)))),
    )


def smooth_patch_width_m(xyz: Floats) -> float:
    """How wide the typical neighbourhood is, if most are flat, as on a leaf blade; otherwise 0."""
    from scipy.spatial import KDTree

    queries = xyz[:: max(1, len(xyz) // _SHEET_QUERIES)]
    distances_m, neighbours = KDTree(xyz).query(queries, _SHEET_NEIGHBOURS)
    patches = xyz[neighbours] - xyz[neighbours].mean(axis=1, keepdims=True)
    spreads = np.linalg.svd(patches, compute_uv=False)
    flat = spreads[:, 2] < 0.45 * spreads[:, 1]
    return 2 * float(np.median(np.max(distances_m, axis=-1))) if flat.mean() > 0.55 else 0.0


def _radius_m(xyz: Floats, centre: Floats) -> float:
    return float(np.percentile(np.hypot(*(xyz[:, :2] - centre).T), 90))
