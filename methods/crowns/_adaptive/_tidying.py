"""From the basins of mean shift to trees. A crown's number is 0 or more; -1 is no tree."""

import numpy as np

from ....datasets._arrays import Floats, Ints
from ...geometry import nearest_neighbours
from .._canopy import points_per_m2

_AXIS_BANDWIDTHS = 0.6
_NEIGHBOURS = 24
_REACH_M = 1.5
_SMALLEST_BANDWIDTHS2 = 1.0
_FEWEST_POINTS = 5


def return_overhangs(points: Floats, crown: Ints, modes: Floats, device: str) -> Ints:
    """Points above a crown's own apex are the rim of a taller neighbour, and would pass for its top."""
    on_axis = np.hypot(*(points[:, :2] - modes[crown, :2]).T) <= _AXIS_BANDWIDTHS * modes[crown, 3]
    apex_m = modes[:, 2].copy()
    np.maximum.at(apex_m, crown[on_axis], points[on_axis, 2])
    above = points[:, 2] > apex_m[crown]
    if above.all() or not above.any():
        return crown
    near, distances_m = nearest_neighbours(points[~above], _NEIGHBOURS, queries=points[above], device=device)
    hosts = crown[~above][near]
    taller = (apex_m[hosts] >= points[above, 2:]) & (distances_m <= 2 * _REACH_M)
    crown = crown.copy()
    crown[above] = np.where(taller.any(axis=1), hosts[np.arange(len(hosts)), taller.argmax(axis=1)], crown[above])
    return crown


def drop_fragments(points: Floats, crown: Ints, modes: Floats) -> Ints:
    """A tree has at least the points of a square of canopy whose side is its bandwidth."""
    fewest = np.maximum(_SMALLEST_BANDWIDTHS2 * modes[:, 3] ** 2 * points_per_m2(points), _FEWEST_POINTS)
    return np.where(np.bincount(crown)[crown] >= fewest[crown], crown, -1)


def attach_loose_points(points: Floats, crown: Ints, device: str) -> Ints:
    """A point of no tree joins the nearest crown, if one is within reach."""
    loose = crown < 0
    if loose.all() or not loose.any():
        return crown
    near, distances_m = nearest_neighbours(points[~loose], 1, queries=points[loose], device=device)
    crown = crown.copy()
    crown[loose] = np.where(distances_m[:, 0] <= _REACH_M, crown[~loose][near[:, 0]], -1)
    return crown
