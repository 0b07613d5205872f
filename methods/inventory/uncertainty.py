"""How noisy a scan is on bark, and how far that and the gaps in the bark may move a diameter."""

import math
from collections.abc import Iterable

import numpy as np

from ...datasets.arrays import Floats

_NORMAL_95 = 1.96
SD_PER_MEDIAN = 1.48
_FEWEST_POINTS, _MOST_POINTS = 5, 400
# What follows are standard deviations of errors that more points do not average away.
# An outline departs from its circle in two, three and four lobes, by these shares of the radius.
_LOBES, _LOBE_SHARES = np.array([2, 3, 4]), np.array([0.02, 0.01, 0.005])
# Each quarter of a stem is seen from another place, whose error is this share of the scan's scatter.
_SIDES, _SIDE_SHARE = 4, 0.3
# Noise lies along the beam, and beams have a width, so scatter moves the mean surface by this share of itself.
_BIAS_SHARE = 0.25
# Where breast height falls on a tapering stem, and how a tape lies on the bark; as a share of the diameter.
_PLACING_SHARE = 0.01


def bark_scatter_m(uvw: Floats) -> float:
    """The standard deviation across the bark, of points in the frame of their stem's axis. NaN for too few.

    It compares each point with its neighbour on the bark, so a circle that fits badly does not raise it.
    """
    from scipy.spatial import KDTree

    if len(uvw) < _FEWEST_POINTS:
        return math.nan
    uvw = np.unique(uvw, axis=0)
    radii_m = np.maximum(np.hypot(uvw[:, 0], uvw[:, 1]), np.finfo(float).tiny)
    on_bark = np.column_stack([uvw[:, :2] / radii_m[:, None] * np.median(radii_m), uvw[:, 2]])
    step = 1 + len(uvw) // _MOST_POINTS
    neighbours = KDTree(on_bark).query(on_bark[::step], [min(2, len(uvw))])[1][:, 0]
    return SD_PER_MEDIAN * float(np.median(np.abs(radii_m[::step] - radii_m[neighbours]))) / math.sqrt(2)


def scan_noise_m(scatters_m: Iterable[float]) -> float:
    """The scatter on the median stem, since branches raise that of some. 0 without a stem."""
    known_m = [scatter_m for scatter_m in scatters_m if math.isfinite(scatter_m)]
    return float(np.median(known_m)) if known_m else 0.0


def widened_m(uncertainty_m: float, doubt_m: float) -> float:
    """The uncertainty with one more error, given as a standard deviation."""
    return math.hypot(uncertainty_m, _NORMAL_95 * doubt_m)


def dbh_uncertainty_m(uv: Floats, radius_m: float, *, doubt_m: float = 0.0) -> float:
    """Half the width of the 95 % interval of a diameter, from the bark about a circle at (0, 0).

    Each source of error is carried through the least-squares fit, so it counts for more where less of the
    circumference was seen. ``doubt_m`` is the standard deviation of any other error in the diameter.
    """
    if len(uv) < _FEWEST_POINTS or not math.isfinite(radius_m):
        return math.nan
    angles, errors_m = np.arctan2(uv[:, 1], uv[:, 0]), np.hypot(uv[:, 0], uv[:, 1]) - radius_m
    # How far the fitted radius moves when each point does.
    pull = np.linalg.pinv(np.column_stack([np.ones(len(uv)), np.cos(angles), np.sin(angles)]))[0]
    scatter_m = math.sqrt(errors_m @ errors_m / (len(uv) - 3))
    sides = np.floor(angles / (2 * np.pi) * _SIDES).astype(int) % _SIDES
    radius_errors_m = [
        scatter_m * np.linalg.norm(pull),
        *(radius_m * _LOBE_SHARES * np.abs(np.exp(1j * np.outer(_LOBES, angles)) @ pull)),
        *(_SIDE_SHARE * scatter_m * np.bincount(sides, pull)),
        # Scatter along the bark carries points outwards, which tells on a thin stem.
        scatter_m**2 / (2 * radius_m),
    ]
    diameter_errors_m = [_BIAS_SHARE * scatter_m, _PLACING_SHARE * 2 * radius_m, doubt_m]
    return _NORMAL_95 * math.hypot(2 * math.hypot(*radius_errors_m), *diameter_errors_m)
