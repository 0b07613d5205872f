"""Cheap measures of a cloud's form, from which its up axis and units can be told."""

from dataclasses import dataclass

import numpy as np

from ....datasets.arrays import Floats

_SHEET_NEIGHBOURS = 16
_SHEET_QUERIES = 1000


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
