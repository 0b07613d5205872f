"""From the basins of mean shift to trees. A crown's number is 0 or more; -1 is no tree."""

import numpy as np

from ....datasets.arrays import Bools, Floats, Ints
from ...geometry import nearest_neighbours

_AXIS_BANDWIDTHS = 1.0
_NEIGHBOURS = 24
_REACH_M = 1.5
_SMALLEST_BANDWIDTHS2 = 1.5
_FEWEST_POINTS = 12
_FLANK_BANDWIDTHS = 0.35
_FLANK_SQUASH = 2.0
_LOBE_BANDWIDTHS, _LOBE_RADII, _LOBE_HEIGHT_SHARE = 1.8, 0.75, 0.7
_COVERED_M = 2.0
_COVER_RADIUS_M, _COVER_SPACINGS, _COVER_POINTS = 0.5, 1.5, 64
_FEWEST_COVERED_POINTS = 60


def highest_points(points: Floats, crown: Ints) -> Ints:
    """For each crown number its highest point; the first of equals. Unused numbers get 0."""
    order = np.lexsort((-points[:, 2], crown))
    order = order[crown[order] >= 0]
    numbers, starts = np.unique(crown[order], return_index=True)
    highest = np.zeros(crown.max() + 1, np.intp)
    highest[numbers] = order[starts]
    return highest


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
    basins = np.unique(crown)
    tops = highest_points(points, crown)[basins]
    squashed = points / np.array([1, 1, _FLANK_SQUASH])
    near, distances_m = nearest_neighbours(squashed, 2 * _NEIGHBOURS, queries=squashed[tops], device=device)
    touches = (points[near, 2] > points[tops, 2:]) & (distances_m <= _FLANK_BANDWIDTHS * modes[basins, 3:])
    host = np.arange(len(modes))
    host[basins] = _first(crown[near], touches, basins)
    return _roots(host)[crown]


def drop_fragments(spacings_m: Floats, crown: Ints, modes: Floats) -> Ints:
    """A tree has at least the points of a square of canopy whose side is its bandwidth."""
    areas_m2 = np.bincount(crown, spacings_m**2)[crown]
    is_large = areas_m2 >= _SMALLEST_BANDWIDTHS2 * modes[crown, 3] ** 2
    return np.where(is_large & (np.bincount(crown)[crown] >= _FEWEST_POINTS), crown, -1)


def merge_lobes(points: Floats, crown: Ints, bandwidths_m: Floats, device: str) -> Ints:
    """A crown joins a larger one of its storey if their centres are close and their discs overlap well."""
    inside = crown >= 0
    if not inside.any():
        return crown
    numbers, row, sizes = np.unique(crown[inside], return_inverse=True, return_counts=True)

    def means(values: Floats) -> Floats:
        return np.bincount(row, values) / sizes

    centres = np.column_stack([means(points[inside, 0]), means(points[inside, 1]), np.zeros(len(sizes))])
    radii_m = np.sqrt(2 * means(((points[inside, :2] - centres[row, :2]) ** 2).sum(axis=1)))
    heights_m = points[highest_points(points, crown)[numbers], 2]
    near, distances_m = nearest_neighbours(centres, _NEIGHBOURS, device=device)
    is_lobe = (
        (sizes[near] > sizes[:, None])
        & (distances_m <= _LOBE_BANDWIDTHS * means(bandwidths_m[inside])[:, None])
        & (distances_m <= _LOBE_RADII * (radii_m[near] + radii_m[:, None]))
        & (heights_m[:, None] >= _LOBE_HEIGHT_SHARE * heights_m[near])
    )
    merged = crown.copy()
    merged[inside] = numbers[_roots(_first(near, is_lobe, np.arange(len(sizes))))][row]
    return merged


def drop_covered_fragments(points: Floats, spacings_m: Floats, crown: Ints, device: str) -> Ints:
    """Under another's crown, a few points are more often its lower branches than a tree."""
    sizes = np.bincount(crown[crown >= 0])
    small = np.flatnonzero((sizes > 0) & (sizes < _FEWEST_COVERED_POINTS))
    if not len(small):
        return crown
    tops, plan = points[highest_points(points, crown)[small]], [1, 1, 0]
    near, distances_m = nearest_neighbours(points * plan, _COVER_POINTS, queries=tops * plan, device=device)
    radius_m = np.maximum(_COVER_RADIUS_M, _COVER_SPACINGS * spacings_m[near[:, :1]])
    above = (distances_m <= radius_m) & (points[near, 2] >= tops[:, 2:] + _COVERED_M)
    return np.where(np.isin(crown, small[above.any(axis=1)]), -1, crown)


def attach_loose_points(points: Floats, crown: Ints, device: str) -> Ints:
    """A point of no tree joins the nearest crown, if one is within reach."""
    loose = crown < 0
    if loose.all() or not loose.any():
        return crown
    near, distances_m = nearest_neighbours(points[~loose], 1, queries=points[loose], device=device)
    crown = crown.copy()
    crown[loose] = np.where(distances_m[:, 0] <= _REACH_M, crown[~loose][near[:, 0]], -1)
    return crown


def _roots(host: Ints) -> Ints:
    while (host != host[host]).any():
        host = host[host]
    return host


def _first(candidates: Ints, allowed: Bools, otherwise: Ints) -> Ints:
    chosen = candidates[np.arange(len(candidates)), allowed.argmax(axis=1)]
    return np.where(allowed.any(axis=1), chosen, otherwise)
