"""A stem that two passes of a scanner put in different places."""

import math
from typing import NamedTuple

import numpy as np

from ...datasets.arrays import Floats
from ..geometry.circles import Circle, arc_covered, circle_residuals_m, geometric_circle, ransac_circle

_FEWEST_POINTS, _MOST_POINTS = 60, 400
# Bands for a tripod and for a handheld scanner. Circles under two bands apart are one noisy circle.
_BANDS_M, _LEAST_BANDS_APART = (0.012, 0.03), 2.0
_REFITS, _TRIALS = 3, 100
# Two copies are alike in size, each is well seen, and together they hold nearly all the points.
_LEAST_RADIUS_RATIO, _LEAST_ARC, _LEAST_SHARE_EACH, _LEAST_SHARE_BOTH = 0.8, 0.3, 0.2, 0.85
# Bark behind bark, in this share of the sectors that hold any, is what twin stems and uneven ones cannot have.
_SECTORS, _LEAST_SHARE_LAYERED = 24, 0.25


class Ghost(NamedTuple):
    """``circle`` lies midway between the two copies. ``bark`` is (n, 2): both of them, moved onto (0, 0)."""

    circle: Circle
    bark: Floats
    radius_gap_m: float
    shift_m: float


def find_ghost(xy: Floats) -> Ghost | None:
    """Two like circles that cut through each other, if they explain a slice across a stem."""
    if len(xy) < _FEWEST_POINTS:
        return None
    xy = xy[np.lexsort(xy.T), :2][:: 1 + len(xy) // _MOST_POINTS]
    return next(filter(None, (_ghost(xy, band_m) for band_m in _BANDS_M)), None)


def _ghost(xy: Floats, band_m: float) -> Ghost | None:
    first = ransac_circle(xy, band_m, max_radius_m=float(np.ptp(xy, axis=0).max()), trials=_TRIALS)
    first = geometric_circle(xy, first, band_m=band_m)
    rest = xy[np.abs(circle_residuals_m(xy, first)) > band_m]
    if len(rest) < _LEAST_SHARE_EACH * len(xy):
        return None
    least_m, most_m = _LEAST_RADIUS_RATIO * first[2], first[2] / _LEAST_RADIUS_RATIO
    circles = [first, ransac_circle(rest, band_m, min_radius_m=least_m, max_radius_m=most_m, trials=_TRIALS)]
    for _ in range(_REFITS):
        nearer = np.abs([circle_residuals_m(xy, circle) for circle in circles]).argmin(axis=0)
        circles = [geometric_circle(xy[nearer == k], circles[k], band_m=2 * band_m) for k in (0, 1)]
        if not np.isfinite(circles).all():
            return None
    errors_m = np.array([circle_residuals_m(xy, circle) for circle in circles])
    on_bark = np.abs(errors_m).min(axis=0) < band_m
    copies = [xy[on_bark & (nearer == k)] for k in (0, 1)]
    thin_m, thick_m = sorted(circle[2] for circle in circles)
    shift_m = math.dist(circles[0][:2], circles[1][:2])
    x, y, radius_m = np.mean(circles, axis=0).tolist()
    if (
        on_bark.mean() < _LEAST_SHARE_BOTH
        or thin_m < _LEAST_RADIUS_RATIO * thick_m
        or shift_m < _LEAST_BANDS_APART * band_m
        or min(map(len, copies)) < _LEAST_SHARE_EACH * len(xy)
        or min(map(arc_covered, copies, circles)) < _LEAST_ARC
        or _share_layered([copy - (x, y) for copy in copies], _LEAST_BANDS_APART * band_m)
        < _LEAST_SHARE_LAYERED
    ):
        return None
    bark = np.vstack([copy - circle[:2] for copy, circle in zip(copies, circles, strict=True)])
    return Ghost((x, y, radius_m), bark, thick_m - thin_m, shift_m)


def _share_layered(copies: list[Floats], gap_m: float) -> float:
    """Of the sectors about (0, 0) that hold bark, those in which both copies do, over ``gap_m`` apart."""
    reaches_m = np.full((2, _SECTORS), np.nan)
    for reach_m, (u, v) in zip(reaches_m, (copy.T for copy in copies), strict=True):
        sector = np.floor(np.arctan2(v, u) / (2 * np.pi) * _SECTORS).astype(int) % _SECTORS
        counts = np.bincount(sector, minlength=_SECTORS)
        np.divide(np.bincount(sector, np.hypot(u, v), _SECTORS), counts, out=reach_m, where=counts > 0)
    return float(
        (np.abs(reaches_m[0] - reaches_m[1]) > gap_m).sum() / np.isfinite(reaches_m).any(axis=0).sum()
    )
