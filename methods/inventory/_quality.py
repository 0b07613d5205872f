"""One word for how far a diameter can be trusted."""

import math

_MIN_ARC = 0.4
_MIN_SLICES = 3
# Bark and sensor noise are allowed for by the first; an oval stem by the second.
_MAX_RESIDUAL_M = 0.02
_MAX_RESIDUAL_PER_DBH = 0.04


def quality_of(dbh_m: float, *, arc_covered: float, residual_m: float, slices_kept: int) -> str:
    """``good``, or the worst fault. ``residual_m`` is the RMS distance of the bark's points from the circle."""
    if not math.isfinite(dbh_m):
        return "no_dbh"
    if not residual_m <= max(_MAX_RESIDUAL_M, _MAX_RESIDUAL_PER_DBH * dbh_m):
        return "poor_fit"
    if arc_covered < _MIN_ARC:
        return "partial_arc"
    return "few_slices" if slices_kept < _MIN_SLICES else "good"
