"""Rules for the two choices that the paper's authors make by eye."""

from typing import Literal

import numpy as np

from ....datasets.arrays import Floats
from ...geometry import local_shape, point_spacing_m

_PROBES = 2000
# Clusters link at r_a / 2, which must span the gaps between scan lines.
_LEAST_SPACINGS = 4.0
_GREATEST_EXTENT_SHARE = 0.1
_WIDTH_ROUNDS = 12
_LEVEL_SINE = np.sin(np.radians(30))
# Simulated upright reeds have up to 0.05 and drooping ones over 0.3.
_DROOPING_LEVEL_SHARE = 0.15


def radius_from_leaf_width_m(points: Floats, device: str) -> float:
    """r_a, which the paper takes from the size of the leaves.

    A ribbon of width w has a variance of w² / 12 across it. The ball grows until its radius is the median
    width that it sees.
    """
    least_m = radius_m = _LEAST_SPACINGS * point_spacing_m(points, device=device)
    greatest_m = _GREATEST_EXTENT_SHARE * float(np.ptp(points, axis=0).max())
    for _ in range(_WIDTH_ROUNDS):
        shape = local_shape(points, radius_m=radius_m, queries=_probes(points), device=device)
        width_m = float(np.sqrt(12 * np.median(shape.eigenvalues[:, 1])))
        previous_m, radius_m = radius_m, max(least_m, min(width_m, greatest_m))
        if radius_m < 1.02 * previous_m:
            break
    return radius_m


def route_from_leaf_angles(points: Floats, radius_m: float, device: str) -> Literal["drooping", "upright"]:
    """Drooping leaves arch over, so much of their length runs nearly level.

    The long axis is used, since on a blade no wider than the beam the normal follows the range noise.
    """
    shape = local_shape(points, radius_m=radius_m, queries=_probes(points), device=device)
    level = shape.directions[:, 2] < _LEVEL_SINE
    return "drooping" if level.mean() > _DROOPING_LEVEL_SHARE else "upright"


def _probes(points: Floats) -> Floats:
    return points[:: max(1, len(points) // _PROBES)]
