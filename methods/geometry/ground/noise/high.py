"""Echoes from birds, haze and the sun, which would pass for the tops of trees."""

import numpy as np

from .....datasets.arrays import Bools, Floats
from ....reuse import reusable
from ..cells import cells_around
from .clusters import MOST_POINTS, LooseClusters, loose_clusters

# A pulse that hits a conifer's leader may be many spacings above the next that hits the tree.
_LEAST_GAP_M, _GAP_SPACINGS = 2.0, 12.0
_MOST_LONE_POINTS = 3
# A larger cluster is a crown: it is wider than this, and holds the points of a larger area.
_WIDEST_M, _LARGEST_M2 = 4.5, 10.0
# A top that is cut off from its crown by a shadow hangs closer than this.
_LEAST_CLEARANCE_M = 4.0
# Vegetation under this share of a cluster's height is undergrowth, over which a small crown may well stand.
_CANOPY_SHARE = 1 / 3
_STAND_CELLS = 4
_LONGEST_BARE_STEM_M = 30.0
# Echoes from haze may hang together across the usual gap. This one parts them, but also cuts off some true tops.
_HAZE_GAP_M = 1.0


@reusable
def high_noise(points: Floats, least_gap_m: float = _LEAST_GAP_M) -> Bools:
    """Of (n, 3) x, y and height above the ground: lone points, and small clusters clear above the canopy."""
    loose = loose_clusters(points, on_top=True, least_gap_m=least_gap_m, gap_spacings=_GAP_SPACINGS)
    if len(loose.rows) in (0, len(points)):
        return np.zeros(len(points), bool)
    x, y, heights_m = points[loose.rows].T
    sizes = np.bincount(loose.cluster)
    width_m = np.maximum(*(loose.each(np.maximum, each) - loose.each(np.minimum, each) for each in (x, y)))
    area_m2 = np.bincount(loose.cluster, 1 / loose.points_per_m2[loose.cell])
    is_small = (width_m <= _WIDEST_M) | (area_m2 <= _LARGEST_M2)
    hovers = _hovers(loose, loose.each(np.minimum, heights_m))
    return loose.mask((sizes <= _MOST_LONE_POINTS) | (is_small & hovers), len(points))


def high_noise_and_haze(points: Floats) -> Bools:
    """For a dense scan. The narrow gap holds only if what it parts off rises clear above all the rest."""
    is_noise, heights_m = high_noise(points), points[:, 2]
    in_top = ~is_noise & (heights_m > heights_m.max(where=~is_noise, initial=0) - _LEAST_CLEARANCE_M)
    if in_top.sum() > MOST_POINTS:
        return is_noise
    with_haze = is_noise | high_noise(points, _HAZE_GAP_M)
    return with_haze if with_haze[in_top].all() and not with_haze.all() else is_noise


def _hovers(loose: LooseClusters, bottom_m: Floats) -> Bools:
    """Clear above the crown beneath it, or above the stand round it, or too high for a stem to carry."""
    stand_m = loose.surface_z
    for cell in cells_around(loose.keys, _STAND_CELLS):
        stand_m = np.maximum(stand_m, np.where(cell >= 0, loose.surface_z[cell], -np.inf))
    beneath_m, around_m = (loose.each(np.maximum, tops[loose.cell]) for tops in (loose.surface_z, stand_m))

    def is_over(canopy_m: Floats) -> Bools:
        return (canopy_m >= _CANOPY_SHARE * bottom_m) & (bottom_m - canopy_m >= _LEAST_CLEARANCE_M)

    return (
        is_over(beneath_m) | is_over(around_m) | (bottom_m - np.maximum(beneath_m, 0) > _LONGEST_BARE_STEM_M)
    )
