"""Cuts branches into sections, and fits a circle to each one whose points form a ring."""

from typing import NamedTuple

import numpy as np

from .....datasets import Skeleton
from .....datasets.arrays import Bools, Floats, Ints
from .....datasets.types.branches import Branches, edge_lengths_m
from ....geometry import nearest_neighbours
from ....geometry.circles import circle_residuals_m, geometric_circle, ransac_circle
from ..chains import median_along
from ..tubes import frames_across

_MOST_POINTS = 300_000  # more would not change a radius
_FARTHEST_RADII = 3.0  # from the centreline; beyond is foliage
_SECTION_POINTS = 60
_LONGEST_SECTION_RADII = 25.0  # wood tapers by a few per cent over this length
_FEWEST_ON_RING = 12
_SEARCH_POINTS, _SEARCH_TRIALS = 150, 60
_SEARCH_BAND, _FIT_BAND = 0.15, 0.6  # of the radius
_INSIDE_PENALTY = 0.5
_WIDEST_RADII = 2.5  # of the expected one
_BARK_REACH = 1.7  # in radii from the centre; beyond are twigs and leaves
# Scatter over radius. A filled disc has 0.35 or more, and a few points fall on some ring by chance.
_MOST_ROUGHNESS, _ROUGHNESS_BY_CHANCE = 0.33, 0.7
_MOST_ONE_SIDEDNESS = 0.85  # length of the points' mean direction: an arc of 110 degrees
_MOST_SHIFT_RADII = 0.9  # a centreline on the bark is a strip of another branch's ring
_SCATTER_PER_MEDIAN_MISS = 1.4826
# Noise widens a ring: by its variance if it has no direction, and by half of that if it lies along the beams.
_WIDENING = 0.75
_NEIGHBOUR_SECTIONS = 2
_MOST_DEPARTURE = 1.25  # from the neighbours' radius; a fork or a whorl is wider


class Sections(NamedTuple):
    """``radius_m`` is NaN without a ring. ``spread_m`` is the points' typical distance from the centreline."""

    of_node: Ints
    radius_m: Floats
    spread_m: Floats


def measure_sections(
    skeleton: Skeleton, branches: Branches, expected_m: Floats, points: Floats, device: str
) -> Sections:
    """The nodes are listed branch by branch. ``expected_m`` only sets the scale at which each is looked at."""
    if len(points) > _MOST_POINTS:
        points = points[np.random.default_rng(0).random(len(points)) < _MOST_POINTS / len(points)]
    nearest, away_m = nearest_neighbours(skeleton.xyz, 1, queries=points, device=device)
    lengths_m = edge_lengths_m(skeleton.xyz, skeleton.parent)
    is_near = away_m[:, 0] <= (_FARTHEST_RADII * expected_m + lengths_m)[nearest[:, 0]]
    points, node = points[is_near], nearest[is_near, 0]
    section = _cut(branches.of_node, lengths_m / expected_m, np.bincount(node, minlength=len(lengths_m)))
    sizes = np.bincount(section)
    middle = np.cumsum(sizes) - (sizes + 1) // 2

    reach_m = np.maximum(expected_m, 2 * np.median(lengths_m))
    ahead, behind = (
        branches.points_at(branches.of_node, branches.along_m + by) for by in (reach_m, -reach_m)
    )
    heading = (ahead - behind) / (np.linalg.norm(ahead - behind, axis=1, keepdims=True) + 1e-12)
    by_section = np.argsort(section[node], kind="stable")
    node, offsets = node[by_section], (points - skeleton.xyz[node])[by_section]
    offsets -= heading[node] * (offsets * heading[node]).sum(axis=1, keepdims=True)
    flat = np.einsum("nij,nj->ni", frames_across(heading[middle])[section[node]], offsets)

    starts = np.searchsorted(section[node], np.arange(len(sizes) + 1))
    radius_m, spread_m = np.full((2, len(sizes)), np.nan)
    for row in np.flatnonzero(np.diff(starts) >= _FEWEST_ON_RING):
        xy = flat[starts[row] : starts[row + 1]]
        spread_m[row] = _median(np.hypot(xy[:, 0], xy[:, 1]))
        radius_m[row] = _ring_radius_m(xy, expected_m[middle[row]])
    is_sound = _agrees_with_neighbours(radius_m, np.isfinite(spread_m), branches.of_node[middle])
    return Sections(section, np.where(is_sound, radius_m, np.nan), spread_m)


def _cut(branch: Ints, length_radii: Floats, counts: Ints) -> Ints:
    """A section is a radius long, or longer until it has enough points."""
    share = np.maximum(
        np.minimum(counts / _SECTION_POINTS, length_radii), length_radii / _LONGEST_SECTION_RADII
    )
    before, total = np.cumsum(share) - share, np.bincount(branch, share)[branch] + 1e-9
    place = (before - before[np.searchsorted(branch, branch)] + share / 2) / total
    step = (place * np.maximum(np.floor(total), 1)).astype(np.int64)
    is_first: Bools = (np.diff(step, prepend=-1) != 0) | (np.diff(branch, prepend=-1) != 0)
    return np.asarray(np.cumsum(is_first) - 1)


def _ring_radius_m(xy: Floats, expected_m: float) -> float:
    """NaN unless the points form a hollow ring round the centreline, or enough of one."""
    circle = ransac_circle(
        xy[:: 1 + len(xy) // _SEARCH_POINTS],
        _SEARCH_BAND * expected_m,
        max_radius_m=_WIDEST_RADII * expected_m,
        trials=_SEARCH_TRIALS,
        inside_penalty=_INSIDE_PENALTY,
    )
    x, y, radius_m = circle = geometric_circle(xy, circle, band_m=_FIT_BAND * circle[2])
    if not np.hypot(x, y) < _MOST_SHIFT_RADII * radius_m:
        return np.nan
    misses_m = circle_residuals_m(xy, circle)
    is_near = misses_m < (_BARK_REACH - 1) * radius_m
    if (count := is_near.sum()) < _FEWEST_ON_RING:
        return np.nan
    scatter_m = _SCATTER_PER_MEDIAN_MISS * _median(np.abs(misses_m[is_near]))
    if scatter_m > (_MOST_ROUGHNESS - _ROUGHNESS_BY_CHANCE / np.sqrt(count)) * radius_m:
        return np.nan
    outward = (xy[is_near] - (x, y)) / (misses_m[is_near, None] + radius_m + 1e-12)
    if np.hypot(*outward.sum(axis=0)) > _MOST_ONE_SIDEDNESS * count:
        return np.nan
    return float(np.sqrt(radius_m**2 - _WIDENING * scatter_m**2))


def _agrees_with_neighbours(radius_m: Floats, was_tried: Bools, branch: Ints) -> Bools:
    """A lone ring among sections that show none is chance."""

    def typical(values: Floats, rows: Ints) -> Floats:
        starts = np.append(np.flatnonzero(np.diff(branch[rows], prepend=-1)), len(rows))
        medians = np.full(len(values), np.nan)
        medians[rows] = median_along(values[rows], _NEIGHBOUR_SECTIONS, starts)
        return medians

    is_ring = np.isfinite(radius_m)
    has_company = typical(1.0 - is_ring, np.flatnonzero(was_tried)) == 0
    has_company &= np.bincount(branch, is_ring)[branch] > 1
    departure = radius_m / typical(radius_m, np.flatnonzero(is_ring))
    agrees: Bools = has_company & (np.maximum(departure, 1 / departure) < _MOST_DEPARTURE)
    return agrees


def _median(values: Floats) -> float:
    """``np.median`` takes ten times as long on so few values."""
    return float(np.sort(values)[len(values) // 2])
