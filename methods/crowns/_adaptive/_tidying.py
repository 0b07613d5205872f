"""From the basins of mean shift to trees. A crown's number is 0 or more; -1 is no tree."""

import numpy as np

from ....datasets._arrays import Bools, Floats, Ints
from ...geometry import nearest_neighbours
from .._canopy import points_per_m2

_AXIS_BANDWIDTHS = 1.0
_NEIGHBOURS = 24
_REACH_M = 1.5
_SMALLEST_BANDWIDTHS2 = 1.5
_FEWEST_POINTS = 12
_FLANK_BANDWIDTHS = 0.35
_FLANK_SQUASH = 2.0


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
    crown[above] = _first(hosts, taller, crown[above])
    return crown


def merge_flanks(points: Floats, crown: Ints, modes: Floats, device: str) -> Ints:
    """A basin whose top touches a higher point of another has no saddle to speak of: it is that one's flank."""
    order = np.lexsort((-points[:, 2], crown))
    basins, starts = np.unique(crown[order], return_index=True)
    tops = order[starts]
    squashed = points / [1, 1, _FLANK_SQUASH]
    near, distances_m = nearest_neighbours(squashed, 2 * _NEIGHBOURS, queries=squashed[tops], device=device)
    touches = (points[near, 2] > points[tops, 2:]) & (distances_m <= _FLANK_BANDWIDTHS * modes[basins, 3:])
    host = np.arange(len(modes))
    host[basins] = _first(crown[near], touches, basins)
    while (host != host[host]).any():
        host = host[host]
    return host[crown]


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


def _first(candidates: Ints, allowed: Bools, otherwise: Ints) -> Ints:
    chosen = candidates[np.arange(len(candidates)), allowed.argmax(axis=1)]
    return np.where(allowed.any(axis=1), chosen, otherwise)
