"""The evidence for a diameter, and one word for how far it can be trusted."""

import math
from typing import NamedTuple

import numpy as np

from ...datasets.arrays import Floats
from ..geometry import cluster_by_distance, point_spacing_m
from ..geometry.circles import Circle, arc_covered, circle_residuals_m, geometric_circle, ransac_circle

# The widest trees known are 11 m through.
MAX_RADIUS_M = 6.0

_MIN_ARC = 0.4
_MIN_SLICES = 3
# A sound fit's residual comes of the scan's noise, with room for chance; of furrows; and of an oval outline.
_RESIDUAL_PER_NOISE, _FURROWS_M, _RESIDUAL_PER_DBH = 1.5, 0.008, 0.04
# Beyond this the basal area is not known to within half of itself.
_MAX_UNCERTAINTY_PER_DBH = 0.25

_MIN_OUTLINE_POINTS = 30
_MAX_SHARE_OFF_CIRCLE = 0.3
# Bark is off its circle beyond this least distance, so many times the noise, and this share of the radius.
_OFF_CIRCLE_M, _OFF_CIRCLE_NOISES, _OFF_CIRCLE_PER_RADIUS = 0.02, 2.5, 0.08
# Bark is in one piece across gaps of this least width, this share of the radius, or so many point spacings.
_JOIN_M, _JOIN_PER_RADIUS, _JOIN_SPACINGS = 0.04, 0.25, 6
# A twin holds most of what is off the first circle, over enough of its own circumference to be no ridge.
_TWIN_SHARE, _TWIN_ARC = 0.75, 0.3


class Evidence(NamedTuple):
    """The columns of a tree table that say how far its ``dbh_m`` can be trusted.

    Attributes:
        arc_covered: The share of the circumference that was seen.
        residual_m: The RMS distance of the bark's points from the circle.
        slices_kept: Fits near breast height that agree with it.
        dbh_uncertainty_m: Half the width of the 95 % interval.
        noise_m: The scan's scatter on bark.
    """

    arc_covered: float = math.nan
    residual_m: float = math.nan
    slices_kept: int = 0
    dbh_uncertainty_m: float = math.nan
    noise_m: float = 0.0

    def quality(self, dbh_m: float) -> str:
        """``good``, or the worst fault."""
        if not math.isfinite(dbh_m):
            return "no_dbh"
        sound_m = math.hypot(_RESIDUAL_PER_NOISE * self.noise_m, _FURROWS_M, _RESIDUAL_PER_DBH * dbh_m)
        if not self.residual_m <= sound_m:
            return "poor_fit"
        if self.arc_covered < _MIN_ARC:
            return "partial_arc"
        if self.dbh_uncertainty_m > _MAX_UNCERTAINTY_PER_DBH * dbh_m:
            return "imprecise"
        return "few_slices" if self.slices_kept < _MIN_SLICES else "good"


def off_circle_m(radius_m: float, noise_m: float) -> float:
    """How far from its circle a point must lie to be no bark of a round stem."""
    return max(_OFF_CIRCLE_M, math.hypot(_OFF_CIRCLE_NOISES * noise_m, _OFF_CIRCLE_PER_RADIUS * radius_m))


def outline_fault(xy: Floats, circle: Circle, noise_m: float, *, seed: int = 0) -> str | None:
    """``twin_stem`` or ``buttress`` if much of the bark that joins the circle is not on it; otherwise None.

    ``xy`` is a slice of bark across the stem, without foliage. Two circles explain a twin stem, but no buttress.
    """
    band_m = off_circle_m(circle[2], noise_m)
    on_circle = np.abs(circle_residuals_m(xy, circle)) < band_m
    if len(xy) < _MIN_OUTLINE_POINTS or on_circle.all():
        return None
    flat = np.column_stack([xy[:, :2], np.zeros(len(xy))])
    link_m = max(_JOIN_M, _JOIN_PER_RADIUS * circle[2], _JOIN_SPACINGS * point_spacing_m(flat))
    labels = cluster_by_distance(flat, link_m)
    joined = np.isin(labels, labels[on_circle])
    rest = xy[joined & ~on_circle]
    if len(rest) <= max(_MAX_SHARE_OFF_CIRCLE * joined.sum(), _MIN_OUTLINE_POINTS / 2):
        return None
    second = ransac_circle(rest, band_m, max_radius_m=2 * circle[2], seed=seed)
    second = geometric_circle(rest, second, band_m=band_m)
    on_second = np.abs(circle_residuals_m(rest, second)) < band_m
    is_twin = on_second.mean() > _TWIN_SHARE and arc_covered(rest[on_second], second) > _TWIN_ARC
    return "twin_stem" if is_twin else "buttress"
