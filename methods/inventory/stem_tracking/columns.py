"""Stems that are plain to see although no ring fits them: doubled, fluted or square ones."""

import numpy as np

from ....datasets.arrays import Floats
from .rings import UP, Ring, median
from .seeds import LAYER_M, Upright
from .stems import Stem, rooted
from .tracking import Track
from .vegetation import Vegetation, search_tree

# A column is this many layers of upright surface, one on another, from the lowest few. Shrubs are shorter.
_LEAST_LAYERS, _HIGHEST_START_M = 6, 1.5
# A patch of a stem spans most of its layer, has points enough to show a shape, and is not flat like a wall.
_LEAST_SPAN, _LEAST_POINTS, _LEAST_BREADTH = 0.7, 20, 0.3
# The next patch is as wide within this ratio. Lean moves it up to this far, and gaps by this share of its radius.
_LEAST_RADIUS_RATIO, _LEAN_M, _SHIFT_PER_RADIUS = 0.75, 0.15, 0.25
# The centres keep to a line within this, and this share of the radius. Those of foliage wander.
_STRAIGHT_M, _STRAIGHT_PER_RADIUS = 0.015, 0.08
# A stem stands clear: a sleeve of this thickness round it holds at most this share of the points.
_SLEEVE_M, _MOST_IN_SLEEVE = 0.15, 0.2
# A patch within this of touching a known stem is part of it.
_CLEAR_M = 0.05
# A flute is round enough to be tracked. It is under this share of its column's radius, and has no bark at its back.
_FLUTE_PER_RADIUS, _MOST_FLUTE_ARC = 0.45, 0.8
# It lies on the rim, at least this share of the radius out, and keeps its distance as the stems of a clump do not.
_RIM_PER_RADIUS, _MOST_SPLAY_M = 0.6, 0.05
# The corners of a square stem, and the far sides of a doubled one, lie within this many of the outline's radii.
_CORNER_RADII = 1.5


def with_columns(scan: Vegetation, upright: Upright, stems: list[Stem]) -> list[Stem]:
    """The stems, and one more for each column. A column takes the place of its own flutes."""
    for column in _untracked_columns(scan, upright, [stem.track for stem in stems]):
        z, radius_m = column.centres[:, 2], median(column.radii_m)
        apart_m = {stem: np.linalg.norm(stem.track.centres_at(z) - column.centres, axis=1) for stem in stems}
        within = [stem for stem in stems if apart_m[stem].min() < _CORNER_RADII * radius_m]
        if all(_is_flute(stem.track, apart_m[stem], radius_m) for stem in within):
            stems = [*(stem for stem in stems if stem not in within), rooted(scan, column)]
            stems[-1].limbs = [track for stem in within for track in (stem.track, *stem.limbs)]
    return stems


def _is_flute(track: Track, apart_m: Floats, radius_m: float) -> bool:
    is_open = median(np.array([ring.arc for ring in track.rings])) < _MOST_FLUTE_ARC
    return bool(is_open and apart_m.min() > _RIM_PER_RADIUS * radius_m and np.ptp(apart_m) < _MOST_SPLAY_M)


def _untracked_columns(scan: Vegetation, upright: Upright, tracks: list[Track]) -> list[Track]:
    """Straight columns of upright surface that none of the tracks explains. Their rings are rough outlines."""
    outlines = [ring for patch in upright.patches if (ring := _outline(upright.xyz[patch]))]
    outlines = sorted(_unexplained(outlines, tracks), key=lambda ring: tuple(ring.centre[::-1]))
    if not outlines:
        return []
    search = search_tree(np.array([ring.centre for ring in outlines]))
    free, columns = set(range(len(outlines))), []
    for first, ring in enumerate(outlines):
        if first not in free or scan.height_m(ring.centre) > _HIGHEST_START_M:
            continue
        chain = [first]
        while True:
            last = outlines[chain[-1]]
            reach_m = _LEAN_M + _SHIFT_PER_RADIUS * last.radius_m
            near = search.query_ball_point(last.centre + LAYER_M * UP, reach_m, return_sorted=True)
            above = next((row for row in near if row in free and _stands_on(outlines[row], last)), None)
            if above is None:
                break
            chain.append(above)
        if len(chain) >= _LEAST_LAYERS and (rings := _as_stem(scan, [outlines[row] for row in chain])):
            free -= set(chain)
            columns.append(Track(rings, scan.noise_m, is_fitted=False))
    return columns


def _outline(xyz: Floats) -> Ring | None:
    if len(xyz) < _LEAST_POINTS:
        return None
    centre = xyz.mean(axis=0)
    narrow_m2, wide_m2 = np.linalg.eigvalsh(np.cov(xyz[:, :2].T))
    if np.ptp(xyz[:, 2]) < _LEAST_SPAN * LAYER_M or narrow_m2 <= _LEAST_BREADTH**2 * wide_m2:
        return None
    return Ring(centre, UP, float(np.sqrt(narrow_m2 + wide_m2)))


def _unexplained(outlines: list[Ring], tracks: list[Track]) -> list[Ring]:
    if not outlines:
        return []
    centres, radii_m = np.array([ring.centre for ring in outlines]), np.array([r.radius_m for r in outlines])
    is_free = np.ones(len(outlines), bool)
    for track in tracks:
        apart_m = np.linalg.norm(track.centres_at(centres[:, 2]) - centres, axis=1)
        own_m = track.radii_at(centres[:, 2])
        is_free &= (apart_m > own_m + radii_m + _CLEAR_M) | (own_m < _FLUTE_PER_RADIUS * radii_m)
    return [ring for ring, free in zip(outlines, is_free, strict=True) if free]


def _stands_on(upper: Ring, lower: Ring) -> bool:
    thin_m, thick_m = sorted([upper.radius_m, lower.radius_m])
    return bool(upper.centre[2] - lower.centre[2] > LAYER_M / 2 and thin_m > _LEAST_RADIUS_RATIO * thick_m)


def _as_stem(scan: Vegetation, rings: list[Ring]) -> list[Ring] | None:
    """The rings, moved onto the line through them, if they are straight and stand clear."""
    centres, radius_m = np.array([r.centre for r in rings]), float(np.median([r.radius_m for r in rings]))
    slope, start = np.polyfit(centres[:, 2], centres, 1)
    on_line, axis = start + np.outer(centres[:, 2], slope), slope / np.linalg.norm(slope)
    if np.median(np.linalg.norm(centres - on_line, axis=1)) > _STRAIGHT_M + _STRAIGHT_PER_RADIUS * radius_m:
        return None
    rings = [Ring(centre, axis, ring.radius_m) for centre, ring in zip(on_line, rings, strict=True)]
    uvw = np.vstack(
        [scan.around(ring, LAYER_M / 2, (_CORNER_RADII - 1) * radius_m + _SLEEVE_M) for ring in rings]
    )
    return (
        rings
        if np.mean(np.hypot(uvw[:, 0], uvw[:, 1]) > _CORNER_RADII * radius_m) < _MOST_IN_SLEEVE
        else None
    )
