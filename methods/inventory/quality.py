"""One word for how far a diameter can be trusted."""

import math

import numpy as np

from ...datasets.arrays import Floats
from ..geometry import cluster_by_distance, point_spacing_m
from ..geometry.circles import Circle, arc_covered, circle_residuals_m, geometric_circle, ransac_circle

_MIN_ARC = 0.4
_MIN_SLICES = 3
# Bark and sensor noise are allowed for by the first; an oval stem by the second.
_MAX_RESIDUAL_M = 0.02
_MAX_RESIDUAL_PER_DBH = 0.04
_MAX_SHARE_OFF_CIRCLE = 0.3
_MIN_OUTLINE_POINTS = 30


def quality_of(dbh_m: float, *, arc_covered: float, residual_m: float, slices_kept: int) -> str:
    """``good``, or the worst fault. ``residual_m`` is the RMS distance of the bark's points from the circle."""
    if not math.isfinite(dbh_m):
        return "no_dbh"
    if not residual_m <= max(_MAX_RESIDUAL_M, _MAX_RESIDUAL_PER_DBH * dbh_m):
        return "poor_fit"
    if arc_covered < _MIN_ARC:
        return "partial_arc"
    return "few_slices" if slices_kept < _MIN_SLICES else "good"


def outline_fault(xy: Floats, circle: Circle, noise_m: float, *, seed: int = 0) -> str | None:
    """``twin_stem`` or ``buttress`` if much of the bark that joins the circle is not on it; otherwise None.

    ``xy`` is a slice of bark across the stem, without foliage. Two circles explain a twin stem, but no buttress.
    """
    band_m = max(0.02, float(np.hypot(2.5 * noise_m, 0.08 * circle[2])))
    on_circle = np.abs(circle_residuals_m(xy, circle)) < band_m
    if len(xy) < _MIN_OUTLINE_POINTS or on_circle.all():
        return None
    flat = np.column_stack([xy[:, :2], np.zeros(len(xy))])
    labels = cluster_by_distance(flat, max(0.04, 0.25 * circle[2], 6 * point_spacing_m(flat)))
    joined = np.isin(labels, labels[on_circle])
    rest = xy[joined & ~on_circle]
    if len(rest) <= max(_MAX_SHARE_OFF_CIRCLE * joined.sum(), _MIN_OUTLINE_POINTS / 2):
        return None
    second = ransac_circle(rest, band_m, max_radius_m=2 * circle[2], seed=seed)
    second = geometric_circle(rest, second, band_m=band_m)
    on_second = np.abs(circle_residuals_m(rest, second)) < band_m
    return (
        "twin_stem" if on_second.mean() > 0.75 and arc_covered(rest[on_second], second) > 0.3 else "buttress"
    )
